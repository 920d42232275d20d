//! Who takes a step.

use crate::model::ActorId;
use crate::tables::{Id, define_ids};

define_ids! {
    /// One of the memory system's steps, such as "a store to `x` leaves the buffer of `P`".
    ExitId;
    /// A [`MoverKind`] in four bytes, since each edge has one. The lowest bit tells the kinds
    /// apart, so that movers are small numbers and can index a list.
    Mover;
}

pub enum MoverKind {
    Process(ActorId),
    Memory(ExitId),
}

impl Mover {
    #[inline(always)]
    pub fn process(actor: ActorId) -> Mover {
        Mover(2 * actor.raw())
    }

    #[inline]
    pub fn memory(exit: ExitId) -> Mover {
        Mover(2 * exit.raw() + 1)
    }

    #[inline(always)]
    pub fn kind(self) -> MoverKind {
        if self.0.is_multiple_of(2) {
            MoverKind::Process(ActorId::from_raw(self.0 / 2))
        } else {
            MoverKind::Memory(ExitId::from_raw(self.0 / 2))
        }
    }
}
