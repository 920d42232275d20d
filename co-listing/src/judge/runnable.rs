//! A reading with a plan, which is all that a program needs to run.

use std::collections::BTreeSet;

use cobegin_check::options::Options as CheckOptions;
use cobegin_runtime::run::settings::{Entry, MonitorOptions};
use cobegin_verdict::Sizes;

use super::{Reading, survey};
use crate::guess::{self, Guessed, Size};
use crate::interpret::{self, Sightings};
use crate::message::{At, Code, Log, Messages, Slip, list};
use crate::notation::Discipline;
use crate::options::Options;
use crate::program::{Expr, Plan, Value};
use crate::text::spelling::most_alike;
use cobegin_check::Host;
use cobegin_check::options::Subject;
use cobegin_runtime::seam::Refusal;
use cobegin_verdict::report::Report;

/// A listing with a value for all that its text leaves open.
pub struct Runnable {
    pub(super) reading: Reading,
    pub(super) plan: Plan,
    pub(super) guessed: Guessed,
    pub(super) sightings: Sightings,

    pub(super) size: Size,
    /// Whether its last search had only a share of the time.
    pub(super) was_brief: bool,
    /// Its warnings and assumptions.
    pub(super) log: Log,
}

impl Runnable {
    pub(super) fn of(reading: &Reading, size: Size) -> Result<Runnable, Messages> {
        let Reading {
            program, options, ..
        } = reading;
        let mut log = reading.log.clone();
        if !log.errors.is_empty() {
            return Err(reading.told(log));
        }
        let (plan, mut guessed) = guess::plan(program, options, size);
        log.append(std::mem::take(&mut guessed.log));
        check_defines(options, &(&reading.settable | &guessed.settable), &mut log);
        survey::check_claims(program, options, &mut log);
        if !log.errors.is_empty() {
            return Err(reading.told(log));
        }
        Ok(Runnable {
            reading: reading.clone(),
            plan,
            guessed,
            sightings: Sightings::new(program),
            was_brief: false,
            size,
            log,
        })
    }

    /// Its warnings and assumptions.
    pub fn messages(&self) -> Messages {
        self.reading.told(self.log.clone())
    }

    /// Its messages with this error, which keeps it from having a verdict.
    pub(super) fn refused(&self, error: Slip) -> Messages {
        let mut log = self.log.clone();
        log.errors.push(error);
        self.reading.told(log)
    }

    /// Executes it once. The caller decides whether that is a run or a part of a check.
    pub fn execute(&self) {
        interpret::run(
            &self.reading.program,
            self.reading.lasting(),
            &self.plan,
            &self.sightings,
        );
    }

    /// One search of its histories.
    pub(super) fn check(&self, host: &dyn Host, options: &CheckOptions) -> Result<Report, Refusal> {
        cobegin_verdict::check(&Subject::interpreted(&|| self.execute()), host, options)
    }

    /// Whether its histories have come to a statement that those of the same listing at another
    /// size have not.
    pub(super) fn reaches_more_than(&self, other: &Runnable) -> bool {
        let mut is_so = false;
        self.reading.program.visit(&mut |stmt| {
            is_so |=
                self.sightings.has_reached(&stmt.site) && !other.sightings.has_reached(&stmt.site)
        });
        is_so
    }

    /// The constants that are whole numbers, and do not follow from others.
    pub(super) fn numbers(&self) -> Sizes {
        let mut sizes = Sizes::new();
        for (id, variable) in self.reading.program.variables.iter() {
            if let Some(Value::Int(size)) = self.plan.constants[id]
                && matches!(variable.formula, None | Some(Expr::Literal(_)))
            {
                sizes.insert(variable.name.clone(), size);
            }
        }
        sizes
    }

    /// Whether a process that is no server never ends.
    pub fn is_endless(&self) -> bool {
        self.reading.program.traits.is_endless
    }

    /// Chooses the order of entry to monitors, unless the user has.
    pub fn choose_entry(&mut self, monitors: &mut MonitorOptions) {
        let mut unsaid = self
            .reading
            .program
            .monitors
            .values()
            .filter(|monitor| !monitor.is_resource && monitor.entry.is_none());
        if let Some(monitor) = unsaid.next().filter(|_| monitors.entry.is_none()) {
            let meanings = &self.reading.program.notation.meanings;
            let entry = *monitors.entry.insert(meanings.entry);
            let (text, flag) = match entry {
                Entry::Any if meanings.discipline != Discipline::Continue => {
                    ("Callers enter a monitor in any order.", "--entry fifo")
                }
                Entry::Any => (
                    "Callers enter a monitor in any order, also ahead of a process that has been \
                     signalled.",
                    "--entry fifo",
                ),
                _ => (
                    "Callers enter a monitor in order of arrival.",
                    "--entry any",
                ),
            };
            self.log.assume(monitor.line, text, flag);
        }
    }

    /// The user's options for a check, with all that the listing adds to them.
    pub fn check_options(&mut self, given: &CheckOptions) -> CheckOptions {
        let mut options = given.clone();
        self.choose_entry(&mut options.monitors);
        options.survey = Some(survey::of(
            &self.reading.program,
            &self.plan,
            &self.reading.options,
        ));
        // The interpreter's keys hold all of its state, so there is no merge to doubt.
        options.folding.audits = self.reading.options.audits;
        options
    }
}

fn check_defines(options: &Options, settable: &BTreeSet<String>, log: &mut Log) {
    for name in options
        .defines
        .keys()
        .filter(|name| !settable.contains(*name) && !options.is_one_of_many)
    {
        let known: Vec<String> = settable
            .iter()
            .take(12)
            .map(|name| format!("`{name}`"))
            .collect();
        let fix = match most_alike(name, settable.iter().take(500).map(String::as_str)) {
            Some(meant) => format!("did you mean `{meant}`?"),
            None if known.is_empty() => "leave it out".to_owned(),
            None => format!("it can set {}", list(&known)),
        };
        log.error(
            Code::UnknownFlagName,
            At::default(),
            format!("`-D {name}` names nothing in this listing; {fix}"),
        );
    }
}
