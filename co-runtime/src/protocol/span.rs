//! Handing out the arms of a `co`, and knowing when they have all ended.
//!
//! **Each arm is handed out once.** Both bounds lie in one word, and each change of it is one
//! atomic operation: the owner raises `low`, and a thief lowers `high`. Whoever makes a change gets
//! just the arms that it has removed. The owner's last `take` leaves `low` one above `high`, which
//! still reads as empty, and cannot carry into `high` because a `co` has fewer than 2^31 arms.
//!
//! With `0..4`, the owner takes 0 and leaves `1..4`. A thief reads that, and means to leave `1..2`.
//! If the owner takes 1 first, the thief's exchange fails. It tries again with `2..4`, leaves
//! `2..3`, and has arm 3. The owner takes 2, and then finds nothing.
//!
//! **The owner outwaits every thief.** A thief removes its arms before it counts itself, so for a
//! moment the span is empty and looks settled. But it does both under the lock of the board that
//! offers the span, and the owner asks `is_settled` only after it has withdrawn the span under that
//! lock. By then each thief is counted, and no other can come.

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
