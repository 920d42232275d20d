//! The course's instructions and small functions. A function of the user's with the same name
//! takes the place of any of them.

#![allow(non_snake_case, reason = "the names are those of the slides")]

use std::cell::RefCell;
use std::fmt::Display;
use std::ops::Add;
use std::sync::Arc;

use crate::action;
use crate::context::with_checker;
use crate::frame::summed_up;
use crate::protocol::signal::Signal;
use crate::seam::{Fence, Kind, Label, Order};
use crate::shared::Shared;
use crate::value::{Integer, Value};

/// Test and set: sets the variable to true, or 1, and returns its old value, in one step.
#[track_caller]
pub fn TS<T: Value + From<bool>>(variable: &Shared<T>) -> T {
    variable.instruction(|_| Some(true.into()))
}

/// Fetch and add: adds to the variable and returns its old value, in one step.
#[track_caller]
pub fn FA<T: Value + Add<Output = T>>(variable: &Shared<T>, amount: T) -> T {
    variable.instruction(|old| Some(old.clone() + amount))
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

thread_local! {
    /// Each reservation: a process, an address, and a signal that the next store there fires.
    static LINKS: RefCell<Vec<(u64, usize, Arc<Signal>)>> = const { RefCell::new(Vec::new()) };
}

/// Replaces the process's reservation, and tells whether the old one stood.
fn link<T: Value>(variable: &Shared<T>, reserve: bool) -> bool {
    with_checker(|checker| checker.link(variable.cell(checker), reserve)).unwrap_or_else(|| {
        let (process, address) = (crate::context::process_id(), variable.address());
        action::claim_for_load(address);
        LINKS.with_borrow_mut(|links| {
            let old = links.extract_if(.., |link| (link.0, link.1) == (process, address)).last();
            if reserve {
                let signal = Arc::default();
                action::watch_stores(address, &signal);
                links.push((process, address, signal));
            }
            old.is_some_and(|(.., signal)| !signal.is_fired())
        })
    })
}

/// Load linked: reads the variable and reserves it for [`SC`].
#[track_caller]
pub fn LL<T: Value>(variable: &Shared<T>) -> T {
    let label = Label::here(&"");
    summed_up(|| {
        action::step(Kind::Atomic, label, || {
            link(variable, true);
            variable.get()
        })
    })
}

/// Store conditional: stores unless anything was stored since this process's [`LL`], even the
/// same value, and tells whether it did.
#[track_caller]
pub fn SC<T: Value>(variable: &Shared<T>, value: T) -> bool {
    action::step(Kind::Atomic, Label::here(&""), || link(variable, false).then(|| variable.set(value)).is_some())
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

/// Prints a value on a line of its own, as one step.
pub fn write(value: impl Display) {
    crate::property::print(format_args!("{value}"), true);
}

/// The greater of two values.
pub fn max<T: PartialOrd>(left: T, right: T) -> T {
    if right > left { right } else { left }
}

/// The lesser of two values.
pub fn min<T: PartialOrd>(left: T, right: T) -> T {
    if right < left { right } else { left }
}

/// The base-2 logarithm, rounded up: the number of stages of a barrier for `count` processes.
#[track_caller]
pub fn log<T: Integer>(count: T) -> T {
    assert!(count.int() > 0, "`log` needs a positive number, not {count}");
    T::of((count.int() as u64).next_power_of_two().ilog2().into())
}

/// `left mod right`, which for a positive `right` is never negative.
#[inline]
#[track_caller]
pub fn modulo<T: Integer>(left: T, right: T) -> T {
    assert!(right.int() != 0, "`mod` by zero");
    T::of(left.int().rem_euclid(right.int()))
}

/// `max`, `min` or `sum` of a slice of an array: one load for each element, in order.
#[track_caller]
pub fn reduce<T: Value>(mut elements: impl Iterator<Item = T>, none: Option<T>, combine: impl Fn(T, T) -> T) -> T {
    use crate::seam::Fold;
    let frame = crate::frame::Frame::start();
    let position = frame.fold(Fold::Mark);
    let mut result = elements.next().or(none).expect("an empty slice has no greatest or least element");
    for count in 0_i64.. {
        frame.hold(position, &count);
        frame.hold(position, &result);
        frame.fold(Fold::Keep(position, 2));
        let Some(element) = elements.next() else { break };
        result = combine(result, element);
    }
    result
}
