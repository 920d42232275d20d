//! The line on which a long check counts its states.

use std::io::{IsTerminal, Write};
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use cobegin_report::text::grouped;

/// How long a check runs before the line shows, and between its changes.
const PAUSE: Duration = Duration::from_millis(500);

/// Dropping it clears the line.
pub struct ProgressLine {
    start: Instant,
    /// How many pauses had passed when it was last shown.
    shown: AtomicU32,
    is_wanted: bool,
}

impl ProgressLine {
    /// It shows only on a terminal.
    pub fn start() -> Self {
        ProgressLine {
            start: Instant::now(),
            shown: AtomicU32::new(0),
            is_wanted: std::io::stderr().is_terminal(),
        }
    }

    pub fn show(&self, states: usize) {
        let elapsed = self.start.elapsed();
        let pauses = elapsed.div_duration_f32(PAUSE) as u32;
        if self.is_wanted && self.shown.swap(pauses, Relaxed) != pauses {
            _ = write!(
                std::io::stderr(),
                "\rChecking: {} states, {} s (Ctrl-C stops)",
                grouped(&states.to_string()),
                elapsed.as_secs()
            );
        }
    }
}

impl Drop for ProgressLine {
    fn drop(&mut self) {
        if self.shown.load(Relaxed) > 0 {
            _ = write!(std::io::stderr(), "\r{:60}\r", "");
        }
    }
}
