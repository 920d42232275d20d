//! How a program can end, and in how many ways.

use std::collections::VecDeque;

use num_bigint::BigUint;

use crate::graph::{Components, End, Graph};
use crate::input::limits::{Alarm, Limit};
use crate::model::Model;
use crate::search::store::StateId;
use crate::tables::intern::{Interner, Map};

/// The most outputs to list where a loop prints and so makes infinitely many.
const MOST_OF_ENDLESS: usize = 20;
/// The most pairs of a state and an output to follow.
const MOST_PAIRS: usize = 2_000_000;
/// What an entry takes in its tables, at the moment when those grow.
const BYTES_OF_PAIR: usize = 72;

/// The graph's shape, as far as endings depend on it.
pub struct Shape {
    /// Each state after all that it can reach, unless there is a cycle.
    order: Option<Vec<StateId>>,
    can_finish: Vec<bool>,
    prints_in_a_loop: bool,
}

/// A state, and the number of what has been printed on the way to it.
pub type Pair = (StateId, u32);

/// How the histories of a program that prints can end.
pub struct Endings {
    pub found: Vec<Pair>,
    pub are_all: bool,
    /// Each output as the one before it, and a text. The first is empty.
    outputs: Interner<(u32, u32)>,
    /// For each pair: the one before it, and the position of the edge from there.
    came: Map<Pair, (Pair, u32)>,
    pub bytes: usize,
}

impl Endings {
    /// What has been printed on the way to a pair.
    pub fn output(&self, (_, output): Pair, model: &Model) -> String {
        let back = std::iter::successors(Some(output), |&output| Some(self.outputs[output].0));
        let texts: Vec<u32> = back
            .take_while(|&output| output != 0)
            .map(|output| self.outputs[output].1)
            .collect();
        texts
            .into_iter()
            .rev()
            .map(|text| model.texts[text].as_str())
            .collect()
    }

    /// The steps to a pair.
    pub fn way_to(&self, pair: Pair) -> Vec<(StateId, usize)> {
        let back = std::iter::successors(self.came.get(&pair), |(before, _)| self.came.get(before));
        let mut way: Vec<_> = back
            .map(|&((state, _), position)| (state, position as usize))
            .collect();
        way.reverse();
        way
    }
}

impl Shape {
    pub fn of(graph: &Graph, alarm: &Alarm) -> Result<Shape, Limit> {
        let all: Vec<StateId> = (0..graph.len() as StateId).collect();
        let mut shape = Shape {
            order: Some(Vec::new()),
            can_finish: vec![false; graph.len()],
            prints_in_a_loop: false,
        };
        let mut is_settled = vec![false; graph.len()];
        Components::new(graph, alarm).each(
            graph,
            &all,
            |_, _| true,
            |members| {
                let (mut finishes, mut loops, mut prints) = (false, false, false);
                for &state in members {
                    finishes |= graph.ends[state as usize] == End::Finished;
                    for id in graph.ids(state) {
                        let to = graph.edges[id as usize].to as usize;
                        finishes |= shape.can_finish[to];
                        loops |= !is_settled[to];
                        prints |= !is_settled[to] && graph.printed.contains_key(&id);
                    }
                }
                members.iter().for_each(|&state| {
                    (shape.can_finish[state as usize], is_settled[state as usize]) =
                        (finishes, true)
                });
                shape.prints_in_a_loop |= prints && finishes;
                shape.order = shape.order.take().filter(|_| !loops);
                shape
                    .order
                    .iter_mut()
                    .for_each(|order| order.extend(members));
            },
        )?;
        Ok(shape)
    }

    /// The number of histories, unless there are infinitely many. The check holds `bytes` already.
    pub fn histories(
        &self,
        graph: &Graph,
        alarm: &Alarm,
        bytes: usize,
    ) -> Result<Option<String>, Limit> {
        let Some(order) = &self.order else {
            return Ok(None);
        };
        let mut bytes = bytes + size_of::<BigUint>() * graph.len();
        let small = count::<u128>(
            graph,
            order,
            |sum, more| sum.checked_add(*more),
            |_| alarm.check(),
        )?;
        if let Some(count) = small {
            return Ok(Some(count.to_string()));
        }
        let keep = |count: &BigUint| {
            bytes += 24 + count.bits() as usize / 8;
            alarm.check_bytes(bytes)
        };
        Ok(
            count::<BigUint>(graph, order, |sum, more| Some(sum + more), keep)?
                .map(|count| count.to_string()),
        )
    }

    /// Each distinct pair of a last state and an output. The check holds `bytes` already.
    pub fn endings(&self, graph: &Graph, alarm: &Alarm, bytes: usize) -> Result<Endings, Limit> {
        let mut outputs = Interner::with_default();
        let mut came = Map::<Pair, (Pair, u32)>::default();
        let mut queue = VecDeque::from([(0, 0)]);
        let mut found = Vec::new();
        while let Some(&pair @ (state, output)) = queue.front() {
            if self.prints_in_a_loop && found.len() >= MOST_OF_ENDLESS || came.len() > MOST_PAIRS {
                break;
            }
            alarm.check_bytes(bytes + BYTES_OF_PAIR * (came.len() + outputs.len()))?;
            queue.pop_front();
            if graph.ends[state as usize] == End::Finished {
                found.push(pair);
            }
            for (id, position) in graph.ids(state).zip(0..) {
                let to = graph.edges[id as usize].to;
                if !self.can_finish[to as usize] {
                    continue;
                }
                let next = (
                    to,
                    graph
                        .printed
                        .get(&id)
                        .map_or(output, |&text| outputs.id(&(output, text))),
                );
                if next != (0, 0) && !came.contains_key(&next) {
                    came.insert(next, (pair, position));
                    queue.push_back(next);
                }
            }
        }
        let bytes = BYTES_OF_PAIR * (came.len() + outputs.len());
        Ok(Endings {
            found,
            are_all: queue.is_empty(),
            outputs,
            came,
            bytes,
        })
    }
}

/// Counts the paths from the first state, unless `add` overflows. `keep` sees each state's count.
fn count<N: Clone + From<u8>>(
    graph: &Graph,
    order: &[StateId],
    add: impl Fn(N, &N) -> Option<N>,
    mut keep: impl FnMut(&N) -> Result<(), Limit>,
) -> Result<Option<N>, Limit> {
    let mut counts = vec![N::from(0); graph.len()];
    for &state in order {
        let edges = graph.out(state);
        let sum = edges
            .iter()
            .try_fold(N::from(edges.is_empty().into()), |sum, edge| {
                add(sum, &counts[edge.to as usize])
            });
        let Some(sum) = sum else { return Ok(None) };
        keep(&sum)?;
        counts[state as usize] = sum;
    }
    Ok(Some(counts.swap_remove(0)))
}
