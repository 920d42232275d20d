//! What the processes of one run share, and how the run stops.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, OnceLock};
use std::time::Instant;

use parking_lot::Mutex;

use super::context::{self, Alert};
use super::crew::Crew;
use super::failure::ending::{self, Emergency};
use super::failure::{self, Cancelled, Payload, hook};
use super::invariants::Invariants;
use super::processor::Processor;
use super::settings::{Ending, Progress, Results, Settings};
use crate::seam::{Mode, Pid};

/// Why a run stops early.
pub(crate) enum Stop {
    Failed {
        message: String,
        /// What the panic has thrown, if that was not text.
        payload: Option<Payload>,
    },
    TimeUp,
    /// A panic is on its way out of a process; its message follows.
    Unwinding,
}

struct Stopping {
    reason: Stop,
    /// `None` once the watchdog has spoken of it.
    since: Option<Instant>,
    _alert: Alert,
}

struct HeldBack {
    message: String,
    /// `None` once the watchdog has shown it.
    since: Option<Instant>,
}

/// A process in a section.
pub(crate) struct Occupant {
    pub(crate) pid: Pid,
    pub(crate) name: String,
    /// The section's full name.
    pub(crate) section: String,
    pub(crate) mode: Mode,
}

pub(crate) struct Run {
    pub(crate) settings: Settings,
    pub(crate) crew: Arc<Crew>,
    pub(crate) deadline: Option<Instant>,
    is_stopping: AtomicBool,
    stopping: Mutex<Option<Stopping>>,
    /// The last panic that the runtime has not caught. The program may have, by itself.
    held_back: Mutex<Option<HeldBack>>,
    /// Threads that work for this run.
    pub(crate) threads: AtomicUsize,
    pub(crate) detect_deadlock: AtomicBool,
    /// In the order in which they entered.
    pub(crate) occupants: Mutex<Vec<Occupant>>,
    pub(crate) invariants: Invariants,
    pub(crate) processors: OnceLock<Vec<Box<dyn Processor>>>,
    pub(crate) results: Mutex<Results>,
    /// Each with the index of its process in its group.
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
            is_stopping: AtomicBool::new(false),
            stopping: Mutex::new(None),
            held_back: Mutex::new(None),
            threads: AtomicUsize::new(1),
            detect_deadlock: AtomicBool::new(true),
            occupants: Mutex::default(),
            invariants: Invariants::default(),
            processors: OnceLock::new(),
            results: Mutex::default(),
            progress: Mutex::default(),
        })
    }

    #[inline]
    pub(crate) fn is_stopping(&self) -> bool {
        self.is_stopping.load(SeqCst)
    }

    /// Cancels every process. The first reason is the one reported.
    pub(crate) fn stop(&self, reason: Stop) {
        let mut stopping = self.stopping.lock();
        let mut unused = None;
        if stopping
            .as_ref()
            .is_none_or(|earlier| matches!(earlier.reason, Stop::Unwinding))
        {
            *stopping = Some(Stopping {
                reason,
                since: Some(Instant::now()),
                _alert: Alert::raise(),
            });
        } else {
            unused = Some(reason);
        }
        drop(stopping);
        self.is_stopping.store(true, SeqCst);
        if cfg!(panic = "abort") {
            self.exit();
        }
        self.wake_all();
        // A payload's destructor is the user's code, so it runs under no lock.
        drop(unused);
    }

    /// A process has failed in time, and has taken until now to unwind.
    pub(crate) fn let_failure_overrule_time(&self) {
        if let Some(Stopping {
            reason: reason @ Stop::TimeUp,
            ..
        }) = &mut *self.stopping.lock()
        {
            *reason = Stop::Unwinding;
        }
    }

    /// Stops the run with a message.
    pub(crate) fn fail(&self, message: String) {
        self.stop(Stop::Failed {
            message,
            payload: None,
        });
    }

    pub(crate) fn wake_all(&self) {
        for seat in self.crew.seats.all() {
            if seat.run().is_some_and(|run| std::ptr::eq(&*run, self)) {
                seat.signal.fire();
            }
        }
    }

    /// Tells, once, that the run has been stopping for longer than this.
    pub(crate) fn has_become_overdue(&self, grace: std::time::Duration) -> bool {
        let mut stopping = self.stopping.lock();
        stopping
            .as_mut()
            .and_then(|stopping| stopping.since.take_if(|since| since.elapsed() > grace))
            .is_some()
    }

    pub(crate) fn hold_back(&self, message: String) {
        *self.held_back.lock() = Some(HeldBack {
            message,
            since: Some(Instant::now()),
        });
    }

    pub(crate) fn take_held_back(&self) -> Option<String> {
        Some(self.held_back.lock().take()?.message)
    }

    /// Gives, once, the message of a panic that has been held back for longer than this.
    pub(crate) fn overdue_panic(&self, grace: std::time::Duration) -> Option<String> {
        let mut held_back = self.held_back.lock();
        let HeldBack { message, since } = held_back.as_mut()?;
        since.take_if(|since| since.elapsed() > grace)?;
        Some(message.clone())
    }

    /// The message of the failure that has stopped the run.
    pub(crate) fn failure(&self) -> Option<String> {
        match &self.stopping.lock().as_ref()?.reason {
            Stop::Failed { message, .. } => Some(message.clone()),
            _ => None,
        }
    }

    /// How the run has ended, and what it has left behind.
    pub(crate) fn conclude(&self) -> (Ending, Results) {
        let ending = match self
            .stopping
            .lock()
            .as_ref()
            .map(|stopping| &stopping.reason)
        {
            None => Ending::Finished,
            Some(Stop::Unwinding) => Ending::Failed(
                "a process panicked while processes that it had forked were running".to_owned(),
            ),
            Some(Stop::Failed { message, .. }) => Ending::Failed(message.clone()),
            Some(Stop::TimeUp) => {
                let mut progress = self.progress.lock().clone();
                progress.sort_by_key(|(index, _)| *index);
                Ending::Stopped(progress.into_iter().map(|(_, progress)| progress).collect())
            }
        };
        (ending, self.results.lock().clone())
    }

    /// Ends the whole program with the run's report, where the run cannot return.
    pub(crate) fn exit(&self) -> ! {
        let (ending, results) = self.conclude();
        ending::exit(Emergency::Run(ending, results))
    }

    /// Runs the program's own code, and records its failure.
    pub(crate) fn run_main(&self, code: &dyn Fn()) {
        if let Err(payload) = hook::quietly(|| catch_unwind(AssertUnwindSafe(code))) {
            context::with_process(|process| {
                failure::record(process.expect("a process is running"), payload)
            });
        }
    }

    /// Lets the run go on, if it has stopped for a reason of this kind, and returns that.
    fn lift_stop(&self, is_of_kind: impl Fn(&Stop) -> bool) -> Option<Stop> {
        let lifted = self
            .stopping
            .lock()
            .take_if(|stopping| is_of_kind(&stopping.reason))?;
        self.is_stopping.store(false, SeqCst);
        Some(lifted.reason)
    }

    /// Lifts a stop that only served to end forked processes, once no other thread is left.
    pub(crate) fn resume_after_unwinding(&self) {
        if self.threads.load(SeqCst) == 1 {
            self.lift_stop(|reason| matches!(reason, Stop::Unwinding));
        }
    }

    /// Turns a failure into a panic of the program's own thread, which may catch it and go on.
    #[cold]
    pub(crate) fn raise(&self) -> ! {
        let Some(Stop::Failed { message, payload }) =
            self.lift_stop(|reason| matches!(reason, Stop::Failed { .. }))
        else {
            resume_unwind(Box::new(Cancelled))
        };
        self.occupants.lock().clear();
        failure::report(message, payload)
    }
}
