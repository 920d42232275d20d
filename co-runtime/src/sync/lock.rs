//! What a `Mutex` and an `RwLock` have in common: who holds the lock, and a guard's working copy.
//!
//! Taking the lock copies the data, and giving it back stores the copy, each within that one step.
//! In between no other process can use the data, so working on the copy takes no step.

use std::collections::VecDeque;
use std::fmt::{self, Debug};
use std::marker::PhantomData;
use std::panic::{Location, RefUnwindSafe, UnwindSafe};
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{LockResult, PoisonError, TryLockError, TryLockResult};
use std::thread::panicking;

use super::contents::Contents;
use crate::action::{step, timing};
use crate::data::list::{Badged, Items};
use crate::data::shared::Shared;
use crate::fold::summed_up;
use crate::run::context::{self, Process};
use crate::seam::look::is_looking;
use crate::seam::value::Value;
use crate::seam::{Badge, Construct, Kind, Label, Pid};

/// The microseconds that a panic gets to unwind its process, once it has poisoned a lock.
const TIME_TO_UNWIND: u32 = 100_000;

/// How a process holds a lock.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Writer,
    Reader,
    /// A writer that is back from a wait which no notification has ended.
    Unnotified,
}

#[derive(Clone, PartialEq)]
pub(super) struct Holder {
    pub(super) pid: Pid,
    pub(super) role: Role,
}

impl Badged for Holder {
    fn badge(&self) -> Badge {
        // Readers are sorted, so that the order of their arrival makes no states.
        let is_sorted = self.role == Role::Reader;
        Badge {
            rank: if is_sorted { self.pid.0 as i64 } else { 0 },
            owner: Some(self.pid),
        }
    }
}

impl Debug for Holder {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let role = match self.role {
            Role::Writer => "",
            Role::Reader => " reading",
            Role::Unnotified => " unnotified",
        };
        write!(formatter, "{:?}{role}", self.pid)
    }
}

/// A member of a set of processes, which is kept sorted.
#[derive(Clone, PartialEq)]
pub(super) struct Member(pub(super) Pid);

impl Badged for Member {
    fn badge(&self) -> Badge {
        Badge {
            rank: self.0.0 as i64,
            owner: Some(self.0),
        }
    }
}

impl Debug for Member {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

pub(super) struct Lock<T> {
    /// The readers; or the one writer, and then those to whom it will hand the lock on.
    holders: Shared<VecDeque<Holder>>,
    data: Contents<T>,
    /// Under a check a panic ends its history, so only a run sets this.
    is_poisoned: AtomicBool,
    /// Whether nobody has taken the lock since it was poisoned.
    is_newly_poisoned: AtomicBool,
}

// Poisoning tells of a panic, as it does for `std`'s locks.
impl<T> UnwindSafe for Lock<T> {}
impl<T> RefUnwindSafe for Lock<T> {}

impl Lock<()> {
    /// One with no data, which traces call by this name.
    #[inline]
    pub(super) fn named(name: &str) -> Self {
        let holders = Shared::named(format_args!("holding {name}"), VecDeque::new());
        Lock::of(
            holders.__part_of(Construct::Lock, name),
            Contents::none(name),
        )
    }
}

impl<T: Value> Lock<T> {
    /// Traces call it by its `kind`, and its field or the caller's line.
    #[track_caller]
    pub(super) fn new(kind: &str, value: T) -> Self {
        let name = format_args!("the {kind} of line {}", Location::caller().line());
        let holders = Shared::of_caller(&format_args!("holding {name}"), VecDeque::new());
        Lock::of(
            holders.__part_of(Construct::Lock, name),
            Contents::new(format_args!("data in {name}"), value),
        )
    }

    fn of(holders: Shared<VecDeque<Holder>>, data: Contents<T>) -> Self {
        Lock {
            holders,
            data,
            is_poisoned: AtomicBool::new(false),
            is_newly_poisoned: AtomicBool::new(false),
        }
    }

    /// Its methods belong inside an action.
    pub(super) fn holders(&self) -> Items<'_, VecDeque<Holder>> {
        Items(&self.holders)
    }

    /// Inside an action, copies the data for one who holds the lock.
    pub(super) fn copy(&self) -> T {
        self.data.get()
    }

    /// Inside an action that has seen that it may, takes the lock and copies the data.
    pub(super) fn take(&self, pid: Pid, role: Role) -> T {
        self.holders().put(Holder { pid, role });
        self.copy()
    }

    /// The hold of a process that has just taken the lock, at the caller's line.
    #[track_caller]
    pub(super) fn held(&self, me: Pid, role: Role, value: T) -> Held<'_, T> {
        let at = Location::caller();
        Held {
            lock: self,
            state: (self.holders.__stamp(), at.line(), value),
            me,
            file: at.file(),
            is_writing: role != Role::Reader,
            was_panicking: panicking(),
            on_this_thread: PhantomData,
        }
    }

    /// In one step, takes the lock if it `is_open`, and makes a `guard` of the hold.
    #[track_caller]
    pub(super) fn attempt<'a, G>(
        &'a self,
        text: &str,
        role: Role,
        is_open: impl FnOnce() -> bool,
        guard: impl FnOnce(Held<'a, T>) -> G,
    ) -> TryLockResult<G> {
        let (me, label) = (context::pid(), Label::here(&text));
        let attempt = || is_open().then(|| self.take(me, role));
        let value = summed_up(|| step(Kind::Operation, label, attempt));
        let held = self.held(me, role, value.ok_or(TryLockError::WouldBlock)?);
        Ok(self.result(guard(held))?)
    }

    /// The guard of one who has just taken the lock, as an error if that is poisoned.
    pub(super) fn result<G>(&self, guard: G) -> LockResult<G> {
        result(self.finds_poison(), guard)
    }

    /// A run reports its first failure only. So the first to find poison lets the panic that left
    /// it stop the run, before an `unwrap` of the error can.
    pub(super) fn finds_poison(&self) -> bool {
        let is_poisoned = self.is_poisoned();
        if is_poisoned && self.is_newly_poisoned.swap(false, SeqCst) {
            timing::delay(TIME_TO_UNWIND);
        }
        is_poisoned
    }

    pub(super) fn is_poisoned(&self) -> bool {
        self.is_poisoned.load(SeqCst)
    }

    pub(super) fn clear_poison(&self) {
        self.is_poisoned.store(false, SeqCst);
    }

    #[track_caller]
    pub(super) fn into_inner(self) -> LockResult<T> {
        result(self.is_poisoned(), self.data.into_inner())
    }

    #[track_caller]
    pub(super) fn get_mut(&mut self) -> LockResult<&mut T> {
        result(self.is_poisoned(), self.data.get_mut())
    }

    pub(super) fn debug(&self, name: &str, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if is_looking() {
            return write!(formatter, "{name}({:?}, {:?})", self.data, self.holders);
        }
        formatter
            .debug_struct(name)
            .field("data", &self.data)
            .field("poisoned", &self.is_poisoned())
            .finish_non_exhaustive()
    }
}

fn result<R>(is_poisoned: bool, value: R) -> LockResult<R> {
    if is_poisoned {
        Err(PoisonError::new(value))
    } else {
        Ok(value)
    }
}

/// All that tells two guards of one type apart: which lock, the line that took it, and the copy.
pub(super) type State<T> = (u64, u32, T);

/// A process's hold on a lock. Dropping it gives the lock back.
pub(super) struct Held<'a, T: Value> {
    pub(super) lock: &'a Lock<T>,
    state: State<T>,
    pub(super) me: Pid,
    file: &'static str,
    is_writing: bool,
    was_panicking: bool,
    /// Like `std`'s guards it is not `Send`, since the lock knows its holder.
    on_this_thread: PhantomData<std::sync::MutexGuard<'a, ()>>,
}

impl<T: Value> Held<'_, T> {
    pub(super) fn state(&self) -> &State<T> {
        &self.state
    }

    pub(super) fn value(&self) -> &T {
        &self.state.2
    }

    pub(super) fn value_mut(&mut self) -> &mut T {
        &mut self.state.2
    }

    /// Inside an action, gives the lock back and stores the copy. A process that is unwound out of
    /// a wait holds nothing, and stores nothing.
    pub(super) fn release(&self) {
        if self.lock.holders().withdraw(self.me).is_some() && self.is_writing {
            self.lock.data.set(self.value().clone());
        }
    }

    /// Makes a reader of the writer, in one step.
    #[track_caller]
    pub(super) fn downgrade(&mut self) {
        let label = Label::here(&"downgrade()");
        let reader = Holder {
            pid: self.me,
            role: Role::Reader,
        };
        summed_up(|| {
            step(Kind::Operation, label, || {
                self.release();
                self.lock.holders().put(reader);
            })
        });
        self.is_writing = false;
    }
}

/// Whether the process unwinds for a panic of its own, and not because a run or a replay stops it.
fn has_panicked() -> bool {
    panicking()
        && !context::is_checking()
        && !context::with_process(|process| process.is_some_and(Process::is_cancelled))
}

impl<T: Value> Drop for Held<'_, T> {
    fn drop(&mut self) {
        if self.is_writing && !self.was_panicking && has_panicked() {
            let is_in_run = context::with_process(|process| process.is_some());
            self.lock.is_newly_poisoned.store(is_in_run, SeqCst);
            self.lock.is_poisoned.store(true, SeqCst);
        }
        let label = Label {
            file: self.file,
            line: self.state.1,
            text: &"drop the guard",
        };
        summed_up(|| step(Kind::Operation, label, || self.release()));
    }
}

/// Gives a guard, whose field is a [`Held`], the traits that all guards have.
macro_rules! guard_traits {
    ($guard:ident) => {
        impl<T: Value> std::ops::Deref for $guard<'_, T> {
            type Target = T;

            fn deref(&self) -> &T {
                self.0.value()
            }
        }

        impl<T: Value> fmt::Debug for $guard<'_, T> {
            fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                fmt::Debug::fmt(self.0.value(), formatter)
            }
        }

        impl<T: Value + fmt::Display> fmt::Display for $guard<'_, T> {
            fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                fmt::Display::fmt(self.0.value(), formatter)
            }
        }

        #[doc(hidden)]
        impl<T: Value + std::panic::RefUnwindSafe> crate::fold::Guard for $guard<'_, T> {
            type State = super::lock::State<T>;

            fn __state(&self) -> &Self::State {
                self.0.state()
            }
        }
    };
}

pub(super) use guard_traits;
