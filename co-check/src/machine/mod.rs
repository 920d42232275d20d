//! Takes steps: walks the learned automata over packed states.

pub mod daemons;
pub mod joins;
pub mod memory;
pub mod successors;

use cobegin_runtime::seam::{Exposure, Kind, Role};

use crate::input::limits::Halt;
use crate::input::options::{Memory, Options, Program};
use crate::machine::daemons::Daemons;
use crate::machine::memory::{Cache, Edited};
use crate::model::{ActorId, CellId, GroupId, Model, NONE, NodeId, Op, flag};
use crate::tables::intern::Interner;
use crate::tables::layout::{Layout, Slot};

/// Why a step could not be taken yet.
pub enum Miss {
    /// What follows this node and observation is still to be learned; it was met in that state.
    Unknown(Box<((NodeId, u32), Vec<u64>)>),
    /// A slot has grown, so states may have too.
    Grown,
    /// Whether this group's daemons may be ended in this state is still to be found out.
    Daemons(Box<(GroupId, Vec<u64>)>),
    Endless(NodeId),
}

/// Where a value was read or written.
#[derive(Clone, Copy, PartialEq)]
pub enum Source {
    Memory,
    Buffer,
    Stale,
}

/// Something that happened in a step, for a trace.
#[derive(Clone, Copy)]
pub enum Event {
    /// A process takes the step that starts at this node.
    Step(NodeId),
    Read(CellId, u32, Source),
    Write(CellId, u32, Source),
    Print(u32),
    Chose(u32),
    /// A process comes to rest at this node.
    Arrive(NodeId),
    Spawn(ActorId, GroupId),
    Join(ActorId, GroupId),
    Fail(NodeId),
    Flush(ActorId, CellId, u32),
    Refresh(ActorId, CellId, u32),
}

/// Who takes a step: a process, as twice its number, or the odd number of an [`Exit`].
pub type Mover = u32;

/// The memory system's step for one variable in one of a process's caches.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Exit {
    pub actor: ActorId,
    pub cache: Cache,
    pub cell: CellId,
    /// Whether a store to one part passes an older one to another part, which no fairness demands.
    pub overtakes: bool,
}

pub fn process_of(mover: Mover) -> Option<ActorId> {
    mover.is_multiple_of(2).then_some(mover / 2)
}

/// The successors of one or more states.
#[derive(Default)]
pub struct Successors {
    pub words: Vec<u64>,
    /// For each: its mover, and the text that it prints.
    pub moves: Vec<(Mover, u32)>,
    /// For each, in a trace: its name in a schedule, and what happened.
    pub traces: Vec<(String, Vec<Event>)>,
}

impl Successors {
    /// In a trace: the state that the step of this name leads to, and what happens in it.
    pub fn take(&mut self, name: &str) -> Option<(Vec<u64>, Vec<Event>)> {
        let position = self.traces.iter().position(|(own, _)| own == name)?;
        let width = self.words.len() / self.moves.len();
        Some((
            self.words[position * width..][..width].to_vec(),
            std::mem::take(&mut self.traces[position].1),
        ))
    }
}

/// What is true of a state.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Facts {
    pub is_cut: bool,
    pub has_failed: bool,
    pub is_finished: bool,
    pub breaks_invariant: bool,
    pub inside: u32,
}

pub struct Machine<'a> {
    pub model: Model,
    pub program: &'a Program<'a>,
    /// `None` if the machine only follows a schedule.
    pub options: Option<&'a Options>,
    pub daemons: Daemons,
    pub exits: Interner<Exit>,
    pub buffer_was_full: bool,
    pub events: Vec<Event>,
    pub printed: u32,
    /// The branch taken at each choice of this step, and how many it has.
    pub choices: Vec<(u32, u32)>,
    choices_made: usize,
    /// Joins that this step has passed.
    pub joins: u32,
}

impl<'a> Machine<'a> {
    pub fn new(model: Model, program: &'a Program<'a>, options: Option<&'a Options>) -> Self {
        Machine {
            model,
            program,
            options,
            daemons: Daemons::default(),
            exits: Interner::default(),
            buffer_was_full: false,
            events: Vec::new(),
            printed: 0,
            choices: Vec::new(),
            choices_made: 0,
            joins: 0,
        }
    }

    /// The process whose step or cache it is.
    pub fn owner(&self, mover: Mover) -> ActorId {
        process_of(mover).unwrap_or_else(|| self.exits[mover / 2].actor)
    }

    /// Learns what a miss asks for. States may need more words afterwards.
    pub fn resolve(&mut self, miss: Miss) -> Result<(), Halt> {
        match miss {
            Miss::Unknown(unknown) => {
                crate::learn::replay::learn(&mut self.model, self.program, unknown.0, &unknown.1)
            }
            Miss::Grown => Ok(()),
            Miss::Daemons(question) => self.explore_daemons(question.0, question.1),
            Miss::Endless(node) => {
                let place = self.model.place_of(node);
                Err(Halt::Refused(format!(
                    "the loop around {}:{} starts and joins processes for ever without a step; let it access a shared variable",
                    place.file, place.line
                )))
            }
        }
    }

    /// Repeats `attempt` on a copy of `state` until it has all that it needs.
    pub fn complete<T>(
        &mut self,
        state: &[u64],
        mut attempt: impl FnMut(&mut Self, &mut Vec<u64>) -> Result<T, Miss>,
    ) -> Result<(T, Vec<u64>), Halt> {
        loop {
            self.program.alarm.check()?;
            let mut copy = state.to_vec();
            copy.resize(self.model.layout.words(), 0);
            match attempt(self, &mut copy) {
                Ok(result) => return Ok((result, copy)),
                Err(miss) => self.resolve(miss)?,
            }
        }
    }

    /// The first state, and what happened on the way to it.
    pub fn initial(&mut self) -> Result<(Vec<Event>, Vec<u64>), Halt> {
        self.complete(&[], |machine, state| {
            (machine.events, machine.joins) = (Vec::new(), 0);
            machine
                .advance::<true>(state, 0)
                .map(|_| std::mem::take(&mut machine.events))
        })
    }

    #[inline(always)]
    pub fn note<const TRACE: bool>(&mut self, event: Event) {
        if TRACE {
            self.events.push(event);
        }
    }

    /// Sets a slot whose values are numbered during the search.
    pub fn put(layout: &mut Layout, state: &mut [u64], slot: Slot, value: u32) -> Result<(), Miss> {
        if layout.fit(slot, value) {
            return Err(Miss::Grown);
        }
        layout.set(state, slot, value);
        Ok(())
    }

    #[inline(always)]
    pub fn next(&self, state: &[u64], node: NodeId, seen: u32) -> Result<NodeId, Miss> {
        #[cold]
        fn unknown(target: (NodeId, u32), state: &[u64]) -> Miss {
            Miss::Unknown(Box::new((target, state.to_vec())))
        }
        match self.model.nodes[node as usize].next.get(seen as usize) {
            Some(&next) if next != NONE => Ok(next),
            _ => Err(unknown((node, seen), state)),
        }
    }

    /// A store reaches memory.
    #[inline(always)]
    pub fn commit(
        &mut self,
        state: &mut [u64],
        writer: ActorId,
        cell: CellId,
        value: u32,
    ) -> Result<(), Miss> {
        if self.model.memory >= Memory::Wo
            && self.model.cells[cell as usize].exposure == Exposure::Open
        {
            self.leave_stale(state, writer, cell, value)?;
        }
        let Model { cells, layout, .. } = &self.model;
        layout.set(state, cells[cell as usize].slot, value);
        cells[cell as usize]
            .links
            .iter()
            .for_each(|&(_, slot)| layout.set(state, slot, 0));
        Ok(())
    }

    /// Executes the node `id` and goes on to the start of the process's next step. Returns `false`
    /// if the step is not enabled.
    pub fn advance<const TRACE: bool>(
        &mut self,
        state: &mut [u64],
        mut id: NodeId,
    ) -> Result<bool, Miss> {
        let is_relaxed = self.model.memory != Memory::Sc;
        let mut in_action = false;
        let mut at_gate = false;
        loop {
            let (op, actor) = (
                self.model.nodes[id as usize].op,
                self.model.nodes[id as usize].actor,
            );
            let is_direct = |machine: &Self, cell: CellId| {
                !is_relaxed
                    || in_action
                    || machine.model.cells[cell as usize].exposure == Exposure::Guarded
            };
            let mut seen = 0;
            match op {
                Op::Load(cell, order) => {
                    let found = if std::mem::take(&mut at_gate) || is_direct(self, cell) {
                        Some((self.model.value_of(state, cell), Source::Memory))
                    } else {
                        self.relaxed_load(state, actor, cell, order)?
                    };
                    let Some((value, source)) = found else {
                        return Ok(false);
                    };
                    self.note::<TRACE>(Event::Read(cell, value, source));
                    seen = value;
                }
                Op::Store(cell, order, value) => {
                    let went = if is_direct(self, cell) {
                        self.commit(state, actor, cell, value)
                            .map(|()| Some(Source::Memory))?
                    } else {
                        self.relaxed_store(state, actor, (cell, value), order)?
                    };
                    let Some(source) = went else { return Ok(false) };
                    self.note::<TRACE>(Event::Write(cell, value, source));
                }
                Op::Begin(kind) => {
                    in_action = kind.synchronises();
                    at_gate = kind == Kind::Access;
                    if is_relaxed && in_action && !self.synchronise(state, actor)? {
                        return Ok(false);
                    }
                }
                Op::Edit(cell) => match self.edit_part::<TRACE>(state, id, cell)? {
                    Edited::Stored => {}
                    Edited::Waits => return Ok(false),
                    Edited::Fails(node) => return self.fail::<TRACE>(state, node).map(|()| true),
                },
                Op::Spawn(group) if in_action => {
                    // No state shows an invariant that is declared inside an action.
                    self.spawn::<TRACE>(state, actor, group)?;
                    self.test_observer(state, group)?;
                }
                Op::Blocked => return Ok(false),
                Op::Fail(_) => return self.fail::<TRACE>(state, id).map(|()| true),
                _ => match self.rare::<TRACE>(state, id, op, actor)? {
                    Some(observed) => seen = observed,
                    None => return Ok(false),
                },
            }
            id = self.next(state, id, seen)?;
            let node = &self.model.nodes[id as usize];
            if node.code == 0 {
                continue;
            }
            self.model
                .layout
                .set(state, self.model.actors[actor as usize].slot, node.code);
            let may_join = matches!(node.op, Op::Done | Op::Join(_));
            self.note::<TRACE>(Event::Arrive(id));
            match if may_join {
                self.ready_join(state, id)
            } else {
                None
            } {
                Some(join) => (id, in_action) = (join, false),
                None => return Ok(true),
            }
        }
    }

    /// The ops that are neither accesses nor awaits. Returns what is observed, unless the step is not enabled.
    #[inline(never)]
    fn rare<const TRACE: bool>(
        &mut self,
        state: &mut [u64],
        id: NodeId,
        op: Op,
        actor: ActorId,
    ) -> Result<Option<u32>, Miss> {
        match op {
            Op::Init(cell, value) => {
                self.model
                    .layout
                    .set(state, self.model.cells[cell as usize].slot, value)
            }
            Op::Free(cell) => {
                self.commit(state, actor, cell, 0)?;
                if self.model.memory != Memory::Sc {
                    self.forget_cell(state, cell)?;
                }
            }
            Op::Link(cell, reserve) => {
                let (_, slot) = *self.model.cells[cell as usize]
                    .links
                    .iter()
                    .find(|link| link.0 == actor)
                    .expect("the link has its slot");
                let stood = self.model.layout.get(state, slot);
                self.model.layout.set(state, slot, reserve.into());
                return Ok(Some(if reserve { 0 } else { stood }));
            }
            Op::Choose(count) => {
                if self.choices_made == self.choices.len() {
                    self.choices.push((0, count));
                }
                self.choices_made += 1;
                let branch = self.choices[self.choices_made - 1].0;
                self.note::<TRACE>(Event::Chose(branch));
                return Ok(Some(branch));
            }
            Op::Print(text, _) => {
                let texts = &mut self.model.texts;
                self.printed = if self.printed == 0 {
                    text
                } else {
                    texts.id(&format!("{}{}", texts[self.printed], texts[text]))
                };
                self.note::<TRACE>(Event::Print(text));
            }
            Op::Fence(fence) => return Ok(self.relaxed_fence(state, actor, fence)?.then_some(0)),
            Op::Spawn(group) => self.spawn::<TRACE>(state, actor, group)?,
            Op::Join(group) => return self.join::<TRACE>(state, id, actor, group).map(Some),
            Op::Retire(group) => {
                self.test_observer(state, group)?;
                let observer = self.model.groups[group as usize].members[0].0;
                self.model
                    .layout
                    .set(state, self.model.actors[observer as usize].slot, 0);
            }
            Op::Visit => {
                let is_inside = |&other: &ActorId| {
                    other != actor && self.model.flags_of(state, other) & flag::INSIDE != 0
                };
                if self.model.processes.iter().any(is_inside) {
                    Self::put(
                        &mut self.model.layout,
                        state,
                        self.model.intruder,
                        actor + 1,
                    )?;
                }
            }
            _ => {}
        }
        Ok(Some(0))
    }

    /// Tests an invariant or a bound in the middle of a step, and leaves a trace in the state if it is false.
    fn test_observer(&mut self, state: &mut [u64], group: GroupId) -> Result<(), Miss> {
        let (observer, start) = self.model.groups[group as usize].members[0];
        if self.holds(state, start)? {
            Ok(())
        } else if self.model.actors[observer as usize].role == Role::Bound {
            Self::put(&mut self.model.layout, state, self.model.halt, 1)
        } else {
            Self::put(&mut self.model.layout, state, self.model.broken, observer)
        }
    }

    #[cold]
    pub fn fail<const TRACE: bool>(&mut self, state: &mut [u64], node: NodeId) -> Result<(), Miss> {
        self.note::<TRACE>(Event::Fail(node));
        let failure = self.model.failures.id(&node) + 2;
        Self::put(&mut self.model.layout, state, self.model.halt, failure)
    }

    /// Evaluates an invariant or a bound. A panic in it counts as false.
    pub fn holds(&self, state: &[u64], mut id: NodeId) -> Result<bool, Miss> {
        loop {
            id = match self.model.nodes[id as usize].op {
                Op::Done => return Ok(true),
                Op::Blocked | Op::Fail(_) => return Ok(false),
                Op::Load(cell, _) => self.next(state, id, self.model.value_of(state, cell))?,
                _ => self.next(state, id, 0)?,
            };
        }
    }

    /// The first invariant or bound that is false.
    pub fn false_observer(&self, state: &[u64], role: Role) -> Result<Option<ActorId>, Miss> {
        for &observer in self
            .model
            .observers
            .iter()
            .filter(|&&observer| self.model.actors[observer as usize].role == role)
        {
            if let Some(start) = self.model.node_of(state, observer)
                && !self.holds(state, start)?
            {
                return Ok(Some(observer));
            }
        }
        Ok(Some(self.model.layout.get(state, self.model.broken))
            .filter(|&observer| observer != 0 && role == Role::Invariant))
    }

    /// One step of a process, with the wake-ups that it causes.
    #[inline(always)]
    pub fn step<const TRACE: bool>(
        &mut self,
        state: &mut [u64],
        node: NodeId,
    ) -> Result<bool, Miss> {
        (self.printed, self.choices_made, self.joins) = (0, 0, 0);
        self.note::<TRACE>(Event::Step(node));
        let moved = self.advance::<TRACE>(state, node)?;
        if moved && self.model.has_resumes {
            self.resume::<TRACE>(state)?;
        }
        Ok(moved)
    }

    #[inline(never)]
    fn resume<const TRACE: bool>(&mut self, state: &mut [u64]) -> Result<(), Miss> {
        let mut index = 0;
        while let Some(&actor) = self
            .model
            .processes
            .get(index)
            .filter(|_| self.model.layout.get(state, self.model.halt) == 0)
        {
            index += 1;
            if let Some(node) = self
                .model
                .node_of(state, actor)
                .filter(|&node| self.model.nodes[node as usize].op == Op::Begin(Kind::Resume))
            {
                let noted = self.events.len();
                self.note::<TRACE>(Event::Step(node));
                if self.advance::<TRACE>(state, node)? {
                    index = 0
                } else {
                    self.events.truncate(noted)
                }
            }
        }
        Ok(())
    }
}
