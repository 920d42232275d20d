//! Relaxed memory: what loads, stores and fences do outside atomic actions.
//!
//! Under TSO and PSO each process has a buffer of stores on their way to memory. WO and RC add, for
//! each process, the old values that it still sees of variables that others have overwritten.
//! Emptying either is a step of its own, which every fair or unfair history eventually takes.
//!
//! It may use `input`, `tables`, `model` and `graph`, and of `machine` only `miss` and `log`.

mod accesses;
mod caches;
mod exits;
#[cfg(test)]
mod tests;

use cobegin_runtime::seam::Fence;

use super::miss::Miss;
use crate::graph::{ExitId, Mover};
use crate::input::options::Rules;
use crate::model::{ActorId, CellId, Model};
use crate::tables::{Id, Interner};
use caches::Caches;

pub use accesses::Edited;
pub use caches::{Applied, Cache, Cached, Stored};
pub use exits::{Exit, Outflow, outflows};

/// The most stores in one buffer.
pub const MOST_BUFFERED: usize = 4;
/// The most old values of one variable that a process can still see.
pub const MOST_STALE: usize = 2;

#[derive(Default)]
pub struct MemorySystem {
    caches: Caches,
    exits: Interner<ExitId, Exit>,
    was_full: bool,
}

impl MemorySystem {
    /// Whether a cache has reached its bound, so that histories were left out.
    pub fn was_full(&self) -> bool {
        self.was_full
    }

    pub fn exit(&self, id: ExitId) -> Exit {
        self.exits[id]
    }

    pub fn mover(&mut self, exit: Exit) -> Mover {
        Mover::memory(self.exits.id(&exit))
    }

    pub fn entries(&self, model: &Model, state: &[u64], actor: ActorId, cache: Cache) -> &[Cached] {
        self.caches.get(model, state, actor, cache)
    }

    /// Takes one entry out of its cache.
    pub fn remove(
        &mut self,
        model: &mut Model,
        state: &mut [u64],
        outflow: &Outflow,
    ) -> Result<(), Miss> {
        let Exit { actor, cache, .. } = outflow.exit;
        self.caches.edit(model, state, actor, cache, |entries| {
            entries.remove(outflow.position);
        })
    }

    /// Waits for the buffer to empty, then drops the stale values. Tells whether it could.
    pub fn synchronise(&mut self, model: &Model, state: &mut [u64], actor: ActorId) -> bool {
        let is_drained = self.entries(model, state, actor, Cache::Buffer).is_empty();
        if is_drained {
            self.caches.clear(model, state, actor, Cache::Stale);
        }
        is_drained
    }

    /// Drops all that a process has cached, when it ends or joins.
    pub fn forget_actor(&self, model: &Model, state: &mut [u64], actor: ActorId) {
        self.caches.clear(model, state, actor, Cache::Buffer);
        self.caches.clear(model, state, actor, Cache::Stale);
    }

    /// Drops the buffered and stale values of a variable that ends.
    pub fn forget_cell(
        &mut self,
        model: &mut Model,
        state: &mut [u64],
        cell: CellId,
    ) -> Result<(), Miss> {
        if !model.settings.memory.buffers_stores() {
            return Ok(());
        }
        let forget = |entries: &mut Vec<Cached>| entries.retain(|entry| entry.cell() != Some(cell));
        for actor in ActorId::first(model.actors.len()) {
            if model.settings.rules == Rules::Current {
                self.caches
                    .edit(model, state, actor, Cache::Buffer, forget)?;
            }
            self.caches
                .edit(model, state, actor, Cache::Stale, forget)?;
        }
        Ok(())
    }

    /// Tells whether the process can pass the fence.
    pub fn fence(
        &mut self,
        model: &mut Model,
        state: &mut [u64],
        actor: ActorId,
        fence: Fence,
    ) -> Result<bool, Miss> {
        match fence {
            Fence::Full => return Ok(self.synchronise(model, state, actor)),
            Fence::Read => self.caches.clear(model, state, actor, Cache::Stale),
            Fence::Write if !model.settings.memory.reorders_stores() => {}
            Fence::Write => self
                .caches
                .edit(model, state, actor, Cache::Buffer, |buffer| {
                    if let Some(Cached::Store(..)) = buffer.last() {
                        buffer.push(Cached::WriteFence);
                    }
                })?,
        }
        Ok(true)
    }
}
