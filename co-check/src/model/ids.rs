//! The numbers of the things in a model.

use std::num::NonZeroU32;

use cobegin_runtime::seam::CellNumber;

use crate::tables::{Id, ValueId, define_ids};

define_ids! {
    /// A point in a process.
    NodeId;
    /// A process, an invariant or a bound.
    ActorId;
    /// A shared variable, or one element of a shared array.
    CellId;
    /// The actors that one `Spawn` starts.
    GroupId;
    /// One way in which the members of a group have ended. Each group numbers its own.
    EndingId;
    /// A file, a line and a statement's text.
    PlaceId;
    /// Something printed, or a panic's message.
    TextId;
    /// What a process observes at a node: the value of a load, the branch of a choice, the ending
    /// of a join, or whether a reservation stood.
    Seen;
}

impl NodeId {
    /// The `Start` of `main`.
    pub const ROOT: NodeId = NodeId(0);
}

impl ActorId {
    pub const MAIN: ActorId = ActorId(0);
}

impl PlaceId {
    pub const NOWHERE: PlaceId = PlaceId(0);
}

impl TextId {
    pub const EMPTY: TextId = TextId(0);
}

impl Seen {
    /// The one observation at a node that observes nothing, such as a store.
    pub const NOTHING: Seen = Seen(0);
    /// At an `Init`: the cell is still in use, so the process must take another.
    pub const TAKEN: Seen = Seen(1);

    #[inline(always)]
    pub fn value(self) -> ValueId {
        ValueId::from_raw(self.0)
    }

    pub fn ending(self) -> EndingId {
        EndingId(self.0)
    }
}

impl From<ValueId> for Seen {
    #[inline(always)]
    fn from(value: ValueId) -> Seen {
        Seen(value.raw())
    }
}

impl From<EndingId> for Seen {
    fn from(ending: EndingId) -> Seen {
        Seen(ending.0)
    }
}

/// What an actor's field holds while it stands at a node. Each actor numbers its own from 1.
#[derive(Clone, Copy, PartialEq)]
pub struct Code(pub(super) NonZeroU32);

impl From<CellNumber> for CellId {
    fn from(number: CellNumber) -> CellId {
        CellId::from_raw(number.0)
    }
}
