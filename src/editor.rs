//! The types of the macros' *sketches*, which rust-analyzer reads and no compiler does; see
//! `co-macros/src/editor`. None of it is stable, and none of it ever runs.
//!
//! Each item is hidden by itself, since an editor would otherwise offer it.

use std::ops::{Deref, Range};

use crate::{Semaphore, Shared};

/// Lets types decide how a place is shown: `x.__look().value().0`.
#[doc(hidden)]
pub trait Look: Sized {
    #[doc(hidden)]
    fn __look(self) -> Seen<Self> {
        Seen(Plain(self))
    }
}

impl<T> Look for T {}

/// A place that may be shared. If it is not, `Deref` finds the methods of [`Plain`].
///
/// Each method gives a tuple of one, whose field can be assigned.
#[doc(hidden)]
pub struct Seen<T>(Plain<T>);

/// A place that is not shared, and so is shown as it is.
#[doc(hidden)]
pub struct Plain<T>(T);

impl<T> Deref for Seen<T> {
    type Target = Plain<T>;

    fn deref(&self) -> &Plain<T> {
        &self.0
    }
}

impl<T> Seen<T> {
    /// The place itself.
    pub fn given(&self) -> (T,) {
        any(())
    }

    /// Whatever is needed, where the notation allows what Rust does not.
    pub fn vague<Needed>(&self) -> (Needed,) {
        any(())
    }
}

macro_rules! shared_places {
    ($($place:ty),*) => {$(
        impl<T> Seen<$place> {
            /// The variable's value.
            pub fn value(&self) -> (T,) {
                any(())
            }

            /// The variable or its value, whichever the parameter takes.
            pub fn param<Needed>(&self) -> (Needed,) {
                any(())
            }
        }
    )*};
}

shared_places!(Shared<T>, &Shared<T>, &&Shared<T>);

impl Seen<Semaphore> {
    /// `P(s)` takes an element of an array without `&`.
    pub fn param<Needed>(&self) -> (Needed,) {
        any(())
    }
}

impl<T> Plain<T> {
    pub fn value(&self) -> (T,) {
        any(())
    }

    pub fn param(&self) -> (T,) {
        any(())
    }
}

/// A value of whatever type is needed.
#[doc(hidden)]
pub fn any<Needed>(_mentioned: impl Sized) -> Needed {
    unreachable!("a sketch is never run")
}

/// The values of a family, one of which is this.
#[doc(hidden)]
pub fn each<T>(value: T) -> Vec<T> {
    vec![value]
}

/// The indices of `[i = first to last by step]`.
#[doc(hidden)]
pub fn steps(bounds: impl Sized) -> Range<i64> {
    any(bounds)
}
