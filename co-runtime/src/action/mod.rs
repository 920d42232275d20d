//! Atomic actions, and the one way to wait.
//!
//! In a run, one global lock admits one action at a time, and the action claims the stripe of each
//! variable that it touches until it ends. Plain accesses wait for those claims, so they neither
//! see nor disturb the inside of an action.
//!
//! It may use `run` and all below.

pub mod attempt;
mod backends;
pub(crate) mod log;
pub mod random;
pub mod timing;
mod waiter;

use std::marker::PhantomData;

use crate::run::belongings::borrows;
use crate::run::context::{self, Alert, mode, with_checker};
use crate::run::crew::seat::Seat;
use crate::run::failure::fail;
use crate::run::{invariants, poll, processor};
use crate::seam::{Kind, Label};
use log::with_log;
use waiter::Waiter;

#[track_caller]
pub(crate) fn forbid_in_action(what: &str) {
    if context::mode() & mode::ACTION != 0 {
        fail(format_args!(
            "cannot {what} inside an atomic action; do it before or after"
        ));
    }
}

/// An atomic action under way. It ends when dropped.
pub struct Action<'a> {
    label: Label<'a>,
    outermost: bool,
    waiter: Waiter,
    on_this_thread: PhantomData<*const ()>,
}

impl<'a> Action<'a> {
    /// Starts an action. One inside another is simply part of it.
    #[inline]
    pub fn begin(kind: Kind, label: Label<'a>) -> Self {
        let before = context::mode();
        let outermost = before & mode::ACTION == 0;
        if outermost && kind != Kind::Assert {
            timing::before_step();
            if before & (mode::BORROW | mode::CHECK) == mode::BORROW {
                borrows::before_step();
            }
        }
        // On a modelled processor, each step first waits until no other process has interrupts off.
        let gated = outermost && before & mode::PROCESSOR != 0 && kind != Kind::Assert;
        let has_condition = kind.may_wait() && kind != Kind::Access;
        if outermost && before & mode::CHECK != 0 {
            let kind = match kind {
                Kind::Atomic if gated => Kind::Await,
                Kind::Operation if gated => Kind::Waiting,
                kind => kind,
            };
            with_checker(|checker| checker.begin(kind, label));
        } else if before & mode::CHECK != 0 && kind.synchronises() {
            with_checker(|checker| checker.nest());
        }
        let mut action = Action {
            label,
            outermost,
            waiter: Waiter::default(),
            on_this_thread: PhantomData,
        };
        if outermost {
            context::set_mode(mode::ACTION, true);
            with_log(|log| {
                log.testing = has_condition || gated;
                if kind != Kind::Assert && before & mode::CHECK == 0 {
                    log.admit();
                }
            });
        }
        if gated {
            if !processor::may_run() {
                action.wait();
            }
            with_log(|log| log.testing = has_condition);
        }
        action
    }

    /// The condition is true: the body follows.
    #[inline]
    pub fn pass(&self) {
        if self.outermost {
            with_log(|log| log.testing = false);
        }
    }

    /// The condition is false: waits until it is worth testing again. Returns `false` if the
    /// process is being unwound and must not wait.
    pub fn wait(&mut self) -> bool {
        if !self.outermost {
            let text = self.label.text;
            fail(format_args!(
                "cannot wait inside an atomic action: `{text}` must come before it"
            ));
            return false;
        }
        if with_checker(|checker| checker.block()).is_some() {
            return false;
        }
        loop {
            if !self.waiter.wait(self.label) {
                return false;
            }
            if context::mode() & mode::PROCESSOR == 0 || processor::may_run() {
                return true;
            }
        }
    }
}

impl Drop for Action<'_> {
    #[inline]
    fn drop(&mut self) {
        /// Ends the action even if an invariant panics.
        struct Finish {
            has_stalled: bool,
        }
        impl Drop for Finish {
            #[inline]
            fn drop(&mut self) {
                context::set_mode(mode::ACTION, false);
                // The stall ends first, so the watchdog never sees it outlast the stores.
                if self.has_stalled {
                    Seat::with(|seat| seat.end_stall());
                }
                with_log(|log| {
                    log.testing = false;
                    log.release();
                });
                with_checker(|checker| checker.end());
            }
        }
        if !self.outermost {
            return;
        }
        let finish = Finish {
            has_stalled: self.waiter.has_stalled(),
        };
        if Alert::is_raised() && !std::thread::panicking() && with_log(|log| log.wrote) {
            invariants::test_all();
            drop(finish);
            poll();
        }
    }
}

/// Runs `body` as one step, once `ready` is true.
#[inline]
pub(crate) fn when<R>(
    kind: Kind,
    label: Label<'_>,
    ready: impl Fn() -> bool,
    body: impl FnOnce() -> R,
) -> R {
    let mut action = Action::begin(kind, label);
    while !ready() && action.wait() {}
    action.pass();
    body()
}

/// Runs `body` as one step.
#[inline]
pub(crate) fn step<R>(kind: Kind, label: Label<'_>, body: impl FnOnce() -> R) -> R {
    let _action = Action::begin(kind, label);
    body()
}
