//! Starting and joining processes, which happens inside other steps.
//!
//! Neither touches a shared variable, so no process could tell when they happen, and doing them at
//! once loses no history. A `Spawn` runs each child up to its first step. The step in which the
//! last child ends goes on as the parent's, through the join and up to the parent's next step.
//!
//! So `co x = 1; // x = 2; oc; y = x;` has no state in which both arms have ended: after the second
//! store, `main` stands at its load of `x`. What it observes at the join is the children's last
//! nodes, since those determine what they have left in its locals.
//!
//! It extends the `Stepper` of `step`, and may use all that `step` may.

#[cfg(test)]
mod tests;

use super::log::Event;
use super::miss::Miss;
use super::step::Stepper;
use crate::input::options::Rules;
use crate::model::{ActorId, EndingId, GoalSet, GroupId, NodeId, Op};
use crate::tables::Id;

/// The most joins in one step. Only a loop that never takes a step passes more.
const MOST_JOINS: u32 = 1_000_000;

impl<const TRACE: bool> Stepper<'_, TRACE> {
    pub fn spawn(
        &mut self,
        state: &mut [u64],
        parent: ActorId,
        group: GroupId,
    ) -> Result<(), Miss> {
        // While its field is empty, a child that ends at once cannot wake the parent at an old
        // join.
        self.model.actors[parent].remove(&self.model.layout, state);
        self.note(Event::Spawn(parent, group));
        let settings = self.model.settings;
        if settings.memory.keeps_stale_values()
            && settings.rules == Rules::Current
            && !self.model.is_observer(group)
        {
            self.memory.synchronise(self.model, state, parent);
        }
        for index in 0..self.model.groups[group].members.len() {
            let child = self.model.groups[group].members[index];
            if let Some(code) = self.model.nodes[child.start].code {
                self.model.actors[child.actor].stand_at(&self.model.layout, state, code);
            } else {
                self.advance(state, child.start)?;
            }
        }
        Ok(())
    }

    /// The join that can be passed at once, now that a process has come to `node`.
    #[inline(never)]
    pub fn ready_join(&self, state: &[u64], node: NodeId) -> Option<NodeId> {
        let model = &*self.model;
        let join = if model.nodes[node].op == Op::Done {
            let parent = model.actors[model.nodes[node].actor].parent?;
            model.node_of(state, parent)?
        } else {
            node
        };
        let Op::Join(group) = model.nodes[join].op else {
            return None;
        };
        let mut children = model.groups[group].actors();
        children
            .all(|child| model.is_done(state, child))
            .then_some(join)
    }

    /// A process that is joined leaves no node in the state, so its open goals need a trace there.
    fn note_unserved(&mut self, state: &mut [u64], actor: ActorId) -> Result<(), Miss> {
        let model = &mut *self.model;
        if let Some(last) = model.node_of(state, actor)
            && model.nodes[last].pending != GoalSet::EMPTY
            && model.unserved(state).is_none()
        {
            model
                .incidents
                .note_unserved(&mut model.layout, state, last)?;
        }
        Ok(())
    }

    /// Removes the group's members from the state, and tells how they have ended.
    pub fn join(
        &mut self,
        state: &mut [u64],
        node: NodeId,
        parent: ActorId,
        group: GroupId,
    ) -> Result<EndingId, Miss> {
        self.log.joins += 1;
        if self.log.joins > MOST_JOINS {
            return Err(Miss::Endless(node));
        }
        self.note(Event::Join(parent, group));
        let model = &*self.model;
        let children = &model.groups[group];
        let lasts: Vec<NodeId> = children
            .actors()
            .filter_map(|child| model.node_of(state, child))
            .collect();
        let ended: Vec<ActorId> = if children.actors().all(|child| model.is_done(state, child)) {
            children.actors().collect()
        } else {
            // A daemon that is ended takes its descendants with it.
            let all = ActorId::first(model.actors.len());
            all.filter(|&actor| model.actors.is_under(actor, children))
                .collect()
        };
        for actor in ended {
            self.note_unserved(state, actor)?;
            self.model.actors[actor].remove(&self.model.layout, state);
            self.memory.forget_actor(self.model, state, actor);
        }
        self.memory.forget_actor(self.model, state, parent);
        Ok(self.model.groups[group].endings.id(&lasts))
    }
}
