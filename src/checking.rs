//! The checker as a library, and `#[cobegin::test]`.

use std::collections::BTreeMap;
use std::fmt;
use std::io::Write;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use cobegin_check::options::{Options, Program};
use cobegin_runtime::params::Params;

use crate::__private::{About, Returns};
use crate::cli::flags;
use crate::{Fairness, Grain, Memory, Property, Render, Report, Verdict};

/// Why a program cannot be checked.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CheckError(pub(crate) String);

impl fmt::Display for CheckError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl std::error::Error for CheckError {}

/// A check with options.
///
/// ```
/// use cobegin::prelude::*;
/// use cobegin::{Check, Grain};
///
/// let report = Check::new().grain(Grain::Statement).run(|| program! {
///     int x = 0;
///     co x = x + 1 || x = x + 1 oc
/// });
/// assert_eq!(report.unwrap().outcomes.len(), 1);
/// ```
#[derive(Clone, Debug, Default)]
#[must_use = "a check does nothing until it is run"]
pub struct Check {
    pub(crate) options: Options,
    pub(crate) defines: BTreeMap<String, String>,
    /// Parameters that count as known even if this check never comes to them.
    pub(crate) declared: &'static [&'static str],
}

/// Checks every history of `program`, with weak fairness and sequential consistency.
///
/// The closure runs many times, and declares its shared variables itself. Panics if the program
/// cannot be checked; [`Check::run`] returns that as an error.
#[track_caller]
pub fn check(program: impl Fn()) -> Report {
    match Check::new().run(program) {
        Ok(report) => report,
        Err(error) => panic!("this program cannot be checked: {error}"),
    }
}

/// Set by Ctrl-C.
pub(crate) static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// How long the program's own code may run in one replay.
const STUCK: Duration = Duration::from_secs(10);

/// What connects a check to a terminal.
#[derive(Default)]
pub(crate) struct Hooks<'a> {
    pub(crate) stray_output: Option<&'a dyn Fn() -> String>,
    pub(crate) progress: Option<&'a dyn Fn(usize)>,
}

impl Check {
    /// A check with the defaults of `--check`.
    pub fn new() -> Self {
        Self::default()
    }

    /// Like `--fairness`.
    pub fn fairness(mut self, fairness: Fairness) -> Self {
        self.options.fairness = fairness;
        self
    }

    /// Like `--memory`.
    pub fn memory(mut self, memory: Memory) -> Self {
        self.options.memory = memory;
        self
    }

    /// Like `--grain`.
    pub fn grain(mut self, grain: Grain) -> Self {
        self.options.grain = grain;
        self
    }

    /// Like `--max-states`.
    pub fn max_states(mut self, states: u64) -> Self {
        self.options.max_states = Some(states);
        self
    }

    /// Like `--max-memory`, in bytes.
    pub fn max_memory(mut self, bytes: u64) -> Self {
        self.options.max_memory = bytes;
        self
    }

    /// Like `--timeout`.
    pub fn timeout(mut self, time: Duration) -> Self {
        self.options.timeout = Some(time);
        self
    }

    /// Like `--safety`.
    pub fn safety_only(mut self) -> Self {
        self.options.safety_only = true;
        self
    }

    /// Like `-D name=value`.
    pub fn define(mut self, name: &str, value: impl fmt::Display) -> Self {
        self.defines.insert(name.to_owned(), value.to_string());
        self
    }

    /// Keeps every history apart, to test the folding against.
    #[doc(hidden)]
    pub fn without_folding(mut self) -> Self {
        self.options.folding = self.options.folding.without_merges();
        self
    }

    /// Checks every history of `program`.
    pub fn run(&self, program: impl Fn()) -> Result<Report, CheckError> {
        self.drive(&program, &Hooks::default(), |program| cobegin_check::check(program, &self.options))
    }

    /// Hands the program to `work`, under a guard against code that never comes back.
    pub(crate) fn drive<T>(
        &self,
        body: &dyn Fn(),
        hooks: &Hooks<'_>,
        work: impl FnOnce(&Program<'_>) -> Result<T, String>,
    ) -> Result<T, CheckError> {
        let (pulse, params, (done, waiting)) = (AtomicU64::new(0), Params::new(self.defines.clone()), channel::<()>());
        let (pulse, deadline) = (&pulse, self.options.timeout.and_then(|timeout| Instant::now().checked_add(timeout)));
        params.declare(self.declared);
        let guard = move || {
            let mut last = (0, Instant::now());
            while waiting.recv_timeout(Duration::from_millis(250)) == Err(RecvTimeoutError::Timeout) {
                let beat = pulse.load(Relaxed);
                let is_up = INTERRUPTED.load(Relaxed) || deadline.is_some_and(|deadline| Instant::now() > deadline);
                if beat != last.0 || beat % 2 == 0 {
                    last = (beat, Instant::now());
                } else if last.1.elapsed() > if is_up { STUCK / 5 } else { STUCK } {
                    // A thread that is stuck in plain Rust cannot be stopped, so the program must end.
                    _ = writeln!(
                        std::io::stderr(),
                        "error: this program cannot be checked: a process blocks or loops in plain Rust, where it takes no step. \
                         Replace `std` locks, channels, barriers and sleeps by those of the notation, and mark functions with loops `#[procedure]`."
                    );
                    std::process::exit(2);
                }
            }
        };
        let result = std::thread::scope(|scope| {
            let _done = done;
            scope.spawn(guard);
            let Hooks { stray_output, progress } = *hooks;
            work(&Program { body, params: params.clone(), stray_output, progress, interrupted: &INTERRUPTED, pulse })
        });
        params.unknown().filter(|_| result.is_ok()).map_or(result, Err).map_err(CheckError)
    }
}

/// The body of a `#[cobegin::test]`.
#[track_caller]
pub fn test<R: Returns>(about: &About, program: &dyn Fn() -> R) -> R {
    let (mut check, mut expected) = (Check::new(), Vec::new());
    for &(name, value) in about.options {
        let set = match name {
            "violates" => value.parse::<Property>().map(|property| expected.push(property)),
            _ => flags::set_option(&mut check.options, &name.replace('_', "-"), value),
        };
        set.unwrap_or_else(|error| panic!("#[cobegin::test]: {error}"));
    }
    let report = match check.run(|| program().require()) {
        Ok(report) => report,
        Err(error) => panic!("this program cannot be checked: {error}"),
    };
    if let Some(property) = expected.iter().find(|&&property| !report.violates(property)) {
        panic!("expected a violation of `{property}`, but the check found none\n\n{}", report.to_text());
    }
    assert!(
        !expected.is_empty() || report.verdict == Verdict::Ok,
        "the check's verdict is `{}`\n\n{}",
        report.verdict,
        report.to_text()
    );
    R::FINE
}
