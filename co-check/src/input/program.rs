//! The program to check.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use cobegin_runtime::run::params::Params;

use super::limits::Alarm;

/// A program to check, and its connections to the world.
pub struct Program<'a> {
    /// Runs it once.
    pub body: &'a dyn Fn(),
    /// Whether it returns once the checker has stopped it. Any other program is unwound.
    pub stops_by_returning: bool,
    /// The values given with `-D`.
    pub params: Arc<Params>,
    /// Takes what plain Rust has written to standard output since the last call.
    pub plain_output: Option<&'a dyn Fn() -> String>,
    /// Is told the number of states now and then.
    pub progress: Option<&'a dyn Fn(usize)>,
    /// Raised at a limit.
    pub alarm: &'a Alarm,
    /// Counts up when the program's own code starts, acts and ends. It is odd while that runs.
    pub pulse: &'a AtomicU64,
    /// Whether the program ends after the check, which then need not take the time to free its
    /// memory.
    pub is_last: bool,
}
