//! A whole check of a listing: tries sizes until one can be searched, and doubts its own guesses.
//!
//! `reading` reads the listing, and `runnable` plans it for one size. `survey` and `claims` word
//! the questions for the checker, and `trial` asks them within a budget. `sizes` chooses the size,
//! `doubts` and `bounds` get second opinions, and `account` and `meanings` say what the verdict
//! rests on. `print` writes the listing out as it was understood. This is the top layer.

mod account;
mod bounds;
mod claims;
mod doubts;
mod meanings;
mod print;
mod reading;
mod runnable;
mod sizes;
mod survey;
mod trial;

use std::fmt;
use std::time::Duration;

use cobegin_check::Host;
use cobegin_check::options::{Options as CheckOptions, Status, Verdict};
use cobegin_verdict::report::Report;
use cobegin_verdict::suggest_size;

use crate::guess::{Size, Sizing};
use crate::message::Messages;
use crate::notation::Habit;

pub use claims::{Draft, Facts};
pub use reading::Reading;
pub use runnable::Runnable;

/// An action, and how many processes can be in it at once.
pub struct Crowding {
    /// Its line.
    pub line: u32,
    /// Its text.
    pub text: String,
    /// The most processes.
    pub most: u32,
}

/// Something that a verdict does not speak of. It is displayed as both of its sentences.
pub struct Unchecked {
    /// What that is.
    pub fact: String,
    /// What the user can do about it, or why.
    pub advice: Option<&'static str>,
}

impl fmt::Display for Unchecked {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.fact)?;
        self.advice
            .map_or(Ok(()), |advice| write!(formatter, " {advice}"))
    }
}

/// All that a check has found.
pub struct Judgement {
    /// The checker's report.
    pub report: Report,
    /// The warnings and assumptions.
    pub messages: Messages,
    /// Each action.
    pub actions: Vec<Crowding>,
    /// What else is so of those.
    pub facts: Facts,
    /// What was not checked.
    pub unchecked: Vec<Unchecked>,
    /// The flags that its schedules need, beside the user's.
    pub flags: Vec<String>,
    /// Whether each number that the listing states was checked as stated.
    pub has_written_sizes: bool,
}

/// A check under way.
struct Judge<'a> {
    given: &'a CheckOptions,
    host: &'a dyn Host,
    start: Duration,
}

/// A listing under some guesses, and what a search has found.
struct Checked {
    runnable: Runnable,
    report: Report,
}

impl Reading {
    /// All that is found without running it: its errors, its warnings and what would be assumed.
    pub fn messages(&self) -> Messages {
        Runnable::of(self, Sizing::USUAL)
            .map_or_else(|refused| refused, |runnable| runnable.messages())
    }

    /// The program for a run on threads, in which no number is shrunk.
    pub fn for_run(&self) -> Result<Runnable, Messages> {
        Runnable::of(self, Sizing::written(Size::Usual))
    }

    /// The program at the sizes that a schedule fits, for one that comes without their flags.
    pub fn for_replay(
        &self,
        host: &dyn Host,
        given: &CheckOptions,
        schedule: &str,
    ) -> Result<Runnable, Messages> {
        let mut sizings = [Sizing::USUAL, Sizing::written(Size::Usual), Sizing::WRITTEN];
        // 2065ec6 shrank nothing beside an `assert`.
        if self.program.traits.has_assertions {
            sizings.swap(0, 1);
        }
        let mut all = sizings
            .into_iter()
            .map(|sizing| Runnable::of(self, sizing))
            .collect::<Result<Vec<_>, _>>()?;
        all.dedup_by(|one, other| one.guessed.flags == other.guessed.flags);
        let is_only = all.len() == 1;
        let fitting = all
            .iter()
            .position(|runnable| is_only || runnable.fits(host, given, schedule));
        Ok(all.swap_remove(fitting.unwrap_or(0)))
    }

    /// The program for steps by hand: small, if a shrinking behaves as the written size does.
    pub fn for_stepping(
        &self,
        host: &dyn Host,
        given: &CheckOptions,
    ) -> Result<Runnable, Messages> {
        Judge::new(host, given).small(self)
    }

    /// Checks it, or says what keeps it from having a verdict.
    pub fn judge(&self, host: &dyn Host, given: &CheckOptions) -> Result<Judgement, Messages> {
        let judge = Judge::new(host, given);
        let Checked {
            mut runnable,
            mut report,
        } = judge.with_more_processes(judge.decide(self)?);
        let note = judge.other_disciplines(&runnable, &report);
        report.notes.extend(note);

        let facts = judge.facts(&mut runnable, &report);
        if !host.is_interrupted() {
            let options = runnable.check_options(given);
            suggest_size(
                &mut report,
                host,
                &runnable.numbers(),
                &options,
                judge.is_over(),
                |sizes, options| judge.resized(&runnable, sizes, options),
            );
        }
        Ok(runnable.account(report, facts))
    }

    /// The listing as it was understood, in the plain notation, at the sizes that a check takes.
    pub fn understood(&self, host: &dyn Host, given: &CheckOptions) -> Result<String, Messages> {
        let judge = Judge::new(host, given);
        let mut runnable = match judge.decide(self) {
            Ok(checked) => judge.with_more_processes(checked).runnable,
            Err(_) => Runnable::of(self, Sizing::USUAL)?,
        };
        let entry = runnable.check_options(given).monitors.entry;
        runnable.note_sightings();
        Ok(print::listing(&runnable, entry.unwrap_or_default()))
    }
}

impl<'a> Judge<'a> {
    fn new(host: &'a dyn Host, given: &'a CheckOptions) -> Self {
        Judge {
            given,
            host,
            start: host.now(),
        }
    }

    /// The verdict, once each guess behind it has been doubted.
    fn decide(&self, reading: &Reading) -> Result<Checked, Messages> {
        let mut checked = self.with_fitting_counts(self.search(reading)?)?;
        let reading = checked.runnable.reading.clone();
        // Servers that can either go on among themselves or all stop have been no mere servers.
        let findings = &checked.report.findings;
        // Nor is one a server that a claim would see being ended.
        let is_watched = reading
            .options
            .exercise
            .claims
            .iter()
            .any(|claim| claim.is_on_output() || claim.is_temporal());
        if findings.daemons_circle
            && (findings.daemons_rest || is_watched)
            && reading.program.traits.has_guessed_servers
        {
            let mut options = reading.options.clone();
            options.strict.insert(Habit::Servers);
            let earlier = checked.runnable.changed_flags;
            checked = self.search(&reading.with(options))?;
            checked.runnable.changed_flags = earlier;
            checked.runnable.changed_flags.push(Habit::Servers.flag());
        }
        checked = self.with_larger_bounds(checked);
        self.doubt_claims(&mut checked);
        let is_settled = self.doubt(&checked)?;
        let is_late = checked.report.verdict == Verdict::Ok && self.is_over();
        if is_late || !is_settled {
            let limit = if self.host.is_interrupted() {
                "was interrupted"
            } else {
                "has reached its limit of time (--timeout)"
            };
            withdraw(
                &mut checked.report,
                format!("The check {limit} before it had tested its own guesses."),
            );
        }
        Ok(checked)
    }
}

/// Leaves a report without a verdict, for this reason.
fn withdraw(report: &mut Report, reason: String) {
    report.verdict = Verdict::Incomplete;
    report.incomplete = Some(reason);
    report.counterexamples.clear();
    report.overtakes = None;
    for status in report.properties.values_mut() {
        *status = Status::Unknown;
    }
    for claim in &mut report.claims {
        (claim.status, claim.explanation, claim.history) = (Status::Unknown, None, None);
    }
}
