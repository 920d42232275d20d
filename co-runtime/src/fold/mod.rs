//! The folds that the macros insert, which let the checker close endless loops. In a run each is
//! one test of a flag that was read when the frame started.
//!
//! # The rule
//!
//! The checker takes two histories of a process for one if their *keys* are equal, so a key must
//! determine all that the process holds. Left alone, the key is everything that the process has
//! observed, which does. The folds make it a stack, with a slot for each local in scope and, above
//! them, the entries of the statement under way. Those are its site, a copy of the slot of each
//! local that it mentions (its *inputs*), and what it has observed.
//!
//! **A statement's entries are forgotten only when it ends, and only after each local that it
//! could have changed has a slot that determines its new value.** A slot gets one of two things:
//!
//! - The value itself, where Rust is sure to allow a borrow: when the local is bound or assigned,
//!   and just before it is used.
//! - A token for the statement's entries. Code is deterministic, so whatever a statement computes
//!   is a function of them. They also stand for all that it still holds, such as a popped item.
//!
//! "Could change" is decided in [`uses`], from types, from the definitions in the user's files, and
//! from what the compiler forbids. Every method may change its receiver. Where a change could land
//! outside the locals that are named, through a cell or a hidden `&mut`, the statement *pins*: the
//! whole key goes into a residue that is never forgotten.
//!
//! In `loop { if (x == 1) tickets.get(); done = 1; }` the call first records `tickets`, say as
//! `{ last: 0 }`. When `done = 1` starts, the slot becomes the token for "`tickets.get()` ran on
//! `{ last: 0 }`", which keeps the two branches apart. The next call records the value afresh, so
//! tokens do not pile up, and the loop closes if the values repeat.
//!
//! The argument assumes that a function reaches state only through its arguments, and that
//! comparing, formatting, indexing and dereferencing change nothing. The checker's audit tests
//! the merges against the real code, which also covers programs that break those assumptions.
//!
//! It may use `run` and all below.

mod files;
pub mod foreign;
mod record;
mod settle;
mod types;
pub mod uses;

use crate::run::context::{self, with_checker};
use crate::seam::value::Value;
use crate::seam::{Checker, Fold, Listing, Record, Site};
pub use record::{Guard, Recorded, Strategy, Tag, Undecided};
pub use types::{Type, is_unordered, may_compare_addresses};

/// One activation of instrumented code.
#[derive(Clone, Copy)]
pub struct Frame {
    /// Whether the code is being checked.
    pub on: bool,
}

#[cold]
#[inline(never)]
fn fold(fold: Fold<'_>) -> usize {
    // A record runs a local's own `Debug`, `PartialEq` and `Clone`, which may be procedures.
    let length = match fold {
        Fold::Push {
            record: Record::Local(_),
            ..
        }
        | Fold::Set(_, Record::Local(_))
        | Fold::Look(_, Record::Local(_))
        | Fold::Lend(_, Some(Record::Local(_))) => {
            context::beside_program(|checker| checker.fold(fold))
        }
        _ => with_checker(|checker| checker.fold(fold)),
    };
    length.unwrap_or(0)
}

#[cold]
#[inline(never)]
fn enter(checker: &dyn Checker, listing: &'static Listing) {
    if files::add(listing) {
        Type::forget_all();
    }
    checker.listing(listing);
}

/// A statement starts in code that has no frame of its own.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn statement(site: &'static Site) {
    Frame::start().fold(Fold::Statement(site));
}

/// Lets a limit stop a loop that has no folds and takes no step.
#[inline]
pub fn show_life() {
    crate::run::poll();
    Frame::start().fold(Fold::Mark);
}

impl Frame {
    /// Starts a frame.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn start() -> Self {
        Frame {
            on: context::is_checking(),
        }
    }

    /// Starts the frame of a whole macro call.
    #[cfg_attr(not(debug_assertions), inline(always))]
    #[track_caller]
    pub fn listing(listing: &'static Listing) -> Self {
        crate::run::failure::limit_depth(listing.file, listing.line);
        with_checker(|checker| enter(checker, listing));
        Frame::start()
    }

    /// Edits the key, under a check.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn fold(self, edit: Fold<'_>) -> usize {
        if self.on { fold(edit) } else { 0 }
    }

    /// Appends a local that the statement at the position `statement` has bound.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn push<T: ?Sized, U: ?Sized, S: Strategy<T>>(
        self,
        statement: usize,
        _: &Tag<U, S>,
        value: &T,
    ) {
        if self.on {
            if !S::COMPARABLE && types::changes_when_read(std::any::type_name::<T>()) {
                fold(Fold::Never);
            }
            S::record(value, |record| _ = fold(Fold::Push { statement, record }));
        }
    }

    /// Appends a shared value that library code, which started at `statement`, holds.
    #[inline]
    pub(crate) fn hold(self, statement: usize, value: &impl Value) {
        self.fold(Fold::Push {
            statement,
            record: Record::Shared(value),
        });
    }
}

/// Runs library code of which only the result matters afterwards.
#[inline]
pub(crate) fn summed_up<R: Value>(body: impl FnOnce() -> R) -> R {
    let frame = Frame::start();
    let position = frame.fold(Fold::Mark);
    let result = body();
    frame.hold(position, &result);
    frame.fold(Fold::Keep { position, count: 1 });
    result
}
