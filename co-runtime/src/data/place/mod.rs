//! Lets types decide whether a name is shared.
//!
//! An inherent method wins over a trait's, so one expansion loads a shared variable and leaves a
//! plain value, move or borrow as Rust has it.

#![allow(
    missing_docs,
    reason = "each name exists twice, as the shared and the plain half of one operation"
)]

pub mod loan;
pub mod wanted;

use std::ops::{Deref, DerefMut};

use crate::data::shared::Shared;
use crate::fold::Tag;
use crate::seam::value::Value;

/// A borrowed place that may hold a shared variable.
pub struct Place<'a, T: ?Sized>(pub &'a T);

/// Moves one part of a value to another value.
pub type Carry<T> = fn(&mut T, &mut T);

/// A value read from a shared variable.
pub struct Loaded<T>(T);

/// What `x += e` reads of a plain `x` before it evaluates `e`: nothing.
pub struct Unread;

/// The value that `x += e` has loaded. It is stored back once the operator has changed it.
pub struct Opened<'a, T: Value> {
    variable: &'a Shared<T>,
    value: T,
    changed: bool,
}

impl<T> Deref for Loaded<T> {
    type Target = T;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T> Loaded<T> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn is_plain(&self) -> bool {
        false
    }
}

impl Unread {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn is_plain(&self) -> bool {
        true
    }
}

impl<T: Value> Deref for Opened<'_, T> {
    type Target = T;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn deref(&self) -> &T {
        &self.value
    }
}

impl<T: Value> DerefMut for Opened<'_, T> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn deref_mut(&mut self) -> &mut T {
        self.changed = true;
        &mut self.value
    }
}

impl<T: Value> Drop for Opened<'_, T> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn drop(&mut self) {
        if self.changed && !std::thread::panicking() {
            self.variable.set(self.value.clone());
        }
    }
}

/// What a function takes where a shared variable is its first argument: the variable, as the
/// course's instructions do, or its value, as a function of the user's with the same name may.
#[diagnostic::on_unimplemented(
    message = "a shared `{T}` cannot be passed where `{Self}` is expected"
)]
pub trait Argument<'a, T> {
    fn of(variable: &'a Shared<T>) -> Self;
}

impl<'a, T: Value> Argument<'a, T> for T {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn of(variable: &'a Shared<T>) -> T {
        variable.get()
    }
}

impl<'a, T: Value> Argument<'a, T> for &'a Shared<T> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn of(variable: &'a Shared<T>) -> Self {
        variable
    }
}

impl<T: Value> Shared<T> {
    #[doc(hidden)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn __take(&self) -> T {
        self.get()
    }

    #[doc(hidden)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn __take_as<S>(&self, _: &Tag<T, S>) -> T {
        self.get()
    }

    #[doc(hidden)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn __pass<'a, A: Argument<'a, T>>(&'a self) -> A {
        A::of(self)
    }

    /// The variable, whether the name that it is called on owns it or refers to it.
    #[doc(hidden)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn __itself(&self) -> &Self {
        self
    }

    /// Assigns, and tells whether the target was plain.
    #[doc(hidden)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn __assign(&self, value: T) -> bool {
        self.set(value);
        false
    }

    #[doc(hidden)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn __modify(&self, before: Loaded<T>) -> Opened<'_, T> {
        Opened {
            variable: self,
            value: before.0,
            changed: false,
        }
    }

    /// Changes a part of the value, as one store.
    #[doc(hidden)]
    pub fn __edit(&self, edit: impl FnOnce(&mut T)) {
        self.store_part(edit);
    }

    #[doc(hidden)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn __open(&self) -> Opened<'_, T> {
        self.__modify(Loaded(self.get()))
    }
}

/// The plain halves of the methods above.
pub trait Plain: Sized {
    #[doc(hidden)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn __take(self) -> Self {
        self
    }

    #[doc(hidden)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn __take_as<S>(self, _: &Tag<Self, S>) -> Self {
        self
    }

    #[doc(hidden)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn __pass(self) -> Self {
        self
    }

    #[doc(hidden)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn __assign(&mut self, value: Self) -> bool {
        *self = value;
        true
    }

    #[doc(hidden)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn __modify(&mut self, _: Unread) -> &mut Self {
        self
    }
}

impl<T> Plain for T {}

macro_rules! shared_places {
    ($($place:ty),*) => {$(
        impl<'a, T: Value> Place<'a, $place> {
            #[cfg_attr(not(debug_assertions), inline(always))]
            pub fn peek(self) -> Loaded<T> {
                Loaded(self.0.get())
            }

            #[cfg_attr(not(debug_assertions), inline(always))]
            pub fn copy(self) -> T {
                self.0.get()
            }

            #[cfg_attr(not(debug_assertions), inline(always))]
            pub fn early(self) -> Loaded<T> {
                self.peek()
            }

            #[cfg_attr(not(debug_assertions), inline(always))]
            pub fn pass<A: Argument<'a, T>>(self) -> A {
                A::of(self.0)
            }
        }
    )*};
}

shared_places!(Shared<T>, &'a Shared<T>);

/// The plain halves of `Place`'s methods.
pub trait PlainPlace<'a, T: ?Sized + 'a>: Sized {
    fn peek(self) -> &'a T;

    fn piece(self, _: &'static str, _: Option<Carry<T>>) -> &'a T {
        self.peek()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn copy(self) -> T
    where
        T: Copy,
    {
        *self.peek()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn early(self) -> Unread {
        Unread
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn pass(self) -> T
    where
        T: Clone,
    {
        self.peek().clone()
    }
}

impl<'a, T: ?Sized> PlainPlace<'a, T> for Place<'a, T> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn peek(self) -> &'a T {
        self.0
    }
}

/// The two sides of an await's condition `a == b`. If one is a shared `int` and the other is
/// plain, a store of any other value need not wake the process.
pub struct Equality<'a, A: ?Sized, B: ?Sized>(pub &'a A, pub &'a B);

impl Equality<'_, &Shared<i64>, i64> {
    #[inline]
    pub fn announce(self) {
        crate::action::log::want(*self.1 as u64);
    }
}

/// The plain half of `Equality::announce`.
pub trait PlainEquality: Sized {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn announce(self) {}
}

impl<A: ?Sized, B: ?Sized> PlainEquality for Equality<'_, A, B> {}
