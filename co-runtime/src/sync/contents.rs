//! The value of a lock or an atomic.
//!
//! It lives in a shared variable, into which no `&mut` can point. So `get_mut` lends a copy, and
//! from then on a second variable says whether that copy or the first variable is the newer. Only
//! the owner can change the copy, so to all others it is a constant, like a local that they borrow.

use std::fmt::{self, Debug, Display};
use std::sync::{Mutex, PoisonError};

use crate::action::step;
use crate::data::shared::Shared;
use crate::fold::Frame;
use crate::seam::value::Value;
use crate::seam::{Construct, Fold, Kind, Label};

pub(super) struct Contents<T> {
    variable: Shared<T>,
    loan: Option<Box<Loan<T>>>,
}

struct Loan<T> {
    /// The lock only lets threads share a value that is not `Sync`.
    copy: Mutex<T>,
    is_newer: Shared<bool>,
}

impl<T: Value> Loan<T> {
    fn copy(&self) -> std::sync::MutexGuard<'_, T> {
        self.copy.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Contents<()> {
    /// Those of a lock that guards no data.
    #[inline]
    pub(super) fn none(lock: &str) -> Self {
        let variable = Shared::named(format_args!("data in {lock}"), ());
        Contents {
            variable: variable.__part_of(Construct::Hidden, lock),
            loan: None,
        }
    }
}

impl<T: Value> Contents<T> {
    #[track_caller]
    pub(super) fn new(name: impl Display, value: T) -> Self {
        let mut variable = Shared::of_caller(&name, value);
        if size_of::<T>() == 0 {
            variable = variable.__part_of(Construct::Hidden, name);
        }
        Contents {
            variable,
            loan: None,
        }
    }

    /// The variable, if it alone has the value.
    pub(super) fn variable(&self) -> Option<&Shared<T>> {
        self.loan.is_none().then_some(&self.variable)
    }

    /// It belongs inside an action.
    pub(super) fn get(&self) -> T {
        match &self.loan {
            Some(loan) if loan.is_newer.get() => loan.copy().clone(),
            _ => self.variable.get(),
        }
    }

    /// It belongs inside an action.
    pub(super) fn set(&self, value: T) {
        if let Some(loan) = &self.loan {
            loan.is_newer.set(false);
        }
        self.variable.set(value);
    }

    #[track_caller]
    pub(super) fn into_inner(self) -> T {
        step(Kind::Atomic, Label::here(&"into_inner()"), || self.get())
    }

    #[track_caller]
    pub(super) fn get_mut(&mut self) -> &mut T {
        // The copy is state of this process that no slot of its key shows.
        Frame::start().fold(Fold::Never);
        let label = Label::here(&"get_mut()");
        let earlier = self.loan.as_ref();
        let value = step(Kind::Atomic, label, || {
            let value = self.get();
            earlier.inspect(|loan| loan.is_newer.set(true));
            value
        });
        let is_newer = match self.loan.take() {
            Some(loan) => loan.is_newer,
            None => Shared::named("lent by get_mut()", true).__part_of(Construct::Hidden, ""),
        };
        let copy = Mutex::new(value);
        let loan = self.loan.insert(Box::new(Loan { copy, is_newer }));
        loan.copy.get_mut().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<T: Value> Debug for Contents<T> {
    /// It reads only through `Shared`'s `Debug`, which knows when the checker is looking.
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.loan {
            Some(loan) if format!("{:?}", loan.is_newer) == "true" => loan.copy().fmt(formatter),
            _ => self.variable.fmt(formatter),
        }
    }
}
