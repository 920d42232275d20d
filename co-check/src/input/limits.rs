//! The limits of a check, which every phase looks at.
//!
//! The [`Alarm`] asks the host now and then for the time, the memory and Ctrl-C. A limit stops the
//! search at once. What follows gets a short overtime, in which it can still confirm the violations
//! that were found.

use std::sync::OnceLock;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64};
use std::time::Duration;

use cobegin_runtime::seam::Refusal;

use super::host::Host;
use super::options::Options;

/// How long after a limit a check may go on with its report, and with what share of its memory.
const OVERTIME: Duration = Duration::from_millis(300);
const MEMORY_IN_OVERTIME: f64 = 1.08;

/// How often a check reads the clock, and how often it asks the host for more than that.
const CHECKS_PER_LOOK: u32 = 1024;
const TICK: Duration = Duration::from_millis(10);

/// Without a limit from the user, the most actions to replay. Only loops that never close need
/// more.
pub(crate) const MOST_WORK: u64 = 10_000_000;

/// The same for the time that goes into new nodes and into finding unused cells. An action may take
/// long, as it does if it copies a list that grows for ever.
pub(crate) const LONGEST_LEARNING: Duration = Duration::from_secs(12);

/// What has stopped a check.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Limit {
    /// `--max-states`.
    States,
    /// `--max-memory`.
    Memory,
    /// `--timeout`.
    Time,
    /// Ctrl-C.
    Interrupt,
    /// The processes keep reaching new states, and the user has set no limit.
    Work,
}

/// Why a part of a check has not finished.
pub enum Halt {
    /// A limit has stopped it.
    Limit(Limit),
    /// The program cannot be checked, for this reason.
    Refused(Refusal),
}

impl From<Refusal> for Halt {
    fn from(reason: Refusal) -> Self {
        Halt::Refused(reason)
    }
}

impl From<Limit> for Halt {
    fn from(limit: Limit) -> Self {
        Halt::Limit(limit)
    }
}

impl Halt {
    /// The limit, unless this is a refusal.
    pub fn limit(self) -> Result<Limit, Refusal> {
        match self {
            Halt::Limit(limit) => Ok(limit),
            Halt::Refused(reason) => Err(reason),
        }
    }
}

/// Tells a check that it has reached a limit.
pub struct Alarm<'h> {
    host: &'h dyn Host,
    timeout: Option<Duration>,
    max_memory: u64,
    max_work: Option<u64>,
    /// How long the check may go on after a limit.
    overtime: Duration,
    start: Duration,
    memory_at_start: Option<u64>,
    /// The limit that was reached first, and when.
    raised: OnceLock<(Limit, Duration)>,
    is_in_overtime: AtomicBool,
    has_expired: AtomicBool,
    /// How often it has been checked. Two threads may lose a count, which does no harm.
    checks: AtomicU32,
    /// When the host was last asked, in ticks.
    looked: AtomicU64,
    pulse: AtomicU64,
}

impl<'h> Alarm<'h> {
    /// An alarm for a check with these options, which starts now.
    pub fn new(host: &'h dyn Host, options: &Options) -> Self {
        // A check that serves another has no report to finish, and shares that one's memory.
        let (overtime, memory_at_start) = if options.is_aside {
            (Duration::ZERO, None)
        } else {
            (OVERTIME, host.memory_in_use())
        };
        Alarm {
            host,
            timeout: options.timeout,
            max_memory: options.max_memory,
            max_work: options.max_work,
            overtime,
            start: host.now(),
            memory_at_start,
            raised: OnceLock::new(),
            is_in_overtime: false.into(),
            has_expired: false.into(),
            checks: 0.into(),
            looked: 0.into(),
            pulse: 0.into(),
        }
    }

    /// The host of the check.
    pub fn host(&self) -> &'h dyn Host {
        self.host
    }

    /// The time since the check began.
    pub fn elapsed(&self) -> Duration {
        self.host.now().saturating_sub(self.start)
    }

    /// Stops the search. The first limit is the one reported.
    pub fn raise(&self, limit: Limit) {
        self.raised.get_or_init(|| (limit, self.elapsed()));
    }

    /// The limit that has been reached.
    #[inline]
    pub fn limit(&self) -> Option<Limit> {
        self.raised.get().map(|&(limit, _)| limit)
    }

    /// The time since that limit was reached.
    pub fn overdue(&self) -> Option<Duration> {
        let &(_, at) = self.raised.get()?;
        Some(self.elapsed().saturating_sub(at))
    }

    /// Asks the host whether a limit is reached. Returns the share of its memory that the check has
    /// taken.
    pub fn look(&self) -> f64 {
        let taken = self
            .memory_at_start
            .and_then(|at_start| Some(self.host.memory_in_use()?.saturating_sub(at_start)));
        let share = taken.unwrap_or(0) as f64 / self.max_memory.max(1) as f64;
        if self.host.is_interrupted() {
            self.raise(Limit::Interrupt);
        } else if self.timeout.is_some_and(|time| self.elapsed() > time) {
            self.raise(Limit::Time);
        } else if share > 1.0 {
            self.raise(Limit::Memory);
        }
        if self.overdue().is_some_and(|time| time >= self.overtime) || share > MEMORY_IN_OVERTIME {
            self.has_expired.store(true, Relaxed);
        }
        share
    }

    /// Looks at most once in a tick, since asking for the memory takes long.
    #[cold]
    fn look_if_due(&self) {
        let tick = self.elapsed().div_duration_f64(TICK) as u64;
        if self.looked.swap(tick, Relaxed) != tick {
            self.look();
        }
    }

    /// Counts up when the program's own code starts, acts and ends. It is odd while that runs.
    pub fn pulse(&self) -> u64 {
        self.pulse.load(Relaxed)
    }

    #[inline]
    pub(crate) fn beat(&self, count: u64) {
        self.pulse.store(self.pulse() + count, Relaxed);
    }

    /// Lets the next phases go on for a short time after a limit, or not.
    pub fn allow_overtime(&self, is_allowed: bool) {
        self.is_in_overtime.store(is_allowed, Relaxed);
    }

    /// Fails if one replay has done more work than the whole search may.
    pub(crate) fn check_replay(&self, work: u64) -> Result<(), Limit> {
        if self.max_work.is_some_and(|most| work > most) {
            Err(Limit::Work)
        } else {
            Ok(())
        }
    }

    pub(crate) fn max_memory(&self) -> u64 {
        self.max_memory
    }

    /// Fails if the present phase must stop.
    #[inline]
    pub fn check(&self) -> Result<(), Limit> {
        let checks = self.checks.load(Relaxed).wrapping_add(1);
        self.checks.store(checks, Relaxed);
        if checks.is_multiple_of(CHECKS_PER_LOOK) {
            self.look_if_due();
        }
        match self.limit() {
            Some(limit) if !self.is_in_overtime.load(Relaxed) || self.has_expired.load(Relaxed) => {
                Err(limit)
            }
            _ => Ok(()),
        }
    }

    /// Also fails if the check would hold more than its memory. A list that is about to grow is
    /// counted in time, where the host would see it too late.
    #[inline]
    pub fn check_bytes(&self, bytes: usize) -> Result<(), Limit> {
        if bytes as u64 > self.max_memory {
            Err(Limit::Memory)
        } else {
            self.check()
        }
    }
}
