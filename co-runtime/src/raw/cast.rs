//! What can be known of a type where a trait bound cannot be asked for.
//!
//! *Which* type it is, only a `TypeId` tells: two types may share a name. A name is asked only
//! whether the type borrows, which nothing else can tell.

use std::any::{Any, TypeId, type_name, type_name_of_val};
use std::fmt::Debug;
use std::sync::LazyLock;

use crate::seam::value::Erased;

/// Whether the type of this name borrows nothing, and so is `'static`.
///
/// A type is a tree, and its name spells all of that tree. So a lifetime stands in one of four
/// kinds of node: a reference, a named type with a lifetime argument, a trait object, or a closure
/// or future, which keeps its captures to itself. Each leaves a sign in the name. Two types that
/// share a name have the same signs, so it does no harm that names are not unique.
pub(crate) fn owns_all(name: &str) -> bool {
    *NAMES_SHOW_BORROWS && !may_borrow(name)
}

/// `std` promises nothing of names. If a compiler leaves a sign out, every type may borrow.
static NAMES_SHOW_BORROWS: LazyLock<bool> = LazyLock::new(|| {
    let local = 0_u8;
    let borrowers = [
        type_name::<Option<&u8>>(),
        type_name::<Option<std::str::Chars<'_>>>(),
        type_name::<Box<dyn Debug + '_>>(),
        type_name_of_val(&Some(|| local)),
        type_name_of_val(&Some(async { local })),
        type_name_of_val(&Some(async || local)),
    ];
    borrowers.into_iter().all(may_borrow)
});

fn may_borrow(name: &str) -> bool {
    // A type that is only defined in a closure has a path after that.
    let is_closure = |(at, _)| !name[at + 2..].starts_with("::");
    name.contains(['&', '\'', '*'])
        || name.contains("dyn ")
        || name.match_indices("}}").any(is_closure)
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

/// One of Rust's own integer types, which have no lifetimes.
pub(crate) trait Primitive: Copy + sealed::Sealed + 'static {}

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
    if const { size_of::<T>() != size_of::<P>() } || typeid::of::<T>() != TypeId::of::<P>() {
        return None;
    }
    // SAFETY: `T` is `P` but for lifetimes, and `P` has none.
    Some(unsafe { *std::ptr::from_ref(value).cast::<P>() })
}

/// The value, if it is an `i64` or a reference to one.
#[inline(always)]
pub(crate) fn int<T>(value: &T) -> Option<i64> {
    let (id, pointer) = (typeid::of::<T>(), value as *const T);
    if id == const { TypeId::of::<i64>() } {
        // SAFETY: `T` is `i64`.
        Some(unsafe { *(pointer as *const i64) })
    } else if id == const { TypeId::of::<&i64>() } {
        // SAFETY: `T` is `&i64` with some lifetime, which lasts at least as long as `value`.
        Some(unsafe { **(pointer as *const &i64) })
    } else {
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The compiler is the oracle: this takes only a type that borrows nothing.
    fn is_owner<T: 'static>(value: T) -> bool {
        owns_all(type_name_of_val(&value))
    }

    #[test]
    fn a_type_that_the_compiler_takes_for_static_owns_all() {
        struct Own<T>(T);
        assert!(is_owner(Own(vec![(1, String::new())])) && is_owner([Some(0.5)]));
    }

    #[test]
    fn a_borrow_shows_through_an_alias_an_opaque_type_and_a_projection() {
        struct View<'a>(#[allow(dead_code, reason = "only its type counts")] &'a u8);
        type Alias<'a> = Vec<View<'a>>;
        fn opaque(byte: &u8) -> impl Sized {
            View(byte)
        }
        async fn later<T>(_: T) {}
        let local = 0;
        for name in [
            type_name::<Alias<'_>>(),
            type_name::<<Alias<'_> as IntoIterator>::Item>(),
            type_name_of_val(&opaque(&local)),
            type_name_of_val(&later(0)),
            type_name_of_val(&(0..1).map(|_| local)),
        ] {
            assert!(!owns_all(name), "{name}");
        }
    }

    #[test]
    fn a_namesake_of_an_integer_is_none() {
        #[allow(non_camel_case_types, reason = "it poses as the integer")]
        struct i64(#[allow(dead_code, reason = "it gives the size")] u64);
        assert_eq!((int(&i64(7)), number::<u64, _>(&i64(7))), (None, None));
        assert_eq!(
            [int(&7_i64), int(&&7_i64), int(&7_u64)],
            [Some(7), Some(7), None]
        );
    }
}
