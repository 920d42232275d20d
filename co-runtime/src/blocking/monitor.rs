//! Monitors, with the four signalling disciplines and the two orders of entry.
//!
//! Only the process inside changes a condition's queue, so reading it is no step. A waiter that
//! wakes without a signal therefore says so at the door, and leaves the queue once it is back in.

use std::cell::Cell;
use std::collections::VecDeque;
use std::fmt::{self, Display};

use super::door::{Door, Standing};
use crate::action::{random, step, when};
use crate::data::list::{Badged, Items};
use crate::data::shared::Shared;
use crate::fold::{Frame, summed_up};
use crate::run::context::{self, with_checker};
use crate::run::failure::fail;
use crate::run::settings::{Entry, MonitorOptions};
use crate::seam::value::{Integer, Value};
use crate::seam::{Badge, Construct, Exposure, Fold, Kind, Label, Mark, Pid, Remark, Site};

/// Who runs after a `signal` that finds a waiter.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Discipline {
    /// `SC`: the signaller goes on, and the waiter joins the entry queue.
    #[default]
    Continue,
    /// `SS`: the waiter runs, and the signaller leaves the monitor.
    Exit,
    /// `SE`: the waiter runs, and the signaller joins the entry queue.
    Wait,
    /// `SU`: the waiter runs, and the signaller joins the urgent queue, which goes first.
    UrgentWait,
}

impl Discipline {
    /// The discipline that a parameter names.
    #[doc(hidden)]
    pub fn __named(name: &str) -> Self {
        match name {
            "SC" => Discipline::Continue,
            "SS" => Discipline::Exit,
            "SE" => Discipline::Wait,
            "SU" => Discipline::UrgentWait,
            _ => crate::run::params::misuse(format!(
                "unknown signalling discipline `{name}`; choose SC, SS, SE or SU"
            )),
        }
    }
}

/// Data that one process at a time may use.
pub struct Monitor<T: Value = ()> {
    name: String,
    discipline: Discipline,
    options: MonitorOptions,
    door: Door,
    data: Shared<T>,
}

#[derive(Clone, PartialEq)]
struct Waiter {
    pid: Pid,
    rank: i64,
}

impl Badged for Waiter {
    fn badge(&self) -> Badge {
        Badge {
            rank: self.rank,
            owner: Some(self.pid),
        }
    }
}

impl fmt::Debug for Waiter {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.rank == 0 {
            self.pid.fmt(formatter)
        } else {
            write!(formatter, "{:?} at rank {}", self.pid, self.rank)
        }
    }
}

/// A condition variable. Use each with one monitor only.
pub struct Condition {
    name: String,
    /// By rank, then by age.
    waiters: Shared<VecDeque<Waiter>>,
    /// Whether a signal wakes any of those with the least rank, and not the oldest.
    has_ties: bool,
}

impl Condition {
    /// A condition that traces call `name`.
    pub fn new(name: impl Display) -> Self {
        let waiters = Shared::declare(
            &format_args!("waiting on {name}"),
            Exposure::Guarded,
            VecDeque::new(),
        )
        .__part_of(Construct::Condition, &name);
        Condition {
            name: name.to_string(),
            waiters,
            has_ties: false,
        }
    }

    /// One whose signal wakes any of those with the least rank.
    #[doc(hidden)]
    pub fn __with_ties(name: impl Display) -> Self {
        Condition {
            has_ties: true,
            ..Condition::new(name)
        }
    }

    /// The position of the waiter whom a signal wakes.
    fn next_position(&self) -> usize {
        if !self.has_ties {
            return 0;
        }
        let count_tied = |waiters: &VecDeque<Waiter>| {
            waiters
                .iter()
                .take_while(|waiter| waiter.rank == waiters[0].rank)
                .count()
        };
        match summed_up(|| self.waiters.look(count_tied)) {
            0 | 1 => 0,
            tied => random::pick(tied),
        }
    }

    /// Whether no process waits. Ask from inside the monitor.
    pub fn is_empty(&self) -> bool {
        summed_up(|| self.waiters().is_empty())
    }

    /// Whether a signal finds nobody to wake, which a check then notes.
    fn loses_signal(&self) -> bool {
        let is_lost = self.is_empty();
        if is_lost {
            with_checker(|checker| checker.remark(Remark::LostSignal(self.waiters.cell(checker))));
        }
        is_lost
    }

    fn waiters(&self) -> Items<'_, VecDeque<Waiter>> {
        Items(&self.waiters)
    }

    /// The least rank of a waiting process, if there is one.
    #[doc(hidden)]
    pub fn __least_rank(&self) -> Option<i64> {
        summed_up(|| self.waiters().first().map(|waiter| waiter.rank))
    }

    /// The least rank of a waiting process. Ask from inside the monitor.
    #[track_caller]
    pub fn minrank(&self) -> i64 {
        let Some(rank) = self.__least_rank() else {
            panic!(
                "`minrank({0})` with no process waiting; test `not empty({0})` first",
                self.name
            )
        };
        rank
    }
}

/// A process's stay in a monitor. Dropping it leaves the monitor.
pub struct Inside<'a, T: Value = ()> {
    monitor: &'a Monitor<T>,
    me: Pid,
    file: &'static str,
    line: u32,
    left: Cell<bool>,
}

impl<T: Value> Monitor<T> {
    /// A monitor that traces call `name`. Processes enter in order of arrival, unless the run or
    /// check says otherwise.
    pub fn new(name: impl Display, discipline: Discipline, data: T) -> Self {
        let options = context::with_process(|process| Some(process?.run.settings.monitors));
        let options = options.unwrap_or_default();
        Monitor {
            door: Door::new(&name, options.spurious),
            options,
            discipline,
            data: Shared::declare(&format_args!("data of {name}"), Exposure::Guarded, data),
            name: name.to_string(),
        }
    }

    /// Fixes the order of entry, as `fifo monitor` and `unordered monitor` do.
    #[must_use]
    pub fn with_entry(mut self, entry: Entry) -> Self {
        self.options.entry = Some(entry);
        self
    }

    fn is_fifo(&self) -> bool {
        self.options.entry != Some(Entry::Any)
    }

    /// Waits for its turn, and enters.
    #[track_caller]
    pub fn enter(&self) -> Inside<'_, T> {
        self.enter_as(Label::here(&format_args!("enter {}", self.name)))
    }

    #[doc(hidden)]
    pub fn __call(&self, site: &'static Site) -> Inside<'_, T> {
        self.enter_as(site.label())
    }

    fn enter_as(&self, label: Label<'_>) -> Inside<'_, T> {
        let me = context::pid();
        if self.options.entry.is_none() {
            with_checker(|checker| checker.mark(Mark::DefaultEntry));
        }
        // Whether it had to queue makes no difference from here on.
        summed_up(|| self.get_in(me, label));
        Inside {
            monitor: self,
            me,
            file: label.file,
            line: label.line,
            left: Cell::new(false),
        }
    }

    fn get_in(&self, me: Pid, label: Label<'_>) {
        let knock = || self.door.knock(me);
        let is_inside = summed_up(|| {
            if self.is_fifo() {
                step(Kind::Operation, label, knock)
            } else {
                when(Kind::Waiting, label, || self.door.is_open(), knock)
            }
        });
        if !is_inside {
            self.await_turn(me, label);
        }
    }

    /// Competes with newcomers, after the `wait` or `signal` at `label`.
    fn re_enter(&self, me: Pid, label: Label<'_>) {
        let text = fmt::from_fn(|formatter| write!(formatter, "re-enter {}", self.name));
        self.get_in(
            me,
            Label {
                text: &text,
                ..label
            },
        );
    }

    /// Sleeps in a condition's queue, and returns inside the monitor.
    fn sleep(&self, me: Pid, condition: &Condition, label: Label<'_>) {
        let is_let_in = self.is_fifo() || self.discipline != Discipline::Continue;
        let is_woken = || {
            if is_let_in {
                self.door.inside() == Some(me)
            } else {
                !condition.waiters().has(me)
            }
        };
        let spurious = self.options.spurious.then(random::Spurious::draw);
        let wakes_spuriously =
            || spurious.is_some_and(|it| condition.waiters().has(me) && it.happens());
        let wake = || {
            let is_signalled = is_woken();
            if !is_signalled {
                self.door.add(me, Standing::Unsignalled);
            }
            is_signalled
        };
        let is_signalled = summed_up(|| {
            when(
                Kind::Resume,
                label,
                || is_woken() || wakes_spuriously(),
                wake,
            )
        });
        if !is_signalled || !is_let_in {
            self.re_enter(me, label);
        }
        if !is_signalled {
            summed_up(|| _ = condition.waiters().withdraw(me));
        }
    }

    /// Takes the first waiter that is still asleep off the queue, with all those before it.
    fn next_sleeper(&self, condition: &Condition) -> Option<Pid> {
        loop {
            let waiter = condition.waiters().remove(condition.next_position())?.pid;
            if !self.door.is_unsignalled(waiter) {
                return Some(waiter);
            }
        }
    }

    fn await_turn(&self, me: Pid, label: Label<'_>) {
        summed_up(|| {
            when(
                Kind::Resume,
                label,
                || self.door.inside() == Some(me),
                || (),
            )
        });
    }
}

impl<T: Value> Inside<'_, T> {
    #[track_caller]
    fn present(&self) -> &Monitor<T> {
        assert!(
            !self.left.get(),
            "under signal-and-exit, `signal` has already left the monitor `{}`",
            self.monitor.name
        );
        self.monitor
    }

    #[doc(hidden)]
    pub fn __has_left(&self) -> bool {
        self.left.get()
    }

    /// Reads the monitor's data.
    #[track_caller]
    pub fn get(&self) -> T {
        self.present().data.get()
    }

    /// Replaces the monitor's data.
    #[track_caller]
    pub fn set(&self, data: T) {
        self.present().data.set(data);
    }

    /// Leaves the monitor until a signal on `condition`, the oldest waiter being woken first.
    #[track_caller]
    pub fn wait(&self, condition: &Condition) {
        self.wait_ranked(condition, 0);
    }

    /// Like [`wait`](Self::wait), but the least rank is woken first.
    #[track_caller]
    pub fn wait_ranked(&self, condition: &Condition, rank: impl Integer) {
        self.__wait(Label::here(&""), condition, rank.int());
    }

    /// The same, at the file and the line of `at`.
    #[doc(hidden)]
    #[track_caller]
    pub fn __wait(&self, at: Label<'_>, condition: &Condition, rank: i64) {
        let monitor = self.present();
        let text = fmt::from_fn(|formatter| match rank {
            0 => write!(formatter, "wait({})", condition.name),
            _ => write!(formatter, "wait({}, {rank})", condition.name),
        });
        let label = Label { text: &text, ..at };

        summed_up(|| {
            step(Kind::Operation, label, || {
                condition.waiters().put(Waiter { pid: self.me, rank });
                monitor.door.hand_over();
            })
        });
        monitor.sleep(self.me, condition, label);
    }

    /// Wakes the first waiter, as the monitor's discipline says. With none it does nothing.
    #[track_caller]
    pub fn signal(&self, condition: &Condition) {
        self.__signal(Label::here(&""), condition);
    }

    /// The same, at the file and the line of `at`.
    #[doc(hidden)]
    #[track_caller]
    pub fn __signal(&self, at: Label<'_>, condition: &Condition) {
        let monitor = self.present();
        if condition.loses_signal() {
            return;
        }
        let text = fmt::from_fn(|formatter| write!(formatter, "signal({})", condition.name));
        let label = Label { text: &text, ..at };
        let wake = || {
            let Some(waiter) = monitor.next_sleeper(condition) else {
                return false;
            };
            let door = &monitor.door;
            match monitor.discipline {
                Discipline::Continue if monitor.is_fifo() => door.add(waiter, Standing::Entry),
                Discipline::Wait if monitor.is_fifo() => door.add(self.me, Standing::Entry),
                Discipline::UrgentWait => door.add(self.me, Standing::Urgent),
                _ => {}
            }
            if monitor.discipline != Discipline::Continue {
                door.hand_to(waiter);
            }
            true
        };
        if !summed_up(|| step(Kind::Operation, label, wake)) {
            return;
        }
        match monitor.discipline {
            Discipline::Continue => {}
            Discipline::Exit => {
                self.left.set(true);
                Frame::start().fold(Fold::LeftMonitor);
            }
            Discipline::Wait if !monitor.is_fifo() => monitor.re_enter(self.me, label),
            Discipline::Wait | Discipline::UrgentWait => monitor.await_turn(self.me, label),
        }
    }

    /// Lets every waiter enter again. Only signal-and-continue has it.
    #[track_caller]
    pub fn signal_all(&self, condition: &Condition) {
        self.__signal_all(Label::here(&""), condition);
    }

    /// The same, at the file and the line of `at`.
    #[doc(hidden)]
    #[track_caller]
    pub fn __signal_all(&self, at: Label<'_>, condition: &Condition) {
        let monitor = self.present();
        if monitor.discipline != Discipline::Continue {
            return fail("`signal_all` needs signal-and-continue; signal each waiter in turn");
        }
        if !condition.loses_signal() {
            let text =
                fmt::from_fn(|formatter| write!(formatter, "signal_all({})", condition.name));
            let label = Label { text: &text, ..at };
            let wake = || {
                if !monitor.is_fifo() {
                    condition.waiters.set(VecDeque::new());
                } else if monitor.options.spurious {
                    while let Some(waiter) = monitor.next_sleeper(condition) {
                        monitor.door.add(waiter, Standing::Entry);
                    }
                } else {
                    condition.waiters().pour(&monitor.door.guests());
                }
            };
            summed_up(|| step(Kind::Operation, label, wake));
        }
    }
}

impl<T: Value> Drop for Inside<'_, T> {
    fn drop(&mut self) {
        if self.left.get() {
            Frame::start().fold(Fold::LeftMonitorEnd);
        } else {
            let text = fmt::from_fn(|formatter| write!(formatter, "leave {}", self.monitor.name));
            let door = &self.monitor.door;
            let leave = || {
                if door.inside() == Some(self.me) {
                    door.hand_over();
                }
            };
            summed_up(|| {
                step(
                    Kind::Operation,
                    Label {
                        file: self.file,
                        line: self.line,
                        text: &text,
                    },
                    leave,
                )
            });
        }
    }
}
