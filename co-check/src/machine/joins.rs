//! Starting and joining processes, which happens inside other steps.

use crate::input::options::{Memory, Rules};
use crate::machine::{Event, Machine, Miss};
use crate::model::{ActorId, GroupId, Model, NONE, NodeId, Op};

impl Machine<'_> {
    pub fn spawn<const TRACE: bool>(
        &mut self,
        state: &mut [u64],
        parent: ActorId,
        group: GroupId,
    ) -> Result<(), Miss> {
        // While its slot is empty, a child that ends at once cannot wake the parent at an old join.
        self.model
            .layout
            .set(state, self.model.actors[parent as usize].slot, 0);
        self.note::<TRACE>(Event::Spawn(parent, group));
        if self.model.memory >= Memory::Wo
            && self.model.rules == Rules::Current
            && !self.model.is_observer(group)
        {
            self.synchronise(state, parent)?;
        }
        for index in 0..self.model.groups[group as usize].members.len() {
            let (child, start) = self.model.groups[group as usize].members[index];
            match self.model.nodes[start as usize].code {
                0 => _ = self.advance::<TRACE>(state, start)?,
                code => self
                    .model
                    .layout
                    .set(state, self.model.actors[child as usize].slot, code),
            }
        }
        Ok(())
    }

    /// The join that can be passed at once, now that a process has come to `node`.
    #[inline(never)]
    pub fn ready_join(&self, state: &[u64], node: NodeId) -> Option<NodeId> {
        let Model {
            nodes,
            actors,
            groups,
            ..
        } = &self.model;
        let parent = actors[nodes[node as usize].actor as usize].parent;
        let join = if nodes[node as usize].op != Op::Done {
            node
        } else {
            self.model
                .node_of(state, Some(parent).filter(|&parent| parent != NONE)?)?
        };
        let Op::Join(group) = nodes[join as usize].op else {
            return None;
        };
        groups[group as usize]
            .members
            .iter()
            .all(|&(child, _)| self.model.is_done(state, child))
            .then_some(join)
    }

    /// A process that is joined leaves no node in the state, so its open goals need a trace there.
    fn note_unserved(&mut self, state: &mut [u64], actor: ActorId) -> Result<(), Miss> {
        let model = &mut self.model;
        match model.node_of(state, actor) {
            Some(last)
                if model.nodes[last as usize].pending != 0 && model.unserved(state).is_none() =>
            {
                let lost = model.lost.id(&last) + 1;
                Self::put(&mut model.layout, state, model.unserved, lost)
            }
            _ => Ok(()),
        }
    }

    pub fn join<const TRACE: bool>(
        &mut self,
        state: &mut [u64],
        node: NodeId,
        parent: ActorId,
        group: GroupId,
    ) -> Result<u32, Miss> {
        self.joins += 1;
        if self.joins > 1_000_000 {
            return Err(Miss::Endless(node));
        }
        self.note::<TRACE>(Event::Join(parent, group));
        let members: Vec<ActorId> = self.model.groups[group as usize]
            .members
            .iter()
            .map(|member| member.0)
            .collect();
        let lasts: Vec<NodeId> = members
            .iter()
            .filter_map(|&child| self.model.node_of(state, child))
            .collect();
        let has_daemons = members
            .iter()
            .any(|&child| !self.model.is_done(state, child));
        let below = |model: &Model, actor: &ActorId| {
            model.lineage(*actor).any(|above| members.contains(&above))
        };
        let ended: Vec<ActorId> = if has_daemons {
            (0..self.model.actors.len() as ActorId)
                .filter(|actor| below(&self.model, actor))
                .collect()
        } else {
            members.clone()
        };
        for actor in ended {
            self.note_unserved(state, actor)?;
            self.model
                .layout
                .set(state, self.model.actors[actor as usize].slot, 0);
            self.forget_caches(state, actor);
        }
        self.forget_caches(state, parent);
        Ok(self.model.groups[group as usize].endings.id(&lasts))
    }
}
