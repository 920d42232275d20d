//! Semaphores.

#![allow(non_snake_case, reason = "the names are those of the slides")]

use std::collections::VecDeque;
use std::fmt::{self, Display};

use crate::action::{random, step, when};
use crate::data::list::{Badged, Counter, Items};
use crate::data::place::Place;
use crate::data::shared::Shared;
use crate::fold::summed_up;
use crate::run::context;
use crate::run::failure::fail;
use crate::run::is_in_action;
use crate::seam::look::is_looking;
use crate::seam::value::Integer;
use crate::seam::{Badge, Construct, Kind, Label, Pid};

/// Before a semaphore's name, this is the name of the variable that holds its debt.
pub const DEBT: &str = "signals owed to ";

/// A semaphore. It counts, unless it is made [`binary`](Self::binary).
pub struct Semaphore {
    name: String,
    value: Shared<i64>,
    is_binary: bool,
    /// A weak semaphore has none: those who wait for it only watch its value.
    sleepers: Option<Sleepers>,
    /// The signals that it needs to get to zero, if it has started below that.
    debt: Option<Shared<i64>>,
}

/// The processes that wait for a semaphore whose `V` hands its unit over.
struct Sleepers {
    /// The oldest first if `is_fifo`. Otherwise sorted, so that the order of arrival makes no
    /// states.
    queue: Shared<VecDeque<Sleeper>>,
    is_fifo: bool,
}

#[derive(Clone, PartialEq)]
struct Sleeper {
    pid: Pid,
    rank: i64,
}

impl Badged for Sleeper {
    fn badge(&self) -> Badge {
        Badge {
            rank: self.rank,
            owner: Some(self.pid),
        }
    }
}

impl fmt::Debug for Sleeper {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(&self.pid, formatter)
    }
}

impl Sleepers {
    fn add(&self, pid: Pid) {
        let rank = if self.is_fifo { 0 } else { pid.0 as i64 };
        Items(&self.queue).put(Sleeper { pid, rank });
    }

    fn contains(&self, me: Pid) -> bool {
        Items(&self.queue).has(me)
    }

    /// Tells whether there was one to wake.
    fn wake_one(&self) -> bool {
        let count = Items(&self.queue).len();
        if count == 0 {
            return false;
        }
        let position = if self.is_fifo || count == 1 {
            0
        } else {
            random::pick(count)
        };
        Items(&self.queue).remove(position);
        true
    }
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
            value: Shared::named(&name, value.int()).__part_of(Construct::Semaphore, &name),
            name: name.to_string(),
            is_binary: false,
            sleepers: None,
            debt: None,
        }
    }

    /// A semaphore that wakes its oldest waiter.
    #[track_caller]
    pub fn fifo(name: impl Display, value: impl Integer) -> Self {
        Semaphore::new(name, value).with_sleepers(true)
    }

    /// A semaphore that gives a signal to any one of its waiters, and never to a newcomer.
    #[track_caller]
    pub fn handoff(name: impl Display, value: impl Integer) -> Self {
        Semaphore::new(name, value).with_sleepers(false)
    }

    fn with_sleepers(self, is_fifo: bool) -> Self {
        let queue = Shared::named(format_args!("waiting for {}", self.name), VecDeque::new())
            .__part_of(Construct::Sleepers, &self.name);
        Semaphore {
            sleepers: Some(Sleepers { queue, is_fifo }),
            ..self
        }
    }

    /// A semaphore that holds 0 or 1, so that a signal at 1 is lost. `make` is [`new`](Self::new),
    /// [`fifo`](Self::fifo) or [`handoff`](Self::handoff), and decides who takes a signal.
    #[track_caller]
    pub fn binary<N: Display>(name: N, value: impl Integer, make: fn(N, i64) -> Self) -> Self {
        assert!(
            matches!(value.int(), 0 | 1),
            "the binary semaphore `{name}` cannot start at {value}; its value is 0 or 1"
        );
        Semaphore {
            is_binary: true,
            ..make(name, value.int())
        }
    }

    /// Waits until the value is positive, and lowers it.
    #[track_caller]
    pub fn p(&self) {
        self.__wait(Label::here(&"P"));
    }

    /// Raises the value, or wakes a waiter.
    #[track_caller]
    pub fn v(&self) {
        self.__signal(Label::here(&"V"));
    }

    /// The value, for assertions and invariants.
    pub fn value(&self) -> i64 {
        self.value.get() - self.debt.as_ref().map_or(0, Shared::get)
    }

    /// The same one, which swallows this many signals first. It must be at zero.
    #[doc(hidden)]
    #[inline]
    pub fn __owing(self, signals: i64) -> Self {
        let debt = Shared::named(format_args!("{DEBT}{}", self.name), signals);
        Semaphore {
            debt: Some(debt),
            ..self
        }
    }

    /// Takes several units at once, as Java's `acquire(n)` does. Among first-come waiters the
    /// oldest gathers its units, which nobody behind it could have had anyway.
    #[doc(hidden)]
    #[inline]
    pub fn __wait_for(&self, count: i64, at: Label<'_>) {
        let Some(sleepers) = self.sleepers.as_ref().filter(|sleepers| sleepers.is_fifo) else {
            let take = || self.value.set(self.value.get() - count);
            return summed_up(|| when(Kind::Waiting, at, || self.value.get() >= count, take));
        };
        let me = context::pid();
        let pass_or_queue = || {
            let taken = self.value.get().min(count);
            self.value.set(self.value.get() - taken);
            (taken..count).for_each(|_| sleepers.add(me));
            taken == count
        };
        if !summed_up(|| step(Kind::Operation, at, pass_or_queue)) {
            summed_up(|| when(Kind::Resume, at, || !sleepers.contains(me), || ()));
        }
    }

    /// Takes a unit if there is one, and tells whether it has.
    #[doc(hidden)]
    #[inline]
    pub fn __try_wait(&self, at: Label<'_>) -> bool {
        let units = Counter(&self.value);
        let attempt = || (!units.is_zero()).then(|| units.lower()).is_some();
        summed_up(|| step(Kind::Operation, at, attempt))
    }

    /// Whether a signal would be lost, since it is binary and holds 1.
    #[doc(hidden)]
    pub fn __is_full(&self) -> bool {
        self.is_binary && self.value() == 1
    }

    /// [`p`](Self::p), where `at` has the file, the line and the word for it.
    #[doc(hidden)]
    pub fn __wait(&self, at: Label<'_>) {
        let text = fmt::from_fn(|formatter| write!(formatter, "{}({})", at.text, self.name));
        let label = Label { text: &text, ..at };
        let units = Counter(&self.value);
        let Some(sleepers) = &self.sleepers else {
            // Inside another action it cannot block, and panics instead.
            let may_block = !is_in_action();
            let is_ready = || {
                if may_block {
                    units.can_lower()
                } else {
                    !units.is_zero()
                }
            };
            return summed_up(|| when(Kind::Waiting, label, is_ready, || units.lower()));
        };
        let me = context::pid();
        let pass_or_queue = || {
            if units.is_zero() {
                sleepers.add(me);
                false
            } else {
                units.lower();
                true
            }
        };
        let has_passed = summed_up(|| step(Kind::Operation, label, pass_or_queue));
        if !has_passed {
            summed_up(|| when(Kind::Resume, label, || !sleepers.contains(me), || ()));
        }
    }

    /// The same for [`v`](Self::v).
    #[doc(hidden)]
    pub fn __signal(&self, at: Label<'_>) {
        let text = fmt::from_fn(|formatter| write!(formatter, "{}({})", at.text, self.name));
        let label = Label { text: &text, ..at };
        let raise = || {
            if let Some(debt) = self.debt.as_ref().filter(|debt| debt.get() > 0) {
                return debt.set(debt.get() - 1);
            }
            if self.sleepers.as_ref().is_some_and(Sleepers::wake_one) {
                return;
            }
            if self.is_binary {
                return self.value.set(1);
            }
            if !Counter(&self.value).raise() {
                let Label { file, line, .. } = label;
                fail(format_args!(
                    "`{text}` at {file}:{line} raises the semaphore past the greatest `int`"
                ));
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
        match &self.sleepers {
            _ if !is_looking() => Display::fmt(&self.value(), formatter),
            Some(sleepers) => write!(formatter, "{:?}", (&self.value, &sleepers.queue)),
            None => write!(formatter, "{:?}", self.value),
        }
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
    semaphore.__wait(Label::here(&"sem_wait"));
}

/// Another spelling of [`V`].
#[track_caller]
pub fn sem_signal(semaphore: &Semaphore) {
    semaphore.__signal(Label::here(&"sem_signal"));
}
