//! The checker as a library, and `#[cobegin::test]`.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::atomic::AtomicU64;
use std::sync::mpsc::channel;
use std::time::Duration;

use cobegin_check::limits::Alarm;
use cobegin_check::options::{Options, Program};
use cobegin_runtime::run::params::Params;
use cobegin_runtime::run::stack::{STACK, retry_if_too_deep, with_stack};

use crate::attribute::{About, Returns};
use crate::guard::{GiveUp, Guard};
use crate::options::set_option;
use crate::{Entry, Fairness, Grain, Memory, Property, Reduce, Render, Report, Verdict};

/// Why a program cannot be checked.
///
/// ```
/// use cobegin::Check;
/// use cobegin::prelude::*;
///
/// // A check runs its program many times, so that must declare its variables itself.
/// let outside = Shared::new(0);
/// let result = Check::new().run(|| co! { outside = 1 || outside = 2 });
/// assert!(result.is_err());
/// ```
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
    pub(crate) stops_by_returning: bool,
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

/// The stack of a check. All processes run on it, one inside another, where a run gives each its
/// own.
pub const CHECK_STACK: usize = 16 * STACK;

/// What connects a check to a terminal.
#[derive(Default)]
pub(crate) struct Hooks<'a> {
    pub(crate) plain_output: Option<&'a dyn Fn() -> String>,
    pub(crate) progress: Option<&'a dyn Fn(usize)>,
    pub(crate) give_up: Option<GiveUp<'a>>,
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

    /// Like `--reduce`.
    pub fn reduce(mut self, reduce: Reduce) -> Self {
        self.options.reduce = reduce;
        self
    }

    /// Like `--entry`.
    pub fn entry(mut self, entry: Entry) -> Self {
        self.options.monitors.entry = Some(entry);
        self
    }

    /// Like `--spurious`.
    pub fn spurious(mut self) -> Self {
        self.options.monitors.spurious = true;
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
        self.drive(&program, &Hooks::default(), |program| {
            cobegin_check::check(program, &self.options).map_err(|refusal| refusal.to_string())
        })
    }

    /// Hands the program to `work`, under a guard against code that never comes back.
    pub(crate) fn drive<T>(
        &self,
        body: &dyn Fn(),
        hooks: &Hooks<'_>,
        work: impl Fn(&Program<'_>) -> Result<T, String>,
    ) -> Result<T, CheckError> {
        if cfg!(panic = "abort") {
            let reason = "the checker stops a process by unwinding it; \
                          remove `panic = \"abort\"` from the profile";
            return Err(CheckError(reason.to_owned()));
        }
        if cobegin_runtime::run::is_in_action() {
            return Err(CheckError(
                "a check cannot start inside an atomic action; start it before or after".to_owned(),
            ));
        }
        let params = Params::new(self.defines.clone());
        params.declare(self.declared);
        let Hooks {
            plain_output,
            progress,
            give_up,
        } = *hooks;
        let alarm = &Alarm::new(&self.options);
        let pulse = &AtomicU64::new(0);
        let guard = Guard {
            options: &self.options,
            alarm,
            pulse,
            give_up,
        };
        let is_last = give_up.is_some();
        let result = std::thread::scope(|scope| {
            let (_working, done) = channel();
            scope.spawn(move || guard.watch(&done));
            let program = Program {
                body,
                stops_by_returning: self.stops_by_returning,
                params: params.clone(),
                plain_output,
                progress,
                alarm,
                pulse,
                is_last,
            };
            retry_if_too_deep(CHECK_STACK, || work(&program))
        });
        params
            .unknown()
            .filter(|_| result.is_ok())
            .map_or(result, Err)
            .map_err(CheckError)
    }
}

/// The body of a `#[cobegin::test]`.
#[track_caller]
pub fn test<R: Returns>(about: &About, program: &(dyn Fn() -> R + Sync)) -> R {
    let mut check = Check::new();
    let mut expected = Vec::new();
    for &(name, value) in about.options {
        let set = match name {
            "violates" => value
                .parse::<Property>()
                .map(|property| expected.push(property)),
            _ => set_option(&mut check.options, &name.replace('_', "-"), value),
        };
        set.unwrap_or_else(|error| panic!("#[cobegin::test]: {error}"));
    }
    let report = match with_stack(CHECK_STACK, || check.run(|| program().require())) {
        Ok(report) => report,
        Err(error) => panic!("this program cannot be checked: {error}"),
    };
    if let Some(property) = expected
        .iter()
        .find(|&&property| !report.violates(property))
    {
        panic!(
            "expected a violation of `{property}`, but the check found none\n\n{}",
            report.to_text()
        );
    }
    assert!(
        !expected.is_empty() || report.verdict == Verdict::Ok,
        "the check's verdict is `{}`\n\n{}",
        report.verdict,
        report.to_text()
    );
    R::FINE
}
