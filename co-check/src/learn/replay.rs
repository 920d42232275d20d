//! Learning: runs the real program down to one process, feeds it a history, and notes what it does next.
//!
//! Past the end of the history the process runs on for a while as if it were alone, so one replay
//! learns many nodes and a long sequential stretch costs linear time.

use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::Ordering;

use cobegin_runtime::failure::Payload;
use cobegin_runtime::hook;
use cobegin_runtime::seam::{Exposure, Group, Order};
use cobegin_runtime::value::Erased;

use crate::input::limits::Halt;
use crate::input::options::Program;
use crate::learn::cursor::{Cursor, Goal, Link};
use crate::model::{CellId, Model, NONE, NodeId, Op, Place, flag};
use crate::tables::intern::Map;

/// Unwinds the program once a replay has what it came for.
pub struct Stop;

/// Unwinds a daemon that has come to where it was left waiting.
pub struct Dismissed;

/// The most nodes in one step.
pub const LONGEST_STEP: usize = 2_000_000;

/// How often a replay is repeated for its copies. Values that are new each time, as a hash map that
/// prints in any order is, then go unrecorded.
const MOST_REPETITIONS: u32 = 4;

/// What a process asks to do.
#[derive(Clone, Copy)]
pub enum Request<'a> {
    Op(Op),
    Store(CellId, Order, &'a (dyn Erased + 'static)),
    Init(
        &'a dyn std::fmt::Display,
        Exposure,
        &'a (dyn Erased + 'static),
    ),
    Print(&'a str),
    Spawn(&'a dyn Group),
}

pub struct Replay<'a> {
    pub state: RefCell<State<'a>>,
    pub program: &'a Program<'a>,
}

pub struct State<'a> {
    pub model: &'a mut Model,
    /// The processes on the call stack, the running one last.
    pub running: Vec<Cursor>,
    /// The descendants still to be reached, the next one last.
    below: Vec<Cursor>,
    pub task: Task<'a>,
    /// What the learning process has stored since its base state.
    pub stores: Map<CellId, u32>,
    pub steps_ahead: usize,
    stopped: bool,
    /// Whether an action was skipped because a panic was unwinding.
    pub skipped: bool,
    pub halt: Option<Halt>,
}

/// What a replay is to do.
#[derive(Clone, Copy)]
pub struct Task<'a> {
    route: &'a [Link],
    /// The goal of the process at the route's end.
    goal: Goal,
    /// The state in which a learning process runs on alone.
    pub base: &'a [u64],
    /// Routes for children to take in place of their first histories.
    endings: &'a [Vec<Link>],
}

/// Learns what follows `target`, a node and an observation, which the search met in `state`.
pub fn learn(
    model: &mut Model,
    program: &Program<'_>,
    target: Link,
    state: &[u64],
) -> Result<(), Halt> {
    let route = Cursor::route_to(model, target);
    replay(
        model,
        program,
        Task {
            route: &route,
            goal: Goal::Learn,
            base: state,
            endings: &[],
        },
    )?;
    if model.nodes[target.0 as usize]
        .next
        .get(target.1 as usize)
        .is_some_and(|&next| next != NONE)
    {
        return Ok(());
    }
    Err("the program did not come to the same point twice; it must not depend on clocks, random numbers or static state"
        .to_owned().into())
}

/// Runs the program along a route. A child that it joins takes one of the `endings`, if that leads to
/// its last node. An error says how the program differed.
pub fn audit(
    model: &mut Model,
    program: &Program<'_>,
    route: &[Link],
    endings: &[Vec<Link>],
) -> Result<(), Halt> {
    replay(
        model,
        program,
        Task {
            route,
            goal: Goal::Audit,
            base: &[],
            endings,
        },
    )
}

/// The program could notice the copy of a local that a record keeps. So a replay that has made one
/// counts for nothing, and is repeated: by then the copy shares nothing with the running program.
fn replay(model: &mut Model, program: &Program<'_>, task: Task<'_>) -> Result<(), Halt> {
    for repetition in 0.. {
        model.symbols.has_copied = false;
        model.symbols.may_copy = repetition < MOST_REPETITIONS;
        let result = replay_once(model, program, task);
        if !model.symbols.has_copied {
            return result;
        }
    }
    unreachable!("a replay that may not copy is the last")
}

fn replay_once(model: &mut Model, program: &Program<'_>, task: Task<'_>) -> Result<(), Halt> {
    // Starting and unwinding the program costs about as much as this many actions.
    model.work += 50;
    let mut below = Cursor::along(model, task.route, task.goal);
    let steps_ahead = below
        .iter()
        .map(|cursor| cursor.script.len())
        .sum::<usize>()
        .max(8);
    let serial = model.serial;
    let root = below.pop().expect("the program is a process");
    let state = State {
        model,
        running: Vec::new(),
        below,
        task,
        stores: Map::default(),
        steps_ahead,
        stopped: false,
        skipped: false,
        halt: None,
    };
    let replay = Replay {
        state: RefCell::new(state),
        program,
    };
    let whole = || _ = catch_unwind(AssertUnwindSafe(|| replay.run(root, program.body)));
    program.pulse.fetch_add(1, Ordering::Relaxed);
    cobegin_runtime::run::replay(&replay, &program.params, whole);
    program.pulse.fetch_add(1, Ordering::Relaxed);
    let halt = replay.state.into_inner().halt;
    let stray = cobegin_runtime::shared::has_stray_thread(serial).then(|| {
        "a thread started with `std::thread` uses a shared variable, and the checker cannot schedule it; start it with `co!` or `process!`".to_owned()
    });
    program
        .params
        .misuse()
        .or(stray)
        .map(Halt::Refused)
        .or(halt)
        .map_or(Ok(()), Err)
}

impl State<'_> {
    pub fn cursor(&mut self) -> &mut Cursor {
        self.running.last_mut().expect("a process is running")
    }

    fn matches(&self, request: Request<'_>, op: Op) -> bool {
        let same = |cell: CellId, id: u32, value| {
            self.model.cells[cell as usize].values.value(id).same(value)
        };
        match (request, op) {
            (Request::Op(asked), op) => asked == op,
            (Request::Store(asked, _, value), Op::Store(cell, _, id)) => {
                asked == cell && same(cell, id, value)
            }
            (Request::Init(_, _, value), Op::Init(cell, id)) => same(cell, id, value),
            (Request::Print(text), Op::Print(id, false)) => self.model.texts[id] == text,
            (Request::Spawn(group), Op::Spawn(id)) => {
                group.count() == self.model.groups[id as usize].members.len()
            }
            _ => false,
        }
    }

    /// In an audit, whether the process has passed the marks that the node has flags for.
    fn has_marks_of(&self, node: NodeId, starts_step: bool) -> bool {
        let cursor = self.running.last().expect("a process is running");
        if cursor.goal != Goal::Audit || self.model.observers.contains(&cursor.actor) {
            return true;
        }
        let node = &self.model.nodes[node as usize];
        let marks = node.flags & (flag::INSIDE | flag::ENTERED | flag::MAY_REST);
        (node.code != 0, marks, node.pending, node.met)
            == (
                starts_step,
                cursor.marks_at(node.op),
                cursor.pending,
                cursor.met,
            )
    }

    pub fn pass(&mut self, node: NodeId, seen: u32) {
        self.running
            .last_mut()
            .expect("a process is running")
            .pass(self.model, node, seen);
    }

    fn divergence(&mut self, expected: NodeId) -> String {
        let (Place { file, line, text }, actor) =
            (self.model.place_of(expected).clone(), self.cursor().actor);
        format!(
            "{} behaved differently when it was run again with the same inputs, near {file}:{line} (`{text}`). \
             A checked program must not depend on clocks, random numbers (use `choose`), hash order, addresses, static state, \
             or `std` locks, atomics and channels between processes",
            self.model.name(actor)
        )
    }
}

impl Replay<'_> {
    pub fn stop(&self) -> ! {
        self.state.borrow_mut().stopped = true;
        resume_unwind(Box::new(Stop))
    }

    pub fn give_up(&self, reason: String) -> ! {
        self.halt(Halt::Refused(reason))
    }

    fn halt(&self, halt: Halt) -> ! {
        self.state.borrow_mut().halt.get_or_insert(halt);
        self.stop()
    }

    /// Shows that the program's code has come back, and stops it at a limit.
    pub fn report_in(&self) {
        let pulse = self.program.pulse;
        pulse.store(pulse.load(Ordering::Relaxed) + 2, Ordering::Relaxed);
        let bytes = self.state.borrow().model.bytes_in_all();
        if let Err(limit) = self.program.alarm.check_bytes(bytes) {
            self.halt(limit.into());
        }
    }

    /// Whether actions count: not in a destructor that runs while a panic or a replay unwinds.
    pub fn is_live(&self) -> bool {
        let mut state = self.state.borrow_mut();
        if std::thread::panicking() {
            state.skipped = true;
            return false;
        }
        let (stopped, skipped) = (state.stopped, state.skipped);
        drop(state);
        if stopped {
            self.stop();
        }
        if skipped {
            self.give_up("the program catches a panic that unwinds through shared state, which the checker cannot follow; leave out `catch_unwind`".to_owned());
        }
        true
    }

    /// Drops what plain Rust has printed on the way to the end of the script.
    pub fn drop_stray_output(&self) {
        let mut state = self.state.borrow_mut();
        if state.cursor().goal == Goal::Learn && state.cursor().script.is_empty() {
            self.program
                .stray_output
                .iter()
                .for_each(|take| drop(take()));
        }
    }

    /// Runs a process to its end.
    pub fn run(&self, cursor: Cursor, body: &dyn Fn()) {
        if cursor.goal == Goal::Audit && cursor.script.is_empty() {
            self.stop();
        }
        let depth = self.state.borrow().running.len();
        self.state.borrow_mut().running.push(cursor);
        self.drop_stray_output();
        let ended = catch_unwind(AssertUnwindSafe(|| {
            body();
            self.before_parting();
            self.act(Request::Op(Op::Done), true, None);
        }));
        match ended {
            Ok(()) => {}
            Err(payload) if payload.is::<Stop>() || self.state.borrow().stopped => {
                resume_unwind(payload)
            }
            Err(payload) if payload.is::<Dismissed>() => self.state.borrow_mut().skipped = false,
            Err(payload) => {
                // It is never dropped, since its destructor would be no part of any process.
                let payload = std::mem::ManuallyDrop::new(Payload::new(payload));
                let mut state = self.state.borrow_mut();
                let message = state
                    .model
                    .texts
                    .id(payload.text().unwrap_or(hook::NO_MESSAGE));
                let (site, in_action) = (
                    state.cursor().site,
                    state
                        .cursor()
                        .action
                        .as_ref()
                        .is_some_and(|open| open.unbegun.is_none()),
                );
                let (file, line) = hook::caught(payload.text())
                    .filter(|(file, _)| site.is_none_or(|site| site.file == file))
                    .or(site.map(|site| (site.file.to_owned(), site.line)))
                    .unwrap_or_default();
                state.skipped = false;
                drop(state);
                let place = Place {
                    file,
                    line,
                    text: site.map_or("panic", |site| site.text).to_owned(),
                };
                self.act(
                    Request::Op(Op::Fail(message)),
                    !in_action,
                    Some(&|| place.clone()),
                );
            }
        }
        self.state.borrow_mut().running.truncate(depth);
    }

    /// Takes the process's next node, and returns it with what the process observes there.
    pub fn act(
        &self,
        request: Request<'_>,
        starts_step: bool,
        place: Option<&dyn Fn() -> Place>,
    ) -> (NodeId, u32) {
        self.report_in();
        loop {
            let mut state = self.state.borrow_mut();
            let Some((node, seen)) = state.cursor().script.pop() else {
                break;
            };
            let op = state.model.nodes[node as usize].op;
            let is_stray = matches!(op, Op::Print(_, true));
            let agrees =
                is_stray || state.matches(request, op) && state.has_marks_of(node, starts_step);
            if !agrees {
                let reason = state.divergence(node);
                drop(state);
                self.give_up(reason);
            }
            state.pass(node, seen);
            let ends = state
                .cursor()
                .script
                .is_empty()
                .then_some(state.cursor().goal);
            drop(state);
            match ends {
                Some(Goal::Finish) if op != Op::Done => resume_unwind(Box::new(Dismissed)),
                Some(Goal::Audit) => self.stop(),
                _ => {}
            }
            self.drop_stray_output();
            if !is_stray {
                return (node, seen);
            }
        }
        if let Some(text) = self
            .program
            .stray_output
            .map(|take| take())
            .filter(|text| !text.is_empty())
        {
            let mut state = self.state.borrow_mut();
            let (op, alone) = (
                Op::Print(state.model.texts.id(text.as_str()), true),
                state
                    .cursor()
                    .action
                    .as_ref()
                    .is_none_or(|open| open.unbegun.is_some()),
            );
            drop(state);
            self.extend(Request::Op(op), alone, None);
        }
        self.extend(request, starts_step, place)
    }

    /// Learns the next node.
    fn extend(
        &self,
        request: Request<'_>,
        starts_step: bool,
        place: Option<&dyn Fn() -> Place>,
    ) -> (NodeId, u32) {
        let place = place.map(|place| place());
        let members: Vec<_> = match request {
            Request::Spawn(group) => (0..group.count())
                .map(|index| group.describe(index))
                .collect(),
            _ => Vec::new(),
        };
        let mut state = self.state.borrow_mut();
        if state.model.symbols.has_copied {
            let seen = state.scout(request, starts_step);
            drop(state);
            return (NONE, seen.unwrap_or_else(|| self.stop()));
        }
        let (site, actor) = (state.cursor().site, state.cursor().actor);

        let place = place
            .or_else(|| site.map(|site| site.label().into()))
            .unwrap_or_default();
        if state.cursor().chain > LONGEST_STEP {
            let reason = format!(
                "one step of {} never ends, at {}:{}; an atomic action or a monitor's procedure must finish by itself",
                state.model.name(actor),
                place.file,
                place.line
            );
            drop(state);
            self.give_up(reason);
        }
        let (op, place) = (state.realise(request), state.model.places.id(&place));
        let starts_step = starts_step && !state.model.observers.contains(&actor);
        let (node, is_new) = state.node(op, starts_step, place);
        if is_new && op == Op::Spawn(NONE) {
            state.add_group(node, members);
        }
        match state.guess(op, starts_step).filter(|_| is_new) {
            Some(seen) => {
                state.pass(node, seen);
                (node, seen)
            }
            None => {
                drop(state);
                self.stop()
            }
        }
    }

    /// The cursor that runs a child up to its last node.
    pub fn finishing(&self, last: NodeId) -> Cursor {
        let state = self.state.borrow();
        match state
            .task
            .endings
            .iter()
            .find(|route| route.last() == Some(&(last, 0)))
        {
            Some(route) => Cursor::along(state.model, route, Goal::Finish).swap_remove(0),
            None => Cursor::finishing(state.model, last),
        }
    }

    /// The next descendant on the way to the learning process, if the script ends here.
    pub fn descendant(&self) -> Option<Cursor> {
        let mut state = self.state.borrow_mut();
        let has_arrived = state.cursor().goal == Goal::Descend && state.cursor().script.is_empty();
        has_arrived.then(|| state.below.pop()).flatten()
    }
}
