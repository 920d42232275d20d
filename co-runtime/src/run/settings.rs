//! What goes into a run, and what comes out of it.

use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;
use std::sync::Arc;
use std::sync::atomic::{AtomicU8, Ordering::Relaxed};
use std::time::Duration;

use super::params::Params;

/// How a process waits while the condition of its `await` is false.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Backend {
    /// Leaves the global lock, delays, takes it again and tests again.
    Lock,
    /// Sleeps until a variable that the condition read changes.
    #[default]
    Condvar,
    /// Spins, with backoff, until a variable that the condition read changes.
    Spin,
}

impl FromStr for Backend {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        match name {
            "lock" => Ok(Backend::Lock),
            "condvar" => Ok(Backend::Condvar),
            "spin" => Ok(Backend::Spin),
            _ => Err(format!(
                "unknown backend `{name}`; choose lock, condvar or spin"
            )),
        }
    }
}

const BACKENDS: [Backend; 3] = [Backend::Lock, Backend::Condvar, Backend::Spin];
static CHOSEN: AtomicU8 = AtomicU8::new(u8::MAX);

/// Chooses the backend of everything started from now on, in place of `COBEGIN_BACKEND`.
pub fn set_backend(backend: Backend) {
    CHOSEN.store(backend as u8, Relaxed);
}

/// The backend chosen by [`set_backend`] or by `COBEGIN_BACKEND`.
pub fn default_backend() -> Result<Backend, String> {
    if let Some(&backend) = BACKENDS.get(usize::from(CHOSEN.load(Relaxed))) {
        return Ok(backend);
    }
    let backend = match std::env::var("COBEGIN_BACKEND") {
        Ok(name) if !name.is_empty() => name
            .parse()
            .map_err(|error| format!("COBEGIN_BACKEND: {error}"))?,
        _ => Backend::default(),
    };
    _ = CHOSEN.compare_exchange(u8::MAX, backend as u8, Relaxed, Relaxed);
    Ok(backend)
}

/// Who enters a monitor next.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Entry {
    /// The process that has waited longest.
    #[default]
    Fifo,
    /// Any that waits or has just come, as in Java and pthreads.
    Any,
}

impl FromStr for Entry {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        match name {
            "fifo" => Ok(Entry::Fifo),
            "any" => Ok(Entry::Any),
            _ => Err(format!("unknown entry order `{name}`; choose fifo or any")),
        }
    }
}

impl fmt::Display for Entry {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Entry::Fifo => "fifo",
            Entry::Any => "any",
        })
    }
}

/// What the user has said of all monitors.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct MonitorOptions {
    /// The entry order of those that do not name their own.
    pub entry: Option<Entry>,
    /// Whether a `wait` may end without a signal.
    pub spurious: bool,
}

/// How to execute a program.
#[derive(Clone, Default)]
pub struct Settings {
    /// How awaits wait.
    pub backend: Backend,
    /// Whether to perturb the timing between steps.
    pub shake: bool,
    /// How monitors admit and wake.
    pub monitors: MonitorOptions,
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
