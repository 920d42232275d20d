//! The checker as a library, and `#[cobegin::test]`.

use std::collections::BTreeMap;
use std::fmt;

use std::time::Duration;

use cobegin_check::options::{Flag, Options, Subject, Takes};
use cobegin_claims::{Claim, Slip, Source};
use cobegin_host::Native;
use cobegin_host::flags::{self, Flags};
use cobegin_runtime::run::params::Params;
use cobegin_runtime::run::stack::{CHECK_STACK, with_stack};

use crate::attribute::{About, Returns};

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
    defines: BTreeMap<String, String>,
    /// What is wrong with the first claim that cannot be read.
    slip: Option<Slip>,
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

    /// Like `--claim`. The actions are the program's named sections. If the text is no claim,
    /// [`Check::run`] says why.
    ///
    /// ```
    /// use cobegin::prelude::*;
    /// use cobegin::{Check, Status};
    ///
    /// let check = Check::new().claim("at most 2 in swim").claim("possible 3 in swim");
    /// let report = check.run(|| program! {
    ///     sem lanes = 2;
    ///     process Swimmer[i = 1 to 3] { P(lanes); reading(swim); V(lanes); }
    /// });
    /// let statuses = Vec::from_iter(report.unwrap().claims.iter().map(|claim| claim.status));
    /// assert_eq!(statuses, [Status::Holds, Status::Violated]);
    /// ```
    pub fn claim(mut self, text: &str) -> Self {
        match Claim::read(Source::of(text)) {
            Ok(claim) => self.options.claims.all.push(claim),
            Err(slip) => _ = self.slip.get_or_insert(slip),
        }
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
        if let Some(slip) = &self.slip {
            return Err(CheckError(slip.to_string()));
        }
        cobegin_verdict::check(&self.subject(&program), &Native::default(), &self.options)
            .map_err(|refusal| CheckError(refusal.to_string()))
    }

    pub(crate) fn subject<'a>(&self, program: &'a dyn Fn()) -> Subject<'a> {
        Subject {
            run: program,
            stops_by_returning: false,
            params: Params::new(self.defines.clone()),
            plain_output: None,
        }
    }
}

/// The body of a `#[cobegin::test]`.
#[track_caller]
pub fn test<R: Returns>(about: &About, program: &(dyn Fn() -> R + Sync)) -> R {
    let mut given = Flags::default();
    let mut expected = Vec::new();
    for &(name, value) in about.options {
        let set = match flags::named(&name.replace('_', "-")) {
            // A switch such as `spurious` is written with a value here.
            Some(Flag {
                takes: Takes::Nothing(_),
                ..
            }) if value == "false" => Ok(()),
            Some(flag) => flag.set(&mut given, || Ok(value.into())),
            None => value
                .parse::<Property>()
                .map(|violated| expected.push(violated)),
        };
        set.unwrap_or_else(|error| panic!("#[cobegin::test]: {error}"));
    }
    let check = Check {
        options: given.options,
        defines: given.defines,
        slip: None,
    };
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
