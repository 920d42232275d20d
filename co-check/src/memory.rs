//! Relaxed memory.
//!
//! Under TSO and PSO each process has a buffer of stores on their way to memory. WO and RC add, for
//! each process, the old values that it still sees of variables that others have overwritten.
//! Emptying either is a step of its own, which every fair or unfair history eventually takes.

use cobegin_runtime::seam::{Fence, Order};

use crate::intern::Interner;
use crate::layout::{Layout, Slot};
use crate::machine::{Event, Machine, Miss, Source};
use crate::model::{ActorId, CellId, NONE, Op};
use crate::options::Memory;

/// The most stores in one buffer.
pub const BUFFER: usize = 4;
/// The most old values of one variable that a process can still see.
pub const STALE: usize = 2;

/// Variables with values. In a buffer, a variable of [`NONE`] is a write fence.
pub type Entries = Vec<(CellId, u32)>;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Cache {
    Buffer,
    Stale,
}

/// A process's buffer and stale values: for each, a slot and the numbering of its contents.
pub struct Caches([(Slot, Interner<Entries>); 2]);

impl Caches {
    pub fn new(layout: &mut Layout) -> Self {
        Caches([(); 2].map(|()| (layout.add(), Interner::with_default())))
    }
}

impl Machine<'_> {
    pub fn entries(&self, state: &[u64], actor: ActorId, cache: Cache) -> &Entries {
        let (slot, contents) = &self.model.actors[actor as usize].caches.0[cache as usize];
        &contents[self.model.layout.get(state, *slot)]
    }

    fn edit(
        &mut self,
        state: &mut [u64],
        actor: ActorId,
        cache: Cache,
        edit: impl FnOnce(&mut Entries),
    ) -> Result<(), Miss> {
        let mut entries = self.entries(state, actor, cache).clone();
        edit(&mut entries);
        let (slot, contents) = &mut self.model.actors[actor as usize].caches.0[cache as usize];
        let id = contents.id(&entries);
        Self::put(&mut self.model.layout, state, *slot, id)
    }

    /// Whether a marked access orders everything, as it does everywhere but under RC.
    fn is_full(&self, order: Order) -> bool {
        order == Order::Sync || order == Order::OneWay && self.model.memory != Memory::Rc
    }

    /// Waits for the buffer to empty, then drops the stale values. Tells whether it could.
    pub fn synchronise(&mut self, state: &mut [u64], actor: ActorId) -> Result<bool, Miss> {
        if !self.entries(state, actor, Cache::Buffer).is_empty() {
            return Ok(false);
        }
        self.edit(state, actor, Cache::Stale, Vec::clear).map(|()| true)
    }

    /// Drops all that a process has cached, when it ends.
    pub fn forget_caches(&mut self, state: &mut [u64], actor: ActorId) {
        self.model.actors[actor as usize].caches.0.iter().for_each(|(slot, _)| self.model.layout.set(state, *slot, 0));
    }

    /// Drops the stale values of a variable that ends.
    pub fn forget_cell(&mut self, state: &mut [u64], cell: CellId) -> Result<(), Miss> {
        (0..self.model.actors.len() as ActorId)
            .try_for_each(|actor| self.edit(state, actor, Cache::Stale, |stale| stale.retain(|entry| entry.0 != cell)))
    }

    pub fn relaxed_fence(&mut self, state: &mut [u64], actor: ActorId, fence: Fence) -> Result<bool, Miss> {
        match fence {
            Fence::Full => return self.synchronise(state, actor),
            Fence::Read => self.edit(state, actor, Cache::Stale, Vec::clear)?,
            Fence::Write if self.model.memory == Memory::Tso => {}
            Fence::Write => self.edit(state, actor, Cache::Buffer, |buffer| {
                if buffer.last().is_some_and(|last| last.0 != NONE) {
                    buffer.push((NONE, 0));
                }
            })?,
        }
        Ok(true)
    }

    /// The value that a load outside an atomic action sees, unless it must wait.
    pub fn relaxed_load(
        &mut self,
        state: &mut [u64],
        actor: ActorId,
        cell: CellId,
        order: Order,
    ) -> Result<Option<(u32, Source)>, Miss> {
        if self.is_full(order) && !self.synchronise(state, actor)? {
            return Ok(None);
        }
        if order == Order::OneWay {
            self.edit(state, actor, Cache::Stale, Vec::clear)?;
        }
        let own = self
            .entries(state, actor, Cache::Buffer)
            .iter()
            .rfind(|entry| entry.0 == cell)
            .map(|entry| (entry.1, Source::Buffer));
        let stale = self
            .entries(state, actor, Cache::Stale)
            .iter()
            .find(|entry| entry.0 == cell)
            .map(|entry| (entry.1, Source::Stale));
        let value = self.model.value_of(state, cell);
        let is_behind = |&other: &ActorId| {
            self.entries(state, other, Cache::Buffer).iter().any(|entry| entry.0 == cell && entry.1 != value)
        };
        let from_memory =
            || (value, if self.model.processes.iter().any(is_behind) { Source::Stale } else { Source::Memory });
        Ok(Some(own.or(stale).unwrap_or_else(from_memory)))
    }

    /// A store outside an atomic action: where it went, unless it must wait.
    pub fn relaxed_store(
        &mut self,
        state: &mut [u64],
        actor: ActorId,
        (cell, value): (CellId, u32),
        order: Order,
    ) -> Result<Option<Source>, Miss> {
        let buffered = self.entries(state, actor, Cache::Buffer).iter().filter(|entry| entry.0 != NONE).count();
        if order == Order::Plain {
            self.buffer_was_full |= buffered >= BUFFER;
            return if buffered >= BUFFER {
                Ok(None)
            } else {
                self.edit(state, actor, Cache::Buffer, |buffer| buffer.push((cell, value)))
                    .map(|()| Some(Source::Buffer))
            };
        }
        if buffered > 0 || self.is_full(order) && !self.synchronise(state, actor)? {
            return Ok(None);
        }
        self.commit(state, actor, cell, value).map(|()| Some(Source::Memory))
    }

    /// Under WO and RC, lets the other processes go on seeing the value that `writer` overwrites.
    pub fn leave_stale(&mut self, state: &mut [u64], writer: ActorId, cell: CellId, new: u32) -> Result<(), Miss> {
        let old = self.model.value_of(state, cell);
        self.edit(state, writer, Cache::Stale, |stale| stale.retain(|entry| entry.0 != cell))?;
        for index in 0..self.model.processes.len() {
            let reader = self.model.processes[index];
            // One whose next step synchronises would drop the value unseen.
            let next = self.model.node_of(state, reader).map(|node| self.model.nodes[node as usize].op);
            let synchronises = next.is_none_or(|op| match op {
                Op::Begin(kind) => kind != cobegin_runtime::seam::Kind::Assert,
                op => matches!(op, Op::Done | Op::Join(_) | Op::Fence(Fence::Full)),
            });
            if reader == writer || old == new || synchronises {
                continue;
            }
            let mut overflows = false;
            self.edit(state, reader, Cache::Stale, |stale| {
                let (first, end) =
                    (stale.partition_point(|entry| entry.0 < cell), stale.partition_point(|entry| entry.0 <= cell));
                stale.insert(end, (cell, old));
                overflows = end - first >= STALE;
                if overflows {
                    stale.remove(first + 1);
                }
            })?;
            self.buffer_was_full |= overflows;
        }
        Ok(())
    }

    /// The positions in a cache from which an entry may leave.
    pub fn exits(&self, state: &[u64], actor: ActorId, cache: Cache) -> Vec<usize> {
        let entries = self.entries(state, actor, cache);
        let reach = if self.model.memory == Memory::Tso { 1 } else { usize::MAX };
        let open = entries.iter().take_while(|entry| entry.0 != NONE).take(reach).enumerate();
        open.filter(|&(at, entry)| entries[..at].iter().all(|earlier| earlier.0 != entry.0)).map(|(at, _)| at).collect()
    }

    /// Takes one entry out of a cache: a store reaches memory, or a process sees a newer value.
    pub fn exit<const TRACE: bool>(
        &mut self,
        state: &mut [u64],
        actor: ActorId,
        cache: Cache,
        position: usize,
    ) -> Result<(), Miss> {
        let (cell, value) = self.entries(state, actor, cache)[position];
        self.edit(state, actor, cache, |entries| {
            entries.remove(position);
            if entries.first().is_some_and(|first| first.0 == NONE) {
                entries.remove(0);
            }
        })?;
        if cache == Cache::Buffer {
            self.commit(state, actor, cell, value)?;
            self.note::<TRACE>(Event::Flush(actor, cell, value));
        } else if TRACE {
            let seen = self.relaxed_load(state, actor, cell, Order::Plain)?.map_or(0, |(value, _)| value);
            self.note::<TRACE>(Event::Refresh(actor, cell, seen));
        }
        Ok(())
    }
}
