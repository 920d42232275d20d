//! The thread beside a check. It raises the alarm at a limit, and ends a program whose check cannot
//! hear that, because the program's own code does not come back.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use cobegin_check::limits::{Alarm, Limit};
use cobegin_check::options::Options;
use cobegin_runtime::run::failure::ending::{self, Emergency};
use cobegin_runtime::system::{self, INTERRUPTED};

/// Short enough that a check fills only a few megabytes in it.
const TICK: Duration = Duration::from_millis(2);
/// How long after a limit a check may go on with its report, and when it is given up.
const OVERTIME: Duration = Duration::from_millis(300);
const OVERDUE: Duration = Duration::from_millis(850);
/// How long the program's own code may run without an action.
const STUCK: Duration = Duration::from_secs(10);

/// Reports a check that has not stopped at this limit, and ends the program.
pub(crate) type GiveUp<'a> = &'a (dyn Fn(Limit) + Sync);

pub(crate) struct Guard<'a> {
    pub(crate) options: &'a Options,
    pub(crate) alarm: &'a Alarm,
    pub(crate) pulse: &'a AtomicU64,
    /// Only a check that is all of its program has this. Only then is the program's memory its own.
    pub(crate) give_up: Option<GiveUp<'a>>,
}

impl Guard<'_> {
    /// Watches until the sender of `done` is dropped.
    pub(crate) fn watch(&self, done: &Receiver<()>) {
        let start = Instant::now();
        let memory_at_start = self.give_up.and_then(|_| system::memory_in_use());
        let mut last_beat = (0, start);
        let mut raised_at = None;
        let mut tick = TICK;
        while done.recv_timeout(tick) == Err(RecvTimeoutError::Timeout) {
            let share = memory_at_start.map_or(0.0, |at_start| self.share_of_memory(at_start));
            if let Some(limit) = self.limit(start, share) {
                self.alarm.raise(limit);
            }
            if self.alarm.limit().is_some() {
                raised_at.get_or_insert_with(Instant::now);
            }
            let overtime = raised_at.map_or(Duration::ZERO, |at| at.elapsed());
            if overtime > OVERTIME || share > 1.08 {
                self.alarm.expire();
            }
            if let (Some(give_up), Some(limit)) = (self.give_up, self.alarm.limit())
                && (overtime > OVERDUE
                    || share > 1.18 && self.options.max_memory >= LEAST_HARD_LIMIT)
            {
                give_up(limit);
            }
            let beat = self.pulse.load(Relaxed);
            if beat != last_beat.0 || beat.is_multiple_of(2) {
                last_beat = (beat, Instant::now());
            } else if last_beat.1.elapsed()
                > if raised_at.is_some() {
                    STUCK / 5
                } else {
                    STUCK
                }
            {
                refuse_stuck_program();
            }
            // Each look takes a core from the search, so far from the memory limit they are rare.
            let room = (1.0 - share).max(0.0) * self.options.max_memory as f64;
            tick = Duration::from_secs_f64(room / 4e9).clamp(TICK, 20 * TICK);
        }
    }

    /// What the check has taken, as a share of its limit.
    fn share_of_memory(&self, at_start: u64) -> f64 {
        let taken = system::memory_in_use()
            .unwrap_or(0)
            .saturating_sub(at_start);
        taken as f64 / self.options.max_memory.max(1) as f64
    }

    fn limit(&self, start: Instant, share_of_memory: f64) -> Option<Limit> {
        if INTERRUPTED.load(Relaxed) {
            Some(Limit::Interrupt)
        } else if self
            .options
            .timeout
            .is_some_and(|timeout| start.elapsed() > timeout)
        {
            Some(Limit::Time)
        } else {
            (share_of_memory > 1.0).then_some(Limit::Memory)
        }
    }
}

/// Under a smaller limit, the checker's own code would be enough to end the program.
const LEAST_HARD_LIMIT: u64 = 16 << 20;

/// A thread that is stuck in plain Rust cannot be stopped, so the program must end.
fn refuse_stuck_program() -> ! {
    ending::exit(Emergency::Refused(
        "this program cannot be checked: a process blocks or loops in plain Rust, where it takes \
         no step. Replace `std` locks, channels, barriers and sleeps by those of the notation, \
         and mark functions with loops `#[procedure]`."
            .to_owned(),
    ))
}
