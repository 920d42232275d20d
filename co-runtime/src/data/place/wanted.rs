//! Lets the type that is expected decide between a shared variable and its value.
//!
//! With `total: &Shared<i64>`, `count(total)` may want the reference, and `max(total, 0)` wants the
//! number. The macros write `fitted(wanted, wanted.of(total).bare())`. The compiler checks
//! the first argument against the expected type, which gives `wanted` its type, and that type
//! picks among the methods in the second. If nothing is expected, the inherent one wins.

use std::marker::PhantomData;

use crate::data::shared::Shared;
use crate::seam::value::Value;

/// Holds the type that is expected. It is covariant, so it ties no two lifetimes together.
pub struct Wanted<A>(PhantomData<fn() -> A>);

impl<A> Clone for Wanted<A> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<A> Copy for Wanted<A> {}

/// A shared variable, where an `A` is expected.
pub struct Offered<'a, A, T>(&'a Shared<T>, Wanted<A>);

impl<A> Wanted<A> {
    /// One whose type is still to be inferred.
    pub const NEW: Self = Wanted(PhantomData);

    /// Offers a variable.
    #[inline(always)]
    pub fn of<T>(self, variable: &Shared<T>) -> Offered<'_, A, T> {
        Offered(variable, Wanted::NEW)
    }
}

/// The value, which the compiler has coerced to the expected type.
#[inline(always)]
pub fn fitted<A>(_: Wanted<A>, value: A) -> A {
    value
}

impl<T: Value> Offered<'_, T, T> {
    /// What `x` means, unless something else is expected.
    #[inline(always)]
    pub fn bare(self) -> T {
        self.0.get()
    }
}

impl<'a, T> Offered<'a, &Shared<T>, T> {
    /// What `&x` means, unless something else is expected.
    #[inline(always)]
    pub fn borrowed(self) -> Itself<'a, T> {
        Itself(self.0)
    }
}

/// A variable that is handed over as itself.
pub struct Itself<'a, T>(&'a Shared<T>);

impl<'a, T> Itself<'a, T> {
    /// The reference, which outlives this.
    #[inline(always)]
    pub fn reference(&self) -> &'a Shared<T> {
        self.0
    }
}

/// A value that has been loaded, and is handed over by reference.
pub struct Snapshot<T>(T);

impl<T> Snapshot<T> {
    /// The reference.
    pub fn reference(&self) -> &T {
        &self.0
    }
}

/// `x`, where the variable is expected.
pub trait AsVariable<'a, T> {
    /// The variable.
    fn bare(self) -> &'a Shared<T>;
}

impl<'a, T> AsVariable<'a, T> for Offered<'a, &Shared<T>, T> {
    #[inline(always)]
    fn bare(self) -> &'a Shared<T> {
        self.0
    }
}

/// `x` and `&x`, where any other type is expected, to which the value may coerce.
pub trait AsValue<T> {
    /// The value.
    fn bare(&self) -> T;

    /// The value, to be borrowed.
    fn borrowed(&self) -> Snapshot<T> {
        Snapshot(self.bare())
    }
}

impl<A, T: Value> AsValue<T> for Offered<'_, A, T> {
    fn bare(&self) -> T {
        self.0.get()
    }
}
