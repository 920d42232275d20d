//! What a type's name proves, where a trait bound cannot be asked for.

use std::any::{Any, type_name};
use std::fmt::Debug;

use crate::seam::value::Erased;

/// Whether the type borrows nothing. A name shows each reference and lifetime, except those inside
/// a trait object or a closure. A type that is only defined in a closure has a path after it.
pub(crate) fn owns_all(name: &str) -> bool {
    let names_show_lifetimes = type_name::<std::str::Chars<'_>>().ends_with('>');
    let is_closure = |(at, _)| !name[at + 2..].starts_with("::");
    names_show_lifetimes
        && !name.contains(['&', '\'', '*'])
        && !name.contains("dyn ")
        && !name.match_indices("}}").any(is_closure)
}

/// The value as one of which a copy can be kept, if its type borrows nothing.
#[inline]
pub(crate) fn lasting<'a, T: Clone + PartialEq + Debug>(
    value: &'a T,
) -> Option<&'a (dyn Erased + 'static)> {
    if !owns_all(type_name::<T>()) {
        return None;
    }
    // SAFETY: only the lifetime changes, and a type that borrows nothing is `'static`.
    Some(unsafe { std::mem::transmute::<&'a (dyn Erased + 'a), &'a (dyn Erased + 'static)>(value) })
}

/// A copy of `kept`, if that has the type of `like`.
pub(crate) fn copy_like<T: Clone + PartialEq + Debug>(kept: &dyn Any, like: &T) -> Option<T> {
    if lasting(like)?.as_any().type_id() != kept.type_id() {
        return None;
    }
    // SAFETY: `T` borrows nothing, so its `TypeId` is that of no other type.
    Some(unsafe { &*std::ptr::from_ref(kept).cast::<T>() }.clone())
}

/// One of Rust's own integer types. Any other type has a path in its name, so none shares theirs.
pub(crate) trait Primitive: Copy + sealed::Sealed {}

mod sealed {
    pub trait Sealed {}
}

macro_rules! primitives {
    ($($integer:ty)*) => {$(
        impl sealed::Sealed for $integer {}
        impl Primitive for $integer {}
    )*};
}

primitives!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);

/// The value, if it is a `P`.
#[inline(always)]
pub(crate) fn number<P: Primitive, T>(value: &T) -> Option<P> {
    if const { size_of::<T>() != size_of::<P>() } || type_name::<T>() != type_name::<P>() {
        return None;
    }
    // SAFETY: the names are the same, so `T` is `P`.
    Some(unsafe { *std::ptr::from_ref(value).cast::<P>() })
}

/// The value, if it is an `i64` or a reference to one. It is quick without optimisation too.
#[inline(always)]
pub(crate) fn int<T>(value: &T) -> Option<i64> {
    let pointer = value as *const T;
    // SAFETY: no other types have these names.
    unsafe {
        match *type_name::<T>().as_bytes() {
            [b'i', b'6', b'4'] => Some(*(pointer as *const i64)),
            [b'&', b'i', b'6', b'4'] => Some(**(pointer as *const &i64)),
            _ => None,
        }
    }
}
