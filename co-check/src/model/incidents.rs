//! What has happened inside a step, and would not show in the state after it.
//!
//! Properties are decided on states. So each such incident leaves a trace in a field of its own,
//! which is 0, and takes no bits, in a program where it never happens.

use super::{ActorId, NodeId, Occupant};
use crate::tables::{Field, Grown, Id, Interner, Layout, define_ids};

define_ids! {
    /// Numbers the few things that a field names, so that it needs few bits.
    Mention;
}

/// Why a history has ended early.
#[derive(Clone, Copy, PartialEq)]
pub enum EarlyEnd {
    /// A bound has cut it.
    Cut,
    Panic,
}

pub struct Incidents {
    /// [`Self::CUT`], or [`Self::FIRST_PANIC`] plus the number of a node among `failures`.
    early_end: Field,
    failures: Interner<Mention, NodeId>,
    /// An invariant. That is never 0, which is `main`.
    broken: Field,
    /// One more than a number among `intruders`.
    intruder: Field,
    /// Processes that were in and out of a section within one step, while a rival was inside.
    intruders: Interner<Mention, Occupant>,
    /// One more than the number of a node among `lost`.
    unserved: Field,
    lost: Interner<Mention, NodeId>,
}

impl Incidents {
    const CUT: u32 = 1;
    const FIRST_PANIC: u32 = 2;

    pub(super) fn new(layout: &mut Layout) -> Self {
        Incidents {
            early_end: layout.add(),
            failures: Interner::default(),
            broken: layout.add(),
            intruder: layout.add(),
            intruders: Interner::default(),
            unserved: layout.add(),
            lost: Interner::default(),
        }
    }

    #[inline(always)]
    pub fn early_end(&self, layout: &Layout, state: &[u64]) -> Option<EarlyEnd> {
        match layout.get(state, self.early_end) {
            0 => None,
            Self::CUT => Some(EarlyEnd::Cut),
            _ => Some(EarlyEnd::Panic),
        }
    }

    /// The `Fail` that has ended the history.
    pub fn failure(&self, layout: &Layout, state: &[u64]) -> Option<NodeId> {
        let code = layout.get(state, self.early_end);
        Some(self.failures[Mention::from_raw(code.checked_sub(Self::FIRST_PANIC)?)])
    }

    pub fn note_cut(&self, layout: &mut Layout, state: &mut [u64]) -> Result<(), Grown> {
        layout.put(state, self.early_end, Self::CUT)
    }

    pub fn note_panic(
        &mut self,
        layout: &mut Layout,
        state: &mut [u64],
        at: NodeId,
    ) -> Result<(), Grown> {
        let failure = self.failures.id(&at);
        layout.put(state, self.early_end, Self::FIRST_PANIC + failure.raw())
    }

    /// An invariant that was false in the middle of a step, as at the end of its scope.
    pub fn broken(&self, layout: &Layout, state: &[u64]) -> Option<ActorId> {
        match layout.get(state, self.broken) {
            0 => None,
            invariant => Some(ActorId::from_raw(invariant)),
        }
    }

    pub fn note_broken(
        &self,
        layout: &mut Layout,
        state: &mut [u64],
        invariant: ActorId,
    ) -> Result<(), Grown> {
        layout.put(state, self.broken, invariant.raw())
    }

    /// The process that has visited a section while a rival was inside.
    #[inline(always)]
    pub fn intruder(&self, layout: &Layout, state: &[u64]) -> Option<Occupant> {
        let number = layout.get(state, self.intruder).checked_sub(1)?;
        Some(self.intruders[Mention::from_raw(number)])
    }

    pub fn note_intruder(
        &mut self,
        layout: &mut Layout,
        state: &mut [u64],
        intruder: Occupant,
    ) -> Result<(), Grown> {
        let number = self.intruders.id(&intruder);
        layout.put(state, self.intruder, number.raw() + 1)
    }

    /// The last node of a process that was joined on its way to a goal.
    pub fn unserved(&self, layout: &Layout, state: &[u64]) -> Option<NodeId> {
        let lost = layout.get(state, self.unserved).checked_sub(1)?;
        Some(self.lost[Mention::from_raw(lost)])
    }

    pub fn note_unserved(
        &mut self,
        layout: &mut Layout,
        state: &mut [u64],
        last: NodeId,
    ) -> Result<(), Grown> {
        let lost = self.lost.id(&last);
        layout.put(state, self.unserved, lost.raw() + 1)
    }
}
