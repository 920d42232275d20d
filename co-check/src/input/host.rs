//! All that a check asks of the world.
//!
//! The checker reads no clock, signal or file by itself, so it runs in a terminal, in a test and in
//! a browser alike. `clippy.toml` keeps it so.

use std::time::Duration;

use super::limits::Alarm;
use super::options::Options;

/// What a check runs in. Only a clock is required.
pub trait Host: Sync {
    /// The time since any fixed moment.
    fn now(&self) -> Duration;

    /// Whether the user wants the check to stop.
    fn is_interrupted(&self) -> bool {
        false
    }

    /// The bytes that the whole program holds, if a check may take their growth for its own.
    fn memory_in_use(&self) -> Option<u64> {
        None
    }

    /// Is told the number of states now and then.
    fn progress(&self, _states: usize) {}

    /// Whether a search may start a second thread.
    fn has_spare_core(&self) -> bool {
        false
    }

    /// Whether the program ends after the check, which then need not free its memory.
    fn exits_soon(&self) -> bool {
        false
    }

    /// Calls `work` once. A host with threads can watch the alarm from another, since the work
    /// cannot hear that while the program's own code does not come back.
    fn watch(&self, _alarm: &Alarm<'_>, _options: &Options, work: &mut dyn FnMut()) {
        work();
    }
}

/// A host whose clock stands still, so that only counts limit a check.
pub struct Timeless;

impl Host for Timeless {
    fn now(&self) -> Duration {
        Duration::ZERO
    }
}
