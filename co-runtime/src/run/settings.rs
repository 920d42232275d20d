//! What goes into a run, and what comes out of it.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use super::backend::Backend;
use super::params::Params;

/// How to execute a program.
#[derive(Clone, Default)]
pub struct Settings {
    /// How awaits wait.
    pub backend: Backend,
    /// Whether to perturb the timing between steps.
    pub shake: bool,
    /// When to stop an endless program.
    pub limit: Option<Duration>,
    /// Whether to collect output and final values rather than print.
    pub collect: bool,
    /// Whether the caller captures standard output, so that output is printed even so.
    pub is_captured: bool,
    /// Whether to exit if processes ignore a stop. Only for a program that owns `main`.
    pub standalone: bool,
    /// The values given with `-D`.
    pub params: Arc<Params>,
}

/// What one process had done when time was up.
#[derive(Clone)]
pub struct Progress {
    /// Its name.
    pub process: String,
    /// Rounds of its outermost loop.
    pub rounds: u64,
    /// Entries to the critical section.
    pub entries: u64,
}

/// How a run ended.
pub enum Ending {
    /// The program came to its end.
    Finished,
    /// Its time was up.
    Stopped(Vec<Progress>),
    /// A panic, a broken property or a deadlock.
    Failed(String),
}

/// What a run left behind.
#[derive(Clone, Default)]
pub struct Results {
    /// The top-level shared variables, if collected.
    pub variables: BTreeMap<String, String>,
    /// What was printed, if collected.
    pub output: String,
}
