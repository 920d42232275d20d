//! Atomic actions, and the one way to wait.
//!
//! In a run, one global lock admits one action at a time, and the action claims the stripe of each
//! variable that it touches until it ends. Plain accesses wait for those claims, so they neither
//! see nor disturb the inside of an action.

pub mod timing;

use std::cell::RefCell;
use std::fmt::Display;
use std::marker::PhantomData;
use std::mem::ManuallyDrop;
use std::panic::Location;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex};

use crossbeam_utils::CachePadded;

use crate::process::interrupts;
use crate::property;
use crate::protocol::signal::Signal;
use crate::protocol::stripe::{Held, Stripe, Wake, Watch};
use crate::run;
use crate::run::backend::{default_backend, stand_back};
use crate::run::context::{self, Alert, mode, with_checker};
use crate::run::crew::pool;
use crate::run::crew::seat::Seat;
use crate::run::threads;
use crate::seam::{Kind, Label, Site};

/// The table is large, so that threads sweeping different arrays do not meet in it, but only the
/// pages in use cost memory. Stripes share watch lists.
const STRIPES: usize = 1 << 20;
const LISTS: usize = 1 << 10;
static WORDS: [AtomicU64; STRIPES] = [const { AtomicU64::new(0) }; STRIPES];
static WATCHES: [Mutex<Vec<Watch>>; LISTS] = [const { Mutex::new(Vec::new()) }; LISTS];
static GLOBAL: CachePadded<AtomicBool> = CachePadded::new(AtomicBool::new(false));

/// The stripe of a variable: one for each cache line, repeating every 64 MiB. The words live
/// apart from the variables, so a variable may move or end while an action holds its stripe.
#[inline(always)]
pub(crate) fn stripe(address: usize) -> Stripe<'static> {
    let index = (address >> 6) % STRIPES;
    Stripe {
        word: &WORDS[index],
        watches: &WATCHES[index % LISTS],
    }
}

/// What the thread's running action has done.
struct Log {
    admitted: bool,
    held: Vec<Held<'static>>,
    /// Whether a condition is being tested; `read` then lists what it loaded.
    testing: bool,
    read: Vec<usize>,
    /// The only value of the only variable read that can make the condition true.
    wanted: Option<u64>,
    wrote: bool,
    woken: Vec<Arc<Signal>>,
}

thread_local! {
    static LOG: ManuallyDrop<RefCell<Log>> = const { ManuallyDrop::new(RefCell::new(Log::EMPTY)) };
}

/// `body` runs no code of the user's.
#[inline(always)]
fn with_log<R>(body: impl FnOnce(&mut Log) -> R) -> R {
    LOG.with(|log| body(&mut log.borrow_mut()))
}

impl Log {
    const EMPTY: Log = Log {
        admitted: false,
        held: Vec::new(),
        testing: false,
        read: Vec::new(),
        wanted: None,
        wrote: false,
        woken: Vec::new(),
    };

    #[inline]
    fn admit(&mut self) {
        let mut round = 0;
        while !self.admitted {
            self.admitted =
                !GLOBAL.load(Ordering::Relaxed) && !GLOBAL.swap(true, Ordering::Acquire);
            if !self.admitted {
                stand_back(round);
                round += 1;
            }
        }
    }

    #[inline]
    fn claim(&mut self, address: usize) {
        self.admit();
        let stripe = stripe(address);
        if !stripe.is_claimed() {
            if self.held.capacity() == 0 {
                threads::at_exit(|| with_log(|log| *log = Log::EMPTY));
            }
            self.held.push(stripe.claim());
        }
    }

    #[inline]
    fn holder(held: &mut [Held<'static>], address: usize) -> usize {
        let word = stripe(address).word;
        held.iter()
            .rposition(|held| std::ptr::eq(held.stripe.word, word))
            .expect("the stripe is claimed")
    }

    fn watch(&mut self, address: usize, wake: Wake, signal: &Arc<Signal>) {
        let holder = Log::holder(&mut self.held, address);
        self.held[holder].watch(Watch {
            address,
            wake,
            signal: signal.clone(),
        });
    }

    #[inline]
    fn release(&mut self) {
        self.held.clear();
        if std::mem::take(&mut self.admitted) {
            GLOBAL.store(false, Ordering::Release);
        }
        self.woken.drain(..).for_each(|signal| signal.fire());
        self.read.clear();
        (self.wanted, self.wrote) = (None, false);
    }
}

/// Claims a variable that the running action is about to read.
#[inline]
pub(crate) fn claim_for_load(address: usize) {
    with_log(|log| {
        log.claim(address);
        if log.testing {
            log.read.push(address);
        }
    });
}

/// Claims a variable that the running action is about to write.
#[inline]
pub(crate) fn claim_for_store(address: usize) {
    forbid_in_condition();
    with_log(|log| log.claim(address));
}

/// Wakes, when the action ends, those who wait for the store just made.
#[inline]
pub(crate) fn stored(address: usize, bits: Option<(u64, u64)>) {
    with_log(|log| {
        log.wrote = true;
        let holder = Log::holder(&mut log.held, address);
        if log.held[holder].stored() {
            log.held[holder].take_woken(address, bits, &mut log.woken);
        }
    });
}

/// Lets go of all that the running action holds, for a thread that will never end it.
pub(crate) fn abandon() {
    with_log(Log::release);
}

/// Notes that the condition being tested is `variable == bits`.
pub(crate) fn want(bits: u64) {
    with_log(|log| log.wanted = Some(bits));
}

#[inline]
pub(crate) fn forbid_in_condition() {
    let testing = with_log(|log| log.testing);
    assert!(
        !testing,
        "an await's condition must not change a shared variable; move the change after the condition"
    );
}

#[track_caller]
pub(crate) fn forbid_in_action(what: &str) {
    assert!(
        context::mode() & mode::ACTION == 0,
        "cannot {what} inside an atomic action; do it before or after"
    );
}

/// An atomic action under way. It ends when dropped.
pub struct Action<'a> {
    label: Label<'a>,
    outermost: bool,
    round: u32,
    stalled: Option<pool::Blocked>,
    on_this_thread: PhantomData<*const ()>,
}

impl Site {
    /// The site as the label of an action.
    pub fn label(&'static self) -> Label<'static> {
        Label {
            file: self.file,
            line: self.line,
            text: &self.text,
        }
    }
}

impl<'a> Label<'a> {
    /// Labels an action with its caller's line.
    #[track_caller]
    pub(crate) fn here(text: &'a dyn Display) -> Self {
        let caller = Location::caller();
        Label {
            file: caller.file(),
            line: caller.line(),
            text,
        }
    }
}

impl<'a> Action<'a> {
    /// Starts an action. One inside another is simply part of it.
    #[inline]
    pub fn begin(kind: Kind, label: Label<'a>) -> Self {
        let before = context::mode();
        let outermost = before & mode::ACTION == 0;
        if outermost && kind != Kind::Assert {
            timing::before_step();
        }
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
            round: 0,
            stalled: None,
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
            if !interrupts::may_run() {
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
        assert!(
            self.outermost,
            "cannot wait inside an atomic action: `{}` must come before it",
            self.label.text
        );
        if with_checker(|checker| checker.block()).is_some() {
            return false;
        }
        loop {
            if !self.wait_once() {
                return false;
            }
            if context::mode() & mode::PROCESSOR == 0 || interrupts::may_run() {
                return true;
            }
        }
    }

    fn wait_once(&mut self) -> bool {
        let backend =
            context::with_process(|process| process.map(|process| process.run.settings.backend));
        let waiting = backend
            .unwrap_or_else(|| default_backend().unwrap_or_else(|error| panic!("{error}")))
            .waiting();
        let cancelled =
            || context::with_process(|process| process.is_some_and(context::Process::is_cancelled));
        // One who waits for a single value is woken exactly when it is due, so polling gains little.
        let patience = if with_log(|log| log.wanted.is_some()) {
            waiting.patience().min(2)
        } else {
            waiting.patience()
        };
        if self.round < patience {
            self.watch_versions(patience);
        } else {
            Seat::with(|seat| {
                let fresh = self.stalled.is_none() || seat.signal.is_fired();
                with_log(|log| {
                    // Until the signal fires, the last watches still stand.
                    if fresh {
                        seat.signal.lower();
                        let wake = log
                            .wanted
                            .filter(|_| log.read.len() == 1)
                            .map_or(Wake::Change, Wake::Value);
                        (0..log.read.len())
                            .for_each(|index| log.watch(log.read[index], wake, &seat.signal));
                    }
                    log.release();
                });
                if fresh {
                    let Label { file, line, text } = self.label;
                    seat.set_stalled(Some(format!(
                        "{} waits at {file}:{line}: {text}",
                        context::process_name()
                    )));
                    self.stalled.get_or_insert_with(pool::Blocked::new);
                }
                if !cancelled() {
                    waiting.wait(&seat.signal, &mut self.round);
                }
            });
        }
        run::poll();
        with_log(Log::admit);
        !(std::thread::panicking() && cancelled())
    }

    /// Releases the action and backs off until a stripe that it read has had a store.
    fn watch_versions(&mut self, patience: u32) {
        const MOST: usize = 4;
        let mut seen = [None; MOST];
        let complete = with_log(|log| {
            seen.iter_mut()
                .zip(&log.held)
                .for_each(|(seen, held)| *seen = Some((held.stripe, held.stripe.version())));
            let complete = log.held.len() <= MOST;
            log.release();
            complete
        });
        while self.round < patience {
            stand_back(self.round);
            self.round += 1;
            if !complete
                || seen
                    .iter()
                    .flatten()
                    .any(|(stripe, version)| stripe.version() != *version)
            {
                break;
            }
        }
    }
}

impl Drop for Action<'_> {
    #[inline]
    fn drop(&mut self) {
        struct Finish(bool);
        impl Drop for Finish {
            #[inline]
            fn drop(&mut self) {
                context::set_mode(mode::ACTION, false);
                // The stall ends first, so the watchdog never sees it outlast the stores.
                if self.0 {
                    Seat::with(|seat| seat.set_stalled(None));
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
        let finish = Finish(self.stalled.is_some());
        if Alert::is_raised() && !std::thread::panicking() && with_log(|log| log.wrote) {
            property::test_invariants();
            drop(finish);
            run::poll();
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
