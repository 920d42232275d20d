//! Handing out the arms of a `co`, and knowing when they have all ended.

use std::ops::Range;

use super::sync::{AtomicU64, AtomicUsize, Ordering::SeqCst};

/// The arms that have not started: `low..high`, in one word so that each is handed out once.
pub(crate) struct Span {
    bounds: AtomicU64,
    /// Thieves that still run arms taken from here.
    thieves: AtomicUsize,
}

fn unpack(bounds: u64) -> Range<u32> {
    bounds as u32..(bounds >> 32) as u32
}

fn pack(arms: Range<u32>) -> u64 {
    u64::from(arms.end) << 32 | u64::from(arms.start)
}

impl Span {
    #[inline]
    pub(crate) fn new(arms: Range<u32>) -> Self {
        Span {
            bounds: AtomicU64::new(pack(arms)),
            thieves: AtomicUsize::new(0),
        }
    }

    /// The owner's next arm. It stops calling after the first `None`.
    #[inline]
    pub(crate) fn take(&self) -> Option<u32> {
        unpack(self.bounds.fetch_add(1, SeqCst)).next()
    }

    pub(crate) fn unstarted(&self) -> Range<u32> {
        unpack(self.bounds.load(SeqCst))
    }

    /// Takes the upper half. The caller holds the lock under which the owner withdraws the span,
    /// so the owner sees the thief before it asks `is_settled`.
    pub(crate) fn steal(&self) -> Option<Range<u32>> {
        let middle = |arms: &Range<u32>| arms.start + (arms.end - arms.start) / 2;
        let keep = |bounds| {
            let arms = unpack(bounds);
            (!arms.is_empty()).then(|| pack(arms.start..middle(&arms)))
        };
        let arms = unpack(self.bounds.fetch_update(SeqCst, SeqCst, keep).ok()?);
        self.thieves.fetch_add(1, SeqCst);
        Some(middle(&arms)..arms.end)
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
