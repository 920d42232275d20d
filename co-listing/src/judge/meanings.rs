//! What a dialect means by a monitor or a semaphore, and whether the verdict rests on that.

use cobegin_check::options::Verdict;
use cobegin_verdict::report::Report;

use super::trial::{Effort, TRIAL_STATES};
use super::{Judge, Runnable};
use crate::dialects::Dialect;
use crate::message::{Log, list};
use crate::notation::Discipline;
use crate::options::Options;
use crate::program::{Monitor, Program, Storage};
use crate::syntax::ast::Type;

/// Each discipline, with its short name and what it does.
const DISCIPLINES: [(Discipline, &str, &str); 4] = [
    (
        Discipline::Continue,
        "SC",
        "the signaller goes on, and the waiter must enter again",
    ),
    (
        Discipline::Exit,
        "SS",
        "the waiter runs at once, and the signaller leaves",
    ),
    (
        Discipline::Wait,
        "SE",
        "the waiter runs at once, and the signaller must enter again",
    ),
    (
        Discipline::UrgentWait,
        "SU",
        "the waiter runs at once, and then the signaller, before any newcomer",
    ),
];

/// The first monitor that has a condition and does not name its discipline.
fn open_monitor(program: &Program) -> Option<&Monitor> {
    let conditions = program
        .variables
        .values()
        .filter(|variable| variable.ty == Type::Condition);
    let mut owners = conditions.filter_map(|variable| match variable.storage {
        Storage::Member(monitor, _) => Some(&program.monitors[monitor]),
        _ => None,
    });
    owners.find(|monitor| !monitor.says_discipline)
}

/// Adds an assumption for each meaning that the dialect has given.
pub fn assume(
    program: &Program,
    dialect: &Dialect,
    options: &Options,
    first_line: u32,
    log: &mut Log,
) {
    let meanings = &dialect.notation.meanings;
    if !dialect.is_usual() && options.dialect.is_none() {
        log.assume(
            first_line,
            format!("This is {}.", dialect.title),
            "--dialect andrews",
        );
    }
    if let Some(monitor) = open_monitor(program) {
        for (discipline, name, meaning) in DISCIPLINES {
            if discipline == monitor.discipline && options.discipline.is_none() {
                let continues = discipline == Discipline::Continue;
                let other = if continues { "SU" } else { "SC" };
                let flag = if continues && program.traits.has_signal_all {
                    format!("--discipline {other}, with a loop in place of `signal_all`")
                } else {
                    format!("--discipline {other}")
                };
                log.assume(
                    monitor.line,
                    format!("A signal follows {name}: {meaning}."),
                    flag,
                );
            }
        }
        if let Some(rank) = meanings.usual_rank {
            let text = format!(
                "`signalc` wakes any of the waiters with the least priority, which is {rank} \
                 unless given."
            );
            log.assume(monitor.line, text, "a priority of its own for each `waitc`");
        }
    }
    let semaphore = program
        .variables
        .values()
        .find(|variable| matches!(variable.ty, Type::Semaphore { .. }));
    if let Some(semaphore) =
        semaphore.filter(|_| !dialect.is_usual() && options.semaphores.is_none())
    {
        let text = match meanings.waking {
            Some(_) => {
                "A semaphore hands a signal to any one of its sleepers, and never to a newcomer."
            }
            None => "Any process can take a semaphore's signal, a newcomer too.",
        };
        log.assume(semaphore.at.line, text, "--semaphores fifo");
    }
}

impl Judge<'_> {
    /// Says which other disciplines change the verdict, so far as short searches show.
    pub(super) fn other_disciplines(&self, runnable: &Runnable, report: &Report) -> Option<String> {
        let own = open_monitor(&runnable.reading.program)?.discipline;
        if report.verdict == Verdict::Incomplete
            || runnable.reading.program.traits.has_signal_all
            || report.states > TRIAL_STATES
        {
            return None;
        }
        let mut changes = Vec::new();
        for (discipline, name, _) in DISCIPLINES {
            if discipline == own || self.is_over() {
                continue;
            }
            let options = Options {
                discipline: Some(discipline),
                ..runnable.reading.options.clone()
            };
            let mut other = Runnable::of(&runnable.reading.with(options), runnable.sizing).ok()?;
            let Ok(found) = self.trial(&mut other, Effort::Look) else {
                continue;
            };
            match found.counterexamples.first() {
                Some(first) if report.verdict == Verdict::Ok => {
                    changes.push(format!("under {name} it violates {}", first.name()))
                }
                None if found.verdict == Verdict::Ok && report.verdict == Verdict::Violated => {
                    changes.push(format!("under {name} it is ok"))
                }
                _ => {}
            }
        }
        (!changes.is_empty()).then(|| {
            format!(
                "The verdict depends on the monitor's discipline: {}. `--discipline` chooses one.",
                list(&changes)
            )
        })
    }
}
