//! An automaton that accepts the words on which a formula is false.
//!
//! With each `not` pushed down to the atoms, the denial of the formula needs two temporal
//! operators. Each says something of this letter, and may leave itself as a *duty* for the rest of
//! the word:
//!
//! ```text
//! a until b    =  b   or  (a and, from the next letter on, a until b)
//! a release b  =  b  and  (a or,  from the next letter on, a release b)
//! ```
//!
//! A state is a set of duties. To read a letter is to unfold each by these laws, and each *way* to
//! meet them all gives a next state. So a word that meets the duties has an endless run. The laws
//! also let a run put off the `b` of an `until` for ever, and that is the only way in which it can
//! cheat. So a run is accepted if no `until` is put off at every letter from some point on. A
//! counter goes through the `until`s in turn, and waits at one while that is put off. The run is
//! accepted just if the counter comes to its end again and again.
//!
//! A way that leaves more duties than another, and puts off more, is dropped: whatever can follow
//! it can follow the other. Only the letters that a program shows are ever read, so the automaton
//! stays small however many atoms there are.

use super::{Formula, Letter, Shape};
use crate::run::Stop;

/// The most ways to meet the duties at one letter, and the most states.
const MOST_WAYS: usize = 300;
const MOST_STATES: usize = 10_000;

/// A set of nodes that can be duties, one bit for each.
type Duties = u128;

/// A formula in which only atoms are denied. Its parts are earlier nodes.
#[derive(Clone, Copy, PartialEq)]
enum Node {
    Constant(bool),
    Atom(usize, bool),
    And(usize, usize),
    Or(usize, usize),
    Until(usize, usize),
    Release(usize, usize),
}

#[derive(Clone, Copy, Default)]
struct Way {
    left: Duties,
    put_off: Duties,
}

#[derive(Clone, Copy, PartialEq)]
struct State {
    duties: Duties,
    /// The position among the duties at which the counter waits.
    counter: usize,
}

/// Accepts the words that break a formula. It starts in state 0.
pub struct Automaton {
    nodes: Vec<Node>,
    /// The node of each bit of [`Duties`].
    duties: Vec<usize>,
    states: Vec<State>,
}

fn too_large() -> Stop {
    Stop::Unsure("the formula has too many cases; split it into several claims".to_owned())
}

/// Adds a way, unless another asks no more.
fn offer(ways: &mut Vec<Way>, new: Way) -> Result<(), Stop> {
    let asks_no_more =
        |one: &Way, other: &Way| one.left & !other.left == 0 && one.put_off & !other.put_off == 0;
    if !ways.iter().any(|known| asks_no_more(known, &new)) {
        ways.retain(|known| !asks_no_more(&new, known));
        ways.push(new);
    }
    if ways.len() > MOST_WAYS {
        Err(too_large())
    } else {
        Ok(())
    }
}

fn either(mut ways: Vec<Way>, others: &[Way]) -> Result<Vec<Way>, Stop> {
    for &other in others {
        offer(&mut ways, other)?;
    }
    Ok(ways)
}

fn both(firsts: &[Way], seconds: &[Way]) -> Result<Vec<Way>, Stop> {
    let mut ways = Vec::new();
    for first in firsts {
        for second in seconds {
            let (left, put_off) = (first.left | second.left, first.put_off | second.put_off);
            offer(&mut ways, Way { left, put_off })?;
        }
    }
    Ok(ways)
}

impl Automaton {
    /// The automaton for the denial of a formula.
    pub fn against(formula: &Formula) -> Automaton {
        let mut automaton = Automaton {
            nodes: Vec::new(),
            duties: Vec::new(),
            states: vec![State {
                duties: 1,
                counter: 0,
            }],
        };
        let mut forms = Vec::new();
        for part in &formula.parts {
            forms.push(automaton.forms_of(part.shape, &forms));
        }
        let [_, denial] = forms[formula.whole()];
        automaton.duties.push(denial);
        for (position, node) in automaton.nodes.iter().enumerate() {
            if matches!(node, Node::Until(..) | Node::Release(..)) && position != denial {
                automaton.duties.push(position);
            }
        }
        automaton
    }

    /// The position of a node, and that of the second, which is its denial.
    fn add(&mut self, pair: [Node; 2]) -> [usize; 2] {
        let mut positions = [0; 2];
        for (position, node) in positions.iter_mut().zip(pair) {
            *position = self
                .nodes
                .iter()
                .position(|&known| known == node)
                .unwrap_or(self.nodes.len());
            if *position == self.nodes.len() {
                self.nodes.push(node);
            }
        }
        positions
    }

    fn and(&mut self, left: [usize; 2], right: [usize; 2]) -> [usize; 2] {
        self.add([Node::And(left[0], right[0]), Node::Or(left[1], right[1])])
    }

    fn until(&mut self, left: [usize; 2], right: [usize; 2]) -> [usize; 2] {
        self.add([
            Node::Until(left[0], right[0]),
            Node::Release(left[1], right[1]),
        ])
    }

    /// The nodes for a part and for its denial, from those of the earlier parts.
    fn forms_of(&mut self, shape: Shape, forms: &[[usize; 2]]) -> [usize; 2] {
        let not = |[plain, denied]: [usize; 2]| [denied, plain];
        let truth = self.add([Node::Constant(true), Node::Constant(false)]);
        match shape {
            Shape::False => not(truth),
            Shape::Atom(atom) => self.add([Node::Atom(atom, true), Node::Atom(atom, false)]),
            Shape::Not(inner) => not(forms[inner]),
            Shape::And(left, right) => self.and(forms[left], forms[right]),
            Shape::Or(left, right) => not(self.and(not(forms[left]), not(forms[right]))),
            Shape::Implies(left, right) => not(self.and(forms[left], not(forms[right]))),
            Shape::Equivalent(left, right) => {
                let forth = self.forms_of(Shape::Implies(left, right), forms);
                let back = self.forms_of(Shape::Implies(right, left), forms);
                self.and(forth, back)
            }
            Shape::Always(inner) => not(self.until(truth, not(forms[inner]))),
            Shape::Eventually(inner) => self.until(truth, forms[inner]),
            Shape::Until(left, right) => self.until(forms[left], forms[right]),
            Shape::Unless(left, right) => {
                let neither = self.and(not(forms[left]), not(forms[right]));
                not(self.until(not(forms[right]), neither))
            }
            Shape::LeadsTo(premise, conclusion) => {
                let comes = self.until(truth, forms[conclusion]);
                let is_in_vain = self.and(forms[premise], not(comes));
                not(self.until(truth, is_in_vain))
            }
        }
    }

    /// The ways to make a node true at a letter. `known` has those that have been worked out.
    fn ways(
        &self,
        node: usize,
        letter: Letter,
        known: &mut [Option<Vec<Way>>],
    ) -> Result<Vec<Way>, Stop> {
        if let Some(ways) = &known[node] {
            return Ok(ways.clone());
        }
        let only_if = |is_so: bool| vec![Way::default(); is_so.into()];
        let own = self
            .duties
            .iter()
            .position(|&duty| duty == node)
            .map_or(0, |bit| 1 << bit);
        let mut of = |part: usize| self.ways(part, letter, known);
        let ways = match self.nodes[node] {
            Node::Constant(is_so) => only_if(is_so),
            Node::Atom(atom, is_so) => only_if((letter >> atom & 1 == 1) == is_so),
            Node::And(left, right) => both(&of(left)?, &of(right)?)?,
            Node::Or(left, right) => either(of(left)?, &of(right)?)?,
            Node::Until(left, right) => {
                let later = Way {
                    left: own,
                    put_off: own,
                };
                either(of(right)?, &both(&of(left)?, &[later])?)?
            }
            Node::Release(left, right) => {
                let later = Way {
                    left: own,
                    put_off: 0,
                };
                both(&of(right)?, &either(of(left)?, &[later])?)?
            }
        };
        known[node] = Some(ways.clone());
        Ok(ways)
    }

    fn duties_of(&self, state: u32) -> impl Iterator<Item = usize> {
        let duties = self.states[state as usize].duties;
        (0..self.duties.len())
            .filter(move |bit| duties >> bit & 1 == 1)
            .map(|bit| self.duties[bit])
    }

    /// The states that can follow this one at a letter.
    pub fn read(&mut self, state: u32, letter: Letter) -> Result<Vec<u32>, Stop> {
        let mut known = vec![None; self.nodes.len()];
        let mut ways = vec![Way::default()];
        for duty in self.duties_of(state) {
            ways = both(&ways, &self.ways(duty, letter, &mut known)?)?;
        }
        let end = self.duties.len();
        let start = self.states[state as usize].counter % end;
        let mut following = Vec::new();
        for way in ways {
            let counter = (start..end)
                .find(|bit| way.put_off >> bit & 1 == 1)
                .unwrap_or(end);
            let next = State {
                duties: way.left,
                counter,
            };
            let number = self.states.iter().position(|&known| known == next);
            following.push(number.unwrap_or(self.states.len()) as u32);
            self.states.extend(number.is_none().then_some(next));
        }
        if self.states.len() > MOST_STATES {
            Err(too_large())
        } else {
            Ok(following)
        }
    }

    /// Whether a run is accepted that comes to this state again and again.
    pub fn accepts(&self, state: u32) -> bool {
        self.states[state as usize].counter == self.duties.len()
    }

    /// Whether the formula is broken in this state, whatever follows.
    pub fn is_final(&self, state: u32) -> bool {
        self.states[state as usize].duties == 0
    }

    /// Whether a word may go on from this state to break the formula, although no beginning of it
    /// shows that.
    pub fn needs_whole_word(&self, state: u32) -> bool {
        let mut has_release = Vec::new();
        for &node in &self.nodes {
            has_release.push(match node {
                Node::Constant(_) | Node::Atom(..) => false,
                Node::Release(..) => true,
                Node::And(left, right) | Node::Or(left, right) | Node::Until(left, right) => {
                    has_release[left] || has_release[right]
                }
            });
        }
        self.duties_of(state).any(|duty| has_release[duty])
    }

    /// Whether the formula is broken in this state, if only this letter follows for ever.
    pub fn accepts_rest(&self, state: u32, letter: Letter) -> bool {
        let mut truths = Vec::new();
        for &node in &self.nodes {
            truths.push(match node {
                Node::Constant(is_so) => is_so,
                Node::Atom(atom, is_so) => (letter >> atom & 1 == 1) == is_so,
                Node::And(left, right) => truths[left] && truths[right],
                Node::Or(left, right) => truths[left] || truths[right],
                Node::Until(_, right) | Node::Release(_, right) => truths[right],
            });
        }
        self.duties_of(state).all(|duty| truths[duty])
    }
}
