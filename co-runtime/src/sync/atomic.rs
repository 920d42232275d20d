//! The atomic integers and `AtomicBool`, which are all one generic type.

use std::fmt;
use std::num::Wrapping;
use std::ops::{Add, BitAnd, BitOr, BitXor, Not, Sub};
use std::panic::Location;
use std::sync::atomic::Ordering;

use super::contents::Contents;
use super::rounds::Rounds;
use super::{allows_spurious, ordering};
use crate::action::attempt::must_repeat;
use crate::action::{random, step};
use crate::data::shared::Shared;
use crate::run::remark;
use crate::seam::value::{Integer, Value};
use crate::seam::{Construct, Kind, Label, Remark};

/// An integer or a `bool` with the methods of `std`'s atomics. Write it as `AtomicUsize`,
/// `AtomicBool` and so on. Each method is one step, unless it takes a closure.
pub struct Atomic<T> {
    contents: Contents<T>,
    /// With `--spurious`, whether a weak exchange has failed for no reason since one last stored.
    /// Then the next does not, or no loop that tries again would ever be sure to end.
    has_slipped: Option<Box<Shared<bool>>>,
}

impl<T: Value + Copy> Atomic<T> {
    /// One that traces call by its field or its line. It is not `const`, since a check makes the
    /// program's variables anew for each history.
    #[track_caller]
    pub fn new(value: T) -> Self {
        let name = format_args!("the atomic of line {}", Location::caller().line());
        let has_slipped = || {
            let flag = Shared::named(format_args!("spurious failure of {name}"), false);
            Box::new(flag.__part_of(Construct::Hidden, name))
        };
        Atomic {
            contents: Contents::new(name, value),
            has_slipped: allows_spurious().then(has_slipped),
        }
    }

    /// The value.
    #[track_caller]
    pub fn into_inner(self) -> T {
        self.contents.into_inner()
    }

    /// The value, to change in place. A check keeps the caller's whole history from here on.
    #[track_caller]
    pub fn get_mut(&mut self) -> &mut T {
        self.contents.get_mut()
    }

    /// Reads the value. Panics for `Release` and `AcqRel`.
    #[track_caller]
    pub fn load(&self, order: Ordering) -> T {
        ordering::require_for_load(order, "load");
        match self.contents.variable() {
            Some(variable) => ordering::load(variable, order),
            None => self.instruction("load after get_mut", order, |_| None),
        }
    }

    /// Writes the value. Panics for `Acquire` and `AcqRel`.
    #[track_caller]
    pub fn store(&self, value: T, order: Ordering) {
        ordering::require_for_store(order);
        match self.contents.variable() {
            Some(variable) => ordering::store(variable, value, order),
            None => _ = self.instruction("store after get_mut", order, |_| Some(value)),
        }
    }

    /// Writes the value, and returns the old one.
    #[track_caller]
    pub fn swap(&self, value: T, order: Ordering) -> T {
        self.instruction("swap", order, |_| Some(value))
    }

    /// Writes `new` if the value is `current`. Returns the old value, as `Ok` if it has written.
    #[track_caller]
    pub fn compare_exchange(
        &self,
        current: T,
        new: T,
        success: Ordering,
        failure: Ordering,
    ) -> Result<T, T> {
        require_for_exchange("compare_exchange", success, failure);
        self.exchange(current, new)
    }

    /// Like [`compare_exchange`](Self::compare_exchange). With `--spurious` it may fail although
    /// the value is `current`, but not again until one has succeeded.
    #[track_caller]
    pub fn compare_exchange_weak(
        &self,
        current: T,
        new: T,
        success: Ordering,
        failure: Ordering,
    ) -> Result<T, T> {
        require_for_exchange("compare_exchange_weak", success, failure);
        let Some(has_slipped) = &self.has_slipped else {
            return self.exchange(current, new);
        };
        step(Kind::Atomic, Label::here(&""), || {
            let old = self.contents.get();
            if old != current {
                return Err(old);
            }
            let slips = !has_slipped.get() && !must_repeat() && random::pick(2) == 1;
            has_slipped.set(slips);
            if slips {
                remark(Remark::Chose(&"fails spuriously"));
                return Err(old);
            }
            self.contents.set(new);
            Ok(old)
        })
    }

    /// Loads the value and exchanges it for what `next` makes of it, until that succeeds or `next`
    /// gives `None`. Returns the old value, as `Ok` if it has written.
    #[track_caller]
    pub fn fetch_update<F: FnMut(T) -> Option<T>>(
        &self,
        set_order: Ordering,
        fetch_order: Ordering,
        mut next: F,
    ) -> Result<T, T> {
        require_for_exchange("fetch_update", set_order, fetch_order);
        let rounds = Rounds::calling(&next);
        let mut old = self.load(fetch_order);
        loop {
            rounds.start(&old, &());
            let Some(new) = next(old) else {
                return Err(old);
            };
            match self.compare_exchange_weak(old, new, set_order, fetch_order) {
                Ok(old) => return Ok(old),
                Err(seen) => old = seen,
            }
        }
    }

    /// The newer name of [`fetch_update`](Self::fetch_update).
    #[track_caller]
    pub fn try_update(
        &self,
        set_order: Ordering,
        fetch_order: Ordering,
        next: impl FnMut(T) -> Option<T>,
    ) -> Result<T, T> {
        self.fetch_update(set_order, fetch_order, next)
    }

    /// Like [`try_update`](Self::try_update), where `next` always has a value.
    #[track_caller]
    pub fn update(
        &self,
        set_order: Ordering,
        fetch_order: Ordering,
        mut next: impl FnMut(T) -> T,
    ) -> T {
        let (Ok(old) | Err(old)) =
            self.fetch_update(set_order, fetch_order, move |old| Some(next(old)));
        old
    }

    #[track_caller]
    fn exchange(&self, current: T, new: T) -> Result<T, T> {
        let old = self.change(|old| (old == current).then_some(new));
        if old == current { Ok(old) } else { Err(old) }
    }

    #[track_caller]
    fn instruction(&self, method: &str, order: Ordering, next: impl FnOnce(T) -> Option<T>) -> T {
        ordering::require_full_fence(method, order);
        self.change(next)
    }

    /// In one step, stores what `next` makes of the old value, if anything, and returns that one.
    #[track_caller]
    fn change(&self, next: impl FnOnce(T) -> Option<T>) -> T {
        if let Some(variable) = self.contents.variable() {
            return variable.instruction(|old| next(*old));
        }
        step(Kind::Atomic, Label::here(&""), || {
            let old = self.contents.get();
            if let Some(new) = next(old) {
                self.contents.set(new);
            }
            old
        })
    }
}

#[track_caller]
fn require_for_exchange(method: &str, success: Ordering, failure: Ordering) {
    ordering::require_for_load(failure, "failure ordering");
    ordering::require_full_fence(method, success);
    ordering::require_full_fence(method, failure);
}

/// Each of these returns the old value.
impl<T> Atomic<T>
where
    T: Value + Copy + BitAnd<Output = T> + BitOr<Output = T> + BitXor<Output = T> + Not<Output = T>,
{
    /// Applies `&`.
    #[track_caller]
    pub fn fetch_and(&self, value: T, order: Ordering) -> T {
        self.instruction("fetch_and", order, |old| Some(old & value))
    }

    /// Applies `&`, and then `!`.
    #[track_caller]
    pub fn fetch_nand(&self, value: T, order: Ordering) -> T {
        self.instruction("fetch_nand", order, |old| Some(!(old & value)))
    }

    /// Applies `|`.
    #[track_caller]
    pub fn fetch_or(&self, value: T, order: Ordering) -> T {
        self.instruction("fetch_or", order, |old| Some(old | value))
    }

    /// Applies `^`.
    #[track_caller]
    pub fn fetch_xor(&self, value: T, order: Ordering) -> T {
        self.instruction("fetch_xor", order, |old| Some(old ^ value))
    }
}

/// Each of these returns the old value.
impl<T: Integer + Ord> Atomic<T>
where
    Wrapping<T>: Add<Output = Wrapping<T>> + Sub<Output = Wrapping<T>>,
{
    /// Adds, and wraps round on overflow.
    #[track_caller]
    pub fn fetch_add(&self, value: T, order: Ordering) -> T {
        let add = |old| Some((Wrapping(old) + Wrapping(value)).0);
        self.instruction("fetch_add", order, add)
    }

    /// Subtracts, and wraps round on overflow.
    #[track_caller]
    pub fn fetch_sub(&self, value: T, order: Ordering) -> T {
        let subtract = |old| Some((Wrapping(old) - Wrapping(value)).0);
        self.instruction("fetch_sub", order, subtract)
    }

    /// Keeps the greater of the two.
    #[track_caller]
    pub fn fetch_max(&self, value: T, order: Ordering) -> T {
        self.instruction("fetch_max", order, |old| Some(old.max(value)))
    }

    /// Keeps the less of the two.
    #[track_caller]
    pub fn fetch_min(&self, value: T, order: Ordering) -> T {
        self.instruction("fetch_min", order, |old| Some(old.min(value)))
    }
}

impl Atomic<bool> {
    /// Applies `!`, and returns the old value.
    #[inline]
    #[track_caller]
    pub fn fetch_not(&self, order: Ordering) -> bool {
        self.instruction("fetch_not", order, |old| Some(!old))
    }
}

impl<T: Value + Copy + Default> Default for Atomic<T> {
    #[track_caller]
    fn default() -> Self {
        Self::new(T::default())
    }
}

impl<T: Value + Copy> From<T> for Atomic<T> {
    #[track_caller]
    fn from(value: T) -> Self {
        Self::new(value)
    }
}

impl<T: Value> fmt::Debug for Atomic<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.contents.fmt(formatter)
    }
}

/// It is equal only to itself, so that an `Arc` of it can be a part of another lock's data.
impl<T> PartialEq for Atomic<T> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}
