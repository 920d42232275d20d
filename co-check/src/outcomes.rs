//! How a program can end, and in how many ways.

use std::collections::VecDeque;

use num_bigint::BigUint;

use crate::graph::{Components, End, Graph};
use crate::intern::{Interner, Map};
use crate::model::Model;
use crate::store::StateId;

/// The most outputs to list where a loop prints and so makes infinitely many.
const MOST_OF_ENDLESS: usize = 20;
/// The most pairs of a state and an output to follow.
const MOST_PAIRS: usize = 2_000_000;

/// The graph's shape, as far as endings depend on it.
pub struct Shape {
    /// Each state after all that it can reach, unless there is a cycle.
    order: Option<Vec<StateId>>,
    can_finish: Vec<bool>,
    prints_in_a_loop: bool,
}

/// The end of a history that prints: its state, its output, and the steps to it.
pub type Ending = (StateId, String, Vec<(StateId, usize)>);

impl Shape {
    pub fn of(graph: &Graph) -> Shape {
        let all: Vec<StateId> = (0..graph.len() as StateId).collect();
        let mut shape =
            Shape { order: Some(Vec::new()), can_finish: vec![false; graph.len()], prints_in_a_loop: false };
        let mut is_settled = vec![false; graph.len()];
        Components::new(graph).each(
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
                    (shape.can_finish[state as usize], is_settled[state as usize]) = (finishes, true)
                });
                shape.prints_in_a_loop |= prints && finishes;
                shape.order = shape.order.take().filter(|_| !loops);
                shape.order.iter_mut().for_each(|order| order.extend(members));
            },
        );
        shape
    }

    /// The number of histories, unless there are infinitely many.
    pub fn histories(&self, graph: &Graph) -> Option<String> {
        fn count<N: Clone + From<u8>>(graph: &Graph, order: &[StateId], add: impl Fn(N, &N) -> Option<N>) -> Option<N> {
            let mut counts = vec![N::from(0); graph.len()];
            for &state in order {
                let edges = graph.out(state);
                counts[state as usize] = edges
                    .iter()
                    .try_fold(N::from(edges.is_empty().into()), |sum, edge| add(sum, &counts[edge.to as usize]))?;
            }
            Some(counts.swap_remove(0))
        }
        let order = self.order.as_ref()?;
        let small = count::<u128>(graph, order, |sum, more| sum.checked_add(*more)).map(|count| count.to_string());
        small.or_else(|| count::<BigUint>(graph, order, |sum, more| Some(sum + more)).map(|count| count.to_string()))
    }

    /// Each distinct pair of a last state and an output, and whether those are all.
    pub fn endings(&self, graph: &Graph, model: &Model) -> (Vec<Ending>, bool) {
        let mut outputs = Interner::<String>::with_default();
        let mut appended = Map::<(u32, u32), u32>::default();
        let mut came = Map::<(StateId, u32), ((StateId, u32), usize)>::default();
        let (mut queue, mut found) = (VecDeque::from([(0, 0)]), Vec::new());
        while let Some(pair @ (state, output)) = queue.pop_front() {
            if self.prints_in_a_loop && found.len() >= MOST_OF_ENDLESS || came.len() > MOST_PAIRS {
                queue.push_back(pair);
                break;
            }
            if graph.ends[state as usize] == End::Finished {
                found.push(pair);
            }
            for (position, id) in
                graph.ids(state).enumerate().filter(|&(_, id)| self.can_finish[graph.edges[id as usize].to as usize])
            {
                let longer = |&text: &u32| {
                    *appended
                        .entry((output, text))
                        .or_insert_with(|| outputs.id(&format!("{}{}", outputs[output], model.texts[text])))
                };
                let next = (graph.edges[id as usize].to, graph.printed.get(&id).map_or(output, longer));
                if next != (0, 0) && !came.contains_key(&next) {
                    came.insert(next, (pair, position));
                    queue.push_back(next);
                }
            }
        }
        let ending = |pair: (StateId, u32)| {
            let back = std::iter::successors(came.get(&pair), |(before, _)| came.get(before));
            let mut way: Vec<_> = back.map(|&((state, _), position)| (state, position)).collect();
            way.reverse();
            (pair.0, outputs[pair.1].clone(), way)
        };
        (found.into_iter().map(ending).collect(), queue.is_empty())
    }
}
