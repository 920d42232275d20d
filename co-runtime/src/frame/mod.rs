//! The folds that the macros insert, which let the checker close endless loops.
//!
//! The checker tells a process's local states apart by a key. Left alone, the key is everything
//! that the process has observed. A frame edits it down to the position in the source and the
//! values of the locals, and pins the history wherever state changes out of its sight. In a run
//! each call is one test of a flag that was read when the frame started.

use std::any::type_name;
use std::fmt::Debug;
use std::marker::PhantomData;
use std::panic::RefUnwindSafe;

use crate::context::{self, with_checker};
use crate::seam::{Fold, Listing, Record};
use crate::value::{Erased, Value};

/// One activation of instrumented code.
#[derive(Clone, Copy)]
pub struct Frame {
    /// Whether the code is being checked.
    pub on: bool,
}

/// Carries a local's type to the end of the macro, where inference knows it, and carries back the
/// decision whether its value can be recorded.
pub struct Tag<T: ?Sized, S>(PhantomData<(Covariant<T>, Covariant<S>)>);

type Covariant<T> = fn() -> *const T;

/// The decision for a type with exact equality and no interior mutability.
pub struct Recorded;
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
    pub fn bind(self, _: (), _: &T) {}
}

impl<T: Clone + PartialEq + Debug + RefUnwindSafe> Tag<T, Recorded> {
    /// Chosen over [`Undecided::decide`] wherever the bounds hold.
    pub fn decide(self) {}
}

/// The fallback of [`Tag::decide`].
pub trait Undecided: Sized {
    /// Decides not to record.
    fn decide(self) {}
}

impl<T: ?Sized> Undecided for Tag<T, Unrecorded> {}

/// A decision, as code.
pub trait Strategy<T: ?Sized> {
    /// Whether values of the type can be compared and cannot change behind a `&`.
    const FROZEN: bool;
    /// Passes the value's record to `with`.
    fn record(value: &T, with: impl FnOnce(Record<'_>));
}

impl<T: ?Sized> Strategy<T> for Unrecorded {
    const FROZEN: bool = false;

    #[inline(always)]
    fn record(_: &T, with: impl FnOnce(Record<'_>)) {
        with(Record::Opaque);
    }
}

impl<T: Clone + PartialEq + Debug> Strategy<T> for Recorded {
    const FROZEN: bool = true;

    #[inline(always)]
    fn record(value: &T, with: impl FnOnce(Record<'_>)) {
        // Lending a copy of a small value lets the local itself stay in a register.
        let small = const { size_of::<T>() <= 16 && !std::mem::needs_drop::<T>() };
        let copy = small.then(|| value.clone());
        record(copy.as_ref().unwrap_or(value), type_name::<T>(), with);
    }
}

#[cold]
#[inline(never)]
fn record(value: &(dyn Erased + '_), name: &str, with: impl FnOnce(Record<'_>)) {
    let names_show_lifetimes = type_name::<std::str::Chars<'_>>().ends_with('>');
    if name == "&str" {
        with(Record::Value(&format!("{value:?}")));
    } else if !names_show_lifetimes
        || name.bytes().any(|byte| matches!(byte, b'&' | b'\'' | b'*'))
        || name.contains("dyn ")
    {
        with(Record::Opaque);
    } else {
        // SAFETY: the type's full name shows no reference, lifetime or trait object, and names do
        // show them, so the type is `'static`.
        with(Record::Value(unsafe { std::mem::transmute::<&(dyn Erased + '_), &(dyn Erased + 'static)>(value) }));
    }
}

/// A use of a local that may change state which the macro cannot see.
pub struct Touch {
    /// The local.
    pub name: &'static str,
    /// The function or method that it is handed to, if any.
    pub callee: &'static str,
    /// Whether the use may borrow it mutably.
    pub mutable: bool,
    /// Whether the use is of an element.
    pub element: bool,
    /// Whether it was bound outside the process or procedure.
    pub outer: bool,
}

/// Whether the type's state lies in shared variables, which the checker sees for itself.
fn is_ours(name: &str, element: bool) -> bool {
    let mut name = name;
    while let Some(inner) = ["&", "mut ", "alloc::sync::Arc<", "alloc::boxed::Box<", "dyn "]
        .iter()
        .find_map(|outer| name.strip_prefix(outer))
    {
        name = inner;
    }
    let ours = |name: &str| name.starts_with("cobegin::") || name.starts_with("cobegin_runtime::");
    let local = ["cobegin_runtime::array::Array<", "cobegin_runtime::queue::Queue<"]
        .iter()
        .find_map(|local| name.strip_prefix(local));
    let items = ["alloc::vec::Vec<", "["].iter().find_map(|list| name.strip_prefix(list)).filter(|_| element);
    local.or(items).map_or(ours(name), |inner| ours(inner) || inner.starts_with("(cobegin_runtime::"))
}

fn is_foreign(name: &str) -> bool {
    ["std::sync::", "core::sync::", "lock_api::", "parking_lot::", "crossbeam"].iter().any(|path| name.contains(path))
        && !name.contains("LazyLock")
}

#[cold]
#[inline(never)]
fn fold(fold: Fold<'_>) -> usize {
    with_checker(|checker| checker.fold(fold)).unwrap_or(0)
}

#[cold]
fn touch(touch: &Touch, name: &str, frozen: bool) {
    let in_child = context::with_process(|process| process.is_some_and(|process| process.group.is_some()));
    if frozen && (!touch.mutable || name.starts_with('&')) || !frozen && is_ours(name, touch.element) {
        return;
    }
    if touch.outer && in_child && is_foreign(name) {
        let (process, local) = (context::process_name(), touch.name);
        with_checker(|checker| {
            checker.refuse(format!(
                "{process} uses `{local}`, a `{name}`; the checker cannot see what processes tell each other through it. \
                 Use a shared variable, a `sem` or a `chan` in its place"
            ));
        });
    }
    fold(Fold::Pin(touch.name, touch.callee));
}

impl Frame {
    /// Starts a frame.
    #[inline(always)]
    pub fn start() -> Self {
        Frame { on: context::is_checking() }
    }

    /// Starts the frame of a whole macro call.
    #[inline(always)]
    pub fn listing(listing: &'static Listing) -> Self {
        with_checker(|checker| checker.listing(listing));
        Frame::start()
    }

    /// Edits the key, under a check.
    #[inline(always)]
    pub fn fold(self, edit: Fold<'_>) -> usize {
        if self.on { fold(edit) } else { 0 }
    }

    /// Appends a newly bound local.
    #[inline(always)]
    pub fn push<T: ?Sized, U: ?Sized, S: Strategy<T>>(self, _: Tag<U, S>, value: &T) {
        if self.on {
            S::record(value, |record| _ = fold(Fold::Push(record)));
        }
    }

    /// The local was assigned.
    #[inline(always)]
    pub fn set<T: ?Sized, U: ?Sized, S: Strategy<T>>(
        self,
        position: usize,
        name: &'static str,
        _: Tag<U, S>,
        value: &T,
    ) {
        if self.on {
            S::record(value, |record| _ = fold(Fold::Set(position, name, record)));
        }
    }

    /// The local, or what it refers to, was changed in place.
    #[inline(always)]
    pub fn changed<T: ?Sized, U: ?Sized, S: Strategy<T>>(
        self,
        position: usize,
        name: &'static str,
        _: Tag<U, S>,
        value: &T,
    ) {
        if self.on {
            S::record(value, |record| match record {
                Record::Value(_) => _ = fold(Fold::Set(position, name, record)),
                _ => touch(
                    &Touch { name, callee: "", mutable: true, element: false, outer: true },
                    type_name::<T>(),
                    false,
                ),
            });
        }
    }

    /// The statement that starts here uses a local as `how` says.
    #[inline(always)]
    pub fn touch<T: ?Sized, S: Strategy<T>>(self, _: Tag<T, S>, how: &'static Touch) {
        if self.on {
            touch(how, type_name::<T>(), S::FROZEN);
        }
    }

    /// The statement may move the local, which decides whether its destructor runs later.
    #[inline(always)]
    pub fn moved<T: ?Sized, S: Strategy<T>>(self, position: usize, name: &'static str, _: Tag<T, S>) {
        if !S::FROZEN && std::mem::needs_drop::<T>() {
            self.fold(Fold::Set(position, name, Record::Opaque));
        }
    }
}

/// Runs library code of which only the result matters afterwards.
#[inline]
pub(crate) fn summed_up<R: Value>(body: impl FnOnce() -> R) -> R {
    let frame = Frame::start();
    let position = frame.fold(Fold::Mark);
    let result = body();
    frame.fold(Fold::Push(Record::Value(&result)));
    frame.fold(Fold::Keep(position, 1));
    result
}
