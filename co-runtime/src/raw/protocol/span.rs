//! Handing out the arms of a `co`, and knowing when they have all ended.
//!
//! **Each arm is handed out once.** The owner raises `low` and then reads `high`. A thief lowers
//! `high` and then reads `low`. Each has a fence in between, so at least one sees the other. A
//! thief that finds the owner past its cut puts `high` back and gets nothing. Until it has decided,
//! `high` is marked, and an owner that finds itself past a marked one waits for the decision.
//!
//! With `0..4`, the owner takes 0, and a thief cuts at 2. If the owner has taken 1 and raised `low`
//! to 3 before the thief looks, arm 2 may be running, so the thief puts 4 back. Otherwise the owner
//! sees the cut when it comes there, and the thief has 2 and 3.
//!
//! A fence costs as much as a short arm. So in a long span the owner's is left out, and the thief
//! has the system interrupt the owner with one.
//!
//! **The owner outwaits every thief.** A thief removes its arms before it counts itself, so for a
//! moment the span is empty and looks settled. But it does both under the lock of the board that
//! offers the span, and the owner asks `is_settled` only after it has withdrawn the span under that
//! lock. By then each thief is counted, and no other can come.

use std::ops::Range;

use super::sync::Ordering::{Relaxed, SeqCst};
use super::sync::{AtomicU32, AtomicUsize, fence, heavy_fence, light_fence, relax};

/// On `high`, while a thief decides. A `co` has fewer arms than this.
const UNDECIDED: u32 = 1 << 31;

/// Who pays for the fence between an owner and a thief.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Fences {
    Even,
    Lopsided,
}

/// The arms that have not started: `low..high`.
pub(crate) struct Span {
    low: AtomicU32,
    high: AtomicU32,
    fences: Fences,
    /// Thieves that still run arms taken from here.
    thieves: AtomicUsize,
}

impl Span {
    #[inline]
    pub(crate) fn new(arms: Range<u32>, fences: Fences) -> Self {
        Span {
            low: AtomicU32::new(arms.start),
            high: AtomicU32::new(arms.end),
            fences,
            thieves: AtomicUsize::new(0),
        }
    }

    /// The owner's next arm. It stops calling after the first `None`.
    #[inline(always)]
    pub(crate) fn take(&self) -> Option<u32> {
        let arm = self.low.load(Relaxed);
        self.low.store(arm + 1, Relaxed);
        match self.fences {
            Fences::Even => fence(SeqCst),
            Fences::Lopsided => light_fence(),
        }
        let high = self.high.load(Relaxed);
        (arm < high & !UNDECIDED || high & UNDECIDED != 0 && arm < self.decided_high())
            .then_some(arm)
    }

    #[cold]
    fn decided_high(&self) -> u32 {
        let mut round = 0;
        loop {
            let high = self.high.load(SeqCst);
            if high & UNDECIDED == 0 {
                return high;
            }
            relax(&mut round);
        }
    }

    pub(crate) fn unstarted(&self) -> Range<u32> {
        self.low.load(SeqCst)..self.high.load(SeqCst) & !UNDECIDED
    }

    /// Takes the upper half. The caller holds the lock under which the owner withdraws the span,
    /// so there is one thief at a time, and the owner sees it before it asks `is_settled`.
    pub(crate) fn steal(&self) -> Option<Range<u32>> {
        loop {
            let arms = self.unstarted();
            if arms.is_empty() {
                return None;
            }
            let cut = arms.start + (arms.end - arms.start) / 2;
            self.high.store(cut | UNDECIDED, SeqCst);
            match self.fences {
                Fences::Even => fence(SeqCst),
                Fences::Lopsided => heavy_fence(),
            }
            if self.low.load(SeqCst) <= cut {
                self.high.store(cut, SeqCst);
                self.thieves.fetch_add(1, SeqCst);
                return Some(cut..arms.end);
            }
            self.high.store(arms.end, SeqCst);
        }
    }

    /// The counter that a thief lowers as its last use of the span.
    pub(crate) fn thieves(&self) -> &AtomicUsize {
        &self.thieves
    }

    #[inline]
    pub(crate) fn is_settled(&self) -> bool {
        self.thieves.load(SeqCst) == 0
    }
}
