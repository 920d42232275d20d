//! Looks for a fair history that breaks a formula.
//!
//! Each state is paired with each state that the formula's automaton can be in after a history that
//! leads there. A history breaks the formula just if it is a way through those pairs that comes to
//! an accepting one again and again, or that stops where the automaton accepts standing still.
//!
//! Fairness speaks of what the program can do, whether or not the automaton follows. So a pair has
//! an edge for each edge of its state, and one that the automaton does not follow leads `NOWHERE`.

use cobegin_claims::{Automaton, Formula, Letter, Stop};

use super::fairness::{Duty, FairSearch, Scheduler, may_stop};
use super::scheduler::ProgramScheduler;
use crate::graph::{Edge, End, Graph, Hop, Mover, StateId};
use crate::input::limits::Limit;
use crate::input::options::Fairness;
use crate::machine::Machine;
use crate::model::TextId;
use crate::search::Search;
use crate::tables::{Id, IdVec};

/// The first state of the product, which is no pair.
const NOWHERE: StateId = StateId::INITIAL;

const NEVER_STARTS: &str = "in some history a variable of the formula is never declared";

/// What a formula sees of a state.
#[derive(PartialEq)]
pub enum Sight {
    Letter(Letter),
    /// The variable of this name does not exist. A formula starts once all of its own do.
    Lacks(String),
    /// An atom has no value, for this reason.
    Unsure(String),
}

/// Some states of a formula's automaton. It has none before the formula starts.
pub type Memories = Vec<Option<u32>>;

impl Sight {
    /// What the automaton can remember after this one.
    pub fn read(&self, automaton: &mut Automaton, memory: Option<u32>) -> Result<Memories, Stop> {
        match (self, memory) {
            (Sight::Letter(letter), _) => {
                let next = automaton.read(memory.unwrap_or(0), *letter)?;
                Ok(next.into_iter().map(Some).collect())
            }
            (Sight::Lacks(_), None) => Ok(vec![None]),
            (Sight::Lacks(name), Some(_)) => Err(Stop::Unsure(format!(
                "`{name}` ends before the program does; declare it outside all processes and blocks"
            ))),
            (Sight::Unsure(reason), _) => Err(Stop::Unsure(reason.clone())),
        }
    }
}

/// A history that breaks a formula.
pub struct Breach {
    pub way: Vec<Hop>,
    /// What then repeats for ever, unless the way alone breaks it.
    pub cycle: Option<Vec<Hop>>,
}

#[derive(Clone, Copy)]
struct Pair {
    state: StateId,
    memory: Option<u32>,
    /// The pair from which it was first reached, and the last one before it of the same state.
    parent: StateId,
    sibling: StateId,
}

/// The pairs of one search and one formula.
pub struct Product<'a> {
    base: &'a Graph,
    /// The distinct sights, and the position among them of each state's.
    sights: &'a [Sight],
    sight_of: &'a [u32],
    automaton: Automaton,
    /// By the number of a memory and the position of a sight, the memories that can follow.
    following: Vec<Vec<Option<Memories>>>,
    pairs: IdVec<StateId, Pair>,
    /// The last pair of each state of the search.
    lasts: IdVec<StateId, StateId>,
    graph: Graph,
    /// Why some history could not be judged.
    pub doubt: Option<String>,
    /// Whether a history is halted at which the formula would be false, if it ended there.
    pub halts_unmet: bool,
    /// Whether one is halted of which only the endless rest could show the formula to be false.
    pub halts_undecided: bool,
}

fn number(memory: Option<u32>) -> usize {
    memory.map_or(0, |state| state as usize + 1)
}

impl<'a> Product<'a> {
    /// The search must have kept its edges, and reduced nothing.
    pub fn new(
        search: &'a Search,
        formula: &Formula,
        sights: &'a [Sight],
        sight_of: &'a [u32],
    ) -> Self {
        let mut pairs = IdVec::default();
        pairs.push(Pair {
            state: StateId::INITIAL,
            memory: None,
            parent: NOWHERE,
            sibling: NOWHERE,
        });
        let mut graph = Graph::new();
        graph.add_state(0, End::Halted);
        Product {
            base: &search.graph,
            sights,
            sight_of,
            automaton: Automaton::against(formula),
            following: Vec::new(),
            pairs,
            lasts: IdVec::filled(NOWHERE, search.graph.len()),
            graph,
            doubt: None,
            halts_unmet: false,
            halts_undecided: false,
        }
    }

    /// A short history that breaks the formula, if there is one.
    pub fn breach(
        &mut self,
        machine: &Machine<'_>,
        search: &Search,
        fairness: Fairness,
    ) -> Result<Option<Breach>, Limit> {
        let alarm = machine.program.alarm;
        let held = search.bytes(machine);
        let mut edges = Vec::new();
        let start = Edge {
            to: StateId::INITIAL,
            mover: Mover::from_raw(0),
        };
        self.follow(NOWHERE, start, &mut edges);
        while self.graph.len() < self.pairs.len() {
            alarm.check_bytes(held + self.graph.bytes() + 40 * self.pairs.len())?;
            let id = StateId::from_index(self.graph.len());
            let Pair { state, memory, .. } = self.pairs[id];
            if memory.is_some_and(|memory| self.automaton.is_final(memory)) {
                return Ok(Some(Breach {
                    way: self.way_to(id),
                    cycle: None,
                }));
            }
            if self.base.end(state) == End::Halted {
                self.halts_unmet = self.halts_unmet || self.accepts_rest(id);
                self.halts_undecided = self.halts_undecided
                    || memory.is_none_or(|memory| self.automaton.needs_whole_word(memory));
            }
            edges.clear();
            for &edge in self.base.out(state) {
                self.follow(id, edge, &mut edges);
            }
            self.graph.add_state(edges.len(), self.base.end(state));
            for &edge in &edges {
                self.graph.add_edge(edge, TextId::EMPTY);
            }
        }
        let scheduler = PairScheduler {
            product: self,
            base: ProgramScheduler::new(machine, &search.store, fairness),
        };
        let found = FairSearch::new(&self.graph, alarm).lasso(
            scheduler.candidates(),
            |_, _| true,
            &scheduler,
        )?;
        let Some(lasso) = found else {
            return Ok(None);
        };
        if self.pairs[lasso.entry].memory.is_none() {
            self.doubt = Some(NEVER_STARTS.to_owned());
            return Ok(None);
        }
        let mut way = self.way_to(lasso.entry);
        let mut cycle = Vec::new();
        for hop in lasso.cycle {
            let Edge { to, mover } = self.graph.edge(hop);
            cycle.push(self.base_hop(hop.from, to, Some(mover)));
        }
        // The automaton may have had to go round once, which a reader need not.
        while !way.is_empty() && way.last() == cycle.last() {
            way.pop();
            cycle.rotate_right(1);
        }
        Ok(Some(Breach {
            way,
            cycle: Some(cycle),
        }))
    }

    /// Appends the edges that an edge of the search makes from a pair, and adds their new pairs.
    fn follow(&mut self, from: StateId, edge: Edge, edges: &mut Vec<Edge>) {
        let memory = self.pairs[from].memory;
        if self.following.len() <= number(memory) {
            self.following.resize(number(memory) + 1, Vec::new());
        }
        let row = &mut self.following[number(memory)];
        row.resize(self.sights.len(), None);
        let sight = self.sight_of[edge.to.index()] as usize;
        let following = row[sight].get_or_insert_with(|| {
            match self.sights[sight].read(&mut self.automaton, memory) {
                Ok(following) => following,
                Err(Stop::Unsure(reason) | Stop::Broken(reason)) => {
                    self.doubt.get_or_insert(reason);
                    Vec::new()
                }
            }
        });
        if following.is_empty() {
            edges.push(Edge {
                to: NOWHERE,
                ..edge
            });
        }
        for &memory in following.iter() {
            let sibling = self.lasts[edge.to];
            let mut to = sibling;
            while to != NOWHERE && self.pairs[to].memory != memory {
                to = self.pairs[to].sibling;
            }
            if to == NOWHERE {
                to = self.pairs.push(Pair {
                    state: edge.to,
                    memory,
                    parent: from,
                    sibling,
                });
                self.lasts[edge.to] = to;
            }
            edges.push(Edge { to, ..edge });
        }
    }

    /// Whether a history that stays in a pair for ever is accepted. So is one in which the formula
    /// has not started, to be doubted afterwards.
    fn accepts_rest(&self, id: StateId) -> bool {
        let Pair { state, memory, .. } = self.pairs[id];
        match (memory, &self.sights[self.sight_of[state.index()] as usize]) {
            (Some(memory), &Sight::Letter(letter)) => self.automaton.accepts_rest(memory, letter),
            _ => true,
        }
    }

    /// An edge of the search between the states of two pairs.
    fn base_hop(&self, from: StateId, to: StateId, mover: Option<Mover>) -> Hop {
        let fits = |edge: &Edge| {
            edge.to == self.pairs[to].state && mover.is_none_or(|mover| mover == edge.mover)
        };
        let from = self.pairs[from].state;
        let position = self
            .base
            .out(from)
            .iter()
            .position(fits)
            .expect("each edge of the product is one of the search");
        Hop {
            from,
            position: position as u32,
        }
    }

    fn way_to(&self, mut id: StateId) -> Vec<Hop> {
        let mut way = Vec::new();
        while self.pairs[id].parent != NOWHERE {
            way.push(self.base_hop(self.pairs[id].parent, id, None));
            id = self.pairs[id].parent;
        }
        way.reverse();
        way
    }
}

/// A program's scheduler, for the pairs.
struct PairScheduler<'a> {
    product: &'a Product<'a>,
    base: ProgramScheduler<'a>,
}

impl PairScheduler<'_> {
    /// The pairs in which an accepted history may stay. One that goes round has only memories that
    /// follow an accepting one, which often leaves out a whole copy of the search.
    fn candidates(&self) -> Vec<StateId> {
        let Product {
            graph,
            pairs,
            following,
            automaton,
            ..
        } = self.product;
        let mut may_repeat = vec![false; following.len()];
        let accepts = |&number: &usize| automaton.accepts(number as u32 - 1);
        let mut todo = Vec::from_iter((1..following.len()).filter(accepts));
        may_repeat[0] = true;
        while let Some(from) = todo.pop() {
            for &next in following[from].iter().flatten().flatten() {
                if may_repeat
                    .get_mut(number(next))
                    .is_some_and(|is_so| !std::mem::replace(is_so, true))
                {
                    todo.push(number(next));
                }
            }
        }
        let is_candidate = |&id: &StateId| {
            graph.end(id) != End::Halted
                && (may_repeat.get(number(pairs[id].memory)) == Some(&true)
                    || may_stop(graph, self, id))
        };
        graph.states().filter(is_candidate).collect()
    }
}

impl Scheduler for PairScheduler<'_> {
    fn has_rests(&self) -> bool {
        self.base.has_rests()
    }

    fn duty(&self, pair: StateId, mover: Mover) -> Duty {
        self.base.duty(self.product.pairs[pair].state, mover)
    }

    fn is_strong(&self, pair: StateId, mover: Mover) -> bool {
        self.base.is_strong(self.product.pairs[pair].state, mover)
    }

    fn accepts(&self, pair: StateId) -> bool {
        self.product.pairs[pair]
            .memory
            .is_none_or(|memory| self.product.automaton.accepts(memory))
    }

    fn accepts_stop(&self, pair: StateId) -> bool {
        self.product.accepts_rest(pair)
    }
}
