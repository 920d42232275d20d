//! How a program can end, and in how many ways.

use std::collections::VecDeque;

use num_bigint::BigUint;

use crate::graph::{Components, End, Graph, Hop, StateId};
use crate::input::limits::{Alarm, Limit};
use crate::model::{Model, TextId};
use crate::tables::{IdVec, Interner, Map, define_ids};

/// The most outputs to list where a loop prints and so makes infinitely many.
const MOST_OF_ENDLESS: usize = 20;
/// The most pairs of a state and an output to follow.
const MOST_PAIRS: usize = 2_000_000;

/// The same beyond the number of states, and the most endings, for a check that gives up early.
const FEW_PAIRS: usize = 50_000;
const FEW_ENDINGS: usize = 500;
/// What an entry takes in its tables, at the moment when those grow.
const BYTES_OF_PAIR: usize = 72;

define_ids! {
    /// All that a history has printed.
    OutputId;
}

impl OutputId {
    const NOTHING: OutputId = OutputId(0);
}

/// An output, as the one before it and one more text.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Output {
    before: OutputId,
    text: TextId,
}

/// Where a history ends, or has come so far: a state, and what has been printed on the way to it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Ending {
    pub state: StateId,
    output: OutputId,
}

impl Ending {
    pub fn silent(state: StateId) -> Ending {
        Ending {
            state,
            output: OutputId::NOTHING,
        }
    }
}

/// How the histories of a program that prints can end.
pub struct Endings {
    pub found: Vec<Ending>,
    pub are_all: bool,
    outputs: Interner<OutputId, Output>,
    /// For each pair of a state and an output: the edge that led to it, and the output before that.
    came: Map<Ending, (Hop, OutputId)>,
}

impl Endings {
    pub fn bytes(&self) -> usize {
        BYTES_OF_PAIR * (self.came.len() + self.outputs.len())
    }

    /// What has been printed on the way to an ending.
    pub fn output(&self, ending: Ending, model: &Model) -> String {
        let mut texts = Vec::new();
        let mut output = ending.output;
        while output != OutputId::NOTHING {
            let Output { before, text } = self.outputs[output];
            texts.push(model.texts[text].as_str());
            output = before;
        }
        texts.into_iter().rev().collect()
    }

    /// The steps to an ending.
    pub fn way_to(&self, mut ending: Ending) -> Vec<Hop> {
        let mut way = Vec::new();
        while let Some(&(hop, output)) = self.came.get(&ending) {
            way.push(hop);
            ending = Ending {
                state: hop.from,
                output,
            };
        }
        way.reverse();
        way
    }
}

/// The graph's shape, as far as endings depend on it.
pub struct Shape {
    /// Each state after all that it can reach, unless there is a cycle.
    order: Option<Vec<StateId>>,
    can_finish: IdVec<StateId, bool>,
    prints_in_a_loop: bool,
}

impl Shape {
    pub fn of(graph: &Graph, alarm: &Alarm<'_>) -> Result<Shape, Limit> {
        let mut shape = Shape {
            order: Some(Vec::new()),
            can_finish: IdVec::filled(false, graph.len()),
            prints_in_a_loop: false,
        };
        // An edge to a state that is not settled stays within its component.
        let mut is_settled = IdVec::<StateId, bool>::filled(false, graph.len());
        Components::of_all(graph, alarm, |members| {
            let mut finishes = false;
            let mut prints = false;
            for &state in members {
                finishes |= graph.end(state) == End::Finished;
                for (hop, edge) in graph.hops(state) {
                    finishes |= shape.can_finish[edge.to];
                    if !is_settled[edge.to] {
                        shape.order = None;
                        prints |= graph.printed(hop).is_some();
                    }
                }
            }
            for &state in members {
                shape.can_finish[state] = finishes;
                is_settled[state] = true;
            }
            shape.prints_in_a_loop |= prints && finishes;
            if let Some(order) = &mut shape.order {
                order.extend(members);
            }
        })?;
        Ok(shape)
    }

    /// The number of histories, unless there are infinitely many. The check holds `bytes` already.
    pub fn histories(
        &self,
        graph: &Graph,
        alarm: &Alarm<'_>,
        bytes: usize,
    ) -> Result<Option<String>, Limit> {
        let Some(order) = &self.order else {
            return Ok(None);
        };
        let add = |sum: u128, more: &u128| sum.checked_add(*more);
        if let Some(small) = count(graph, order, add, |_| alarm.check())? {
            return Ok(Some(small.to_string()));
        }
        let mut bytes = bytes + size_of::<BigUint>() * graph.len();
        let keep = |count: &BigUint| {
            bytes += 24 + count.bits() as usize / 8;
            alarm.check_bytes(bytes)
        };
        let large = count(graph, order, |sum, more| Some(sum + more), keep)?;
        Ok(large.map(|large| large.to_string()))
    }

    /// Each distinct pair of a last state and an output. The check holds `bytes` already.
    pub fn endings(
        &self,
        graph: &Graph,
        alarm: &Alarm<'_>,
        bytes: usize,
        is_brief: bool,
    ) -> Result<Endings, Limit> {
        let mut endings = Endings {
            found: Vec::new(),
            are_all: true,
            outputs: Interner::default(),
            came: Map::default(),
        };
        // This takes the number of `OutputId::NOTHING`. No edge prints the empty text.
        endings.outputs.id(&Output {
            before: OutputId::NOTHING,
            text: TextId::EMPTY,
        });
        let first = Ending::silent(StateId::INITIAL);
        let mut queue = VecDeque::from([first]);
        while let Some(here) = queue.pop_front() {
            let has_enough = self.prints_in_a_loop && endings.found.len() >= MOST_OF_ENDLESS;
            let has_many =
                endings.came.len() > FEW_PAIRS + graph.len() || endings.found.len() > FEW_ENDINGS;
            if has_enough || endings.came.len() > MOST_PAIRS || is_brief && has_many {
                endings.are_all = false;
                break;
            }
            alarm.check_bytes(bytes + endings.bytes())?;
            if graph.end(here.state) == End::Finished {
                endings.found.push(here);
            }
            for (hop, edge) in graph.hops(here.state) {
                if !self.can_finish[edge.to] {
                    continue;
                }
                let before = here.output;
                let output = match graph.printed(hop) {
                    Some(text) => endings.outputs.id(&Output { before, text }),
                    None => before,
                };
                let next = Ending {
                    state: edge.to,
                    output,
                };
                if next != first && !endings.came.contains_key(&next) {
                    endings.came.insert(next, (hop, before));
                    queue.push_back(next);
                }
            }
        }
        Ok(endings)
    }
}

/// Counts the paths from the first state, unless `add` overflows. `keep` sees each state's count.
fn count<N: Clone + From<u8>>(
    graph: &Graph,
    order: &[StateId],
    add: impl Fn(N, &N) -> Option<N>,
    mut keep: impl FnMut(&N) -> Result<(), Limit>,
) -> Result<Option<N>, Limit> {
    let mut counts = IdVec::<StateId, N>::filled(N::from(0), graph.len());
    for &state in order {
        let edges = graph.out(state);
        let may_end = edges.iter().all(|edge| edge.mover.is_spurious());
        let mut sum = N::from(if may_end { 1 } else { 0 });
        for edge in edges {
            let Some(more) = add(sum, &counts[edge.to]) else {
                return Ok(None);
            };
            sum = more;
        }
        keep(&sum)?;
        counts[state] = sum;
    }
    Ok(Some(counts[StateId::INITIAL].clone()))
}
