//! Gives a node the same address in every replay, for code that compares addresses.
//!
//! Each replay runs `Arc::new(Node { .. })` again, but what it loads from a shared variable may be
//! a clone that an earlier replay stored. `Arc::ptr_eq` would take the two for different nodes. So
//! the result of a call that has made the node is exchanged for that of the first such call.

use std::fmt::{self, Debug};

use super::Frame;
use super::record::{Strategy, Tag};
use crate::raw::cast;
use crate::run::context::with_checker;

/// A call's result. Only its `Debug` form is compared, so it needs no `PartialEq`.
#[derive(Clone)]
pub struct Fresh<T>(T);

impl<T> PartialEq for Fresh<T> {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl<T: Debug> Debug for Fresh<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

/// The value that the checker has for this one, if any.
pub(super) fn exchange<T: Clone + PartialEq + Debug>(since: usize, value: &T) -> Option<T> {
    let lent = cast::lasting(value)?;
    let kept = with_checker(|checker| checker.settle(since, lent))??;
    cast::copy_like(kept.as_any(), value)
}

impl Frame {
    /// Under a check, how many variables the program has made so far.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn made(self) -> usize {
        if self.on {
            with_checker(|checker| checker.made()).unwrap_or(0)
        } else {
            0
        }
    }

    /// The result of a call before which `since` variables had been made. The closure is never
    /// called, and only gives the tag its type.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn settle<T, U, S: Strategy<Fresh<T>>>(
        self,
        since: usize,
        result: T,
        _: &Tag<U, S>,
        _: impl FnOnce(&Fresh<T>),
    ) -> T {
        if self.made() == since {
            return result;
        }
        let fresh = Fresh(result);
        S::exchange(since, &fresh).unwrap_or(fresh).0
    }
}
