//! Renamings of processes. Where one state stands for all that differ from it only in who is who,
//! a step leads to a state in which the processes have other names.

use super::{Mover, MoverKind};
use crate::model::ActorId;
use crate::tables::{Id, Interner, define_ids};

define_ids! {
    RenamingId;
}

impl RenamingId {
    /// Changes no name.
    pub const NONE: RenamingId = RenamingId(0);
}

/// The new name of each actor. One that lies past its end keeps its own.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Renaming(pub Vec<ActorId>);

pub type Renamings = Interner<RenamingId, Renaming>;

impl Renaming {
    /// Changes no name.
    pub const NONE: &Renaming = &Renaming(Vec::new());

    pub fn changes_a_name(&self) -> bool {
        ActorId::first(self.0.len())
            .zip(&self.0)
            .any(|(old, &new)| old != new)
    }

    #[inline]
    pub fn actor(&self, actor: ActorId) -> ActorId {
        self.0.get(actor.index()).copied().unwrap_or(actor)
    }

    #[inline]
    pub fn mover(&self, mover: Mover) -> Mover {
        if self.0.is_empty() {
            return mover;
        }
        match mover.kind() {
            MoverKind::Process(actor) => Mover::process(self.actor(actor)),
            MoverKind::Memory(_) | MoverKind::Spurious(_) => mover,
        }
    }

    /// This renaming, and then the other.
    pub fn then(&self, other: &Renaming) -> Renaming {
        let actors = ActorId::first(self.0.len().max(other.0.len()));
        Renaming(actors.map(|actor| other.actor(self.actor(actor))).collect())
    }

    pub fn inverse(&self) -> Renaming {
        let mut inverse = self.clone();
        for (old, new) in ActorId::first(self.0.len()).zip(&self.0) {
            inverse.0[new.index()] = old;
        }
        inverse
    }
}
