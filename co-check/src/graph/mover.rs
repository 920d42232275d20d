//! Who takes a step.

use crate::model::ActorId;
use crate::tables::{Id, define_ids};

define_ids! {
    /// One of the memory system's steps, such as "a store to `x` leaves the buffer of `P`".
    ExitId;
    /// A [`MoverKind`] in four bytes, since each edge has one. Its remainder by 3 tells the kinds
    /// apart, so that movers are small numbers and can index a list.
    Mover;
}

pub enum MoverKind {
    Process(ActorId),
    Memory(ExitId),
    /// Whatever wakes this process without a signal. It need never move.
    Spurious(ActorId),
}

impl Mover {
    #[inline(always)]
    pub fn process(actor: ActorId) -> Mover {
        Mover(3 * actor.raw())
    }

    #[inline]
    pub fn memory(exit: ExitId) -> Mover {
        Mover(3 * exit.raw() + 1)
    }

    pub fn spurious(actor: ActorId) -> Mover {
        Mover(3 * actor.raw() + 2)
    }

    #[inline]
    pub fn is_spurious(self) -> bool {
        matches!(self.kind(), MoverKind::Spurious(_))
    }

    #[inline(always)]
    pub fn kind(self) -> MoverKind {
        let number = self.0 / 3;
        match self.0 % 3 {
            0 => MoverKind::Process(ActorId::from_raw(number)),
            1 => MoverKind::Memory(ExitId::from_raw(number)),
            _ => MoverKind::Spurious(ActorId::from_raw(number)),
        }
    }
}
