//! Locks and atomics with the methods of `std::sync`'s. Like the constructs of `blocking`, each is
//! a few atomic actions on shared variables, so it runs on every backend, and the checker needs no
//! model of it.
//!
//! `mutex`, `rwlock` and `bare` are faces of `lock`. That and `atomic` keep their values in
//! `contents`.
//!
//! It may use `data` and all below.

pub mod atomic;
pub mod bare;
pub mod condvar;
mod contents;
mod lock;
pub mod mutex;
pub mod ordering;
mod rounds;
pub mod rwlock;

use crate::run::context;

/// Whether the run or check has `--spurious`.
fn allows_spurious() -> bool {
    context::with_process(|process| process.is_some_and(|it| it.run.settings.monitors.spurious))
}
