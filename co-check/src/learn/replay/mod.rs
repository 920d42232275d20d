//! Runs the real program down to one process, feeds it a history, and notes what it does next.
//!
//! Past the end of the history the process runs on for a while as if it were alone, so one replay
//! learns many nodes and a long sequential stretch costs linear time.
//!
//! The runtime calls `actions`, which adds the steps of `implied` and `claims`, and hands each
//! action to `script`. That checks it against the history, or learns it. `children` starts and
//! joins processes. `links` follows the nodes of linked structures. All of them keep what changes
//! in `state`.
//!
//! It may use `cursor`, the `Learner`, `input`, `tables` and `model`.

mod actions;
mod borrows;
mod children;
mod claims;
mod divergence;
mod folds;
mod implied;
mod links;
mod namesakes;
mod script;
mod state;

use std::cell::{Cell, RefCell};
use std::panic::resume_unwind;

use cobegin_runtime::seam::{Obstacle, Refusal};

use super::Learner;
use super::cursor::{Cursor, Purpose};
use crate::input::limits::Halt;
use crate::input::program::Program;
use crate::model::{Link, Model, Settings};
use state::{State, Task};

/// How often a replay is repeated for its copies. Values that are new each time, as one that
/// prints an address is, then go unrecorded.
const MOST_REPETITIONS: u32 = 4;

/// Says that the running process is to go no further. [`Replay::exit`] says how far that holds.
struct Stop;

/// What an action comes to, unless the process is to stop.
type Going<T = ()> = Result<T, Stop>;

/// What is being left.
#[derive(Clone, Copy, PartialEq)]
enum Exit {
    /// The replay has what it came for, or has given up.
    Replay,
    /// The running process has failed, or is a daemon that has come to where it was left waiting.
    Process,
}

/// Learns what follows `target`, which the search met in `state`.
pub fn learn(
    model: &mut Model,
    learner: &mut Learner,
    program: &Program<'_>,
    target: Link,
    state: &[u64],
) -> Result<(), Halt> {
    let route = model.nodes.route_to(target);
    let task = Task {
        route: &route,
        purpose: Purpose::Learn,
        base: state,
        endings: &[],
    };
    replay(model, learner, program, task)?;
    if model.nodes[target.node].next.get(target.seen).is_some() {
        return Ok(());
    }
    let reason = "the program did not come to the same point twice; it must not depend on clocks, \
                  random numbers or static state";
    Err(Refusal::new(Obstacle::HiddenState, reason).into())
}

/// Runs the program along a route. A child that it joins takes one of the `endings`, if that leads
/// to its last node. An error says how the program differed.
pub fn verify(
    model: &mut Model,
    learner: &mut Learner,
    program: &Program<'_>,
    route: &[Link],
    endings: &[Vec<Link>],
) -> Result<(), Halt> {
    let task = Task {
        route,
        purpose: Purpose::Audit,
        base: &[],
        endings,
    };
    replay(model, learner, program, task)
}

/// The program could notice the copy of a local that a record keeps. So a replay that has made one
/// counts for nothing, and is repeated: by then the copy shares nothing with the running program.
fn replay(
    model: &mut Model,
    learner: &mut Learner,
    program: &Program<'_>,
    task: Task<'_>,
) -> Result<(), Halt> {
    for repetition in 0.. {
        learner.symbols.has_copied = false;
        learner.symbols.may_copy = repetition < MOST_REPETITIONS;
        let result = replay_once(model, learner, program, task);
        if !learner.symbols.has_copied {
            return result;
        }
    }
    unreachable!("a replay that may not copy is the last")
}

fn replay_once(
    model: &mut Model,
    learner: &mut Learner,
    program: &Program<'_>,
    task: Task<'_>,
) -> Result<(), Halt> {
    // Starting and stopping the program costs about as much as this many actions.
    learner.work += 50;
    let check = learner.check;
    let first_work = learner.work;
    let settings = model.settings;
    let (state, root) = State::new(model, learner, task, program.alarm.host());
    let replay = Replay {
        state: RefCell::new(state),
        program,
        settings,
        first_work,
        exit: Cell::new(None),
        has_skipped: Cell::new(false),
    };
    let whole = || _ = replay.run(root, program.subject.run);
    program.alarm.beat(1);
    cobegin_runtime::run::replay(&replay, &program.subject.params, settings.monitors, whole);
    program.alarm.beat(1);
    let has_foreign_thread = cobegin_runtime::data::shared::has_foreign_thread(check);
    if let Some(misuse) = program.subject.params.misuse() {
        return Err(Refusal::new(Obstacle::WrongParameter, misuse).into());
    }
    if has_foreign_thread {
        let reason = "a thread started with `std::thread` uses a shared variable, and the checker \
                      cannot schedule it; start it with `co!` or `process!`";
        return Err(Refusal::new(Obstacle::HiddenState, reason).into());
    }
    let State {
        halt,
        links,
        learner,
        start,
        ..
    } = replay.state.into_inner();
    learner.time += program.alarm.host().now().saturating_sub(start);
    let has_ended_well = links.end();
    match halt {
        Some(halt) => Err(halt),
        None if has_ended_well => Ok(()),
        None => Err(divergence::touched().into()),
    }
}

/// One run of the program. The runtime knows it as its `Checker`.
struct Replay<'a> {
    state: RefCell<State<'a>>,
    program: &'a Program<'a>,
    settings: Settings,
    /// The learner's work when it started.
    first_work: u64,
    exit: Cell<Option<Exit>>,
    /// Whether an action was skipped because a panic was unwinding.
    has_skipped: Cell<bool>,
}

impl Replay<'_> {
    /// Looks at the running process, or changes it.
    fn cursor<R>(&self, with: impl FnOnce(&mut Cursor) -> R) -> R {
        with(self.state.borrow_mut().running.top())
    }

    fn leave(&self, exit: Exit) -> Stop {
        self.exit.set(Some(exit));
        Stop
    }

    fn stop(&self) -> Stop {
        self.leave(Exit::Replay)
    }

    fn give_up(&self, refusal: Refusal) -> Stop {
        self.halt(refusal.into())
    }

    fn halt(&self, halt: Halt) -> Stop {
        self.state.borrow_mut().halt.get_or_insert(halt);
        self.stop()
    }

    /// Shows that the program's code has come back, and stops it at a limit.
    fn report_in(&self) -> Going {
        self.program.alarm.beat(2);
        let bytes = self.state.borrow().bytes();
        let work = self.state.borrow().learner.work - self.first_work;
        let alarm = self.program.alarm;
        let within = alarm.check_bytes(bytes).and(alarm.check_replay(work));
        within.map_err(|limit| self.halt(limit.into()))
    }

    /// Whether the process is on its way out, by a panic or because it was stopped.
    fn is_leaving(&self) -> bool {
        self.exit.get().is_some() || std::thread::panicking()
    }

    /// Fails unless actions count.
    fn live(&self) -> Going {
        if self.is_leaving() {
            self.has_skipped.set(true);
            return Err(Stop);
        }
        if self.has_skipped.get() {
            let text = "the program catches a panic that unwinds through shared state, which the \
                        checker cannot follow; leave out `catch_unwind`";
            return Err(self.give_up(Refusal::new(Obstacle::NotModelled, text)));
        }
        Ok(())
    }

    /// Hands the program what an action has come to. One that is to stop is unwound, unless it
    /// stops by returning or is being unwound already. Then it gets `inert`.
    fn answer<T>(&self, going: Going<T>, inert: T) -> T {
        if going.is_err() && !self.program.subject.stops_by_returning && !std::thread::panicking() {
            resume_unwind(Box::new(Stop));
        }
        going.unwrap_or(inert)
    }

    /// The same for an action that is only taken if it counts.
    fn act_or<T>(&self, inert: T, act: impl FnOnce() -> Going<T>) -> T {
        self.answer(self.live().and_then(|()| act()), inert)
    }
}
