//! `Condvar`.
//!
//! A wait joins the waiters and unlocks in one step. It ends when a notification has taken the
//! process out of the waiters, or when the process takes itself out, and then competes for the
//! lock.

use std::collections::VecDeque;
use std::fmt;
use std::panic::Location;
use std::sync::{LockResult, PoisonError};
use std::time::{Duration, Instant};

use super::allows_spurious;
use super::lock::{Held, Member, Role};
use super::mutex::{MutexGuard, acquire};
use super::rounds::Rounds;
use crate::action::{random, step, timing, when};
use crate::data::list::Items;
use crate::data::shared::Shared;
use crate::fold::summed_up;
use crate::run::context::{self, with_checker};
use crate::run::remark;
use crate::seam::look::is_looking;
use crate::seam::value::Value;
use crate::seam::{Construct, Kind, Label, Pid, Remark};

/// The most microseconds between two looks of a wait that has a time limit.
const LONGEST_NAP: u128 = 1000;

/// Lets a process wait for a change of a mutex's data. With `--spurious`, a wait may end without a
/// notification.
pub struct Condvar {
    waiters: Shared<VecDeque<Member>>,
}

/// Whether the time of a [`Condvar`]'s wait was up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct WaitTimeoutResult(bool);

impl WaitTimeoutResult {
    /// Whether the wait has ended because its time was up.
    #[must_use]
    pub fn timed_out(&self) -> bool {
        self.0
    }
}

/// Why a wait has ended.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Waking {
    Notified,
    Spurious,
    TimedOut,
}

impl Waking {
    /// How the process holds the lock afterwards.
    #[inline]
    pub(super) fn role(self) -> Role {
        match self {
            Waking::Notified => Role::Writer,
            Waking::Spurious | Waking::TimedOut => Role::Unnotified,
        }
    }
}

impl Condvar {
    /// One that traces call by its field or its line. It is not `const`, since a check makes the
    /// program's variables anew for each history.
    #[track_caller]
    pub fn new() -> Self {
        let name = format_args!("the condvar of line {}", Location::caller().line());
        Condvar {
            waiters: Shared::of_caller(&format_args!("waiting on {name}"), VecDeque::new())
                .__part_of(Construct::Condvar, name),
        }
    }

    /// Unlocks the mutex, waits for a notification, and locks it again.
    #[track_caller]
    pub fn wait<'a, T: Value>(
        &self,
        mut guard: MutexGuard<'a, T>,
    ) -> LockResult<MutexGuard<'a, T>> {
        self.pause(&mut guard.0, None);
        guard.0.lock.result(guard)
    }

    /// Waits for as long as `condition` is true of the data.
    #[track_caller]
    pub fn wait_while<'a, T: Value, F: FnMut(&mut T) -> bool>(
        &self,
        mut guard: MutexGuard<'a, T>,
        condition: F,
    ) -> LockResult<MutexGuard<'a, T>> {
        if self.pause_while(&mut guard.0, None, condition).is_some() {
            return Ok(guard);
        }
        Err(PoisonError::new(guard))
    }

    /// Like [`wait`](Self::wait), for at most about `limit`. A check has no clock, and lets the
    /// time run out at any point.
    #[track_caller]
    pub fn wait_timeout<'a, T: Value>(
        &self,
        mut guard: MutexGuard<'a, T>,
        limit: Duration,
    ) -> LockResult<(MutexGuard<'a, T>, WaitTimeoutResult)> {
        let waking = self.pause(&mut guard.0, Instant::now().checked_add(limit));
        let result = WaitTimeoutResult(waking == Waking::TimedOut);
        guard.0.lock.result((guard, result))
    }

    /// Like [`wait_while`](Self::wait_while), for at most about `limit`. It has timed out if the
    /// condition is still true.
    #[track_caller]
    pub fn wait_timeout_while<'a, T: Value, F: FnMut(&mut T) -> bool>(
        &self,
        mut guard: MutexGuard<'a, T>,
        limit: Duration,
        condition: F,
    ) -> LockResult<(MutexGuard<'a, T>, WaitTimeoutResult)> {
        let deadline = Instant::now().checked_add(limit);
        match self.pause_while(&mut guard.0, deadline, condition) {
            Some(result) => Ok((guard, result)),
            None => Err(PoisonError::new((guard, WaitTimeoutResult(false)))),
        }
    }

    /// Wakes any one of the waiters. With none it does nothing.
    #[track_caller]
    pub fn notify_one(&self) {
        self.__notify_one(Label::here(&"notify_one()"));
    }

    /// Wakes all waiters.
    #[track_caller]
    pub fn notify_all(&self) {
        self.__notify_all(Label::here(&"notify_all()"));
    }

    /// One that traces call by this name.
    #[doc(hidden)]
    #[inline]
    pub fn __named(name: &str) -> Self {
        let waiters = Shared::named(format_args!("waiting on {name}"), VecDeque::new());
        Condvar {
            waiters: waiters.__part_of(Construct::Condvar, name),
        }
    }

    /// [`notify_one`](Self::notify_one), as this statement.
    #[doc(hidden)]
    pub fn __notify_one(&self, at: Label<'_>) {
        self.notify(at, |count| {
            let position = if count == 1 { 0 } else { random::pick(count) };
            self.waiters().remove(position);
        });
    }

    /// The same for [`notify_all`](Self::notify_all).
    #[doc(hidden)]
    pub fn __notify_all(&self, at: Label<'_>) {
        self.notify(at, |_| self.waiters.set(VecDeque::new()));
    }

    /// Waits for a notification, with no lock to give back.
    #[doc(hidden)]
    #[inline]
    pub fn __sleep(&self, at: Label<'_>) {
        let me = context::pid();
        summed_up(|| step(Kind::Operation, at, || self.enrol(me)));
        summed_up(|| _ = self.sleep(me, at));
    }

    /// Inside an action, adds a process to the waiters.
    #[inline]
    pub(super) fn enrol(&self, me: Pid) {
        self.waiters().put(Member(me));
    }

    fn waiters(&self) -> Items<'_, VecDeque<Member>> {
        Items(&self.waiters)
    }

    /// `wake` gets the number of waiters, if there are any.
    fn notify(&self, label: Label<'_>, wake: impl FnOnce(usize)) {
        let notify = || match self.waiters().len() {
            0 => {
                with_checker(|it| it.remark(Remark::LostSignal(self.waiters.cell(it))));
            }
            count => wake(count),
        };
        summed_up(|| step(Kind::Operation, label, notify));
    }

    /// Gives `None` if a wait finds the mutex poisoned.
    #[track_caller]
    fn pause_while<T: Value>(
        &self,
        held: &mut Held<'_, T>,
        deadline: Option<Instant>,
        mut condition: impl FnMut(&mut T) -> bool,
    ) -> Option<WaitTimeoutResult> {
        let rounds = Rounds::calling(&condition);
        let mut is_late = false;
        loop {
            rounds.start(held.value(), &is_late);
            let is_true = condition(held.value_mut());
            if !is_true || is_late {
                return Some(WaitTimeoutResult(is_true));
            }
            is_late = self.pause(held, deadline) == Waking::TimedOut
                || !context::is_checking() && deadline.is_some_and(|end| end <= Instant::now());
            if held.lock.finds_poison() {
                return None;
            }
        }
    }

    /// One wait, from the unlocking to the locking.
    #[track_caller]
    fn pause<T: Value>(&self, held: &mut Held<'_, T>, deadline: Option<Instant>) -> Waking {
        let (me, label) = (held.me, Label::here(&"wait()"));
        summed_up(|| {
            step(Kind::Operation, label, || {
                held.release();
                self.enrol(me);
            })
        });
        let waking = summed_up(|| match deadline {
            Some(deadline) => self.sleep_until(deadline, me, label),
            None => self.sleep(me, label),
        });

        let text = &"lock again after wait()";
        *held.value_mut() = acquire(held.lock, me, waking.role(), Label { text, ..label }, None);
        waking
    }

    pub(super) fn sleep(&self, me: Pid, label: Label<'_>) -> Waking {
        let spurious = allows_spurious().then(random::Spurious::draw);
        let is_due = || !self.waiters().has(me) || spurious.is_some_and(random::Spurious::happens);
        when(Kind::Resume, label, is_due, || {
            match spurious.and_then(|_| self.waiters().withdraw(me)) {
                Some(_) => Waking::Spurious,
                None => Waking::Notified,
            }
        })
    }

    /// Under a check this is one step that nothing holds up, so it comes before a notification in
    /// some histories and after it in others.
    fn sleep_until(&self, deadline: Instant, me: Pid, label: Label<'_>) -> Waking {
        let mut nap = 1;
        while !context::is_checking()
            && let Some(left) = deadline.checked_duration_since(Instant::now())
            && step(Kind::Operation, label, || self.waiters().has(me))
        {
            timing::delay(left.as_micros().min(nap));
            nap = LONGEST_NAP.min(2 * nap);
        }
        let text = &"end of wait()";
        step(Kind::Operation, Label { text, ..label }, || {
            if self.waiters().withdraw(me).is_none() {
                Waking::Notified
            } else if allows_spurious() && random::pick(2) == 1 {
                remark(Remark::Chose(&"wakes without a notification"));
                Waking::Spurious
            } else {
                remark(Remark::Chose(&"times out"));
                Waking::TimedOut
            }
        })
    }
}

impl Default for Condvar {
    #[track_caller]
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Condvar {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if is_looking() {
            return self.waiters.fmt(formatter);
        }
        formatter.debug_struct("Condvar").finish_non_exhaustive()
    }
}

/// It is equal only to itself, so that an `Arc` of it can be a part of another lock's data.
impl PartialEq for Condvar {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}
