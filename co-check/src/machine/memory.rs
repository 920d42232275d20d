//! Relaxed memory.
//!
//! Under TSO and PSO each process has a buffer of stores on their way to memory. WO and RC add, for
//! each process, the old values that it still sees of variables that others have overwritten.
//! Emptying either is a step of its own, which every fair or unfair history eventually takes.

use cobegin_runtime::seam::{Fence, Order};

use crate::input::options::{Memory, Rules};
use crate::machine::{Event, Machine, Miss, Source};
use crate::model::{ActorId, CellId, NONE, NodeId, Op};
use crate::tables::intern::Interner;
use crate::tables::layout::{Layout, Slot};

/// The most stores in one buffer.
pub const BUFFER: usize = 4;
/// The most old values of one variable that a process can still see.
pub const STALE: usize = 2;

/// Variables with values. In a buffer, a variable of [`NONE`] is a write fence, and a value with
/// the bit [`PART`] is the `Edit` node of a store to a part.
pub type Entries = Vec<(CellId, u32)>;

pub const PART: u32 = 1 << 31;

/// What becomes of a store to a part of a value.
pub enum Edited {
    Stored,
    /// The buffer is full.
    Waits,
    /// It panics at this node, as a bad index does.
    Fails(NodeId),
}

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
        // A write fence with no store before it holds nothing back.
        entries.drain(..entries.iter().take_while(|entry| entry.0 == NONE).count());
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
        self.edit(state, actor, Cache::Stale, Vec::clear)
            .map(|()| true)
    }

    /// Drops all that a process has cached, when it ends.
    pub fn forget_caches(&mut self, state: &mut [u64], actor: ActorId) {
        self.model.actors[actor as usize]
            .caches
            .0
            .iter()
            .for_each(|(slot, _)| self.model.layout.set(state, *slot, 0));
    }

    /// Drops the buffered and stale values of a variable that ends.
    pub fn forget_cell(&mut self, state: &mut [u64], cell: CellId) -> Result<(), Miss> {
        let caches = if self.model.rules == Rules::Current {
            &[Cache::Buffer, Cache::Stale][..]
        } else {
            &[Cache::Stale]
        };
        for actor in 0..self.model.actors.len() as ActorId {
            for &cache in caches {
                self.edit(state, actor, cache, |entries| {
                    entries.retain(|entry| entry.0 != cell)
                })?;
            }
        }
        Ok(())
    }

    /// What a buffered store makes of a value, or the node at which it panics.
    fn apply(&self, state: &[u64], stored: u32, old: u32) -> Result<Result<u32, NodeId>, Miss> {
        if stored & PART == 0 {
            return Ok(Ok(stored));
        }
        let result = self.next(state, stored & !PART, old)?;
        Ok(
            if let Op::Store(_, _, new) = self.model.nodes[result as usize].op {
                Ok(new)
            } else {
                Err(result)
            },
        )
    }

    /// The value in memory with the process's buffered stores laid over it, if it has any there.
    fn own_view(&self, state: &[u64], actor: ActorId, cell: CellId) -> Result<Option<u32>, Miss> {
        let mut view = None;
        for entry in self
            .entries(state, actor, Cache::Buffer)
            .iter()
            .filter(|entry| entry.0 == cell)
        {
            let old = view.unwrap_or_else(|| self.model.value_of(state, cell));
            view = Some(self.apply(state, entry.1, old)?.unwrap_or(old));
        }
        Ok(view)
    }

    /// A store to a part of a value, outside an atomic action.
    #[inline(never)]
    pub fn edit_part<const TRACE: bool>(
        &mut self,
        state: &mut [u64],
        node: NodeId,
        cell: CellId,
    ) -> Result<Edited, Miss> {
        let actor = self.model.nodes[node as usize].actor;
        let old = self
            .own_view(state, actor, cell)?
            .unwrap_or_else(|| self.model.value_of(state, cell));
        let new = match self.apply(state, node | PART, old)? {
            Ok(new) => new,
            Err(failure) => return Ok(Edited::Fails(failure)),
        };
        let mut source = Source::Memory;
        if self.model.memory == Memory::Sc {
            self.commit(state, actor, cell, new)?;
        } else {
            let Some(went) = self.relaxed_store(state, actor, (cell, node | PART), Order::Plain)?
            else {
                return Ok(Edited::Waits);
            };
            source = went;
        }
        self.note::<TRACE>(Event::Write(cell, new, source));
        Ok(Edited::Stored)
    }

    pub fn relaxed_fence(
        &mut self,
        state: &mut [u64],
        actor: ActorId,
        fence: Fence,
    ) -> Result<bool, Miss> {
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
            .own_view(state, actor, cell)?
            .map(|value| (value, Source::Buffer));
        let stale = self
            .entries(state, actor, Cache::Stale)
            .iter()
            .find(|entry| entry.0 == cell)
            .map(|entry| (entry.1, Source::Stale));
        let value = self.model.value_of(state, cell);
        let is_behind = |&other: &ActorId| {
            self.entries(state, other, Cache::Buffer)
                .iter()
                .any(|entry| entry.0 == cell && entry.1 != value)
        };
        let from_memory = || {
            (
                value,
                if self.model.processes.iter().any(is_behind) {
                    Source::Stale
                } else {
                    Source::Memory
                },
            )
        };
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
        let buffered = self
            .entries(state, actor, Cache::Buffer)
            .iter()
            .filter(|entry| entry.0 != NONE)
            .count();
        if order == Order::Plain {
            self.buffer_was_full |= buffered >= BUFFER;
            return if buffered >= BUFFER {
                Ok(None)
            } else {
                self.edit(state, actor, Cache::Buffer, |buffer| {
                    buffer.push((cell, value))
                })
                .map(|()| Some(Source::Buffer))
            };
        }
        if buffered > 0 || self.is_full(order) && !self.synchronise(state, actor)? {
            return Ok(None);
        }
        self.commit(state, actor, cell, value)
            .map(|()| Some(Source::Memory))
    }

    /// Under WO and RC, lets the other processes go on seeing the value that `writer` overwrites.
    pub fn leave_stale(
        &mut self,
        state: &mut [u64],
        writer: ActorId,
        cell: CellId,
        new: u32,
    ) -> Result<(), Miss> {
        let old = self.model.value_of(state, cell);
        self.edit(state, writer, Cache::Stale, |stale| {
            stale.retain(|entry| entry.0 != cell)
        })?;
        for index in 0..self.model.processes.len() {
            let reader = self.model.processes[index];
            // One whose next step synchronises would drop the value unseen.
            let next = self
                .model
                .node_of(state, reader)
                .map(|node| self.model.nodes[node as usize].op);
            let synchronises = next.is_none_or(|op| match op {
                Op::Begin(kind) => kind.synchronises(),
                op => matches!(op, Op::Done | Op::Join(_) | Op::Fence(Fence::Full)),
            });
            if reader == writer || old == new || synchronises {
                continue;
            }
            let mut overflows = false;
            self.edit(state, reader, Cache::Stale, |stale| {
                let (first, end) = (
                    stale.partition_point(|entry| entry.0 < cell),
                    stale.partition_point(|entry| entry.0 <= cell),
                );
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

    /// Whether two buffered stores to a variable are to different parts, so that their order makes
    /// no difference to its value.
    fn commute(&self, state: &[u64], cell: CellId, first: u32, second: u32) -> Result<bool, Miss> {
        if first & second & PART == 0 {
            return Ok(false);
        }
        let both =
            |first, second| match self.apply(state, first, self.model.value_of(state, cell))? {
                Ok(between) => Ok(self.apply(state, second, between)?.ok()),
                Err(_) => Ok(None),
            };
        let in_order = both(first, second)?;
        Ok(in_order.is_some() && in_order == both(second, first)?)
    }

    /// The positions in a cache from which an entry may leave, each with the number of entries for
    /// its variable that it passes.
    pub fn exits(
        &self,
        state: &[u64],
        actor: ActorId,
        cache: Cache,
    ) -> Result<Vec<(usize, usize)>, Miss> {
        let entries = self.entries(state, actor, cache);
        let reach = if self.model.memory == Memory::Tso {
            1
        } else {
            usize::MAX
        };
        let mut exits = Vec::new();
        'entries: for (at, &(cell, stored)) in entries
            .iter()
            .take_while(|entry| entry.0 != NONE)
            .take(reach)
            .enumerate()
        {
            let mut passed = 0;
            for earlier in entries[..at].iter().filter(|earlier| earlier.0 == cell) {
                if !self.commute(state, cell, earlier.1, stored)? {
                    continue 'entries;
                }
                passed += 1;
            }
            exits.push((at, passed));
        }
        Ok(exits)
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
        self.edit(state, actor, cache, |entries| _ = entries.remove(position))?;
        if cache == Cache::Buffer {
            let value = match self.apply(state, value, self.model.value_of(state, cell))? {
                Ok(value) => value,
                Err(failure) => {
                    self.note::<TRACE>(Event::Step(failure));
                    return self.fail::<TRACE>(state, failure);
                }
            };
            self.commit(state, actor, cell, value)?;
            self.note::<TRACE>(Event::Flush(actor, cell, value));
        } else if TRACE {
            let seen = self
                .relaxed_load(state, actor, cell, Order::Plain)?
                .map_or(0, |(value, _)| value);
            self.note::<TRACE>(Event::Refresh(actor, cell, seen));
        }
        Ok(())
    }
}
