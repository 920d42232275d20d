//! What each kind of fairness demands of a program's movers.

use super::fairness::{Duty, Scheduler};
use crate::graph::{Mover, MoverKind, StateId};
use crate::input::options::Fairness;
use crate::machine::Machine;
use crate::machine::memory::MemorySystem;
use crate::model::{ActorId, Flags, Model, Node, Op};
use crate::search::Store;

/// The processes that do not rest in `noncritical`, although they could.
#[derive(Clone, Copy)]
pub enum Insisting<'a> {
    All,
    Only(&'a [ActorId]),
}

#[derive(Clone, Copy)]
pub struct ProgramScheduler<'a> {
    model: &'a Model,
    memory: &'a MemorySystem,
    store: &'a Store,
    fairness: Fairness,
    has_rests: bool,
    insisting: Insisting<'a>,
}

impl<'a> ProgramScheduler<'a> {
    /// One under which every process may rest.
    pub fn new(machine: &'a Machine<'_>, store: &'a Store, fairness: Fairness) -> Self {
        let model = &machine.model;
        ProgramScheduler {
            model,
            memory: &machine.memory,
            store,
            fairness,
            has_rests: model.settings.monitors.spurious
                || model
                    .nodes
                    .iter()
                    .any(|node| node.flags.has(Flags::MAY_REST)),
            insisting: Insisting::Only(&[]),
        }
    }

    pub fn with(self, insisting: Insisting<'a>) -> Self {
        ProgramScheduler { insisting, ..self }
    }

    fn insists(&self, actor: ActorId) -> bool {
        match self.insisting {
            Insisting::All => true,
            Insisting::Only(actors) => actors.contains(&actor),
        }
    }

    fn node(&self, state: StateId, actor: ActorId) -> &Node {
        let node = self.model.standing(self.store.get(state), actor);
        node.expect("a mover exists")
    }
}

impl Scheduler for ProgramScheduler<'_> {
    fn has_rests(&self) -> bool {
        self.has_rests
    }

    #[inline]
    fn duty(&self, state: StateId, mover: Mover) -> Duty {
        let actor = match mover.kind() {
            MoverKind::Process(actor) => actor,
            MoverKind::Memory(exit) if self.memory.exit(exit).overtakes => {
                return Duty::MayBePassedOver;
            }
            MoverKind::Memory(_) => return Duty::MustMove,
            MoverKind::Spurious(_) => return Duty::MayRest,
        };
        // That saves a look at the state, which is seldom in the cache.
        if !self.has_rests && self.fairness >= Fairness::Weak {
            return Duty::MustMove;
        }
        let node = self.node(state, actor);
        if node.flags.has(Flags::MAY_REST) && !self.insists(actor) {
            return Duty::MayRest;
        }
        let needs = match node.op {
            Op::Begin(kind) if kind.may_wait() => Fairness::Weak,
            // Ending idle daemons is no choice of the scheduler's.
            Op::Join(_) => Fairness::None,
            _ => Fairness::Unconditional,
        };
        if self.fairness >= needs {
            Duty::MustMove
        } else {
            Duty::MayBePassedOver
        }
    }

    fn is_strong(&self, state: StateId, mover: Mover) -> bool {
        if self.fairness == Fairness::Strong {
            return true;
        }
        match mover.kind() {
            MoverKind::Process(actor) => matches!(self.node(state, actor).op, Op::Join(_)),
            MoverKind::Memory(_) | MoverKind::Spurious(_) => false,
        }
    }
}
