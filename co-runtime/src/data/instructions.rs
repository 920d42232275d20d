//! The machine instructions and fences. A function of the user's with the same name takes the place
//! of any of them.

#![allow(non_snake_case, reason = "the names are those of the slides")]

use std::ops::Add;

use crate::action;
use crate::data::arithmetic;
use crate::data::shared::Shared;
use crate::fold::summed_up;
use crate::run::context::with_checker;
use crate::seam::value::Value;
use crate::seam::{Fence, Kind, Label, Order};

/// Test and set: sets the variable to true, or 1, and returns its old value, in one step.
#[track_caller]
pub fn TS<T: Value + From<bool>>(variable: &Shared<T>) -> T {
    variable.instruction(|_| Some(true.into()))
}

/// Fetch and add: adds to the variable and returns its old value, in one step.
#[track_caller]
pub fn FA<T: Value + Add<Output = T>>(variable: &Shared<T>, amount: T) -> T {
    let mut overflowing = None;
    let old = variable.instruction(|old| {
        if arithmetic::sum_fits(old, &amount) {
            return Some(old.clone() + amount);
        }
        overflowing = Some(amount);
        None
    });
    // Out here the panic can name the caller's line.
    match overflowing {
        Some(amount) => arithmetic::sum(old, amount),
        None => old,
    }
}

/// Stores a value and returns the old one, in one step.
#[track_caller]
pub fn swap<T: Value>(variable: &Shared<T>, value: T) -> T {
    variable.instruction(|_| Some(value))
}

/// Compare and swap: stores `new` if the variable holds `old`, and tells whether it did.
#[track_caller]
pub fn CAS<T: Value>(variable: &Shared<T>, old: T, new: T) -> bool {
    variable.instruction(|seen| (*seen == old).then_some(new)) == old
}

/// Stores what `operation` makes of the variable and returns its old value, in one step.
#[track_caller]
pub fn fetch_op<T: Value>(variable: &Shared<T>, operation: impl FnOnce(T) -> T) -> T {
    variable.update(|value| std::mem::replace(value, operation(value.clone())))
}

/// Load linked: reads the variable and reserves it for [`SC`].
#[track_caller]
pub fn LL<T: Value>(variable: &Shared<T>) -> T {
    action::attempt::forbid_in_attempt("`LL`");
    let label = Label::here(&"");
    summed_up(|| {
        action::step(Kind::Atomic, label, || {
            variable.reserve();
            variable.get()
        })
    })
}

/// Store conditional: stores unless anything was stored since this process's [`LL`], even the
/// same value, and tells whether it did.
#[track_caller]
pub fn SC<T: Value>(variable: &Shared<T>, value: T) -> bool {
    action::attempt::forbid_in_attempt("`SC`");
    action::step(Kind::Atomic, Label::here(&""), || {
        let stood = variable.unreserve();
        if stood {
            variable.set(value);
        }
        stood
    })
}

/// Orders all earlier accesses of this process before all later ones, under `--memory`.
pub fn fence() {
    with_checker(|checker| checker.fence(Fence::Full));
}

/// Orders earlier loads before later loads, under `--memory`.
pub fn read_fence() {
    with_checker(|checker| checker.fence(Fence::Read));
}

/// Orders earlier stores before later stores, under `--memory`.
pub fn write_fence() {
    with_checker(|checker| checker.fence(Fence::Write));
}

/// A load that no later access overtakes.
pub fn load_acquire<T: Value>(variable: &Shared<T>) -> T {
    variable.load(Order::OneWay)
}

/// A store that overtakes no earlier access.
pub fn store_release<T: Value>(variable: &Shared<T>, value: T) {
    variable.store(Order::OneWay, value);
}

/// A load that is also a full fence.
pub fn load_sync<T: Value>(variable: &Shared<T>) -> T {
    variable.load(Order::Sync)
}

/// A store that is also a full fence.
pub fn store_sync<T: Value>(variable: &Shared<T>, value: T) {
    variable.store(Order::Sync, value);
}
