//! What a shared variable can hold.

use std::any::Any;
use std::fmt::{Debug, Display};
use std::rc::Rc;

use super::look::looking;

/// The types that a shared variable can hold. It is implemented for all that qualify.
#[diagnostic::on_unimplemented(
    message = "a shared variable cannot hold `{Self}`",
    note = "add `#[derive(Clone, PartialEq, Debug)]`; the type must also be `Send + 'static`"
)]
pub trait Value: Clone + PartialEq + Debug + Send + 'static {}

impl<T: Clone + PartialEq + Debug + Send + 'static> Value for T {}

/// A value whose type the checker does not know.
pub trait Erased: Debug {
    /// The value, for downcasting.
    fn as_any(&self) -> &dyn Any
    where
        Self: 'static;
    /// Whether the two have one type and one value. Values unequal to themselves are alike.
    fn same(&self, other: &(dyn Erased + 'static)) -> bool
    where
        Self: 'static;
    /// The name of its type.
    fn type_name(&self) -> &'static str;
    /// Whether dropping it runs any code.
    fn has_destructor(&self) -> bool;
    /// A copy.
    fn keep(&self) -> Rc<dyn Erased>
    where
        Self: 'static;
}

impl<T: Clone + PartialEq + Debug> Erased for T {
    fn as_any(&self) -> &dyn Any
    where
        Self: 'static,
    {
        self
    }

    fn same(&self, other: &(dyn Erased + 'static)) -> bool
    where
        Self: 'static,
    {
        let odd = |value: &T| !value.eq(value);
        let other = other.as_any().downcast_ref::<T>();
        other.is_some_and(|other| looking(|| self == other || odd(self) && odd(other)))
    }

    fn type_name(&self) -> &'static str {
        std::any::type_name::<T>()
    }

    fn has_destructor(&self) -> bool {
        std::mem::needs_drop::<T>()
    }

    fn keep(&self) -> Rc<dyn Erased>
    where
        Self: 'static,
    {
        Rc::new(looking(|| self.clone()))
    }
}

/// Any of Rust's integer types.
#[diagnostic::on_unimplemented(message = "`{Self}` is not an integer")]
pub trait Integer: Copy + PartialOrd + Display + Debug + Send + Sync + 'static {
    /// The value as an `int`, saturating.
    #[doc(hidden)]
    fn int(self) -> i64;
    /// The `int` as this type, wrapping.
    #[doc(hidden)]
    fn of(int: i64) -> Self;
    /// The value, which is not negative, in the widest type.
    #[doc(hidden)]
    fn wide(self) -> u128 {
        self.int() as u128
    }
    /// The remainder that is not negative. `other` is not zero.
    #[doc(hidden)]
    fn modulo(self, other: Self) -> Self {
        Self::of(self.int().wrapping_rem_euclid(other.int()))
    }
}

/// The value as an `int`. Panics if it is none, naming `what` it is for.
#[inline(always)]
#[track_caller]
pub(crate) fn exact<T: Integer>(value: T, what: &str) -> i64 {
    assert!(
        T::of(value.int()) == value,
        "{what} counts in `int`s, and {value} does not fit one"
    );
    value.int()
}

/// A number that course arithmetic turns into a `double`.
#[diagnostic::on_unimplemented(message = "`{Self}` is not a number, so it cannot be a `double`")]
pub trait Number {
    /// The value as a `double`.
    fn double(self) -> f64;
}

macro_rules! numbers {
    ($($integer:ty)*; $($float:ty)*) => {
        $(impl Integer for $integer {
            #[inline(always)]
            fn int(self) -> i64 {
                i64::try_from(self).unwrap_or(if self > 0 { i64::MAX } else { i64::MIN })
            }
            #[inline(always)]
            fn of(int: i64) -> Self {
                int as Self
            }
            fn wide(self) -> u128 {
                self as u128
            }
            #[inline(always)]
            fn modulo(self, other: Self) -> Self {
                self.wrapping_rem_euclid(other)
            }
        })*
        numbers!($($integer)* $($float)*);
    };
    ($($number:ty)*) => {
        $(impl Number for $number {
            #[inline(always)]
            fn double(self) -> f64 {
                self as f64
            }
        })*
    };
}

numbers!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize; f32 f64);
