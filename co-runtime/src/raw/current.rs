//! A thread-local that holds a borrowed value while a closure runs.

use std::cell::Cell;
use std::ptr::NonNull;

use super::{Borrowing, erase};

pub(crate) struct Current<B: Borrowing>(Cell<Option<NonNull<B::For<'static>>>>);

/// Puts back what a `Current` held before.
struct Restore<'s, B: Borrowing>(&'s Current<B>, Option<NonNull<B::For<'static>>>);

impl<B: Borrowing> Drop for Restore<'_, B> {
    #[inline(always)]
    fn drop(&mut self) {
        self.0.0.set(self.1);
    }
}

impl<B: Borrowing> Current<B> {
    pub(crate) const fn empty() -> Self {
        Current(Cell::new(None))
    }

    /// Holds `value` during `body`.
    #[inline(always)]
    pub(crate) fn hold<R>(&self, value: Option<&B::For<'_>>, body: impl FnOnce() -> R) -> R {
        let _restore = Restore(self, self.0.replace(value.map(erase::<B>)));
        body()
    }

    #[inline(always)]
    pub(crate) fn with<R>(&self, body: impl for<'r, 'a> FnOnce(Option<&'r B::For<'a>>) -> R) -> R {
        // SAFETY: a pointer is here only during the `hold` that borrows its value. A `Current` is
        // not `Sync`, so that call is further down this stack. `body` works for any lifetimes, so
        // it keeps nothing.
        body(self.0.get().map(|pointer| unsafe { pointer.as_ref() }))
    }
}
