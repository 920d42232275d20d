//! Choices: random in a run, and each in turn under a check.

use std::cell::Cell;
use std::hash::{BuildHasher, RandomState};
use std::ops::{Bound, RangeBounds};

use super::attempt::forbid_in_attempt;
use crate::run::context::{is_checking, with_checker};
use crate::run::failure::too_large;
use crate::run::remark;
use crate::seam::value::{Integer, exact};
use crate::seam::{MOST_CHECKED, Remark};

thread_local! {
    static RANDOM: Cell<u64> = Cell::new(RandomState::new().hash_one(0) | 1);
}

pub(super) fn random() -> u64 {
    let mut state = RANDOM.get();
    state ^= state << 13;
    state ^= state >> 7;
    state ^= state << 17;
    RANDOM.set(state);
    state
}

/// Any number below `count`: a random one in a run, each in turn under a check.
pub fn pick(count: usize) -> usize {
    with_checker(|checker| checker.choose(count))
        .unwrap_or_else(|| (random() % count as u64) as usize)
}

/// Decides whether one wait ends without a signal.
#[derive(Clone, Copy)]
pub(crate) struct Spurious {
    is_due: bool,
}

impl Spurious {
    /// A run decides once, before the wait. So a process that nobody signals is soon asleep for
    /// good, and its deadlock is seen.
    pub(crate) fn draw() -> Self {
        let is_due = !is_checking() && random().is_multiple_of(3);
        if is_due {
            std::thread::yield_now();
        }
        Spurious { is_due }
    }

    /// Ask in the condition of a `Kind::Resume` action.
    pub(crate) fn happens(self) -> bool {
        with_checker(|checker| checker.wakes_spuriously()).unwrap_or(self.is_due)
    }
}

/// Any value of the range: a random one in a run, each in turn under a check.
#[track_caller]
pub fn choose<T: Integer>(range: impl RangeBounds<T>) -> T {
    forbid_in_attempt("`choose`");
    let last = match range.end_bound() {
        Bound::Included(last) => Some(exact(*last, "`choose`")),
        Bound::Excluded(end) => exact(*end, "`choose`").checked_sub(1),
        Bound::Unbounded => None,
    };
    let (Bound::Included(first), Some(last)) = (range.start_bound(), last) else {
        panic!("`choose` needs both ends of its range, as in `choose(1..=6)`")
    };
    assert!(
        exact(*first, "`choose`") <= last,
        "`choose` has nothing to choose from: its range is empty"
    );
    let count = usize::try_from(last.abs_diff(first.int()))
        .map_or(usize::MAX, |span| span.saturating_add(1));
    if count > MOST_CHECKED && is_checking() {
        let caller = std::panic::Location::caller();
        let reason = format!(
            "`choose` has {count} values, and the checker tries each; narrow its range to at most \
             {MOST_CHECKED}, which is the limit"
        );
        too_large(caller.file(), caller.line(), &reason);
    }
    let chosen = T::of(first.int().wrapping_add(pick(count) as i64));
    remark(Remark::Chose(&format_args!("chooses {chosen}")));
    chosen
}
