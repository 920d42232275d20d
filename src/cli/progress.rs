//! The line on which a long check counts its states.

use std::cell::Cell;
use std::io::{IsTerminal, Write};
use std::time::{Duration, Instant};

use crate::report::text::grouped;

/// How long a check runs before the line shows, and between its changes.
const PAUSE: Duration = Duration::from_millis(500);

/// Dropping it clears the line.
pub struct ProgressLine {
    start: Instant,
    shown: Cell<Duration>,
    is_wanted: bool,
}

impl ProgressLine {
    /// It shows only on a terminal.
    pub fn start() -> Self {
        ProgressLine {
            start: Instant::now(),
            shown: Cell::new(Duration::ZERO),
            is_wanted: std::io::stderr().is_terminal(),
        }
    }

    pub fn show(&self, states: usize) {
        if self.is_wanted && self.start.elapsed() > self.shown.get() + PAUSE {
            self.shown.set(self.start.elapsed());
            _ = write!(
                std::io::stderr(),
                "\rChecking: {} states, {} s (Ctrl-C stops)",
                grouped(&states.to_string()),
                self.shown.get().as_secs()
            );
        }
    }
}

impl Drop for ProgressLine {
    fn drop(&mut self) {
        if !self.shown.get().is_zero() {
            _ = write!(std::io::stderr(), "\r{:60}\r", "");
        }
    }
}
