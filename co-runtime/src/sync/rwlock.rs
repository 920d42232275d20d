//! `RwLock` and its guards.
//!
//! `std` leaves it open whether a waiting writer keeps new readers out. If it does, a process that
//! reads twice can deadlock, and if not, a writer can starve. So a check tries both.

use std::collections::VecDeque;
use std::fmt;
use std::ops::DerefMut;
use std::panic::Location;
use std::sync::{LockResult, TryLockResult};

use super::lock::{Held, Lock, Member, Role, guard_traits};
use crate::action::{random, step, when};
use crate::data::list::Items;
use crate::data::shared::Shared;
use crate::fold::summed_up;
use crate::run::context;
use crate::seam::look::is_looking;
use crate::seam::value::Value;
use crate::seam::{Construct, Kind, Label};

/// Data for many readers or one writer at a time. A writer that waits may or may not keep new
/// readers out.
pub struct RwLock<T> {
    lock: Lock<T>,
    /// The waiting writers that keep new readers out.
    claimants: Shared<VecDeque<Member>>,
}

/// A reader's view of an [`RwLock`]'s data. Dropping it unlocks.
#[must_use = "the lock is given back at once if the guard is not kept"]
pub struct RwLockReadGuard<'a, T: Value>(Held<'a, T>);

/// The writer's use of an [`RwLock`]'s data. Dropping it unlocks.
#[must_use = "the lock is given back at once if the guard is not kept"]
pub struct RwLockWriteGuard<'a, T: Value>(Held<'a, T>);

impl<T: Value> RwLock<T> {
    /// An unlocked lock, which traces call by its field or its line. It is not `const`, since a
    /// check makes the program's variables anew for each history.
    #[track_caller]
    pub fn new(value: T) -> Self {
        let name = format_args!("the rwlock of line {}", Location::caller().line());
        RwLock {
            lock: Lock::new("rwlock", value),
            claimants: Shared::of_caller(&format_args!("waiting to write {name}"), VecDeque::new())
                .__part_of(Construct::Claimants, name),
        }
    }

    fn claimants(&self) -> Items<'_, VecDeque<Member>> {
        Items(&self.claimants)
    }

    fn is_free(&self) -> bool {
        self.lock.holders().is_empty()
    }

    fn has_no_writer(&self) -> bool {
        let first = self.lock.holders().first();
        first.is_none_or(|holder| holder.role == Role::Reader)
    }

    fn admits_readers(&self) -> bool {
        self.claimants().is_empty() && self.has_no_writer()
    }

    /// Waits until it may read, and locks for that. The error says that the lock is poisoned.
    #[track_caller]
    pub fn read(&self) -> LockResult<RwLockReadGuard<'_, T>> {
        let (me, label) = (context::pid(), Label::here(&"read()"));
        let take = || self.lock.take(me, Role::Reader);
        let value = summed_up(|| when(Kind::Waiting, label, || self.admits_readers(), take));
        let held = self.lock.held(me, Role::Reader, value);
        self.lock.result(RwLockReadGuard(held))
    }

    /// Locks for reading if it may just now.
    #[track_caller]
    pub fn try_read(&self) -> TryLockResult<RwLockReadGuard<'_, T>> {
        let is_open = || self.admits_readers();
        self.lock
            .attempt("try_read()", Role::Reader, is_open, RwLockReadGuard)
    }

    /// Waits until the lock is free, and locks it for writing. The error says that it is poisoned.
    #[track_caller]
    pub fn write(&self) -> LockResult<RwLockWriteGuard<'_, T>> {
        let (me, label) = (context::pid(), Label::here(&"write()"));
        let take = || self.lock.take(me, Role::Writer);
        let take_or_claim = || {
            if self.is_free() {
                return Some(take());
            }
            if !context::is_checking() || random::pick(2) == 1 {
                self.claimants().put(Member(me));
            }
            None
        };
        let value =
            summed_up(|| step(Kind::Operation, label, take_or_claim)).unwrap_or_else(|| {
                let take = || {
                    self.claimants().withdraw(me);
                    take()
                };
                summed_up(|| when(Kind::Waiting, label, || self.is_free(), take))
            });
        let held = self.lock.held(me, Role::Writer, value);
        self.lock.result(RwLockWriteGuard(held))
    }

    /// Locks for writing if the lock is free just now.
    #[track_caller]
    pub fn try_write(&self) -> TryLockResult<RwLockWriteGuard<'_, T>> {
        let is_open = || self.is_free();
        self.lock
            .attempt("try_write()", Role::Writer, is_open, RwLockWriteGuard)
    }

    /// Whether a process has panicked while it was the writer.
    pub fn is_poisoned(&self) -> bool {
        self.lock.is_poisoned()
    }

    /// Forgets that a process has panicked while it was the writer.
    pub fn clear_poison(&self) {
        self.lock.clear_poison();
    }

    /// The data.
    #[track_caller]
    pub fn into_inner(self) -> LockResult<T> {
        self.lock.into_inner()
    }

    /// The data, without locking. A check keeps the caller's whole history from here on.
    #[track_caller]
    pub fn get_mut(&mut self) -> LockResult<&mut T> {
        self.lock.get_mut()
    }
}

impl<T: Value + Default> Default for RwLock<T> {
    #[track_caller]
    fn default() -> Self {
        Self::new(T::default())
    }
}

impl<T: Value> From<T> for RwLock<T> {
    #[track_caller]
    fn from(value: T) -> Self {
        Self::new(value)
    }
}

impl<T: Value> fmt::Debug for RwLock<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if is_looking() {
            write!(formatter, "{:?} ", self.claimants)?;
        }
        self.lock.debug("RwLock", formatter)
    }
}

impl<'a, T: Value> RwLockWriteGuard<'a, T> {
    /// Makes a reader of the writer, and lets no other writer in between.
    #[track_caller]
    pub fn downgrade(guard: Self) -> RwLockReadGuard<'a, T> {
        let mut held = guard.0;
        held.downgrade();
        RwLockReadGuard(held)
    }
}

guard_traits!(RwLockReadGuard);
guard_traits!(RwLockWriteGuard);

impl<T: Value> DerefMut for RwLockWriteGuard<'_, T> {
    fn deref_mut(&mut self) -> &mut T {
        self.0.value_mut()
    }
}

/// It is equal only to itself, so that an `Arc` of it can be a part of another lock's data.
impl<T> PartialEq for RwLock<T> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}
