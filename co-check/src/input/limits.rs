//! The limits of a check, which every phase looks at.
//!
//! A thread beside the check watches the clock, Ctrl-C and the program's memory, and raises the
//! [`Alarm`]. That stops the search at once. What follows gets a short overtime, in which it can
//! still confirm the violations that were found.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use cobegin_runtime::seam::Refusal;

use super::options::Options;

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
pub(crate) enum Halt {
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
    pub(crate) fn limit(self) -> Result<Limit, Refusal> {
        match self {
            Halt::Limit(limit) => Ok(limit),
            Halt::Refused(reason) => Err(reason),
        }
    }
}

/// Tells a check that it has reached a limit.
pub struct Alarm {
    limit: OnceLock<Limit>,
    is_in_overtime: AtomicBool,
    has_expired: AtomicBool,
    max_memory: u64,
}

impl Alarm {
    /// An alarm for a check with these options.
    pub fn new(options: &Options) -> Self {
        Alarm {
            limit: OnceLock::new(),
            is_in_overtime: false.into(),
            has_expired: false.into(),
            max_memory: options.max_memory,
        }
    }

    /// Stops the search. The first limit is the one reported.
    pub fn raise(&self, limit: Limit) {
        _ = self.limit.set(limit);
    }

    /// Ends the overtime.
    pub fn expire(&self) {
        self.has_expired.store(true, Relaxed);
    }

    /// The limit that has been reached.
    #[inline]
    pub fn limit(&self) -> Option<Limit> {
        self.limit.get().copied()
    }

    pub(crate) fn allow_overtime(&self, is_allowed: bool) {
        self.is_in_overtime.store(is_allowed, Relaxed);
    }

    pub(crate) fn max_memory(&self) -> u64 {
        self.max_memory
    }

    /// Fails if the present phase must stop.
    #[inline]
    pub(crate) fn check(&self) -> Result<(), Limit> {
        match self.limit() {
            Some(limit) if !self.is_in_overtime.load(Relaxed) || self.has_expired.load(Relaxed) => {
                Err(limit)
            }
            _ => Ok(()),
        }
    }

    /// Also fails if the check would hold more than its memory. A list that is about to grow is
    /// counted in time, where the watching thread would see it too late.
    #[inline]
    pub(crate) fn check_bytes(&self, bytes: usize) -> Result<(), Limit> {
        if bytes as u64 > self.max_memory {
            Err(Limit::Memory)
        } else {
            self.check()
        }
    }
}
