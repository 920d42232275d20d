//! What the thread's running action holds and has done, and the locks that it takes.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex};

use crossbeam_utils::CachePadded;

use crate::raw::protocol::backoff::stand_back;
use crate::raw::protocol::signal::Signal;
use crate::raw::protocol::stripe::{Bits, Held, Stripe, Wake, Watch};
use crate::run::threads::{self, Lasting, lasting};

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
pub(super) struct Log {
    admitted: bool,
    held: Vec<Held<'static>>,
    /// Whether a condition is being tested; `read` then lists what it loaded.
    pub(super) testing: bool,
    read: Vec<usize>,
    /// The only value of the only variable read that can make the condition true.
    wanted: Option<u64>,
    pub(super) wrote: bool,
    woken: Vec<Arc<Signal>>,
}

thread_local! {
    static LOG: Lasting<Log> = const { lasting(Log::EMPTY) };
}

/// `body` runs no code of the user's.
#[inline(always)]
pub(super) fn with_log<R>(body: impl FnOnce(&mut Log) -> R) -> R {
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
    pub(super) fn admit(&mut self) {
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

    /// Whether the condition is true for one value of one variable only.
    pub(super) fn wants_one_value(&self) -> bool {
        self.wanted.is_some()
    }

    /// Has `signal` fired by the next store that could make the condition true.
    pub(super) fn watch_what_was_read(&mut self, signal: &Arc<Signal>) {
        let wake = match self.wanted {
            Some(bits) if self.read.len() == 1 => Wake::Value(bits),
            _ => Wake::Change,
        };
        for &address in &self.read {
            let holder = Log::holder(&mut self.held, address);
            self.held[holder].watch(Watch {
                address,
                wake,
                signal: signal.clone(),
            });
        }
    }

    /// What the condition has loaded.
    pub(super) fn read(&self) -> &[usize] {
        &self.read
    }

    /// The stripes that the action holds.
    pub(super) fn stripes(&self) -> impl ExactSizeIterator<Item = Stripe<'static>> {
        self.held.iter().map(|held| held.stripe)
    }

    #[inline]
    pub(super) fn release(&mut self) {
        self.held.clear();
        if std::mem::take(&mut self.admitted) {
            GLOBAL.store(false, Ordering::Release);
        }
        for signal in self.woken.drain(..) {
            signal.fire();
        }
        self.read.clear();
        self.wanted = None;
        self.wrote = false;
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
pub(crate) fn stored(address: usize, bits: Option<Bits>) {
    with_log(|log| {
        log.wrote = true;
        let holder = Log::holder(&mut log.held, address);
        if log.held[holder].stored() {
            log.held[holder].take_woken(address, bits, &mut log.woken);
        }
    });
}

/// Whether some thread is inside an action just now.
pub(crate) fn is_any_action_running() -> bool {
    GLOBAL.load(Ordering::Relaxed)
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
        "an await's condition must not change a shared variable; move the change after the \
         condition"
    );
}
