//! Refuses a program whose processes may share a lock, an atomic or a channel of `std`.

use std::any::type_name;

use super::types::Type;
use crate::run::context::{self, with_checker};
use crate::seam::{Obstacle, Refusal};

/// A method is called on a static, on the result of a call, or on what a closure has captured.
#[inline]
pub fn inspected<T>(receiver: T, name: &'static str) -> T {
    if context::is_checking() && is_child() {
        refuse_if_shared(type_name::<T>(), name);
    }
    receiver
}

/// A value is handed to a process that is forked.
#[inline]
pub fn handed<T>(value: T, name: &'static str) -> T {
    if context::is_checking() {
        refuse_if_shared(type_name::<T>(), name);
    }
    value
}

/// Whether the process is any but `main`.
pub(super) fn is_child() -> bool {
    context::with_process(|process| process.is_some_and(|process| process.group.is_some()))
}

#[cold]
fn refuse_if_shared(ty: &'static str, name: &str) {
    let ty = Type::read(ty, false, false);
    if let Some(path) = ty
        .foreign
        .filter(|_| ty.shows_foreign() && !ty.is_sole_owner())
    {
        refuse(name, path);
    }
}

pub(super) fn refuse(name: &str, foreign: &str) {
    let reason = refusal(&context::process_name(), name, foreign);
    with_checker(|checker| checker.refuse(reason));
}

/// `process` uses the local `name`, which is or holds the type with the path `foreign`.
pub fn refusal(process: &str, name: &str, foreign: &str) -> Refusal {
    let ty = foreign.rsplit("::").next().unwrap_or_default();
    let lock = ["Mutex", "RwLock", "Condvar"]
        .into_iter()
        .find(|lock| ty.starts_with(lock));
    let krate = match foreign.split("::").next().unwrap_or_default() {
        "core" => "std",
        "lock_api" => "parking_lot",
        krate => krate,
    };
    let fix = match lock {
        Some(lock) => {
            format!("Write `use cobegin::sync::{lock};`, which has the methods of `std`'s")
        }
        None if foreign.contains("::atomic::") => {
            "Write `use cobegin::sync::atomic::*;`, which has the methods of `std`'s".to_owned()
        }
        None if ty == "UnsafeCell" => {
            "Keep the data in a `Shared` field, which a guard can give access to".to_owned()
        }
        None => "Use a shared variable, a `sem` or a `chan` in its place".to_owned(),
    };
    let text = format!(
        "{process} uses `{name}`, which leads to `{krate}`'s `{ty}`; the checker cannot see what \
         processes tell each other through it. {fix}"
    );
    Refusal::new(Obstacle::HiddenState, text)
}
