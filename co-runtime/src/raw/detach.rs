//! Lets a value whose type borrows nothing out of the borrow checker's sight.
//!
//! The code for `v.method()` is written before anyone knows whether the result borrows `v`, so the
//! borrow checker must be content either way. It is, with two branches: one that keeps the result,
//! and one that holds only a [`Detached`], and may therefore use `v` again.

use std::any::{TypeId, type_name};

use super::cast::owns_all;

trait Anything {}

impl<T> Anything for T {}

/// A value that borrows nothing.
pub struct Detached {
    value: Box<dyn Anything>,
    ty: TypeId,
}

/// The identity of a type that borrows nothing. It has no lifetimes for the identity to leave out.
fn identity<T>() -> Option<TypeId> {
    owns_all(type_name::<T>()).then(typeid::of::<T>)
}

impl Detached {
    /// Gives the value back if its type may borrow.
    pub(crate) fn new<'a, T: 'a>(value: T) -> Result<Detached, T> {
        let Some(ty) = identity::<T>() else {
            return Err(value);
        };
        let value: Box<dyn Anything + 'a> = Box::new(value);
        // SAFETY: only the lifetime changes, and a type that borrows nothing is `'static`.
        let value =
            unsafe { std::mem::transmute::<Box<dyn Anything + 'a>, Box<dyn Anything>>(value) };
        Ok(Detached { value, ty })
    }

    /// The value, which must be a `T`.
    pub fn into_inner<T>(self) -> T {
        assert!(identity::<T>() == Some(self.ty), "a value keeps its type");
        // SAFETY: the box was made from a value of the type that has this identity.
        *unsafe { Box::from_raw(Box::into_raw(self.value).cast::<T>()) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_borrows_nothing_is_detached() {
        let mut numbers = vec![1, 2];
        let popped = Detached::new(numbers.pop()).ok().unwrap();
        assert_eq!(popped.into_inner::<Option<i32>>(), Some(2));
        assert!(Detached::new(numbers.last_mut()).is_err());
        assert!(Detached::new(numbers.drain(..)).is_err());
    }

    #[test]
    #[should_panic(expected = "a value keeps its type")]
    fn it_comes_back_as_no_other_type() {
        Detached::new(1_u8).ok().unwrap().into_inner::<String>();
    }
}
