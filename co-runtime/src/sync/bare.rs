//! A mutex that guards no data and has no guard, as pthreads and Java have one. Text files use it.
//!
//! It is the lock of a [`Mutex`](super::mutex::Mutex), and waits on the same [`Condvar`]. All here
//! is `#[inline]`, so that a first build of the library generates no code for it.

use std::fmt;

use super::condvar::Condvar;
use super::lock::{Lock, Role};
use super::mutex::{acquire, take_again};
use crate::action::step;
use crate::data::shared::Shared;
use crate::fold::summed_up;
use crate::run::context;
use crate::seam::{Construct, Kind, Label};

/// A lock that only its holder can give back. Any waiter, or a newcomer, may be the next.
pub struct BareMutex {
    name: String,
    lock: Lock<()>,
    /// How often its holder has taken it again, if it allows that.
    repeats: Option<Shared<i64>>,
}

/// The error of a process that needs a lock, and does not hold it.
pub struct NotHeld;

impl BareMutex {
    /// A free one. A holder that locks it again waits for ever, unless it `is_reentrant`.
    #[inline]
    pub fn new(name: String, is_reentrant: bool) -> Self {
        let repeats = || {
            Shared::named(format_args!("repeats of {name}"), 0).__part_of(Construct::Hidden, &name)
        };
        BareMutex {
            lock: Lock::named(&name),
            repeats: is_reentrant.then(repeats),
            name,
        }
    }

    /// Waits until it is free, and takes it.
    #[inline]
    pub fn lock(&self, at: Label<'_>) {
        let text = fmt::from_fn(|formatter| write!(formatter, "lock({})", self.name));
        let label = Label { text: &text, ..at };
        let repeats = self.repeats.as_ref();
        acquire(&self.lock, context::pid(), Role::Writer, label, repeats);
    }

    /// Takes it if that needs no wait, and tells whether it has.
    #[inline]
    pub fn try_lock(&self, at: Label<'_>) -> bool {
        let attempt = || {
            let is_free = self.lock.holders().is_empty();
            if is_free {
                self.lock.take(context::pid(), Role::Writer);
            }
            is_free || take_again(&self.lock, context::pid(), self.repeats.as_ref())
        };
        summed_up(|| step(Kind::Operation, at, attempt))
    }

    /// Gives it back once.
    #[inline]
    pub fn unlock(&self, at: Label<'_>) -> Result<(), NotHeld> {
        let text = fmt::from_fn(|formatter| write!(formatter, "unlock({})", self.name));
        let me = context::pid();
        let give_back = || match &self.repeats {
            Some(repeats) if self.lock.holders().has(me) && repeats.get() > 0 => {
                repeats.set(repeats.get() - 1);
                true
            }
            _ => self.lock.holders().withdraw(me).is_some(),
        };
        let was_held = summed_up(|| step(Kind::Operation, Label { text: &text, ..at }, give_back));
        was_held.then_some(()).ok_or(NotHeld)
    }

    /// In one step, gives it back altogether and starts to wait. Then takes it as often as before.
    #[inline]
    pub fn wait(&self, condition: &Condvar, at: Label<'_>) -> Result<(), NotHeld> {
        let me = context::pid();
        let give_back = || {
            self.lock.holders().withdraw(me)?;
            condition.enrol(me);
            let Some(repeats) = &self.repeats else {
                return Some(0);
            };
            let count = repeats.get();
            repeats.set(0);
            Some(count)
        };
        let count = summed_up(|| step(Kind::Operation, at, give_back)).ok_or(NotHeld)?;
        let role = summed_up(|| condition.sleep(me, at)).role();
        let text = fmt::from_fn(|formatter| write!(formatter, "lock {} again", self.name));
        let label = Label { text: &text, ..at };
        acquire(&self.lock, me, role, label, None);
        if let Some(repeats) = self.repeats.as_ref().filter(|_| count > 0) {
            summed_up(|| step(Kind::Operation, label, || repeats.set(count)));
        }
        Ok(())
    }
}
