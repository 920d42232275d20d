//! Semaphores.

#![allow(non_snake_case, reason = "the names are those of the slides")]

use std::collections::VecDeque;
use std::fmt::{self, Display};

use crate::action::{step, when};
use crate::data::place::Place;
use crate::data::shared::Shared;
use crate::fold::summed_up;
use crate::run::context;
use crate::seam::value::Integer;
use crate::seam::{Kind, Label, Pid};

/// A counting semaphore.
pub struct Semaphore {
    name: String,
    value: Shared<i64>,
    /// The waiting processes of a FIFO semaphore, oldest first.
    queue: Option<Shared<VecDeque<Pid>>>,
}

impl Semaphore {
    /// A weak semaphore: any waiter, or a newcomer, may take a signal.
    #[track_caller]
    pub fn new(name: impl Display, value: impl Integer) -> Self {
        assert!(
            value.int() >= 0,
            "the semaphore `{name}` cannot start at {value}; its value is never negative"
        );
        Semaphore {
            value: Shared::named(&name, value.int()),
            name: name.to_string(),
            queue: None,
        }
    }

    /// A semaphore that wakes its oldest waiter.
    #[track_caller]
    pub fn fifo(name: impl Display, value: impl Integer) -> Self {
        let weak = Semaphore::new(&name, value);
        Semaphore {
            queue: Some(Shared::named(
                format_args!("waiting for {name}"),
                VecDeque::new(),
            )),
            ..weak
        }
    }

    /// Waits until the value is positive, and lowers it.
    #[track_caller]
    pub fn p(&self) {
        self.wait("P");
    }

    /// Raises the value, or wakes a waiter.
    #[track_caller]
    pub fn v(&self) {
        self.signal("V");
    }

    /// The value, for assertions and invariants.
    pub fn value(&self) -> i64 {
        self.value.get()
    }

    #[track_caller]
    fn wait(&self, spelling: &str) {
        let text = fmt::from_fn(|formatter| write!(formatter, "{spelling}({})", self.name));
        let label = Label::here(&text);
        let lower = || self.value.set(self.value.get() - 1);
        let Some(queue) = &self.queue else {
            return summed_up(|| when(Kind::Waiting, label, || self.value.get() > 0, lower));
        };
        let me = context::pid();
        let pass_or_queue = || {
            if self.value.get() > 0 {
                lower();
                true
            } else {
                queue.change(|queue| queue.push_back(me));
                false
            }
        };
        let has_passed = summed_up(|| step(Kind::Operation, label, pass_or_queue));
        if !has_passed {
            summed_up(|| {
                when(
                    Kind::Resume,
                    label,
                    || !queue.look(|queue| queue.contains(&me)),
                    || (),
                )
            });
        }
    }

    #[track_caller]
    fn signal(&self, spelling: &str) {
        let text = fmt::from_fn(|formatter| write!(formatter, "{spelling}({})", self.name));
        let label = Label::here(&text);
        let raise = || match self
            .queue
            .as_ref()
            .filter(|queue| !queue.look(VecDeque::is_empty))
        {
            Some(queue) => _ = queue.change(VecDeque::pop_front),
            None => {
                let Some(value) = self.value.get().checked_add(1) else {
                    panic!(
                        "`{text}` at {}:{} raises the semaphore past the greatest `int`",
                        label.file, label.line
                    )
                };
                self.value.set(value);
            }
        };
        summed_up(|| step(Kind::Operation, label, raise));
    }
}

impl<'a> Place<'a, Semaphore> {
    /// An element of an array of semaphores is passed as itself.
    pub fn pass(self) -> &'a Semaphore {
        self.0
    }
}

impl fmt::Debug for Semaphore {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        Display::fmt(&self.value(), formatter)
    }
}

/// Waits until the semaphore is positive, and lowers it.
#[track_caller]
pub fn P(semaphore: &Semaphore) {
    semaphore.p();
}

/// Raises the semaphore.
#[track_caller]
pub fn V(semaphore: &Semaphore) {
    semaphore.v();
}

/// Another spelling of [`P`].
#[track_caller]
pub fn sem_wait(semaphore: &Semaphore) {
    semaphore.wait("sem_wait");
}

/// Another spelling of [`V`].
#[track_caller]
pub fn sem_signal(semaphore: &Semaphore) {
    semaphore.signal("sem_signal");
}
