//! Takes steps: walks the learned automata over packed states.

use cobegin_runtime::seam::{Exposure, Kind, Role};

use crate::intern::Interner;
use crate::layout::{Layout, Slot};
use crate::memory::Cache;
use crate::model::{ActorId, CellId, GroupId, Model, NONE, Node, NodeId, Op, flag};
use crate::options::{Memory, Program};
use crate::store::append;

/// Why a step could not be taken yet.
pub enum Miss {
    /// What follows this node and observation is still to be learned; it was met in that state.
    Unknown(Box<((NodeId, u32), Vec<u64>)>),
    /// A slot has grown, so states may have too.
    Grown,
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
pub type Exit = (ActorId, Cache, CellId);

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

/// What is true of a state.
#[derive(Clone, Copy, Default)]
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
    pub exits: Interner<Exit>,
    pub buffer_was_full: bool,
    events: Vec<Event>,
    printed: u32,
    /// The branch taken at each choice of this step, and how many it has.
    choices: Vec<(u32, u32)>,
    choices_made: usize,
    /// Joins that this step has passed.
    joins: u32,
}

impl<'a> Machine<'a> {
    pub fn new(model: Model, program: &'a Program<'a>) -> Self {
        Machine {
            model,
            program,
            exits: Interner::default(),
            buffer_was_full: false,
            events: Vec::new(),
            printed: 0,
            choices: Vec::new(),
            choices_made: 0,
            joins: 0,
        }
    }

    /// Learns what a miss asks for. States may need more words afterwards.
    pub fn resolve(&mut self, miss: Miss) -> Result<(), String> {
        match miss {
            Miss::Unknown(unknown) => crate::replay::learn(&mut self.model, self.program, unknown.0, &unknown.1),
            Miss::Grown => Ok(()),
            Miss::Endless(node) => {
                let place = self.model.place_of(node);
                Err(format!(
                    "the loop around {}:{} starts and joins processes for ever without a step; let it access a shared variable",
                    place.file, place.line
                ))
            }
        }
    }

    /// Repeats `attempt` on a copy of `state` until it has all that it needs.
    pub fn complete<T>(
        &mut self,
        state: &[u64],
        mut attempt: impl FnMut(&mut Self, &mut Vec<u64>) -> Result<T, Miss>,
    ) -> Result<(T, Vec<u64>), String> {
        loop {
            let mut copy = state.to_vec();
            copy.resize(self.model.layout.words(), 0);
            match attempt(self, &mut copy) {
                Ok(result) => return Ok((result, copy)),
                Err(miss) => self.resolve(miss)?,
            }
        }
    }

    /// The first state, and what happened on the way to it.
    pub fn initial(&mut self) -> Result<(Vec<Event>, Vec<u64>), String> {
        self.complete(&[], |machine, state| {
            (machine.events, machine.joins) = (Vec::new(), 0);
            machine.advance::<true>(state, 0).map(|_| std::mem::take(&mut machine.events))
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
    fn next(&self, state: &[u64], node: NodeId, seen: u32) -> Result<NodeId, Miss> {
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
    pub fn commit(&mut self, state: &mut [u64], writer: ActorId, cell: CellId, value: u32) -> Result<(), Miss> {
        if self.model.memory >= Memory::Wo && self.model.cells[cell as usize].exposure == Exposure::Open {
            self.leave_stale(state, writer, cell, value)?;
        }
        let Model { cells, layout, .. } = &self.model;
        layout.set(state, cells[cell as usize].slot, value);
        cells[cell as usize].links.iter().for_each(|&(_, slot)| layout.set(state, slot, 0));
        Ok(())
    }

    /// Executes the node `id` and goes on to the start of the process's next step. Returns `false`
    /// if the step is not enabled.
    fn advance<const TRACE: bool>(&mut self, state: &mut [u64], mut id: NodeId) -> Result<bool, Miss> {
        let is_relaxed = self.model.memory != Memory::Sc;
        let mut in_action = false;
        loop {
            let (op, actor) = (self.model.nodes[id as usize].op, self.model.nodes[id as usize].actor);
            let is_direct = |machine: &Self, cell: CellId| {
                !is_relaxed || in_action || machine.model.cells[cell as usize].exposure == Exposure::Guarded
            };
            let mut seen = 0;
            match op {
                Op::Load(cell, order) => {
                    let found = if is_direct(self, cell) {
                        Some((self.model.value_of(state, cell), Source::Memory))
                    } else {
                        self.relaxed_load(state, actor, cell, order)?
                    };
                    let Some((value, source)) = found else { return Ok(false) };
                    self.note::<TRACE>(Event::Read(cell, value, source));
                    seen = value;
                }
                Op::Store(cell, order, value) => {
                    let went = if is_direct(self, cell) {
                        self.commit(state, actor, cell, value).map(|()| Some(Source::Memory))?
                    } else {
                        self.relaxed_store(state, actor, (cell, value), order)?
                    };
                    let Some(source) = went else { return Ok(false) };
                    self.note::<TRACE>(Event::Write(cell, value, source));
                }
                Op::Begin(kind) => {
                    in_action = kind != Kind::Assert;
                    if is_relaxed && in_action && !self.synchronise(state, actor)? {
                        return Ok(false);
                    }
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
            self.model.layout.set(state, self.model.actors[actor as usize].slot, node.code);
            let may_join = matches!(node.op, Op::Done | Op::Join(_));
            self.note::<TRACE>(Event::Arrive(id));
            match if may_join { self.ready_join(state, id) } else { None } {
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
            Op::Init(cell, value) => self.model.layout.set(state, self.model.cells[cell as usize].slot, value),
            Op::Free(cell) => {
                self.commit(state, actor, cell, 0)?;
                if self.model.memory >= Memory::Wo {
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
                self.printed =
                    if self.printed == 0 { text } else { texts.id(&format!("{}{}", texts[self.printed], texts[text])) };
                self.note::<TRACE>(Event::Print(text));
            }
            Op::Fence(fence) => return Ok(self.relaxed_fence(state, actor, fence)?.then_some(0)),
            Op::Spawn(group) => self.spawn::<TRACE>(state, actor, group)?,
            Op::Join(group) => return self.join::<TRACE>(state, id, actor, group).map(Some),
            Op::Retire(group) => {
                let (observer, start) = self.model.groups[group as usize].members[0];
                if !self.holds(state, start)? {
                    let slot = if self.model.actors[observer as usize].role == Role::Bound {
                        self.model.halt
                    } else {
                        self.model.broken
                    };
                    Self::put(&mut self.model.layout, state, slot, if slot == self.model.halt { 1 } else { observer })?;
                }
                self.model.layout.set(state, self.model.actors[observer as usize].slot, 0);
            }
            _ => {}
        }
        Ok(Some(0))
    }

    #[cold]
    fn fail<const TRACE: bool>(&mut self, state: &mut [u64], node: NodeId) -> Result<(), Miss> {
        self.note::<TRACE>(Event::Fail(node));
        let failure = self.model.failures.id(&node) + 2;
        Self::put(&mut self.model.layout, state, self.model.halt, failure)
    }

    fn spawn<const TRACE: bool>(&mut self, state: &mut [u64], parent: ActorId, group: GroupId) -> Result<(), Miss> {
        // While its slot is empty, a child that ends at once cannot wake the parent at an old join.
        self.model.layout.set(state, self.model.actors[parent as usize].slot, 0);
        self.note::<TRACE>(Event::Spawn(parent, group));
        for index in 0..self.model.groups[group as usize].members.len() {
            let (child, start) = self.model.groups[group as usize].members[index];
            match self.model.nodes[start as usize].code {
                0 => _ = self.advance::<TRACE>(state, start)?,
                code => self.model.layout.set(state, self.model.actors[child as usize].slot, code),
            }
        }
        Ok(())
    }

    /// The join that can be passed at once, now that a process has come to `node`.
    #[inline(never)]
    fn ready_join(&self, state: &[u64], node: NodeId) -> Option<NodeId> {
        let Model { nodes, actors, groups, .. } = &self.model;
        let parent = actors[nodes[node as usize].actor as usize].parent;
        let join = if nodes[node as usize].op != Op::Done {
            node
        } else {
            self.model.node_of(state, Some(parent).filter(|&parent| parent != NONE)?)?
        };
        let Op::Join(group) = nodes[join as usize].op else { return None };
        groups[group as usize].members.iter().all(|&(child, _)| self.model.is_done(state, child)).then_some(join)
    }

    fn join<const TRACE: bool>(
        &mut self,
        state: &mut [u64],
        node: NodeId,
        parent: ActorId,
        group: GroupId,
    ) -> Result<u32, Miss> {
        self.joins += 1;
        if self.joins > 1_000_000 {
            return Err(Miss::Endless(node));
        }
        self.note::<TRACE>(Event::Join(parent, group));
        let members: Vec<ActorId> = self.model.groups[group as usize].members.iter().map(|member| member.0).collect();
        let lasts: Vec<NodeId> = members.iter().filter_map(|&child| self.model.node_of(state, child)).collect();
        let has_daemons = members.iter().any(|&child| !self.model.is_done(state, child));
        let below = |model: &Model, actor: &ActorId| model.lineage(*actor).any(|above| members.contains(&above));
        let ended: Vec<ActorId> = if has_daemons {
            (0..self.model.actors.len() as ActorId).filter(|actor| below(&self.model, actor)).collect()
        } else {
            members.clone()
        };
        for actor in ended {
            self.model.layout.set(state, self.model.actors[actor as usize].slot, 0);
            self.forget_caches(state, actor);
        }
        self.forget_caches(state, parent);
        Ok(self.model.groups[group as usize].endings.id(&lasts))
    }

    /// Whether the processes of a group have ended, except for daemons that have nothing to do:
    /// each waits, or they go round in circles.
    fn daemons_rest(&mut self, state: &[u64], group: GroupId) -> Result<bool, Miss> {
        let members = &self.model.groups[group as usize].members;
        if !members.iter().all(|&(child, _)| {
            self.model.is_done(state, child) || self.model.actors[child as usize].role == Role::Daemon
        }) {
            return Ok(false);
        }
        let is_below =
            |&actor: &ActorId| self.model.lineage(actor).any(|above| members.iter().any(|member| member.0 == above));
        let (daemons, mut now): (Vec<ActorId>, _) =
            (self.model.processes.iter().copied().filter(is_below).collect(), state.to_vec());
        let mut trial = Vec::new();
        for _ in 0..256 {
            let before = now.clone();
            for &daemon in &daemons {
                trial.clone_from(&now);
                let node = self
                    .model
                    .node_of(&now, daemon)
                    .filter(|&node| !matches!(self.model.nodes[node as usize].op, Op::Done | Op::Join(_)));
                self.choices.clear();
                if let Some(node) = node
                    && self.step::<false>(&mut trial, node)?
                {
                    now.clone_from(&trial);
                }
                if let Some(&position) = self.exits(&now, daemon, Cache::Buffer).first() {
                    self.exit::<false>(&mut now, daemon, Cache::Buffer, position)?;
                }
            }
            if now == state || now == before || self.model.layout.get(&now, self.model.halt) != 0 {
                return Ok(now == state);
            }
        }
        Ok(false)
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
        for &observer in
            self.model.observers.iter().filter(|&&observer| self.model.actors[observer as usize].role == role)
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
    fn step<const TRACE: bool>(&mut self, state: &mut [u64], node: NodeId) -> Result<bool, Miss> {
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
        while let Some(&actor) =
            self.model.processes.get(index).filter(|_| self.model.layout.get(state, self.model.halt) == 0)
        {
            index += 1;
            if let Some(node) = self
                .model
                .node_of(state, actor)
                .filter(|&node| self.model.nodes[node as usize].op == Op::Begin(Kind::Resume))
            {
                let noted = self.events.len();
                self.note::<TRACE>(Event::Step(node));
                if self.advance::<TRACE>(state, node)? { index = 0 } else { self.events.truncate(noted) }
            }
        }
        Ok(())
    }

    /// Appends the successors of `state`, in an order that does not depend on what was learned when.
    #[inline(always)]
    pub fn successors<const TRACE: bool>(&mut self, state: &[u64], out: &mut Successors) -> Result<Facts, Miss> {
        let halt = self.model.layout.get(state, self.model.halt);
        let mut facts = Facts { is_cut: halt == 1, has_failed: halt > 1, ..Facts::default() };
        if halt == 0 && !self.model.observers.is_empty() {
            facts.is_cut = self.false_observer(state, Role::Bound)?.is_some();
            facts.breaks_invariant = !facts.is_cut && self.false_observer(state, Role::Invariant)?.is_some();
        }
        if facts.is_cut || facts.has_failed {
            return Ok(facts);
        }
        let is_simple = self.model.memory == Memory::Sc;
        for index in 0..self.model.processes.len() {
            let actor = self.model.processes[index];
            let Some(id) = self.model.node_of(state, actor) else { continue };
            let node = &self.model.nodes[id as usize];
            facts.inside += u32::from(node.flags & flag::INSIDE);
            if !TRACE && is_simple && self.single_access(state, node, out) {
                continue;
            }
            let may_move = match node.op {
                Op::Done => {
                    facts.is_finished |= actor == 0;
                    false
                }
                Op::Begin(Kind::Resume) => false,
                Op::Join(group) => self.model.groups[group as usize].has_daemons && self.daemons_rest(state, group)?,
                _ => true,
            };
            self.choices.clear();
            let mut branches_left = may_move;
            while branches_left {
                let start = out.words.len();
                append(&mut out.words, state);
                if TRACE {
                    self.events.clear();
                }
                if self.step::<TRACE>(&mut out.words[start..], id)? {
                    out.moves.push((2 * actor, self.printed));
                    if TRACE {
                        let branches: String = self.choices.iter().map(|(branch, _)| format!("c{branch}")).collect();
                        out.traces.push((self.path_name(actor) + &branches, std::mem::take(&mut self.events)));
                    }
                } else {
                    out.words.truncate(start);
                }
                branches_left = self.next_branch();
            }
            if self.model.memory != Memory::Sc {
                self.memory_successors::<TRACE>(state, actor, out)?;
            }
        }
        Ok(facts)
    }

    /// The commonest step, without the machinery: one load or store, after which the process just
    /// stands at its next step. Returns `false` for any other.
    #[inline(always)]
    fn single_access(&self, state: &[u64], node: &Node, out: &mut Successors) -> bool {
        let Model { nodes, actors, cells, layout, .. } = &self.model;
        let (seen, store) = match node.op {
            Op::Load(cell, _) => (layout.get(state, cells[cell as usize].slot), None),
            Op::Store(cell, _, value) if cells[cell as usize].links.is_empty() => {
                (0, Some((cells[cell as usize].slot, value)))
            }
            _ => return false,
        };
        let next = node.next.get(seen as usize).and_then(|&next| nodes.get(next as usize));
        let Some(next) = next.filter(|next| next.code != 0 && !matches!(next.op, Op::Done | Op::Join(_))) else {
            return false;
        };
        let start = out.words.len();
        append(&mut out.words, state);
        let after = &mut out.words[start..];
        layout.set(after, actors[node.actor as usize].slot, next.code);
        store.into_iter().for_each(|(slot, value)| layout.set(after, slot, value));
        out.moves.push((2 * node.actor, 0));
        true
    }

    #[inline(always)]
    fn next_branch(&mut self) -> bool {
        while let Some((branch, count)) = self.choices.pop() {
            if branch + 1 < count {
                self.choices.push((branch + 1, count));
                return true;
            }
        }
        false
    }

    #[inline(never)]
    fn memory_successors<const TRACE: bool>(
        &mut self,
        state: &[u64],
        actor: ActorId,
        out: &mut Successors,
    ) -> Result<(), Miss> {
        for (cache, letter) in [(Cache::Buffer, 'f'), (Cache::Stale, 'r')] {
            for position in self.exits(state, actor, cache) {
                let (start, cell) = (out.words.len(), self.entries(state, actor, cache)[position].0);
                out.words.extend_from_slice(state);
                self.events.clear();
                self.exit::<TRACE>(&mut out.words[start..], actor, cache, position)?;
                out.moves.push((2 * self.exits.id(&(actor, cache, cell)) + 1, 0));
                if TRACE {
                    let name: String = self.model.cells[cell as usize]
                        .name
                        .chars()
                        .map(|c| if c.is_ascii_alphanumeric() { c } else { '_' })
                        .collect();
                    out.traces
                        .push((format!("{}{letter}{name}", self.path_name(actor)), std::mem::take(&mut self.events)));
                }
            }
        }
        Ok(())
    }

    /// A process's name in a schedule: its position under each of its ancestors, or 0 for `main`.
    fn path_name(&self, actor: ActorId) -> String {
        let path: Vec<String> = self.model.actors[actor as usize].path.iter().map(u32::to_string).collect();
        if path.is_empty() { "0".to_owned() } else { path.join("_") }
    }
}
