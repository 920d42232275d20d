//! One execution of a program: its processes' contexts, its threads, and how it starts and stops.
//!
//! A run has a `crew`, whose threads know which run they are in; that circle is real, and lives
//! here. It may use `raw`,  `seam` and `system`.

pub(crate) mod belongings;
pub(crate) mod context;
pub mod crew;
pub mod failure;
pub(crate) mod invariants;
pub mod params;
pub(crate) mod processor;
pub mod settings;
pub mod stack;
pub(crate) mod state;
pub(crate) mod threads;

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;

use crate::seam::Checker;
use context::{Alert, Heritage, Process};
use crew::seat::Seat;
use failure::{Cancelled, hook};
use params::Params;
pub use settings::{Ending, Progress, Results, Settings};
use settings::{MonitorOptions, default_backend};
use state::Run;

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
pub fn replay(
    checker: &dyn Checker,
    params: &Arc<Params>,
    monitors: MonitorOptions,
    program: impl FnOnce(),
) {
    let run = Run::new(Settings {
        monitors,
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
    context::with_process(|process| {
        let Some(process) = process.filter(|process| process.is_cancelled()) else {
            return;
        };
        if std::thread::panicking() {
            return;
        }
        if cfg!(panic = "abort") {
            // An action is finished first, since others need what it holds.
            if !is_in_action() {
                park_for_ever();
            }
        } else if process.group.is_none() && process.run.threads.load(SeqCst) == 1 {
            process.run.raise();
        } else {
            resume_unwind(Box::new(Cancelled));
        }
    });
}

/// How a cancelled process ends where it cannot be unwound.
pub(crate) fn park_for_ever() -> ! {
    loop {
        Seat::with(|seat| {
            seat.leave_behind();
            seat.signal.sleep(None);
        });
    }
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

/// Tells a check something for its report. A run ignores it.
#[inline]
pub fn remark(remark: crate::seam::Remark<'_>) {
    context::with_checker(|checker| checker.remark(remark));
}
