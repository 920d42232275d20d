//! The lock word that guards shared variables, and the watches that a store fires.
//!
//! | `LOCKED` | `CLAIMED` | Meaning |
//! |---|---|---|
//! | 0 | 0 | Free. A load that sees the same word before and after it is valid. |
//! | 1 | 0 | One plain access holds it, briefly. |
//! | 1 | 1 | The one running atomic action holds it until that action ends. |
//!
//! `WATCHED` says that the watch list may hold a watch on this stripe. The rest counts stores.
//!
//! # Why a load needs no lock
//!
//! A load reads the word, the value, and the word again. Whoever changes the value holds the stripe
//! meanwhile, and counts a store before it lets go. So if both looks show the same free word, no
//! store or action came between them. While `<x = 1; x = 0>` runs, a load may well read the 1. But
//! its second look then sees `LOCKED` or a higher count, so it throws the 1 away and takes the
//! lock.
//!
//! # Why no wake-up is lost
//!
//! A waiter adds its watches while it still holds every stripe that its false condition read, and a
//! store reads the list while it holds the stripe too. Take `<await (x > 0)>` beside `x = 1`. If
//! the store holds the stripe first, the condition reads 1 and nobody waits. If the await does, the
//! store gets the stripe only after the watch is in the list, and so finds it.

use std::sync::PoisonError;

use super::signal::Signal;
use super::sync::{Arc, AtomicU64, Mutex, Ordering, fence, relax};

const LOCKED: u64 = 1;
const CLAIMED: u64 = 2;
const WATCHED: u64 = 4;
const VERSION: u64 = 8;

/// Which stores end a watch.
#[derive(Clone, Copy)]
pub(crate) enum Wake {
    Change,
    Value(u64),
}

pub(crate) struct Watch {
    pub(crate) address: usize,
    pub(crate) wake: Wake,
    pub(crate) signal: Arc<Signal>,
}

#[derive(Clone, Copy)]
pub(crate) struct Stripe<'a> {
    pub(crate) word: &'a AtomicU64,
    pub(crate) watches: &'a Mutex<Vec<Watch>>,
}

/// A held stripe. Dropping it releases the stripe.
pub(crate) struct Held<'a> {
    pub(crate) stripe: Stripe<'a>,
    next: u64,
}

impl<'a> Stripe<'a> {
    /// Runs `load` at a moment when nothing holds the stripe.
    #[inline(always)]
    pub(crate) fn read<T>(self, load: impl Fn() -> T) -> Option<T> {
        let before = self.word.load(Ordering::SeqCst);
        let value = load();
        fence(Ordering::Acquire);
        (self.word.load(Ordering::Relaxed) == before & !LOCKED).then_some(value)
    }

    #[inline]
    pub(crate) fn lock(self) -> Held<'a> {
        self.hold(LOCKED)
    }

    /// Holds the stripe for the running atomic action.
    #[inline]
    pub(crate) fn claim(self) -> Held<'a> {
        self.hold(LOCKED | CLAIMED)
    }

    #[inline]
    pub(crate) fn is_claimed(self) -> bool {
        self.word.load(Ordering::Relaxed) & CLAIMED != 0
    }

    #[inline]
    pub(crate) fn version(self) -> u64 {
        self.word.load(Ordering::Relaxed) / VERSION
    }

    #[inline]
    fn hold(self, bits: u64) -> Held<'a> {
        let mut round = 0;
        loop {
            let free = self.word.load(Ordering::Relaxed) & !(LOCKED | CLAIMED);
            if self
                .word
                .compare_exchange(free, free | bits, Ordering::SeqCst, Ordering::Relaxed)
                .is_ok()
            {
                // Pairs with the fence in `read`: a reader that sees a new value sees the lock.
                fence(Ordering::Release);
                return Held {
                    stripe: self,
                    next: free,
                };
            }
            relax(&mut round);
        }
    }
}

/// A word's value before and after a store.
#[derive(Clone, Copy)]
pub(crate) struct Bits {
    pub(crate) old: u64,
    pub(crate) new: u64,
}

impl Held<'_> {
    /// Counts a store, and tells whether `take_woken` has a list to look at.
    #[inline]
    pub(crate) fn stored(&mut self) -> bool {
        self.next = self.next.wrapping_add(VERSION);
        self.next & WATCHED != 0
    }

    /// Moves the signals that a store ends into `woken`. Only a word has `bits`.
    #[cold]
    pub(crate) fn take_woken(
        &mut self,
        address: usize,
        bits: Option<Bits>,
        woken: &mut Vec<Arc<Signal>>,
    ) {
        let mut watches = self
            .stripe
            .watches
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        let ended = |watch: &mut Watch| {
            watch.address == address
                && match (watch.wake, bits) {
                    (Wake::Change, Some(bits)) => bits.old != bits.new,
                    (Wake::Value(wanted), Some(bits)) => wanted == bits.new,
                    _ => true,
                }
        };
        woken.extend(watches.extract_if(.., ended).map(|watch| watch.signal));
        if watches.is_empty() {
            self.next &= !WATCHED;
        }
    }

    /// Adds a watch, in place of the same signal's last one here and of those that nobody awaits.
    pub(crate) fn watch(&mut self, watch: Watch) {
        let mut watches = self
            .stripe
            .watches
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        // A stale watch only wakes in vain, so a long list is swept only when it would have to
        // grow.
        if watches.len() < 32 || watches.len() == watches.capacity() {
            watches.retain(|old| {
                let same = old.address == watch.address && Arc::ptr_eq(&old.signal, &watch.signal);
                !same && Arc::strong_count(&old.signal) > 1
            });
        }
        watches.push(watch);
        self.next |= WATCHED;
    }
}

impl Drop for Held<'_> {
    #[inline]
    fn drop(&mut self) {
        self.stripe.word.store(self.next, Ordering::Release);
    }
}
