//! A whole check: searches until there is nothing new to learn, decides each property, and puts the
//! report together. Also a whole `--replay`, and the steps of `--step`.
//!
//! This is the top layer, and may use all others.

mod any_entry;
mod confirm;
mod merge;
mod notes;
mod outcomes;
mod past_limits;
mod properties;
mod replay;
mod sizes;
mod stepping;
mod survey;

use std::collections::BTreeMap;

use cobegin_runtime::seam::{Obstacle, Refusal};
use cobegin_runtime::system::return_free_memory;

use crate::explain::limits::stopped;
use crate::explain::trace::Trace;
use crate::report::{Claimed, Description, Findings, Pictures, Ranges, Report};
use cobegin_check::Host;
use cobegin_check::analyse::{at_most_once, unreached, vacuity};
use cobegin_check::learn::audit;
use cobegin_check::limits::{Halt, Limit};
use cobegin_check::machine::Machine;
use cobegin_check::model::{GoalSet, Lessons, Model, Settings};
use cobegin_check::options::{Options, Program, Property, Status, Subject, Verdict};
use cobegin_check::search::{Change, Search, Strategy};

pub use merge::withdraw_claim;
pub use replay::{Replayed, follow_schedule};
pub use sizes::{Sizes, suggest_size};
pub use stepping::{Choice, Stepping, View, options_for_stepping, replay};

/// The safety properties that every program has.
const ALWAYS_CHECKED: [Property; 3] = [
    Property::Assertions,
    Property::Invariants,
    Property::NoDeadlock,
];

/// A search that has ended, and the report that the phases after it fill in.
struct Check<'m, 'a> {
    machine: &'m mut Machine<'a>,
    search: Search,
    options: &'a Options,

    report: Report,
    /// A history to draw the precedence graph from.
    sample: Option<Trace>,
    /// What random histories have found.
    sampled: Option<Report>,
    /// Why another search must follow.
    change: Option<Change>,
}

#[derive(Clone, Copy)]
enum Phase {
    Safety,
    PastLimits,
    Liveness,
    Survey,
    Claims,
    Outcomes,
    Description,
}

impl Phase {
    fn run(self, check: &mut Check<'_, '_>) -> Result<(), Halt> {
        match self {
            Phase::Safety => check.safety(),
            Phase::PastLimits => check.past_limits(),
            Phase::Liveness => check.liveness(),
            Phase::Survey => check.survey(),
            Phase::Claims => check.claims(),
            Phase::Description => check.describe(),
            Phase::Outcomes => outcomes::add(check),
        }
    }

    /// What is missing if a limit stops it.
    fn missing(self) -> &'static str {
        match self {
            Phase::Safety | Phase::PastLimits => {
                "It has found a history that seems to go wrong, and could not confirm it."
            }
            Phase::Liveness => {
                "It has found all states, and not decided all liveness properties. --safety leaves \
                 those out."
            }
            Phase::Survey => {
                "It has found all states, and not looked through them for crowded actions, races \
                 and processes that are left behind."
            }
            Phase::Claims | Phase::Description => {
                "It has found all states, and not judged all claims."
            }
            Phase::Outcomes => {
                "The properties are decided, but the histories and outcomes are too many to count \
                 or list. --safety leaves those out."
            }
        }
    }
}

/// What is so of the actions that the options list, unless the search does not come to its end.
pub fn describe(subject: &Subject<'_>, host: &dyn Host, options: &Options) -> Option<Description> {
    let work = |program: &Program<'_>, options: &Options| {
        search(program, options, &[Phase::Description]).map(|(report, _)| report)
    };
    subject
        .examine(host, options, work)
        .ok()?
        .findings
        .description
}

/// Checks every history of a program, or says why it cannot be checked.
pub fn check(subject: &Subject<'_>, host: &dyn Host, options: &Options) -> Result<Report, Refusal> {
    for claim in &options.claims.all {
        let checked = claim.check(&options.claims.all, &options.claims.given);
        checked.map_err(|slip| Refusal::new(Obstacle::WrongParameter, slip.to_string()))?;
    }
    subject.examine(host, options, judge)
}

fn judge(program: &Program<'_>, options: &Options) -> Result<Report, Refusal> {
    let host = program.alarm.host();
    let phases = [
        Phase::Safety,
        Phase::PastLimits,
        Phase::Liveness,
        Phase::Survey,
        Phase::Claims,
        Phase::Outcomes,
    ];
    let (mut report, machine) = search(program, options, &phases)?;
    if report.verdict == Verdict::Ok
        && machine.model.coverage.has_default_entry
        && !options.is_aside
    {
        drop(machine);
        report.notes.extend(any_entry::note(program, options));
    } else if host.exits_soon() && !options.is_aside {
        std::mem::forget(machine);
    }
    if program.alarm.limit() != Some(Limit::Interrupt) {
        suggest_size(
            &mut report,
            host,
            &program.subject.params.numbers(),
            options,
            program.alarm.limit().is_some(),
            |sizes, options| sizes::check_resized(program, sizes, options),
        );
    }
    Ok(report)
}

/// Searches until there is nothing new to learn. Also returns the machine of the last search.
fn search<'a>(
    program: &'a Program<'a>,
    options: &'a Options,
    phases: &[Phase],
) -> Result<(Report, Machine<'a>), Refusal> {
    let settings = Settings::from(options);
    let mut lessons = Lessons::default();
    let mut strategy = Strategy::first(options);
    let mut earlier = Vec::new();
    loop {
        let mut machine = Machine::new(Model::new(settings, lessons), program, Some(options));
        let Ended { report, change } = search_once(&mut machine, options, &strategy, phases)?;
        lessons = machine.model.lessons.for_next_search();
        match (report, change) {
            (Some(mut report), None) => {
                for found in earlier {
                    merge::add_findings(&mut report, found);
                }
                return Ok((report, machine));
            }
            (None, None) => {}
            (report, Some(change)) => {
                // A false claim has fed the processes what they could never observe.
                if matches!(change, Change::Refuted(_)) {
                    lessons = Lessons::default();
                }
                if change == Change::Reduce {
                    drop(machine);
                    return_free_memory();
                }
                earlier.extend(report);
                strategy = strategy.after(change, options);
            }
        }
    }
}

/// The report for a check that has not come back after its limit.
pub fn given_up(options: &Options, limit: Limit) -> Report {
    let cause = "It had to be ended in the middle of a step, and what it had found is lost. The \
                 likely cause is a process that blocks, loops or allocates in plain Rust; mark \
                 functions with loops `#[procedure]`.";
    Report {
        incomplete: Some(format!("{} {cause}", stopped(limit, options))),
        properties: ALWAYS_CHECKED
            .map(|property| (property, Status::Unknown))
            .into(),
        ..empty_report(options)
    }
}

fn empty_report(options: &Options) -> Report {
    Report {
        verdict: Verdict::Incomplete,
        bounded: false,
        states: 0,
        histories: None,
        outcomes: Vec::new(),
        properties: BTreeMap::new(),
        claims: options.claims.all.iter().map(Claimed::unknown).collect(),
        overtakes: None,
        counterexamples: Vec::new(),
        not_atomic: Vec::new(),
        incomplete: None,
        notes: Vec::new(),
        fairness: options.fairness,
        memory: options.memory,
        grain: options.grain,
        entry: options.monitors.entry.unwrap_or_default(),
        spurious: options.monitors.spurious,
        unreached: Vec::new(),
        ranges: Ranges::default(),
        has_guessed_sizes: false,
        caveats: Vec::new(),
        has_invariants: false,
        pictures: Pictures::default(),
        findings: Findings::default(),
    }
}

/// How one search has ended. With neither of these, it has a new lesson and must be repeated.
#[derive(Default)]
struct Ended {
    report: Option<Report>,
    /// Why a search by another strategy must follow.
    change: Option<Change>,
}

/// Searches, audits and reports, unless it learns something that the search needed from its start.
fn search_once<'a>(
    machine: &mut Machine<'a>,
    options: &'a Options,
    strategy: &Strategy,
    mut phases: &[Phase],
) -> Result<Ended, Refusal> {
    let program = machine.program;
    program.alarm.allow_overtime(false);
    let mut search = Search::run(machine, options, strategy)?;
    let change = search.change.take();
    match change {
        // Its counterexamples are the shortest.
        Some(Change::Reduce) => phases = &[Phase::Safety],
        Some(_) => {
            return Ok(Ended {
                report: None,
                change,
            });
        }
        None => {}
    }
    if options.folding.audits && search.limit.is_none() {
        let states = search.store.len();
        if let Err(halt) = audit(&mut machine.model, &mut machine.learner, program, states) {
            search.limit = Some(halt.limit()?);
        }
    }
    program.alarm.allow_overtime(true);
    if machine.model.lessons.are_new() {
        return Ok(Ended::default());
    }
    refuse_bad_goals(&machine.model, &search)?;
    let report = Report {
        bounded: search.was_cut || machine.memory.was_full(),
        states: search.store.len() as u64,
        ..empty_report(options)
    };
    let mut check = Check {
        machine,
        search,
        options,
        report,
        sample: None,
        sampled: None,
        change,
    };
    let mut first_stop = None;
    for &phase in phases {
        if let Err(halt) = phase.run(&mut check) {
            first_stop.get_or_insert((halt.limit()?, phase));
        }
        if check.machine.model.lessons.are_new() {
            return Ok(Ended::default());
        }
    }
    // After a limit, no other search could get anywhere.
    let has_stopped = program.alarm.limit().is_some();
    let change = check.change.clone().filter(|_| !has_stopped);
    Ok(Ended {
        report: Some(finish(check, first_stop)),
        change,
    })
}

fn refuse_bad_goals(model: &Model, search: &Search) -> Result<(), Refusal> {
    if search.limit.is_none()
        && search.bad.is_empty()
        && let Some(point) = vacuity::unknown_point(model)
    {
        let text = format!(
            "`leads_to` starts from `{point}`, which no process reaches; write `reach({point});` \
             at that point"
        );
        return Err(Refusal::new(Obstacle::WrongProperty, text));
    }
    let most = GoalSet::CAPACITY;
    if model.lessons.goals.len() > most {
        let text = format!("a program can have at most {most} `leads_to` declarations");
        return Err(Refusal::new(Obstacle::WrongProperty, text));
    }
    Ok(())
}

/// `first_stop` is the first phase that a limit has stopped.
fn finish(mut check: Check<'_, '_>, first_stop: Option<(Limit, Phase)>) -> Report {
    let alarm = check.machine.program.alarm;
    let model = &check.machine.model;
    check.report.not_atomic = at_most_once::violations(model, &check.search, alarm);
    check.report.has_invariants = model.has_invariants();
    // The partial order may put a panic before steps that could have come first.
    let may_lack_steps = check.search.reduced.order && !check.search.bad.is_empty();
    if check.search.limit.is_none() && !may_lack_steps {
        check.report.unreached = unreached::lines(model);
    }
    check.report.incomplete = notes::incomplete(&check, first_stop);
    merge::conclude(&mut check.report);
    notes::add(&mut check);
    if let Some(mut sampled) = check.sampled.take() {
        check.report.notes.append(&mut sampled.notes);
        merge::add_findings(&mut check.report, sampled);
    }
    if check.options.illustrate {
        check.report.pictures = notes::pictures(&mut check);
    }
    check.report
}
