//! Which locals can be recorded, and how their values reach the checker.

use std::any::type_name;
use std::fmt::Debug;
use std::marker::PhantomData;
use std::mem::needs_drop;
use std::panic::RefUnwindSafe;

use super::settle;
use super::types::{self, State, Type};
use crate::raw::cast;
use crate::seam::Record;

/// Carries a local's type to the end of the macro, where inference knows it, and carries back the
/// decision whether its value can be recorded.
pub struct Tag<T: ?Sized, S>(PhantomData<(Covariant<T>, Covariant<S>)>);

type Covariant<T> = fn() -> *const T;

/// The decision for a type with exact equality, no cell and no `&mut`.
pub struct Recorded;
/// The decision for a [`Guard`].
pub struct Guarded;
/// The decision for any other type.
pub struct Unrecorded;

impl<T: ?Sized, S> Clone for Tag<T, S> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T: ?Sized, S> Copy for Tag<T, S> {}

impl<T: ?Sized, S> Tag<T, S> {
    /// A tag whose type is still to be inferred.
    pub const NEW: Self = Tag(PhantomData);

    /// Gives the tag its type. The macros call this in unreachable code, so it borrows nothing
    /// and ties no lifetime of the local to the tag.
    pub fn bind(&self, _: (), _: &T) {}

    /// What is known of the type.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn ty(&self) -> Type
    where
        S: Strategy<T>,
    {
        Type::of(type_name::<T>(), S::COMPARABLE, needs_drop::<T>())
    }
}

impl<T: Clone + PartialEq + Debug + RefUnwindSafe> Tag<T, Recorded> {
    /// Chosen over [`Undecided::decide`] wherever the bounds hold.
    pub fn decide(self) {}
}

/// A lock's guard. It cannot be cloned, but a part of it that can tells it from all others.
pub trait Guard {
    /// That part.
    type State: Clone + PartialEq + Debug;
    /// Which lock it holds, and its working copy.
    fn __state(&self) -> &Self::State;
}

/// The fallback of [`Tag::decide`].
pub trait Undecided: Sized {
    /// Decides to record a guard's state, and nothing of any other type.
    fn decide(self) {}
}

impl<T: Guard> Undecided for Tag<T, Guarded> {}

// A method that must borrow its receiver is tried last.
impl<T: ?Sized> Undecided for &Tag<T, Unrecorded> {}

/// A decision, as code.
pub trait Strategy<T: ?Sized> {
    /// Whether the type has the bounds of [`Tag::decide`], or is a guard whose state has.
    const COMPARABLE: bool;
    /// Passes the value's record to `with`.
    fn record(value: &T, with: impl FnOnce(Record<'_>));
    /// What [`Frame::settle`](super::Frame::settle) puts in the value's place, if anything.
    fn exchange(_since: usize, _value: &T) -> Option<T>
    where
        T: Sized,
    {
        None
    }
}

impl<T: ?Sized> Strategy<T> for Unrecorded {
    const COMPARABLE: bool = false;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn record(_: &T, with: impl FnOnce(Record<'_>)) {
        with(opaque(type_name::<T>(), needs_drop::<T>()));
    }
}

impl<T: Clone + PartialEq + Debug> Strategy<T> for Recorded {
    const COMPARABLE: bool = true;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn record(value: &T, with: impl FnOnce(Record<'_>)) {
        let name = type_name::<T>();
        if types::is_number(name) {
            // Lending a copy lets the local itself stay in a register.
            with(Record::Text(&value.clone()));
        } else {
            with(record(value));
        }
    }

    fn exchange(since: usize, value: &T) -> Option<T> {
        settle::exchange(since, value)
    }
}

impl<T: Guard> Strategy<T> for Guarded {
    const COMPARABLE: bool = true;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn record(guard: &T, with: impl FnOnce(Record<'_>)) {
        with(match record(guard.__state()) {
            Record::Opaque { .. } => Record::Opaque { drops: true },
            exact => exact,
        });
    }
}

/// The destructor of a type that holds no `&mut` and no cell can change no other local.
#[cold]
#[inline(never)]
fn opaque(name: &'static str, drops: bool) -> Record<'static> {
    Record::Opaque {
        drops: drops && Type::of(name, false, drops).state != State::Inert,
    }
}

#[cold]
#[inline(never)]
fn record<T: Clone + PartialEq + Debug>(value: &T) -> Record<'_> {
    let drops = needs_drop::<T>();
    if Type::of(type_name::<T>(), true, drops).prints_exactly {
        return Record::Text(value);
    }
    // A copy of a value that borrows could outlive what it borrows.
    cast::lasting(value).map_or(Record::Opaque { drops }, Record::Local)
}
