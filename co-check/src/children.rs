//! Starting and joining processes, which happens inside other steps.

use crate::machine::{Event, Machine, Miss};
use crate::memory::Cache;
use crate::model::{ActorId, GroupId, Model, NONE, NodeId, Op};
use cobegin_runtime::seam::Role;

impl Machine<'_> {
    pub fn spawn<const TRACE: bool>(&mut self, state: &mut [u64], parent: ActorId, group: GroupId) -> Result<(), Miss> {
        // While its slot is empty, a child that ends at once cannot wake the parent at an old join.
        self.model.layout.set(state, self.model.actors[parent as usize].slot, 0);
        self.note::<TRACE>(Event::Spawn(parent, group));
        for index in 0..self.model.groups[group as usize].members.len() {
            let (child, start) = self.model.groups[group as usize].members[index];
            match self.model.nodes[start as usize].code {
                0 => _ = self.advance::<TRACE>(state, start)?,
                code => self.model.layout.set(state, self.model.actors[child as usize].slot, code),
            }
        }
        Ok(())
    }

    /// The join that can be passed at once, now that a process has come to `node`.
    #[inline(never)]
    pub fn ready_join(&self, state: &[u64], node: NodeId) -> Option<NodeId> {
        let Model { nodes, actors, groups, .. } = &self.model;
        let parent = actors[nodes[node as usize].actor as usize].parent;
        let join = if nodes[node as usize].op != Op::Done {
            node
        } else {
            self.model.node_of(state, Some(parent).filter(|&parent| parent != NONE)?)?
        };
        let Op::Join(group) = nodes[join as usize].op else { return None };
        groups[group as usize].members.iter().all(|&(child, _)| self.model.is_done(state, child)).then_some(join)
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
        let members: Vec<ActorId> = self.model.groups[group as usize].members.iter().map(|member| member.0).collect();
        let lasts: Vec<NodeId> = members.iter().filter_map(|&child| self.model.node_of(state, child)).collect();
        let has_daemons = members.iter().any(|&child| !self.model.is_done(state, child));
        let below = |model: &Model, actor: &ActorId| model.lineage(*actor).any(|above| members.contains(&above));
        let ended: Vec<ActorId> = if has_daemons {
            (0..self.model.actors.len() as ActorId).filter(|actor| below(&self.model, actor)).collect()
        } else {
            members.clone()
        };
        for actor in ended {
            self.model.layout.set(state, self.model.actors[actor as usize].slot, 0);
            self.forget_caches(state, actor);
        }
        self.forget_caches(state, parent);
        Ok(self.model.groups[group as usize].endings.id(&lasts))
    }

    /// Whether the processes of a group have ended, except for daemons that have nothing to do:
    /// each waits, or they go round in circles.
    pub fn daemons_rest(&mut self, state: &[u64], group: GroupId) -> Result<bool, Miss> {
        let members = &self.model.groups[group as usize].members;
        if !members.iter().all(|&(child, _)| {
            self.model.is_done(state, child) || self.model.actors[child as usize].role == Role::Daemon
        }) {
            return Ok(false);
        }
        let is_below =
            |&actor: &ActorId| self.model.lineage(actor).any(|above| members.iter().any(|member| member.0 == above));
        let (daemons, mut now): (Vec<ActorId>, _) =
            (self.model.processes.iter().copied().filter(is_below).collect(), state.to_vec());
        let mut trial = Vec::new();
        let can_circle = daemons.iter().any(|&daemon| self.model.actors[daemon as usize].last_loop.is_some());
        for _ in 0..if can_circle { 256 } else { 1 } {
            let before = now.clone();
            for &daemon in &daemons {
                trial.clone_from(&now);
                let node = self
                    .model
                    .node_of(&now, daemon)
                    .filter(|&node| !matches!(self.model.nodes[node as usize].op, Op::Done | Op::Join(_)));
                self.choices.clear();
                if let Some(node) = node
                    && self.step::<false>(&mut trial, node)?
                {
                    now.clone_from(&trial);
                }
                if let Some(&position) = self.exits(&now, daemon, Cache::Buffer).first() {
                    self.exit::<false>(&mut now, daemon, Cache::Buffer, position)?;
                }
            }
            if now == state || now == before || self.model.layout.get(&now, self.model.halt) != 0 {
                return Ok(now == state);
            }
        }
        Ok(false)
    }
}
