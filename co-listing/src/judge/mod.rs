//! A whole check of a listing: tries sizes until one can be searched, and doubts its own guesses.
//!
//! `reading` reads the listing, and `runnable` plans it for one size. `survey` words the questions
//! for the checker, `doubts` gets second opinions, and `account` and `meanings` say what the
//! verdict rests on. This is the top layer.

mod account;
mod doubts;
mod meanings;
mod reading;
mod runnable;
mod survey;

use std::fmt;
use std::time::Duration;

use cobegin_check::Host;
use cobegin_check::options::{Options as CheckOptions, Reduce, Verdict};
use cobegin_runtime::seam::{Obstacle, Refusal};
use cobegin_verdict::report::Report;
use cobegin_verdict::{Sizes, suggest_size};

use crate::guess::{Guessed, Size};
use crate::message::{At, Code, Messages, Slip};
use crate::notation::Habit;

pub use reading::Reading;
pub use runnable::Runnable;

/// The time limit of a whole check, unless the user gives one.
const USUAL_TIME: Duration = Duration::from_secs(10);
/// A search that has a smaller size to fall back on stops at this many states.
const TRIAL_STATES: u64 = 150_000;
/// The same for a second look at larger sizes, after an `ok`.
const LOOK_STATES: u64 = 200_000;
/// The same for either of those, repeated with the reductions.
const REDUCED_STATES: u64 = 60_000;
/// Sizes up to this are tried as they are written, before any is shrunk.
const MODEST: i64 = 6;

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
    pub fact: &'static str,
    /// What the user can do about it, or why.
    pub advice: Option<&'static str>,
}

impl fmt::Display for Unchecked {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.fact)?;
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
    /// What was not checked.
    pub unchecked: Vec<Unchecked>,
    /// The flags that its schedules need, beside the user's.
    pub flags: Vec<String>,
}

struct Judge<'a> {
    given: &'a CheckOptions,
    host: &'a dyn Host,
    start: Duration,
}

impl Reading {
    /// All that is found without running it: its errors, its warnings and what would be assumed.
    pub fn messages(&self) -> Messages {
        self.for_replay()
            .map_or_else(|refused| refused, |runnable| runnable.messages())
    }

    /// The program for a run on threads, in which no number is shrunk.
    pub fn for_run(&self) -> Result<Runnable, Messages> {
        Runnable::of(self, Size::AsWritten)
    }

    /// The program for a replay. A schedule that needs other sizes comes with their flags.
    pub fn for_replay(&self) -> Result<Runnable, Messages> {
        Runnable::of(self, Size::Usual)
    }

    /// Checks it, or says what keeps it from having a verdict.
    pub fn judge(&self, host: &dyn Host, given: &CheckOptions) -> Result<Judgement, Messages> {
        let judge = Judge {
            given,
            host,
            start: host.now(),
        };
        let (mut runnable, mut report) = judge.search(self)?;
        let mut flags = Vec::new();
        // Servers that can either go on among themselves or all block have been no mere servers.
        let is_busy = report.findings.daemons_circle && report.findings.daemons_rest;
        if is_busy && runnable.reading.program.traits.has_guessed_servers {
            let mut options = self.options.clone();
            options.strict.insert(Habit::Servers);
            (runnable, report) = judge.search(&self.with(options))?;
            flags.push(Habit::Servers.flag());
        }
        if let Some(larger) = judge.larger(&runnable, &report) {
            (runnable, report) = larger;
        }
        judge.doubt(&runnable, &report)?;
        let note = judge.other_disciplines(&runnable, &report);
        report.notes.extend(note);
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
        // A replay may lack `--at-most`, whose numbers bear on the sizes.
        if runnable.size != Size::Usual || !self.options.at_most.is_empty() {
            flags.extend(runnable.guessed.flags.iter().cloned());
        }
        Ok(runnable.account(report, flags))
    }
}

impl Judge<'_> {
    /// The sizes that are worth trying, the largest first.
    fn sizes(usual: &Guessed) -> Vec<Size> {
        let mut sizes = vec![Size::Usual];
        if usual.anchors > 0 && usual.constants == 0 && usual.largest <= MODEST {
            sizes.insert(0, Size::AsWritten);
        }
        if !usual.flags.is_empty() {
            sizes.extend([Size::Smaller, Size::Smallest]);
        }
        sizes
    }

    /// Checks the largest size that can be searched in full. A violation that a larger one has
    /// shown is kept, unless a full search shows one too.
    fn search(&self, reading: &Reading) -> Result<(Runnable, Report), Messages> {
        let usual = Runnable::of(reading, Size::Usual)?;
        let mut sizes = Judge::sizes(&usual.guessed).into_iter();
        let mut usual = Some(usual);
        let mut tried = Vec::new();
        let mut best: Option<(Runnable, Report)> = None;
        while let Some(size) = sizes.next() {
            let made = usual
                .take_if(|_| size == Size::Usual)
                .or_else(|| Runnable::of(reading, size).ok());
            let Some(mut runnable) =
                made.filter(|runnable| !tried.contains(&runnable.guessed.flags))
            else {
                continue;
            };
            tried.push(runnable.guessed.flags.clone());
            let report = self.trial(&mut runnable, (sizes.len() > 0).then_some(TRIAL_STATES))?;
            // Groups of one never wait, and so an `ok` for them says too little.
            let is_vacuous = |(larger, _): &(Runnable, Report)| larger.reaches_more_than(&runnable);
            if report.verdict == Verdict::Ok
                && size == Size::Smallest
                && best.as_ref().is_some_and(is_vacuous)
            {
                break;
            }
            let is_final = report.incomplete.is_none() || self.is_over();
            if report.verdict == Verdict::Violated
                || best
                    .as_ref()
                    .is_none_or(|(_, best)| best.verdict != Verdict::Violated)
            {
                best = Some((runnable, report));
            }
            if is_final {
                break;
            }
        }
        let (mut runnable, mut report) = best.expect("the usual size is tried");
        note_early_end(&mut report);
        if report.verdict == Verdict::Incomplete && runnable.was_brief && !self.is_over() {
            report = self.trial(&mut runnable, None)?;
        }
        Ok((runnable, report))
    }

    fn time_left(&self) -> Duration {
        let end = self
            .start
            .saturating_add(self.given.timeout.unwrap_or(USUAL_TIME));
        end.saturating_sub(self.host.now())
    }

    fn is_over(&self) -> bool {
        self.time_left().is_zero() || self.host.is_interrupted()
    }

    /// A second look at larger sizes, if it finds a violation or reaches more statements.
    fn larger(&self, usual: &Runnable, report: &Report) -> Option<(Runnable, Report)> {
        let is_guessed = usual.guessed.constants + usual.guessed.anchors > 0;
        let has_room =
            usual.size == Size::Usual && report.states < LOOK_STATES / 20 && !self.is_over();
        if report.verdict != Verdict::Ok || !is_guessed || !has_room {
            return None;
        }
        let mut larger = Runnable::of(&usual.reading, Size::Larger).ok()?;
        if larger.guessed.flags == usual.guessed.flags {
            return None;
        }
        let mut report = self.trial(&mut larger, Some(LOOK_STATES)).ok()?;
        note_early_end(&mut report);
        let reaches_more = report.incomplete.is_none() && larger.reaches_more_than(usual);
        (reaches_more || report.verdict == Verdict::Violated).then_some((larger, report))
    }

    /// One search. With a `budget` of states, it also leaves most of the time to others.
    fn trial(&self, runnable: &mut Runnable, budget: Option<u64>) -> Result<Report, Messages> {
        let mut options = runnable.check_options(self.given);
        runnable.was_brief = budget.is_some();
        options.max_states = options.max_states.or(budget);
        let report = self.check(runnable, &options)?;
        // `auto` would reduce only past the budget, and a smaller size is the worse way out.
        let is_too_large = report.verdict == Verdict::Incomplete
            && budget.is_some_and(|budget| report.states > budget);
        if !is_too_large || options.reduce != Reduce::Auto || self.given.max_states.is_some() {
            return Ok(report);
        }
        options.reduce = Reduce::On;
        options.max_states = Some(REDUCED_STATES);
        self.check(runnable, &options)
    }

    /// A quick check with these constants changed.
    fn resized(
        &self,
        runnable: &Runnable,
        sizes: &Sizes,
        options: &CheckOptions,
    ) -> Option<Report> {
        let mut changed = runnable.reading.options.clone();
        changed.defines.extend(
            sizes
                .iter()
                .map(|(name, size)| (name.clone(), size.to_string())),
        );
        let mut resized = Runnable::of(&runnable.reading.with(changed), runnable.size).ok()?;
        let options = resized.check_options(options);
        resized.check(self.host, &options).ok()
    }

    fn check(&self, runnable: &Runnable, options: &CheckOptions) -> Result<Report, Messages> {
        let mut options = options.clone();
        let left = self.time_left();
        options.timeout = Some(if runnable.was_brief { left / 3 } else { left });
        runnable
            .check(self.host, &options)
            .map_err(|refusal| runnable.refused(slip_of(&refusal)))
    }
}

/// A search that has shown a violation is not taken up again, so its limit is no news.
fn note_early_end(report: &mut Report) {
    if report.verdict == Verdict::Violated && report.incomplete.is_some() {
        report.incomplete =
            Some("The search has found a violation, and was not taken to its end.".to_owned());
    }
}

/// The checker's reason for giving up, as an error of the listing's.
fn slip_of(refusal: &Refusal) -> Slip {
    let code = match refusal.obstacle {
        Obstacle::PastLimit | Obstacle::TooManyProcesses => Code::PastLimit,
        Obstacle::EndlessStep => Code::EndlessStep,
        _ => Code::CannotCheck,
    };
    Slip::new(
        code,
        At::line(refusal.line.unwrap_or(0)),
        refusal.beside_line(),
    )
}
