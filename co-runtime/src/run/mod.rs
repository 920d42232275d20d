//! One execution of a program: its settings, its results, and how it stops.

pub mod backend;
pub(crate) mod belongings;
pub(crate) mod context;
pub mod crew;
pub mod failure;
pub mod params;
pub mod threads;

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use parking_lot::Mutex;

use crate::process::interrupts::Processor;
use crate::property::Invariants;
use crate::run::backend::{Backend, default_backend};
use crate::run::context::{Alert, Heritage, Process};
use crate::run::crew::Crew;
use crate::run::crew::seat::Seat;
use crate::run::failure::ending::{self, Emergency};
use crate::run::failure::hook;
use crate::run::failure::{Cancelled, Payload};
use crate::run::params::Params;
use crate::seam::Checker;

/// How to execute a program.
#[derive(Clone, Default)]
pub struct Settings {
    /// How awaits wait.
    pub backend: Backend,
    /// Whether to perturb the timing between steps.
    pub shake: bool,
    /// When to stop an endless program.
    pub limit: Option<Duration>,
    /// Whether to collect output and final values rather than print.
    pub collect: bool,
    /// Whether the caller captures standard output, so that output is printed even so.
    pub is_captured: bool,
    /// Whether to exit if processes ignore a stop. Only for a program that owns `main`.
    pub standalone: bool,
    /// The values given with `-D`.
    pub params: Arc<Params>,
}

/// Why a run stops early.
pub(crate) enum Stop {
    /// A message, and the original payload if it was not text.
    Failed(String, Option<Payload>),
    TimeUp,
    /// A panic is on its way out of a process that has forked; its message follows.
    Unwinding,
}

/// What one process had done when time was up.
#[derive(Clone)]
pub struct Progress {
    /// Its name.
    pub process: String,
    /// Rounds of its outermost loop.
    pub rounds: u64,
    /// Entries to the critical section.
    pub entries: u64,
}

/// How a run ended.
pub enum Ending {
    /// The program came to its end.
    Finished,
    /// Its time was up.
    Stopped(Vec<Progress>),
    /// A panic, a broken property or a deadlock.
    Failed(String),
}

/// What a run left behind.
#[derive(Clone, Default)]
pub struct Results {
    /// The top-level shared variables, if collected.
    pub variables: BTreeMap<String, String>,
    /// What was printed, if collected.
    pub output: String,
}

pub(crate) struct Run {
    pub(crate) settings: Settings,
    pub(crate) crew: Arc<Crew>,
    pub(crate) deadline: Option<Instant>,
    stopping: AtomicBool,
    pub(crate) stop: Mutex<Option<(Stop, Instant, Alert)>>,
    /// Threads that work for this run.
    pub(crate) threads: AtomicUsize,
    pub(crate) detect_deadlock: AtomicBool,
    pub(crate) in_critical: Mutex<Option<(u64, String)>>,
    pub(crate) invariants: Invariants,
    pub(crate) processors: OnceLock<Vec<Processor>>,
    pub(crate) results: Mutex<Results>,
    pub(crate) progress: Mutex<Vec<(usize, Progress)>>,
}

impl Run {
    pub(crate) fn new(settings: Settings) -> Arc<Self> {
        hook::install();
        Arc::new(Run {
            deadline: settings
                .limit
                .and_then(|limit| Instant::now().checked_add(limit)),
            settings,
            crew: Crew::current(),
            stopping: AtomicBool::new(false),
            stop: Mutex::new(None),
            threads: AtomicUsize::new(1),
            detect_deadlock: AtomicBool::new(true),
            in_critical: Mutex::new(None),
            invariants: Invariants::default(),
            processors: OnceLock::new(),
            results: Mutex::default(),
            progress: Mutex::default(),
        })
    }

    #[inline]
    pub(crate) fn is_stopping(&self) -> bool {
        self.stopping.load(SeqCst)
    }

    /// Cancels every process. The first reason is the one reported.
    pub(crate) fn stop(&self, reason: Stop) {
        let mut stop = self.stop.lock();
        let unused = match *stop {
            None | Some((Stop::Unwinding, ..)) => {
                *stop = Some((reason, Instant::now(), Alert::raise()));
                None
            }
            _ => Some(reason),
        };
        drop(stop);
        self.stopping.store(true, SeqCst);
        if cfg!(panic = "abort") {
            let (ending, results) = self.conclude();
            ending::exit(Emergency::Run(ending, results));
        }
        self.wake_all();
        // A payload's destructor is the user's code, so it runs under no lock.
        drop(unused);
    }

    pub(crate) fn wake_all(&self) {
        for seat in self.crew.seats.all() {
            if seat
                .status
                .lock()
                .run
                .as_deref()
                .is_some_and(|own| std::ptr::eq(own, self))
            {
                seat.signal.fire();
            }
        }
    }

    /// The message of the failure that has stopped the run.
    pub(crate) fn failure(&self) -> Option<String> {
        if let Some((Stop::Failed(message, _), ..)) = &*self.stop.lock() {
            Some(message.clone())
        } else {
            None
        }
    }

    /// How the run has ended, and what it has left behind.
    pub(crate) fn conclude(&self) -> (Ending, Results) {
        let ending = match &*self.stop.lock() {
            None => Ending::Finished,
            Some((Stop::Unwinding, ..)) => Ending::Failed(
                "a process panicked while processes that it had forked were running".to_owned(),
            ),
            Some((Stop::Failed(message, _), ..)) => Ending::Failed(message.clone()),
            Some((Stop::TimeUp, ..)) => {
                let mut progress = self.progress.lock().clone();
                progress.sort_by_key(|(index, _)| *index);
                Ending::Stopped(progress.into_iter().map(|(_, progress)| progress).collect())
            }
        };
        (ending, self.results.lock().clone())
    }

    /// Runs the program's own code, and records its failure.
    fn run_main(&self, code: &dyn Fn()) {
        if let Err(payload) = hook::quietly(|| catch_unwind(AssertUnwindSafe(code))) {
            context::with_process(|process| {
                failure::record(process.expect("a process is running"), payload)
            });
        }
    }

    /// Runs all that the program has left to do, and exits.
    pub(crate) fn finish_with(&self, rest: &dyn Fn()) -> ! {
        self.run_main(rest);
        let (ending, results) = self.conclude();
        ending::exit(Emergency::Run(ending, results))
    }

    /// Lifts a stop that only served to end forked processes, once no other thread is left.
    pub(crate) fn resume_after_unwinding(&self) {
        if self.threads.load(SeqCst) == 1
            && self
                .stop
                .lock()
                .take_if(|(stop, ..)| matches!(stop, Stop::Unwinding))
                .is_some()
        {
            self.stopping.store(false, SeqCst);
        }
    }

    /// Turns a failure into a panic of the program's own thread, which may catch it and go on.
    #[cold]
    pub(crate) fn raise(&self) -> ! {
        let failed = self
            .stop
            .lock()
            .take_if(|(stop, ..)| matches!(stop, Stop::Failed(..)));
        let Some((Stop::Failed(message, payload), ..)) = failed else {
            resume_unwind(Box::new(Cancelled))
        };
        self.stopping.store(false, SeqCst);
        *self.in_critical.lock() = None;
        failure::report(message, payload)
    }
}

/// Calls `body` with the current process, starting a run if there is none.
#[inline]
pub(crate) fn in_run<R>(body: impl FnOnce(&Process<'_>) -> R) -> R {
    if context::with_process(|process| process.is_none()) {
        return in_new_run(body);
    }
    context::with_process(|process| body(process.expect("a process is running")))
}

#[cold]
fn in_new_run<R>(body: impl FnOnce(&Process<'_>) -> R) -> R {
    let backend = default_backend().unwrap_or_else(|error| panic!("{error}"));
    let run = Run::new(Settings {
        backend,
        params: Params::global(),
        ..Settings::default()
    });
    let body = || context::with_process(|process| body(process.expect("a process is running")));
    let _seated = Seat::occupy(&run);
    Process::new(&run, None, 0, &Heritage::default()).enter_as_the_thread(|| {
        match catch_unwind(AssertUnwindSafe(body)) {
            Ok(result) => result,
            Err(payload) if payload.is::<Cancelled>() => run.raise(),
            Err(payload) => resume_unwind(payload),
        }
    })
}

/// Runs a listing as one run, so that its properties and deadlocks are seen.
pub fn program<R>(body: impl FnOnce() -> R) -> R {
    in_run(|_| body())
}

/// Runs `program` once on real threads.
pub fn execute(settings: Settings, program: &dyn Fn()) -> (Ending, Results) {
    let run = Run::new(settings);
    let _seated = Seat::occupy(&run);
    Process::new(&run, None, 0, &Heritage::default()).enter(|| run.run_main(program));
    run.conclude()
}

/// Whether this thread is inside an atomic action, where no check can start.
pub fn is_in_action() -> bool {
    context::mode() & context::mode::ACTION != 0
}

/// Runs `program` on this thread with every action routed to `checker`.
pub fn replay(checker: &dyn Checker, params: &Arc<Params>, program: impl FnOnce()) {
    let run = Run::new(Settings {
        params: params.clone(),
        ..Settings::default()
    });
    let heritage = Heritage::default();
    let process = Process::new(&run, None, 0, &heritage);
    context::under_checker(checker, || hook::quietly(|| process.enter(program)));
}

/// Says whether the current run reports a deadlock when all its processes wait.
///
/// Switch it off in a program whose own threads, started with `std::thread`, end those waits.
/// Call it inside `#[cobegin::main]`, a listing or any process of the run.
pub fn detect_deadlock(on: bool) {
    context::with_process(|process| {
        let process = process.expect("`detect_deadlock` belongs inside a program or a process");
        process.run.detect_deadlock.store(on, SeqCst);
    });
}

/// Unwinds the current process if its run has stopped.
#[inline(always)]
pub fn poll() {
    if Alert::is_raised() {
        cancel_if_stopped();
    }
}

#[cold]
pub(crate) fn cancel_if_stopped() {
    context::with_process(|process| match process {
        Some(_) if std::thread::panicking() => {}
        Some(process)
            if process.group.is_none()
                && process.run.is_stopping()
                && process.run.threads.load(SeqCst) == 1 =>
        {
            process.run.raise()
        }
        // Without unwinding, a dismissed daemon stays here, and a stopped run is ending the program.
        Some(process) if process.is_cancelled() && cfg!(panic = "abort") => {
            crate::action::abandon();
            loop {
                std::thread::park();
            }
        }
        Some(process) if process.is_cancelled() => resume_unwind(Box::new(Cancelled)),
        _ => {}
    });
}

impl Process<'_> {
    #[inline]
    pub(crate) fn is_cancelled(&self) -> bool {
        self.run.is_stopping()
            || self
                .heritage
                .dismissed
                .as_ref()
                .is_some_and(|dismissed| dismissed.load(SeqCst))
    }

    /// Ends a wait for children: passes on their failure, if there was one.
    #[inline]
    pub(crate) fn after_join(&self) {
        if self.is_cancelled() {
            cancel_if_stopped();
        }
    }
}
