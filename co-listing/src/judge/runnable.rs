//! A reading with a plan, which is all that a program needs to run.

use std::collections::BTreeSet;

use cobegin_check::options::Options as CheckOptions;
use cobegin_runtime::run::settings::{Entry, MonitorOptions};
use cobegin_verdict::Sizes;

use super::{Reading, claims, survey};
use crate::guess::{self, Guessed, Sizing};
use crate::interpret::{self, Sightings};
use crate::message::{At, Code, Log, Messages, Slip, list};
use crate::notation::Discipline;
use crate::options::Options;
use crate::program::{Expr, Plan, Value};
use crate::text::spelling::most_alike;
use cobegin_check::Host;
use cobegin_check::options::{Claims, Program, Subject};
use cobegin_runtime::seam::Refusal;
use cobegin_verdict::report::Report;

/// A listing with a value for all that its text leaves open.
pub struct Runnable {
    pub(super) reading: Reading,
    pub(super) plan: Plan,
    pub(super) claims: Claims,
    pub(super) guessed: Guessed,
    pub(super) sightings: Sightings,

    pub(super) sizing: Sizing,
    /// The flags for the guesses that a second opinion has changed, and the bound if it is one.
    pub(super) changed_flags: Vec<String>,
    pub(super) raised_bound: Option<i64>,
    /// Whether one has chosen the numbers of processes.
    pub(super) has_guessed_counts: bool,
    /// Its warnings and assumptions.
    pub(super) log: Log,
}

impl Runnable {
    pub(super) fn of(reading: &Reading, sizing: Sizing) -> Result<Runnable, Messages> {
        let Reading {
            program, options, ..
        } = reading;
        let mut log = reading.log.clone();
        if !log.errors.is_empty() {
            return Err(reading.told(log));
        }
        let (mut plan, mut guessed) = guess::plan(program, options, sizing);
        log.append(std::mem::take(&mut guessed.log));
        let claims = claims::of(program, &mut plan, options, &mut log);
        let mut settable = &(&reading.settable | &guessed.settable) | &options.spare_defines;
        settable.extend(
            options
                .exercise
                .mentions()
                .flat_map(|(mentions, _)| [mentions.constants, mentions.names])
                .flatten()
                .filter(|name| !claims::is_variable(program, name))
                .map(|name| name.text.clone()),
        );
        check_defines(options, &settable, &mut log);
        if !log.errors.is_empty() {
            return Err(reading.told(log));
        }
        Ok(Runnable {
            reading: reading.clone(),
            plan,
            claims,
            guessed,
            sightings: Sightings::new(program),
            sizing,
            changed_flags: Vec::new(),
            raised_bound: None,
            has_guessed_counts: false,
            log,
        })
    }

    /// Its warnings and assumptions.
    pub fn messages(&self) -> Messages {
        self.reading.told(self.log.clone())
    }

    /// The flags that give the same program again, whatever a later release may guess.
    pub fn flags(&self) -> Vec<String> {
        let mut flags = self.changed_flags.clone();
        flags.extend(self.count_flags());
        flags.extend(self.raised_bound.map(|bound| format!("--bound {bound}")));
        flags.extend(self.guessed.flags.iter().cloned());
        let has_index = self.plan.domains.values().any(|domain| domain.is_index);
        if has_index && self.reading.options.choices.is_none() {
            flags.push(format!(
                "--choices {}",
                if self.plan.splits_evenly {
                    "even"
                } else {
                    "any"
                }
            ));
        }
        flags
    }

    /// Whether a schedule replays on it.
    pub(super) fn fits(&self, host: &dyn Host, given: &CheckOptions, schedule: &str) -> bool {
        let mut monitors = given.monitors;
        monitors.entry = monitors.entry.or(self.open_entry().map(|(_, entry)| entry));
        let replay = |program: &Program<'_>, _: &CheckOptions| {
            cobegin_verdict::follow_schedule(program, monitors, schedule)
        };
        Subject::interpreted(&|| self.execute())
            .examine(host, given, replay)
            .is_ok()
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

    /// The line of the first monitor that does not name its order of entry, with the notation's.
    fn open_entry(&self) -> Option<(u32, Entry)> {
        let program = &self.reading.program;
        let unsaid = program
            .monitors
            .values()
            .find(|monitor| !monitor.is_resource && monitor.entry.is_none())?;
        Some((unsaid.line, program.notation.meanings.entry))
    }

    /// Chooses the order of entry to monitors, unless the user has.
    pub fn choose_entry(&mut self, monitors: &mut MonitorOptions) {
        if let Some((line, entry)) = self.open_entry().filter(|_| monitors.entry.is_none()) {
            let meanings = &self.reading.program.notation.meanings;
            monitors.entry = Some(entry);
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
            self.log.assume(line, text, flag);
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
        options.claims = self.claims.clone();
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
