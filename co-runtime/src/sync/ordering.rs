//! What Rust's orderings are on the machines of `--memory`. Anywhere else each is `SeqCst`.
//!
//! `Acquire` is a plain load and then a read fence, and `Release` a write fence and then a plain
//! store. The machines' own acquires and releases would promise more than Rust does: they keep a
//! release before a later acquire. Their instructions are all full fences, so no weaker one can be
//! checked.

use std::panic::Location;
use std::sync::atomic::Ordering::{self, AcqRel, Acquire, Relaxed, Release, SeqCst};

use crate::data::instructions;
use crate::data::shared::Shared;
use crate::run::context::with_checker;
use crate::seam::Order;
use crate::seam::value::Value;
use crate::seam::{Obstacle, Refusal};

/// Orders accesses, in a check with a relaxed `--memory`. Panics for `Relaxed`.
#[track_caller]
pub fn fence(order: Ordering) {
    assert!(
        order != Relaxed,
        "there is no such thing as a relaxed fence"
    );
    match order {
        Acquire => instructions::read_fence(),
        Release => instructions::write_fence(),
        AcqRel => {
            instructions::read_fence();
            instructions::write_fence();
        }
        _ => instructions::fence(),
    }
}

pub(super) fn load<T: Value>(variable: &Shared<T>, order: Ordering) -> T {
    if !is_modelled() {
        return variable.get();
    }
    let value = variable.load(of_access(order));
    if order == Acquire {
        instructions::read_fence();
    }
    value
}

pub(super) fn store<T: Value>(variable: &Shared<T>, value: T, order: Ordering) {
    if !is_modelled() {
        return variable.set(value);
    }
    if order == Release {
        instructions::write_fence();
    }
    variable.store(of_access(order), value);
}

fn of_access(order: Ordering) -> Order {
    if order == SeqCst {
        Order::Sync
    } else {
        Order::Plain
    }
}

/// Whether orderings make a difference.
fn is_modelled() -> bool {
    with_checker(|checker| checker.reorders_accesses()) == Some(true)
}

/// Panics, as `std` does, if `what` only loads and cannot have this ordering.
#[track_caller]
pub(super) fn require_for_load(order: Ordering, what: &str) {
    assert!(
        order != Release,
        "there is no such thing as a release {what}"
    );
    assert!(
        order != AcqRel,
        "there is no such thing as an acquire-release {what}"
    );
}

/// Panics, as `std` does, if a store cannot have this ordering.
#[track_caller]
pub(super) fn require_for_store(order: Ordering) {
    assert!(
        order != Acquire,
        "there is no such thing as an acquire store"
    );
    assert!(
        order != AcqRel,
        "there is no such thing as an acquire-release store"
    );
}

/// Refuses a check in which `method`, which is a full fence, would order more than it should.
#[track_caller]
pub(super) fn require_full_fence(method: &str, order: Ordering) {
    if order != SeqCst && is_modelled() {
        let at = Location::caller();
        let reason = format!(
            "`--memory` cannot model `{method}` with `{order:?}` at {}:{}, since it would be a \
             full fence, which is more than Rust promises; write `SeqCst` there, or check with \
             `--memory sc`",
            at.file(),
            at.line()
        );
        with_checker(|checker| {
            checker.refuse(Refusal::of_line(Obstacle::NotModelled, at.line(), reason))
        });
    }
}
