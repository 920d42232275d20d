//! `Mutex` and its guard.
//!
//! Locking is an await for the lock to be free, so whoever moves first gets it and no queue forms.
//! There is one exception. A waiter that needs no notification could wake, lock, test and wait
//! again for ever, and under weak fairness keep out the very process that would notify it. So while
//! such a one holds the lock, others may queue behind it. That allows no new order of entries.

use std::fmt;
use std::ops::DerefMut;
use std::sync::{LockResult, TryLockResult};

use super::lock::{Held, Holder, Lock, Role, guard_traits};
use crate::action::when;
use crate::data::shared::Shared;
use crate::fold::summed_up;
use crate::run::context;
use crate::seam::value::Value;
use crate::seam::{Kind, Label, Pid};

/// Data that one process at a time may use. Any waiter, or a newcomer, may be the next.
pub struct Mutex<T>(Lock<T>);

/// The use of a [`Mutex`]'s data. Dropping it unlocks the mutex.
#[must_use = "the mutex is unlocked at once if the guard is not kept"]
pub struct MutexGuard<'a, T: Value>(pub(super) Held<'a, T>);

/// Inside an action, counts one more hold if the lock counts `repeats` and the process has it.
#[inline]
pub(super) fn take_again<T: Value>(lock: &Lock<T>, me: Pid, repeats: Option<&Shared<i64>>) -> bool {
    let own = repeats.filter(|_| lock.holders().has(me));
    own.inspect(|repeats| repeats.set(repeats.get() + 1))
        .is_some()
}

/// Waits for the lock of a mutex, takes it, and returns a copy of the data. With `repeats`, its
/// holder need not wait.
pub(super) fn acquire<T: Value>(
    lock: &Lock<T>,
    me: Pid,
    role: Role,
    label: Label<'_>,
    repeats: Option<&Shared<i64>>,
) -> T {
    let first = || lock.holders().first();
    let is_open = || {
        first().is_none_or(|holder| {
            holder.role == Role::Unnotified || repeats.is_some() && holder.pid == me
        })
    };
    let take_or_queue = || {
        if take_again(lock, me, repeats) {
            return Some(lock.copy());
        }
        let is_free = lock.holders().is_empty();
        lock.holders().put(Holder { pid: me, role });
        is_free.then(|| lock.copy())
    };
    summed_up(|| when(Kind::Waiting, label, is_open, take_or_queue)).unwrap_or_else(|| {
        let is_next = || first().is_some_and(|holder| holder.pid == me);
        summed_up(|| when(Kind::Resume, label, is_next, || lock.copy()))
    })
}

impl<T: Value> Mutex<T> {
    /// An unlocked mutex, which traces call by the line of this call. It is not `const`, since a
    /// check makes the program's variables anew for each history.
    #[track_caller]
    pub fn new(value: T) -> Self {
        Mutex(Lock::new("mutex", value))
    }

    /// Waits until the mutex is free, and locks it. The error says that it is poisoned.
    #[track_caller]
    pub fn lock(&self) -> LockResult<MutexGuard<'_, T>> {
        let me = context::pid();
        let value = acquire(&self.0, me, Role::Writer, Label::here(&"lock()"), None);
        let held = self.0.held(me, Role::Writer, value);
        self.0.result(MutexGuard(held))
    }

    /// Locks the mutex if it is free just now.
    #[track_caller]
    pub fn try_lock(&self) -> TryLockResult<MutexGuard<'_, T>> {
        let is_free = || self.0.holders().is_empty();
        self.0
            .attempt("try_lock()", Role::Writer, is_free, MutexGuard)
    }

    /// Whether a process has panicked while it held the mutex.
    pub fn is_poisoned(&self) -> bool {
        self.0.is_poisoned()
    }

    /// Forgets that a process has panicked while it held the mutex.
    pub fn clear_poison(&self) {
        self.0.clear_poison();
    }

    /// The data.
    #[track_caller]
    pub fn into_inner(self) -> LockResult<T> {
        self.0.into_inner()
    }

    /// The data, without locking. A check keeps the caller's whole history from here on.
    #[track_caller]
    pub fn get_mut(&mut self) -> LockResult<&mut T> {
        self.0.get_mut()
    }
}

impl<T: Value + Default> Default for Mutex<T> {
    #[track_caller]
    fn default() -> Self {
        Self::new(T::default())
    }
}

impl<T: Value> From<T> for Mutex<T> {
    #[track_caller]
    fn from(value: T) -> Self {
        Self::new(value)
    }
}

impl<T: Value> fmt::Debug for Mutex<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.debug("Mutex", formatter)
    }
}

guard_traits!(MutexGuard);

impl<T: Value> DerefMut for MutexGuard<'_, T> {
    fn deref_mut(&mut self) -> &mut T {
        self.0.value_mut()
    }
}

/// It is equal only to itself, so that an `Arc` of it can be a part of another lock's data.
impl<T> PartialEq for Mutex<T> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}
