//! Runs the learned automata on packed states, and has more of them learned where they run out.
//!
//! [`Machine`] finds all the successors of a state. `step` and `joins` take one step, `memory` is
//! the memory models, `daemons` decides when servers may be ended, and `waits` who is held up. It
//! may use `input`, `tables`, `model`, `learn` and `graph`.

mod daemons;
mod joins;
mod links;
mod log;
pub mod memory;
mod miss;
mod names;
mod observers;
mod step;
mod successors;
mod waits;

use std::time::Duration;

use cobegin_runtime::seam::{Kind, Obstacle, Refusal, Role};

use crate::graph::{Mover, MoverKind};
use crate::input::limits::Halt;
use crate::input::options::Options;
use crate::input::program::Program;
use crate::learn::{Learner, learn};
use crate::model::{ActorId, EarlyEnd, Flags, Link, Model, Node, NodeId, Op, Seen, TextId};
use crate::tables::append;
use daemons::Daemons;
use log::Log;
use memory::{Cache, MemorySystem};
use step::Stepper;

pub use log::{Event, Source};
pub use miss::Miss;
pub use observers::false_observer;
pub use successors::{Facts, Move, Pick, Successors, TracedMove};
pub use waits::Wait;

pub struct Machine<'a> {
    pub program: &'a Program<'a>,
    pub model: Model,
    pub learner: Learner,
    pub memory: MemorySystem,
    pub daemons: Daemons,
    /// `None` if the machine only follows a schedule.
    options: Option<&'a Options>,
    log: Log,
    /// Work that had a budget of its own.
    forgiven: u64,
}

impl<'a> Machine<'a> {
    pub fn new(model: Model, program: &'a Program<'a>, options: Option<&'a Options>) -> Self {
        Machine {
            program,
            model,
            learner: Learner::new(),
            memory: MemorySystem::default(),
            daemons: Daemons::default(),
            options,
            log: Log::new(),
            forgiven: 0,
        }
    }

    /// What learning holds, roughly.
    pub fn learned_bytes(&self) -> usize {
        self.model.bytes() + self.learner.bytes()
    }

    /// The actions that have been replayed, and what primitives have cost in the same units.
    pub fn work(&self) -> u64 {
        self.learner.work + self.model.cells.work() - self.forgiven
    }

    /// The work that has gone into reductions and daemons, and is not counted there.
    pub fn work_aside(&self) -> u64 {
        self.forgiven
    }

    /// How long the replays and the search for unused cells have taken.
    pub fn learning_time(&self) -> Duration {
        self.learner.time + self.model.holdings.tracing
    }

    /// The process whose step or cache it is.
    pub(crate) fn owner(&self, mover: Mover) -> ActorId {
        match mover.kind() {
            MoverKind::Process(actor) | MoverKind::Spurious(actor) => actor,
            MoverKind::Memory(exit) => self.memory.exit(exit).actor,
        }
    }

    #[inline(always)]
    fn stepper<const TRACE: bool>(&mut self) -> Stepper<'_, TRACE> {
        Stepper {
            model: &mut self.model,
            memory: &mut self.memory,
            log: &mut self.log,
            host: self.program.alarm.host(),
        }
    }

    /// Learns what a miss asks for. States may need more words afterwards.
    pub fn resolve(&mut self, miss: Miss) -> Result<(), Halt> {
        match miss {
            Miss::Unlearned(at) => learn(
                &mut self.model,
                &mut self.learner,
                self.program,
                at.link,
                &at.state,
            ),
            Miss::Grown => Ok(()),
            Miss::Daemons(question) => daemons::answer(self, *question),
            Miss::Endless(node) => {
                let place = self.model.place_of(node);
                let text = format!(
                    "the loop around {}:{} starts and joins processes for ever without a step; let \
                     it access a shared variable",
                    place.file, place.line
                );
                Err(Refusal::of_line(Obstacle::EndlessStep, place.line, text).into())
            }
        }
    }

    /// Learns what follows a link that no state has come to, and no more. It does not count as
    /// work.
    pub fn learn_aside(&mut self, link: Link) -> Result<(), Halt> {
        let before = self.work();
        let learned = learn(&mut self.model, &mut self.learner, self.program, link, &[]);
        self.forgiven += self.work() - before;
        learned
    }

    /// Tries each step of the process at this node, and shows `visit` what happens up to its end,
    /// or up to where it is blocked.
    pub fn probe(
        &mut self,
        state: &[u64],
        node: NodeId,
        mut visit: impl FnMut(&Model, &[Event]),
    ) -> Result<(), Miss> {
        self.log.choices.clear();
        loop {
            self.log.events.clear();
            self.stepper::<true>().step(&mut state.to_vec(), node)?;
            visit(&self.model, &self.log.events);
            if !self.log.choices.advance() {
                return Ok(());
            }
        }
    }

    /// Repeats `attempt` on a copy of `state` until it has all that it needs.
    pub fn complete<T>(
        &mut self,
        state: &[u64],
        mut attempt: impl FnMut(&mut Self, Vec<u64>) -> Result<T, Miss>,
    ) -> Result<T, Halt> {
        loop {
            self.program.alarm.check()?;
            let mut copy = state.to_vec();
            copy.resize(self.model.layout.words(), 0);
            match attempt(self, copy) {
                Ok(result) => return Ok(result),
                Err(miss) => self.resolve(miss)?,
            }
        }
    }

    /// What happens on the way to the first state, and that state.
    pub fn initial(&mut self) -> Result<(Vec<Event>, Vec<u64>), Halt> {
        self.complete(&[], |machine, mut state| {
            machine.log.events.clear();
            machine.log.joins = 0;
            machine
                .stepper::<true>()
                .advance(&mut state, NodeId::ROOT)?;
            Ok((std::mem::take(&mut machine.log.events), state))
        })
    }

    /// The successors of one state, with whatever must be learned for them.
    pub fn expand<const TRACE: bool>(
        &mut self,
        state: &[u64],
    ) -> Result<(Facts, Successors), Halt> {
        self.complete(state, |machine, state| {
            let mut successors = Successors::default();
            let facts = machine.successors::<TRACE>(&state, &mut successors)?;
            Ok((facts, successors))
        })
    }

    /// Appends the successors of `state`, in an order that does not depend on what was learned
    /// when.
    #[inline(always)]
    pub fn successors<const TRACE: bool>(
        &mut self,
        state: &[u64],
        out: &mut Successors,
    ) -> Result<Facts, Miss> {
        self.some_successors::<TRACE>(state, out, |_, _| true)
    }

    /// The same with the steps of only some processes. `is_wanted` is asked about each in turn, and
    /// is shown the steps so far.
    #[inline(always)]
    pub fn some_successors<const TRACE: bool>(
        &mut self,
        state: &[u64],
        out: &mut Successors,
        is_wanted: impl Fn(ActorId, &Successors) -> bool,
    ) -> Result<Facts, Miss> {
        let model = &self.model;
        let mut facts = Facts::default();
        match model.incidents.early_end(&model.layout, state) {
            Some(EarlyEnd::Cut) => facts.is_cut = true,
            Some(EarlyEnd::Panic) => facts.has_failed = true,
            None if model.actors.observers().is_empty() => {}
            None => {
                facts.is_cut = false_observer(model, state, Role::Bound)?.is_some();
                facts.breaks_invariant =
                    !facts.is_cut && false_observer(model, state, Role::Invariant)?.is_some();
            }
        }
        if facts.is_halted() {
            return Ok(facts);
        }
        facts.has_overlap = model.incidents.intruder(&model.layout, state).is_some();
        let mut inside = 0;
        let is_simple = !model.settings.memory.buffers_stores();
        for index in 0..model.actors.processes().len() {
            let actor = self.model.actors.processes()[index];
            let Some(id) = self.model.node_of(state, actor) else {
                continue;
            };
            let node = &self.model.nodes[id];
            inside += u32::from(node.flags.has(Flags::INSIDE));
            if !is_wanted(actor, out)
                || !TRACE && is_simple && single_access(&self.model, state, node, out)
            {
                continue;
            }
            facts.is_finished |= actor == ActorId::MAIN && node.op == Op::Done;
            self.steps_of::<TRACE>(state, id, out)?;
        }
        // Two processes inside break mutual exclusion, unless they are in different sections or
        // both read. Only named sections allow that.
        if inside > 1 {
            facts.has_overlap |=
                !self.model.sections.have_names() || self.model.overlap(state).is_some();
        }
        if self.model.settings.monitors.spurious {
            let before = out.moves.len();
            self.spurious_steps::<TRACE>(state, out)?;
            facts.spurious_steps = (out.moves.len() - before) as u32;
        }
        Ok(facts)
    }

    /// Appends a wake-up for each process that waits for a signal. It then still has to enter its
    /// monitor, so the step makes no choice and prints nothing.
    #[inline(never)]
    fn spurious_steps<const TRACE: bool>(
        &mut self,
        state: &[u64],
        out: &mut Successors,
    ) -> Result<(), Miss> {
        for index in 0..self.model.actors.processes().len() {
            let actor = self.model.actors.processes()[index];
            let Some(id) = self.model.node_of(state, actor) else {
                continue;
            };
            if self.model.nodes[id].op != Op::Begin(Kind::Resume) {
                continue;
            }
            let start = out.words.len();
            append(&mut out.words, state);
            self.log.events.clear();
            if !self
                .stepper::<TRACE>()
                .spurious_step(&mut out.words[start..], id)?
            {
                out.words.truncate(start);
                continue;
            }
            out.moves.push(Move {
                mover: Mover::spurious(actor),
                printed: TextId::EMPTY,
            });
            if TRACE {
                let name = names::of_spurious_wakeup(&self.model, actor);
                let events = std::mem::take(&mut self.log.events);
                out.traces.push(TracedMove { name, events });
            }
        }
        Ok(())
    }

    /// Appends the steps of the process that stands at the node `id`, and those of its caches.
    #[inline(always)]
    fn steps_of<const TRACE: bool>(
        &mut self,
        state: &[u64],
        id: NodeId,
        out: &mut Successors,
    ) -> Result<(), Miss> {
        let Node { actor, op, .. } = self.model.nodes[id];
        let mut has_branch = match op {
            Op::Done | Op::Begin(Kind::Resume) => false,
            Op::Join(group) => {
                self.model.groups[group].has_daemons && daemons::may_end(self, state, group)?
            }
            _ => true,
        };
        self.log.choices.clear();
        while has_branch {
            let start = out.words.len();
            append(&mut out.words, state);
            if TRACE {
                self.log.events.clear();
            }
            if self.stepper::<TRACE>().step(&mut out.words[start..], id)? {
                out.moves.push(Move {
                    mover: Mover::process(actor),
                    printed: self.log.printed,
                });
                if TRACE {
                    let name = names::of_process(&self.model, actor) + &self.log.choices.name();
                    let events = std::mem::take(&mut self.log.events);
                    out.traces.push(TracedMove { name, events });
                }
            } else {
                out.words.truncate(start);
            }
            has_branch = self.log.choices.advance();
        }
        if self.model.settings.memory.buffers_stores() {
            self.memory_steps_of::<TRACE>(state, actor, out)?;
        }
        Ok(())
    }

    #[inline(never)]
    fn memory_steps_of<const TRACE: bool>(
        &mut self,
        state: &[u64],
        actor: ActorId,
        out: &mut Successors,
    ) -> Result<(), Miss> {
        for cache in [Cache::Buffer, Cache::Stale] {
            let entries = self.memory.entries(&self.model, state, actor, cache);
            for outflow in memory::outflows(&self.model, state, actor, cache, entries)? {
                let start = out.words.len();
                append(&mut out.words, state);
                self.log.events.clear();
                self.stepper::<TRACE>()
                    .flow_out(&mut out.words[start..], &outflow)?;
                out.moves.push(Move {
                    mover: self.memory.mover(outflow.exit),
                    printed: TextId::EMPTY,
                });
                if TRACE {
                    let mut name = names::of_outflow(&self.model, &outflow);
                    // Variables that one line has made all have one name.
                    while out.named(&name).is_some() {
                        name.push('+');
                    }
                    let events = std::mem::take(&mut self.log.events);
                    out.traces.push(TracedMove { name, events });
                }
            }
        }
        Ok(())
    }
}

/// The commonest step, without the machinery: one load or store, after which the process just
/// stands at its next step. Returns `false` for any other.
#[inline(always)]
fn single_access(model: &Model, state: &[u64], node: &Node, out: &mut Successors) -> bool {
    let (seen, store) = match node.op {
        Op::Load(cell, _) => (model.value_of(state, cell).into(), None),
        Op::Store(cell, _, value) if model.cells[cell].reservations.is_empty() => {
            (Seen::NOTHING, Some((&model.cells[cell], value)))
        }
        _ => return false,
    };
    let Some(next) = node.next.get(seen) else {
        return false;
    };
    let next = &model.nodes[next];
    let Some(code) = next.code else {
        return false;
    };
    if matches!(next.op, Op::Done | Op::Join(_)) {
        return false;
    }
    let start = out.words.len();
    append(&mut out.words, state);
    let after = &mut out.words[start..];
    model.actors[node.actor].stand_at(&model.layout, after, code);
    if let Some((cell, value)) = store {
        cell.set(&model.layout, after, value);
    }
    out.moves.push(Move {
        mover: Mover::process(node.actor),
        printed: TextId::EMPTY,
    });
    true
}
