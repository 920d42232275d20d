//! How many processes can be at one place at once.

use crate::input::limits::{Alarm, Limit};
use crate::input::survey::{Crowd, Spot};
use crate::model::{ActorId, Model, NodeId, Op};
use crate::search::Search;
use crate::tables::{IdVec, Map};

/// Counts the crowds in one state after another. The model may grow in between.
pub struct Tally<'a> {
    at_spot: Map<&'a Spot, Vec<usize>>,
    /// For each node, the crowds that a process standing there is in.
    memberships: IdVec<NodeId, Vec<usize>>,
    present: Vec<u32>,
    visited: Vec<usize>,
    /// The greatest size of each crowd so far.
    pub most: Vec<u32>,
}

impl<'a> Tally<'a> {
    pub fn new(crowds: &'a [Crowd]) -> Self {
        let mut at_spot: Map<&Spot, Vec<usize>> = Map::default();
        for (index, crowd) in crowds.iter().enumerate() {
            for spot in &crowd.spots {
                at_spot.entry(spot).or_default().push(index);
            }
        }
        Tally {
            at_spot,
            memberships: IdVec::default(),
            present: vec![0; crowds.len()],
            visited: Vec::new(),
            most: vec![0; crowds.len()],
        }
    }

    fn crowds_at(&self, model: &Model, id: NodeId) -> Vec<usize> {
        let node = &model.nodes[id];
        let mut own = Vec::new();
        if node.starts_step() && !matches!(node.op, Op::Done | Op::Join(_)) {
            let place = model.place_of(id);
            for text in [None, Some(place.text.clone())] {
                let line = place.line;
                own.extend(self.at_spot.get(&Spot { line, text }).into_iter().flatten());
            }
        }
        own.sort_unstable();
        own.dedup();
        own
    }

    /// Counts a state.
    pub fn count(&mut self, model: &Model, state: &[u64]) {
        while self.memberships.len() < model.nodes.len() {
            let own = self.crowds_at(model, self.memberships.next_id());
            self.memberships.push(own);
        }
        for &actor in model.actors.processes() {
            let Some(node) = model.node_of(state, actor) else {
                continue;
            };
            for &crowd in &self.memberships[node] {
                self.present[crowd] += 1;
                self.visited.push(crowd);
            }
        }
        for crowd in self.visited.drain(..) {
            self.most[crowd] = self.most[crowd].max(std::mem::take(&mut self.present[crowd]));
        }
    }

    /// The processes of a crowd in the state that was counted last.
    pub fn members(&self, model: &Model, state: &[u64], crowd: usize) -> Vec<ActorId> {
        let is_member = |&actor: &ActorId| {
            model
                .node_of(state, actor)
                .is_some_and(|node| self.memberships[node].contains(&crowd))
        };
        model
            .actors
            .processes()
            .iter()
            .copied()
            .filter(is_member)
            .collect()
    }

    /// Counts all states of a search.
    pub fn count_all(
        &mut self,
        model: &Model,
        search: &Search,
        alarm: &Alarm<'_>,
    ) -> Result<(), Limit> {
        if self.most.is_empty() {
            return Ok(());
        }
        for id in search.states() {
            alarm.check()?;
            self.count(model, search.store.get(id));
        }
        Ok(())
    }
}
