//! What a check found.

mod claims;
mod pictures;
mod ranges;

use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;

use cobegin_check::search::sample::Sampled;
use cobegin_runtime::run::settings::Entry;

use cobegin_check::named;
use cobegin_check::options::{Fairness, Grain, Memory, Property, Status, Verdict};

pub use claims::{Arrivals, Claimed, Conduct, Description};
pub use cobegin_check::analyse::at_most_once::NotAtomic;
pub use cobegin_check::analyse::unreached::Unreached;
pub use pictures::*;
pub use ranges::Ranges;

named! {
    /// What a process is doing in a state.
    Standing "standing" {
        /// It can take a step that gets it on.
        Ready = "ready",
        /// It cannot take a step.
        Blocked = "blocked",
        /// It goes round a loop until another process changes what it reads.
        Spinning = "spinning",
        /// It is in `noncritical`, and may stay for ever.
        Resting = "resting",
        /// It waits for the processes that it has started.
        Joining = "joining",
        /// It has panicked.
        Failed = "failed",
        /// It has come to its end.
        Ended = "ended",
        /// The statements before its declaration have not ended.
        NotStarted = "not-started",
    }
}

/// The longest history that the HTML report steps through.
pub const MOST_STEPS: usize = 2000;

/// The result of a check.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// The overall verdict.
    pub verdict: Verdict,
    /// Whether a `bound`, or the bound on a store buffer, left histories out.
    pub bounded: bool,
    /// The number of states found.
    pub states: u64,
    /// The number of histories in decimal, if it is finite and known.
    pub histories: Option<String>,
    /// The distinct ends of the program.
    pub outcomes: Vec<Outcome>,
    /// Each property that applies to the program.
    pub properties: BTreeMap<Property, Status>,
    /// Each claim, in the order in which they were given.
    pub claims: Vec<Claimed>,
    /// The most times that others enter the critical section while one process waits, if bounded.
    pub overtakes: Option<u32>,
    /// One history for each violated property, and for each claim that a history violates.
    pub counterexamples: Vec<Counterexample>,
    /// The statements that break the at-most-once property.
    pub not_atomic: Vec<NotAtomic>,
    /// Why the check stopped early, and the likely cause.
    pub incomplete: Option<String>,
    /// What was left out, in sentences.
    pub notes: Vec<String>,
    /// The fairness that was assumed.
    pub fairness: Fairness,
    /// The memory model that was assumed.
    pub memory: Memory,
    /// The grain that was assumed.
    pub grain: Grain,
    /// The order of entry that was assumed for monitors that do not name their own.
    pub entry: Entry,
    /// Whether a `wait` could end without a signal.
    pub spurious: bool,
    #[doc(hidden)]
    pub unreached: Vec<Unreached>,
    #[doc(hidden)]
    pub ranges: Ranges,
    /// Whether the command has guessed or shrunk a size.
    #[doc(hidden)]
    pub has_guessed_sizes: bool,
    /// What limits the verdict, in a few words each.
    #[doc(hidden)]
    pub caveats: Vec<String>,
    /// Whether the program has an `invariant`.
    #[doc(hidden)]
    pub has_invariants: bool,
    #[doc(hidden)]
    pub pictures: Pictures,
    #[doc(hidden)]
    pub findings: Findings,
}

/// The answers to a survey.
#[derive(Clone, Debug, Default)]
pub struct Findings {
    /// For each of its crowds, the most processes that were there at once.
    pub most: Vec<u32>,
    /// The pairs of lines that race, up to a limit.
    pub races: Vec<Race>,
    /// Whether some history ends with the daemons going round in a circle.
    pub daemons_circle: bool,
    /// Whether some history ends with all of them blocked.
    pub daemons_rest: bool,
    /// Whether some history ends.
    pub can_end: bool,
    /// How many processes start, beside `main`.
    pub processes: usize,
    /// Who waits where, if a process stops for good long before a guessed bound ends its histories.
    pub cut_off: Option<String>,
    /// What became of the random histories past a limit.
    pub sampled: Sampled,
    /// What is so of the actions that it was asked to describe.
    pub description: Option<Description>,
}

/// Two lines that can access one variable at the same moment, one of them writing.
#[derive(Clone, Debug)]
pub struct Race {
    /// The variable.
    pub variable: String,
    /// The lines, the lesser first. They may be one line, in two processes.
    pub lines: [u32; 2],
    /// The processes at those lines.
    pub processes: [String; 2],
    /// A history up to that moment.
    pub schedule: String,
}

impl Report {
    /// Whether the check has established the property.
    pub fn holds(&self, property: Property) -> bool {
        self.status(property) == Some(Status::Holds)
    }

    /// Whether the check has found a history that breaks the property.
    pub fn violates(&self, property: Property) -> bool {
        self.status(property) == Some(Status::Violated)
    }

    /// That of [`Property::Claim`] is the worst of all claims.
    fn status(&self, property: Property) -> Option<Status> {
        match property {
            Property::Claim => worst(self.listed_claims()),
            _ => self.properties.get(&property).copied(),
        }
    }

    /// The claims that are not shown as a property.
    #[doc(hidden)]
    pub fn listed_claims(&self) -> impl Iterator<Item = &Claimed> {
        self.claims.iter().filter(|claim| !claim.is_property)
    }

    /// What all claims are worth.
    #[doc(hidden)]
    pub fn most_points(&self) -> f64 {
        rounded(self.listed_claims().map(|claim| claim.points).sum())
    }

    /// The points of the claims that hold, unless one is unknown or the check is incomplete. A
    /// program that violates a property, as by a deadlock, lacks at least those of its least claim.
    #[doc(hidden)]
    pub fn points(&self) -> Option<f64> {
        if self.verdict == Verdict::Incomplete
            || self
                .claims
                .iter()
                .any(|claim| claim.status == Status::Unknown)
        {
            return None;
        }
        let holding = self
            .listed_claims()
            .filter(|claim| claim.status == Status::Holds);
        let earned: f64 = holding.map(|claim| claim.points).sum();
        let has_fault = self
            .counterexamples
            .iter()
            .any(|found| found.claim.is_none())
            || self
                .claims
                .iter()
                .any(|claim| claim.is_stated && claim.status == Status::Violated);
        let worths = self.listed_claims().map(|claim| claim.points);
        let least = worths
            .filter(|&points| has_fault && points > 0.0)
            .reduce(f64::min);
        Some(rounded(
            earned.min(self.most_points() - least.unwrap_or(0.0)),
        ))
    }
}

/// Points without the errors of their sum, and without a negative zero.
fn rounded(points: f64) -> f64 {
    (points * 1000.0).round().abs() / 1000.0
}

/// Violated if any is, or else unknown if any is.
pub(crate) fn worst<'a>(claims: impl Iterator<Item = &'a Claimed>) -> Option<Status> {
    claims
        .map(|claim| claim.status)
        .max_by_key(|&status| (status == Status::Violated, status == Status::Unknown))
}

/// One way in which the program ends.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The top-level shared variables, in `Debug` form.
    pub variables: BTreeMap<String, String>,
    /// What was printed.
    pub output: String,
    /// A history that ends this way, for `--replay`.
    pub schedule: String,
    #[doc(hidden)]
    pub history: Option<History>,
}

/// A history that breaks a property.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Counterexample {
    /// The property.
    pub property: Property,
    /// The claim, if the property is [`Property::Claim`].
    pub claim: Option<String>,
    /// What went wrong, in a sentence.
    pub explanation: String,
    /// The likely cause and its cure, if it is a common one.
    pub cause: Option<String>,
    /// The history.
    pub history: History,
}

impl Counterexample {
    /// What reports call it.
    #[doc(hidden)]
    pub fn name(&self) -> String {
        self.claim
            .as_ref()
            .map_or_else(|| self.property.to_string(), |claim| format!("\"{claim}\""))
    }
}

/// A sequence of steps.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct History {
    /// The argument for `--replay`.
    pub schedule: String,
    /// The index of the step from which the rest repeats for ever. It equals the number of steps
    /// where nothing more happens, and is `None` for a safety property or an outcome.
    pub cycle_start: Option<usize>,
    /// The steps.
    pub steps: Vec<Step>,
    /// The processes that take part, in order.
    pub processes: Vec<String>,
    #[doc(hidden)]
    pub start: Snapshot,
    /// Where each process stands in the end, unless this is the history of an outcome.
    #[doc(hidden)]
    pub end: Vec<Position>,
}

/// One step of one process.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Step {
    /// The process's name.
    pub process: String,
    /// The file of the statement.
    pub file: String,
    /// The line of the statement; 0 for a step of the memory system.
    pub line: u32,
    /// The statement's text.
    pub action: String,
    /// The statement's labels, each with a colon and a space after it.
    #[doc(hidden)]
    pub labels: String,
    /// What it read, wrote and printed, and where that took the process.
    pub effects: Vec<String>,
    /// What it printed.
    pub output: String,
    /// Whether it takes one of several values.
    #[doc(hidden)]
    pub chooses: bool,
    #[doc(hidden)]
    pub after: Snapshot,
}

/// A state, for display.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Snapshot {
    /// Each variable, queue and buffer with its value.
    pub values: Vec<(String, String)>,
    /// Where each process stands.
    pub positions: Vec<Position>,
}

/// Where a process stands.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Position {
    /// Its name.
    pub process: String,
    /// The file of its line.
    pub file: String,
    /// The line that it is on; 0 if it has ended.
    pub line: u32,
    /// What it is doing there.
    pub standing: Standing,
    /// The same and the reason, as the rest of a sentence that starts with its name.
    pub sentence: String,
    /// Whether it is in the critical section.
    pub inside: bool,
}
