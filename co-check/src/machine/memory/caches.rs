//! What lies between a process and memory. A state holds only a number for each cache's contents.

use crate::machine::miss::{Miss, next_node};
use crate::model::{ActorId, CellId, Model, NodeId, Op};
use crate::tables::{Field, Id, IdVec, Interner, ValueId, define_ids};

define_ids! {
    ContentsId;
}

impl ContentsId {
    const EMPTY: ContentsId = ContentsId(0);
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Cache {
    /// The process's stores on their way to memory, the oldest first.
    Buffer,
    /// The old values that it still sees, by cell and then the oldest first.
    Stale,
}

impl Cache {
    pub fn field(self, model: &Model, actor: ActorId) -> Field {
        match self {
            Cache::Buffer => model.actors[actor].buffer_field,
            Cache::Stale => model.actors[actor].stale_field,
        }
    }
}

/// What a store does to its cell.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Stored {
    Whole(ValueId),
    /// It changes a part, as this `Edit` node says.
    Part(NodeId),
}

pub enum Applied {
    Value(ValueId),
    /// It panics at this node, as a bad index does.
    Panic(NodeId),
}

impl Stored {
    /// What the store makes of a value.
    pub fn apply(self, model: &Model, state: &[u64], old: ValueId) -> Result<Applied, Miss> {
        let result = match self {
            Stored::Whole(value) => return Ok(Applied::Value(value)),
            Stored::Part(edit) => next_node(model, state, edit, old.into())?,
        };
        Ok(match model.nodes[result].op {
            Op::Store(_, _, new) => Applied::Value(new),
            _ => Applied::Panic(result),
        })
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Cached {
    Store(CellId, Stored),
    /// In a buffer: no later store leaves before the earlier ones have.
    WriteFence,
}

impl Cached {
    pub fn cell(self) -> Option<CellId> {
        match self {
            Cached::Store(cell, _) => Some(cell),
            Cached::WriteFence => None,
        }
    }
}

/// The stores to one cell among these entries, the oldest first.
pub fn stores_to(entries: &[Cached], cell: CellId) -> impl Iterator<Item = Stored> {
    entries.iter().filter_map(move |entry| match *entry {
        Cached::Store(to, stored) if to == cell => Some(stored),
        _ => None,
    })
}

/// The contents that one process's caches have had.
struct Contents([Interner<ContentsId, Vec<Cached>>; 2]);

impl Default for Contents {
    fn default() -> Self {
        Contents([Interner::with_default(), Interner::with_default()])
    }
}

#[derive(Default)]
pub struct Caches(IdVec<ActorId, Contents>);

impl Caches {
    #[inline]
    pub fn get(&self, model: &Model, state: &[u64], actor: ActorId, cache: Cache) -> &[Cached] {
        match ContentsId::from_raw(model.layout.get(state, cache.field(model, actor))) {
            ContentsId::EMPTY => &[],
            id => &self.0[actor].0[cache as usize][id],
        }
    }

    pub fn edit(
        &mut self,
        model: &mut Model,
        state: &mut [u64],
        actor: ActorId,
        cache: Cache,
        edit: impl FnOnce(&mut Vec<Cached>),
    ) -> Result<(), Miss> {
        let mut entries = self.get(model, state, actor, cache).to_vec();
        edit(&mut entries);
        // A write fence with no store before it holds nothing back.
        while entries.first() == Some(&Cached::WriteFence) {
            entries.remove(0);
        }
        let id = self.0.get_or_default(actor).0[cache as usize].id(&entries);
        let field = cache.field(model, actor);
        Ok(model.layout.put(state, field, id.raw())?)
    }

    pub fn clear(&self, model: &Model, state: &mut [u64], actor: ActorId, cache: Cache) {
        model
            .layout
            .set(state, cache.field(model, actor), ContentsId::EMPTY.raw());
    }
}
