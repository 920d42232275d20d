//! The processes, invariants and bounds, and the tree that they form.

use std::num::NonZeroU32;
use std::ops::Deref;

use cobegin_runtime::seam::Role;

use super::{ActorId, Code, EndingId, Node, NodeId, PlaceId};
use crate::tables::{Field, IdVec, Interner, Layout, Map};

/// Whether an actor of this role is an invariant or a bound, which only looks at states.
pub fn is_observer(role: Role) -> bool {
    matches!(role, Role::Invariant | Role::Bound)
}

/// What tells an actor from all others. A loop that starts it again gets the same one.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Birth {
    pub parent: Option<ActorId>,
    pub place: PlaceId,
    /// Its position among its parent's live children.
    pub ordinal: u32,
    pub name: String,
    pub family: Option<String>,
}

/// A process, or an invariant or bound.
pub struct Actor {
    pub name: String,
    /// The same for all that run one text, as `P` is for `P[1]` and `P[2]`.
    pub family: Option<String>,
    pub role: Role,
    pub parent: Option<ActorId>,
    /// Its position among its parent's live children, after those of its ancestors.
    pub path: Vec<u32>,
    /// Where it was started.
    pub place: PlaceId,
    /// The nodes at which it can stand in a state, in the order of their codes.
    pub nodes: Vec<NodeId>,
    /// Holds its node's code, or 0 while it does not exist.
    field: Field,
    /// Under relaxed memory, these number its store buffer and its stale values.
    pub buffer_field: Field,
    pub stale_field: Field,
}

impl Actor {
    /// What its declaration calls it: `P` for `P[2]`.
    pub fn declared_name(&self) -> &str {
        self.family.as_ref().unwrap_or(&self.name)
    }

    /// The first index of a family's member, as in `P[2]` or `P(2)`, if that is a whole number.
    pub fn index(&self) -> Option<i64> {
        let (_, indices) = self.name.rsplit_once(['[', '('])?;
        indices.split([',', ']', ')']).next()?.parse().ok()
    }

    /// The node at which it stands in a state, if it exists there.
    #[inline(always)]
    pub fn node(&self, layout: &Layout, state: &[u64]) -> Option<NodeId> {
        let code = layout.get(state, self.field) as usize;
        self.nodes.get(code.wrapping_sub(1)).copied()
    }

    /// The position of that node among its own.
    #[inline(always)]
    pub fn position(&self, layout: &Layout, state: &[u64]) -> Option<usize> {
        (layout.get(state, self.field) as usize).checked_sub(1)
    }

    #[inline(always)]
    pub fn stand_at(&self, layout: &Layout, state: &mut [u64], code: Code) {
        layout.set(state, self.field, code.0.get());
    }

    pub fn remove(&self, layout: &Layout, state: &mut [u64]) {
        layout.set(state, self.field, 0);
    }
}

#[derive(Clone, Copy)]
pub struct Member {
    pub actor: ActorId,
    pub start: NodeId,
}

/// The actors that one `Spawn` starts.
pub struct Group {
    pub members: Vec<Member>,
    /// Their last nodes, numbered as the observations of the join.
    pub endings: Interner<EndingId, Vec<NodeId>>,
    pub has_daemons: bool,
}

impl Group {
    pub fn actors(&self) -> impl Iterator<Item = ActorId> {
        self.members.iter().map(|member| member.actor)
    }
}

/// All actors. They are read as a list, and changed only through the methods.
#[derive(Default)]
pub struct Actors {
    all: IdVec<ActorId, Actor>,
    ids: Map<Birth, ActorId>,
    processes: Vec<ActorId>,
    observers: Vec<ActorId>,
}

impl Deref for Actors {
    type Target = IdVec<ActorId, Actor>;

    #[inline(always)]
    fn deref(&self) -> &Self::Target {
        &self.all
    }
}

impl Actors {
    /// The actor of this birth, which is added if it is new.
    pub fn id(&mut self, layout: &mut Layout, birth: Birth, role: Role) -> ActorId {
        if let Some(&known) = self.ids.get(&birth) {
            return known;
        }
        let mut path = Vec::new();
        let mut name = birth.name.clone();
        if let Some(parent) = birth.parent {
            let parent = &self.all[parent];
            path = [&parent.path[..], &[birth.ordinal]].concat();
            // Stored schedules hold these names, so `armour` too must keep its starter's.
            if parent.parent.is_some() && name.starts_with("arm") {
                name = format!("{}/{name}", parent.name);
            }
        }
        let list = if is_observer(role) {
            &mut self.observers
        } else {
            &mut self.processes
        };
        let position = list.partition_point(|&other| self.all[other].path <= path);
        let id = self.all.push(Actor {
            name,
            family: birth.family.clone(),
            role,
            parent: birth.parent,
            path,
            place: birth.place,
            nodes: Vec::new(),
            field: layout.add(),
            buffer_field: layout.add(),
            stale_field: layout.add(),
        });
        list.insert(position, id);
        self.ids.insert(birth, id);
        id
    }

    /// Tells an actor of its new node, which gets a code if it `is_state`.
    pub(super) fn adopt(
        &mut self,
        layout: &mut Layout,
        id: NodeId,
        node: &mut Node,
        is_state: bool,
    ) {
        let actor = &mut self.all[node.actor];
        if is_state {
            actor.nodes.push(id);
            let code = actor.nodes.len() as u32;
            layout.fit(actor.field, code);
            node.code = NonZeroU32::new(code).map(Code);
        }
    }

    /// The processes, in the order of their paths.
    #[inline(always)]
    pub fn processes(&self) -> &[ActorId] {
        &self.processes
    }

    /// The invariants and bounds, in the order of their paths.
    #[inline(always)]
    pub fn observers(&self) -> &[ActorId] {
        &self.observers
    }

    pub fn is_observer(&self, actor: ActorId) -> bool {
        self.observers.contains(&actor)
    }

    /// The actor and its ancestors, upwards.
    fn lineage(&self, actor: ActorId) -> impl Iterator<Item = ActorId> {
        std::iter::successors(Some(actor), |&actor| self.all[actor].parent)
    }

    /// Whether it is a daemon, or descends from one.
    pub fn is_daemon(&self, actor: ActorId) -> bool {
        self.lineage(actor)
            .any(|above| self.all[above].role == Role::Daemon)
    }

    /// Whether it is a member of the group, or descends from one.
    pub fn is_under(&self, actor: ActorId, group: &Group) -> bool {
        self.lineage(actor)
            .any(|above| group.actors().any(|member| member == above))
    }
}
