//! What a load sees, and where a store goes.

use cobegin_runtime::seam::{Exposure, Fence, Order};

use super::caches::{Applied, Cache, Cached, Stored, stores_to};
use super::{MOST_BUFFERED, MOST_STALE, MemorySystem};
use crate::machine::{Miss, Source};
use crate::model::{ActorId, CellId, Model, NodeId, Op};
use crate::tables::ValueId;

/// What becomes of a store to a part of a value.
pub enum Edited {
    /// The process now sees this whole value.
    Stored(ValueId, Source),
    /// The buffer is full.
    Waits,
    /// It panics at this node, as a bad index does.
    Fails(NodeId),
}

/// Whether a marked access orders everything, as it does everywhere but under RC.
fn is_full_fence(model: &Model, order: Order) -> bool {
    order == Order::Sync || order == Order::OneWay && !model.settings.memory.has_one_way_fences()
}

/// Whether a process could still read an old value. One whose next step synchronises would drop it
/// unseen.
fn may_read_stale(model: &Model, state: &[u64], reader: ActorId) -> bool {
    model
        .standing(state, reader)
        .is_some_and(|node| match node.op {
            Op::Begin(kind) => !kind.synchronises(),
            Op::Done | Op::Join(_) | Op::Fence(Fence::Full) => false,
            _ => true,
        })
}

impl MemorySystem {
    /// The value in memory with the process's buffered stores laid over it, if it has any there.
    fn own_view(
        &self,
        model: &Model,
        state: &[u64],
        actor: ActorId,
        cell: CellId,
    ) -> Result<Option<ValueId>, Miss> {
        let mut view = None;
        for stored in stores_to(self.entries(model, state, actor, Cache::Buffer), cell) {
            let old = view.unwrap_or_else(|| model.value_of(state, cell));
            view = match stored.apply(model, state, old)? {
                Applied::Value(new) => Some(new),
                Applied::Panic(_) => Some(old),
            };
        }
        Ok(view)
    }

    /// The value that a process sees of a cell, and where.
    pub fn view(
        &self,
        model: &Model,
        state: &[u64],
        actor: ActorId,
        cell: CellId,
    ) -> Result<(ValueId, Source), Miss> {
        if let Some(own) = self.own_view(model, state, actor, cell)? {
            return Ok((own, Source::Buffer));
        }
        let stale = self.entries(model, state, actor, Cache::Stale);
        if let Some(Stored::Whole(old)) = stores_to(stale, cell).next() {
            return Ok((old, Source::Stale));
        }
        let value = model.value_of(state, cell);
        let has_newer = |&other: &ActorId| {
            let buffer = self.entries(model, state, other, Cache::Buffer);
            stores_to(buffer, cell).any(|stored| stored != Stored::Whole(value))
        };
        if model.actors.processes().iter().any(has_newer) {
            Ok((value, Source::Stale))
        } else {
            Ok((value, Source::Memory))
        }
    }

    /// What a load sees, unless it must wait.
    pub fn load(
        &mut self,
        model: &Model,
        state: &mut [u64],
        actor: ActorId,
        cell: CellId,
        order: Order,
    ) -> Result<Option<(ValueId, Source)>, Miss> {
        if is_full_fence(model, order) && !self.synchronise(model, state, actor) {
            return Ok(None);
        }
        if order == Order::OneWay {
            self.caches.clear(model, state, actor, Cache::Stale);
        }
        self.view(model, state, actor, cell).map(Some)
    }

    /// Where a store went, unless it must wait.
    pub fn store(
        &mut self,
        model: &mut Model,
        state: &mut [u64],
        actor: ActorId,
        cell: CellId,
        value: ValueId,
        order: Order,
    ) -> Result<Option<Source>, Miss> {
        if order == Order::Plain {
            let has_room = self.buffer(
                model,
                state,
                actor,
                Cached::Store(cell, Stored::Whole(value)),
            )?;
            return Ok(has_room.then_some(Source::Buffer));
        }
        if !self.entries(model, state, actor, Cache::Buffer).is_empty() {
            return Ok(None);
        }
        if is_full_fence(model, order) {
            self.synchronise(model, state, actor);
        }
        self.commit(model, state, actor, cell, value)?;
        Ok(Some(Source::Memory))
    }

    /// Puts a store in the process's buffer, and tells whether there was room.
    fn buffer(
        &mut self,
        model: &mut Model,
        state: &mut [u64],
        actor: ActorId,
        store: Cached,
    ) -> Result<bool, Miss> {
        let buffer = self.entries(model, state, actor, Cache::Buffer);
        if buffer.iter().filter_map(|entry| entry.cell()).count() >= MOST_BUFFERED {
            self.was_full = true;
            return Ok(false);
        }
        self.caches
            .edit(model, state, actor, Cache::Buffer, |buffer| {
                buffer.push(store)
            })?;
        Ok(true)
    }

    /// The store to a part of a value at this `Edit` node.
    #[inline(never)]
    pub fn edit(
        &mut self,
        model: &mut Model,
        state: &mut [u64],
        node: NodeId,
        cell: CellId,
    ) -> Result<Edited, Miss> {
        let actor = model.nodes[node].actor;
        let own = self.own_view(model, state, actor, cell)?;
        let old = own.unwrap_or_else(|| model.value_of(state, cell));
        let stored = Stored::Part(node);
        let new = match stored.apply(model, state, old)? {
            Applied::Value(new) => new,
            Applied::Panic(failure) => return Ok(Edited::Fails(failure)),
        };
        if !model.settings.memory.buffers_stores() {
            self.commit(model, state, actor, cell, new)?;
            Ok(Edited::Stored(new, Source::Memory))
        } else if self.buffer(model, state, actor, Cached::Store(cell, stored))? {
            Ok(Edited::Stored(new, Source::Buffer))
        } else {
            Ok(Edited::Waits)
        }
    }

    /// A store reaches memory, which ends all reservations of its cell.
    #[inline(always)]
    pub fn commit(
        &mut self,
        model: &mut Model,
        state: &mut [u64],
        writer: ActorId,
        cell: CellId,
        value: ValueId,
    ) -> Result<(), Miss> {
        if model.settings.memory.keeps_stale_values()
            && model.cells[cell].exposure == Exposure::Open
        {
            self.leave_stale(model, state, writer, cell, value)?;
        }
        let cell = &model.cells[cell];
        cell.set(&model.layout, state, value);
        for reservation in &cell.reservations {
            model.layout.set(state, reservation.field, 0);
        }
        Ok(())
    }

    /// Under WO and RC, lets the other processes go on seeing the value that `writer` overwrites.
    fn leave_stale(
        &mut self,
        model: &mut Model,
        state: &mut [u64],
        writer: ActorId,
        cell: CellId,
        new: ValueId,
    ) -> Result<(), Miss> {
        let old = model.value_of(state, cell);
        self.caches
            .edit(model, state, writer, Cache::Stale, |stale| {
                stale.retain(|entry| entry.cell() != Some(cell))
            })?;
        for index in 0..model.actors.processes().len() {
            let reader = model.actors.processes()[index];
            if reader == writer || old == new || !may_read_stale(model, state, reader) {
                continue;
            }
            let mut overflows = false;
            self.caches
                .edit(model, state, reader, Cache::Stale, |stale| {
                    let first = stale.partition_point(|entry| entry.cell() < Some(cell));
                    let end = stale.partition_point(|entry| entry.cell() <= Some(cell));
                    stale.insert(end, Cached::Store(cell, Stored::Whole(old)));
                    overflows = end - first >= MOST_STALE;
                    if overflows {
                        stale.remove(first + 1);
                    }
                })?;
            self.was_full |= overflows;
        }
        Ok(())
    }
}
