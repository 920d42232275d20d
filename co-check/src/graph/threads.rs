//! Follows each process through a strongly connected component whose edges rename them.
//!
//! A *thread* is all that one process can be called in the states of the component. Say its one
//! state is "`A` holds the lock and `B` waits", and its edge is "`A` hands over", which swaps the
//! two names. Only `A` ever seems to move, but `A` and `B` are one thread, so both processes do.

use std::collections::VecDeque;

use super::{Edge, Graph, Mover, Renaming, StateId};
use crate::input::limits::{Alarm, Limit};
use crate::model::ActorId;
use crate::tables::{Id, IdVec, Map};

#[derive(Default)]
pub struct Threads {
    /// For each state, the thread of each name, as the least name that it has in the first state.
    /// It is empty where no edge renames, and each process is its own thread.
    labels: Map<StateId, Renaming>,
}

fn leader(leaders: &mut IdVec<ActorId, ActorId>, mut actor: ActorId) -> ActorId {
    while leaders[actor] != actor {
        leaders[actor] = leaders[leaders[actor]];
        actor = leaders[actor];
    }
    actor
}

impl Threads {
    /// The threads of the component around `first`, whose edges `is_inside` accepts.
    pub fn of(
        graph: &Graph,
        first: StateId,
        alarm: &Alarm<'_>,
        is_inside: impl Fn(StateId, Edge) -> bool,
    ) -> Result<Threads, Limit> {
        let mut threads = Threads::default();
        if !graph.renames() {
            return Ok(threads);
        }
        let actors = graph.renamed_actors();
        let mut leaders: IdVec<ActorId, ActorId> = ActorId::first(actors).collect();
        let labels = &mut threads.labels;
        labels.insert(first, Renaming(leaders.to_vec()));
        let mut queue = VecDeque::from([first]);
        while let Some(state) = queue.pop_front() {
            alarm.check_bytes(graph.bytes() + labels.len() * (4 * actors + 80))?;
            for (hop, edge) in graph
                .hops(state)
                .filter(|&(_, edge)| is_inside(state, edge))
            {
                let renaming = graph.renaming(hop);
                let here = &labels[&state];
                let Some(there) = labels.get(&edge.to) else {
                    labels.insert(edge.to, renaming.inverse().then(here));
                    queue.push_back(edge.to);
                    continue;
                };
                for actor in ActorId::first(actors) {
                    let one = leader(&mut leaders, here.actor(actor));
                    let other = leader(&mut leaders, there.actor(renaming.actor(actor)));
                    leaders[one.max(other)] = one.min(other);
                }
            }
        }
        for label in labels.values_mut().flat_map(|labels| &mut labels.0) {
            *label = leader(&mut leaders, *label);
        }
        Ok(threads)
    }

    /// The thread of each name in a state.
    #[inline]
    pub fn at(&self, state: StateId) -> &Renaming {
        if self.labels.is_empty() {
            return Renaming::NONE;
        }
        &self.labels[&state]
    }

    /// The movers of a state that are in a thread.
    pub fn movers(&self, state: StateId, thread: Mover) -> impl Iterator<Item = Mover> {
        let labels = self.at(state);
        let renamed = ActorId::first(labels.0.len()).map(Mover::process);
        let others = renamed.filter(move |&mover| mover != thread);
        others
            .chain([thread])
            .filter(move |&mover| labels.mover(mover) == thread)
    }
}
