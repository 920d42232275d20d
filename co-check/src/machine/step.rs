//! Takes one step: executes a chain of nodes on a packed state.

use cobegin_runtime::seam::{Exposure, Kind, Order};

use super::log::{Event, Log, Source};
use super::memory::{Applied, Cache, Edited, Exit, MemorySystem, Outflow};
use super::miss::{Miss, next_node};
use super::{links, observers};
use crate::input::host::Host;
use crate::model::{ActorId, CellId, Link, Model, NodeId, Occupant, Op, Primitive, Seen, TextId};
use crate::tables::{Id, ValueId};

/// The parts of a machine that a step needs. With `TRACE` it logs each event; without, the search
/// pays nothing for that.
pub struct Stepper<'m, const TRACE: bool> {
    pub model: &'m mut Model,
    pub memory: &'m mut MemorySystem,
    pub log: &'m mut Log,
    pub host: &'m dyn Host,
}

impl<const TRACE: bool> Stepper<'_, TRACE> {
    #[inline(always)]
    pub fn note(&mut self, event: Event) {
        if TRACE {
            self.log.events.push(event);
        }
    }

    /// One step of a process, with the wake-ups that it causes. Tells whether it is enabled.
    #[inline(always)]
    pub fn step(&mut self, state: &mut [u64], node: NodeId) -> Result<bool, Miss> {
        self.log.start_step();
        self.note(Event::Step(node));
        let moved = self.advance(state, node)?;
        if moved && self.model.nodes.has_resumes() {
            self.resume(state)?;
        }
        Ok(moved)
    }

    /// Like [`Self::step`], for a queued process that wakes although nothing has released it.
    pub fn spurious_step(&mut self, state: &mut [u64], node: NodeId) -> Result<bool, Miss> {
        self.log.is_spurious = true;
        let moved = self.step(state, node);
        self.log.is_spurious = false;
        moved
    }

    /// Executes the node `id` and goes on to the start of the process's next step. Returns `false`
    /// if the step is not enabled.
    pub fn advance(&mut self, state: &mut [u64], mut id: NodeId) -> Result<bool, Miss> {
        let is_relaxed = self.model.settings.memory.buffers_stores();
        let mut in_action = false;
        // The first load of a `Kind::Access` asks whether the process may run, and no cache delays
        // the answer.
        let mut at_gate = false;
        loop {
            let op = self.model.nodes[id].op;
            let actor = self.model.nodes[id].actor;
            let is_direct = |model: &Model, cell: CellId| {
                !is_relaxed || in_action || model.cells[cell].exposure == Exposure::Guarded
            };
            let mut seen = Seen::NOTHING;
            match op {
                Op::Load(cell, order) => {
                    let found = if std::mem::take(&mut at_gate) || is_direct(self.model, cell) {
                        Some((self.model.value_of(state, cell), Source::Memory))
                    } else {
                        self.memory.load(self.model, state, actor, cell, order)?
                    };
                    let Some((value, source)) = found else {
                        return Ok(false);
                    };
                    self.note(Event::Read(cell, value, source));
                    seen = value.into();
                }
                Op::Store(cell, order, value) => {
                    let went = if is_direct(self.model, cell) {
                        self.memory.commit(self.model, state, actor, cell, value)?;
                        Some(Source::Memory)
                    } else {
                        self.memory
                            .store(self.model, state, actor, cell, value, order)?
                    };
                    let Some(source) = went else { return Ok(false) };
                    self.note(Event::Write(cell, value, source));
                }
                Op::Apply(cell, change) if change.changes() => {
                    seen = self.change(state, actor, cell, change)?;
                }
                Op::Apply(cell, question) => {
                    let found = if is_direct(self.model, cell) {
                        Some((self.model.value_of(state, cell), Source::Memory))
                    } else {
                        self.memory
                            .load(self.model, state, actor, cell, Order::Plain)?
                    };
                    let Some((value, source)) = found else {
                        return Ok(false);
                    };
                    self.note(Event::Read(cell, value, source));
                    seen = self.model.cells[cell].values.ask(value, question);
                }
                Op::Begin(kind) => {
                    in_action = kind.synchronises();
                    at_gate = kind == Kind::Access;
                    if is_relaxed && in_action && !self.memory.synchronise(self.model, state, actor)
                    {
                        return Ok(false);
                    }
                }
                Op::Edit(cell) => match self.memory.edit(self.model, state, id, cell)? {
                    Edited::Stored(value, source) => self.note(Event::Write(cell, value, source)),
                    Edited::Waits => return Ok(false),
                    Edited::Fails(node) => {
                        self.fail(state, node)?;
                        return Ok(true);
                    }
                },
                Op::Spawn(group) if in_action && self.model.is_observer(group) => {
                    // No state shows an invariant that is declared inside an action.
                    self.spawn(state, actor, group)?;
                    observers::test_within_step(self.model, state, group)?;
                }
                Op::Blocked => return Ok(false),
                Op::Fail(_) => {
                    self.fail(state, id)?;
                    return Ok(true);
                }
                _ => match self.rare_op(state, id, op, actor)? {
                    Some(observed) => seen = observed,
                    None => return Ok(false),
                },
            }
            self.note(Event::Pass(Link { node: id, seen }));
            id = next_node(self.model, state, id, seen)?;
            let node = &self.model.nodes[id];
            let Some(code) = node.code else { continue };
            self.model.actors[actor].stand_at(&self.model.layout, state, code);
            let may_join = matches!(node.op, Op::Done | Op::Join(_));
            self.note(Event::Arrive(id));
            if may_join && let Some(join) = self.ready_join(state, id) {
                id = join;
                in_action = false;
            } else {
                return Ok(true);
            }
        }
    }

    /// Changes a list or a counter, and returns what is observed.
    #[inline(never)]
    fn change(
        &mut self,
        state: &mut [u64],
        actor: ActorId,
        cell: CellId,
        change: Primitive,
    ) -> Result<Seen, Miss> {
        let model = &mut *self.model;
        let bits = model.layout.bits();
        let old = model.value_of(state, cell);
        let (new, seen) = model.cells.apply(&mut model.layout, cell, old, change);
        let mut poured = None;
        if let Primitive::Pour(into) = change {
            let before = (into, model.value_of(state, into));
            poured = Some((
                into,
                model.cells.pour(&mut model.layout, (cell, old), before),
            ));
        }
        if model.layout.bits() != bits {
            return Err(Miss::Grown);
        }
        self.note(Event::Read(cell, old, Source::Memory));
        for (cell, value) in [(cell, new)].into_iter().chain(poured) {
            self.memory.commit(self.model, state, actor, cell, value)?;
            self.note(Event::Write(cell, value, Source::Memory));
        }
        Ok(seen)
    }

    /// The ops that are neither accesses nor awaits. Returns what is observed, unless the step is
    /// not enabled.
    #[inline(never)]
    fn rare_op(
        &mut self,
        state: &mut [u64],
        id: NodeId,
        op: Op,
        actor: ActorId,
    ) -> Result<Option<Seen>, Miss> {
        let model = &mut *self.model;
        let mut seen = Seen::NOTHING;
        match op {
            Op::Init(cell, value) => {
                seen = links::init(model, self.memory, self.host, state, id, (cell, value))?
            }
            Op::Free(cell) => {
                self.memory
                    .commit(model, state, actor, cell, ValueId::ABSENT)?;
                self.memory.forget_cell(model, state, cell)?;
            }
            Op::Reserve(cell) | Op::Unreserve(cell) => {
                let field = model.cells[cell].reservation_of(actor);
                let field = field.expect("learning has made a field for the reservation");
                if let Op::Reserve(_) = op {
                    model.layout.set(state, field, 1);
                } else {
                    seen = Seen::from_raw(model.layout.get(state, field));
                    model.layout.set(state, field, 0);
                }
            }
            Op::Choose { branches } => {
                seen = Seen::from_raw(self.log.choices.choose(branches));
            }
            Op::Spurious if self.log.is_spurious => {
                self.log.is_spurious = false;
                self.note(Event::WokeSpuriously);
                seen = Seen::from_raw(1);
            }
            Op::Print(text) | Op::PlainPrint(text) => self.print(text),
            Op::Fence(fence) => {
                let passes = self.memory.fence(model, state, actor, fence)?;
                return Ok(passes.then_some(seen));
            }
            Op::Spawn(group) => self.spawn(state, actor, group)?,
            Op::Join(group) => seen = self.join(state, id, actor, group)?.into(),
            Op::Retire(group) => {
                observers::test_within_step(model, state, group)?;
                let observer = model.groups[group].members[0].actor;
                model.actors[observer].remove(&model.layout, state);
            }
            Op::Visit(stay) => {
                let visitor = Occupant { actor, stay };
                if model.meets_rival(state, visitor) {
                    model
                        .incidents
                        .note_intruder(&mut model.layout, state, visitor)?;
                }
            }
            _ => {}
        }
        Ok(Some(seen))
    }

    fn print(&mut self, text: TextId) {
        let texts = &mut self.model.texts;
        self.log.printed = match self.log.printed {
            TextId::EMPTY => text,
            earlier => texts.id(&format!("{}{}", texts[earlier], texts[text])),
        };
        self.note(Event::Print(text));
    }

    #[cold]
    fn fail(&mut self, state: &mut [u64], node: NodeId) -> Result<(), Miss> {
        self.note(Event::Fail(node));
        let model = &mut *self.model;
        Ok(model.incidents.note_panic(&mut model.layout, state, node)?)
    }

    /// Wakes the queued processes that can go on. Each may release others, so the search for them
    /// then starts again.
    #[inline(never)]
    fn resume(&mut self, state: &mut [u64]) -> Result<(), Miss> {
        let mut index = 0;
        while let Some(&actor) = self.model.actors.processes().get(index)
            && self
                .model
                .incidents
                .early_end(&self.model.layout, state)
                .is_none()
        {
            index += 1;
            if let Some(node) = self.model.node_of(state, actor)
                && matches!(self.model.nodes[node].op, Op::Begin(Kind::Resume))
                && !is_known_to_wait(self.model, state, node)
            {
                let noted = self.log.events.len();
                self.note(Event::Step(node));
                if self.advance(state, node)? {
                    index = 0;
                } else {
                    self.log.events.truncate(noted);
                }
            }
        }
        Ok(())
    }

    /// A step of the memory system: a store reaches memory, or a process sees a newer value.
    pub fn flow_out(&mut self, state: &mut [u64], outflow: &Outflow) -> Result<(), Miss> {
        let Exit {
            actor, cache, cell, ..
        } = outflow.exit;
        self.memory.remove(self.model, state, outflow)?;
        match cache {
            Cache::Buffer => {
                let old = self.model.value_of(state, cell);
                match outflow.stored.apply(self.model, state, old)? {
                    Applied::Value(value) => {
                        self.memory.commit(self.model, state, actor, cell, value)?;
                        self.note(Event::Flush(actor, cell, value));
                    }
                    Applied::Panic(node) => {
                        self.note(Event::Step(node));
                        self.fail(state, node)?;
                    }
                }
            }
            Cache::Stale if TRACE => {
                let (value, _) = self.memory.view(self.model, state, actor, cell)?;
                self.note(Event::Refresh(actor, cell, value));
            }
            Cache::Stale => {}
        }
        Ok(())
    }
}

/// Whether the action at this node is blocked, as far as its questions alone can tell. Most queued
/// processes are, after most steps.
#[inline]
fn is_known_to_wait(model: &Model, state: &[u64], mut node: NodeId) -> bool {
    if model.settings.memory.buffers_stores() {
        return false;
    }
    loop {
        let seen = match model.nodes[node].op {
            Op::Blocked => return true,
            Op::Begin(Kind::Resume) => Seen::NOTHING,
            Op::Apply(cell, question) if !question.changes() => model.cells[cell]
                .values
                .ask(model.value_of(state, cell), question),
            _ => return false,
        };
        match model.nodes[node].next.get(seen) {
            Some(next) => node = next,
            None => return false,
        }
    }
}
