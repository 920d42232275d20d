//! Drives the program through a schedule, as `--replay` does.

use std::collections::BTreeMap;

use cobegin_runtime::run::settings::MonitorOptions;

use crate::explain::schedule::Schedule;
use crate::explain::trace::{self, Detail, Trace};
use crate::explain::{causes, sentences, states};
use crate::report::{Counterexample, History};
use cobegin_check::limits::Halt;
use cobegin_check::machine::Machine;
use cobegin_check::model::{Lessons, Model, Settings};
use cobegin_check::options::{Folding, Program, Property, Rules};

pub(super) const DOES_NOT_FIT: &str = "this schedule comes from another program, or from other \
                                       parameters; give the same -D values, --entry and \
                                       --spurious, or run --check again for a new schedule";
const WAS_STOPPED: &str = "the replay was stopped by Ctrl-C, --timeout or --max-memory";

/// A history that the real program was driven through.
pub struct Replayed {
    /// The steps.
    pub history: History,
    /// The safety property that its last state breaks, and how.
    pub violation: Option<(Property, String)>,
    /// Each claim that it breaks.
    pub claims: Vec<Counterexample>,
    /// The top-level shared variables at its end.
    pub variables: BTreeMap<String, String>,
    /// Whether the program has ended.
    pub is_finished: bool,
    /// The rules by which the schedule fits.
    pub(super) rules: Rules,
}

impl Replayed {
    /// Whether it goes on to an end, a violation or a cycle, as a report's schedule does.
    fn is_whole(&self) -> bool {
        self.is_finished || self.violation.is_some() || self.history.cycle_start.is_some()
    }
}

/// Drives the program through a schedule of a report, with nothing folded.
pub fn follow_schedule(
    program: &Program<'_>,
    monitors: MonitorOptions,
    schedule: &str,
) -> Result<Replayed, String> {
    let schedule: Schedule = schedule.parse()?;
    let current = match replay_by(Rules::Current, program, monitors, &schedule) {
        Ok(Some(current)) if current.is_whole() => return Ok(current),
        other => other,
    };
    // A schedule that is not whole by the current rules may be older.
    let first = match replay_by(Rules::FirstRelease, program, monitors, &schedule) {
        Ok(Some(first)) if first.is_whole() => return Ok(first),
        Ok(first) => first,
        Err(_) => None,
    };
    current?.or(first).ok_or_else(|| DOES_NOT_FIT.to_owned())
}

/// Takes the schedule's steps, and does so again for as long as new linked cells turn up.
fn follow<'a>(
    program: &'a Program<'a>,
    settings: Settings,
    schedule: &Schedule,
) -> (Machine<'a>, Result<Option<Trace>, Halt>) {
    let mut linked = Vec::new();
    loop {
        let known = linked.len();
        let mut lessons = Lessons::default();
        lessons.linked = linked;
        let mut machine = Machine::new(Model::new(settings, lessons), program, None);
        let moves = schedule.moves.clone();
        let followed = trace::follow(&mut machine, moves, schedule.cycle_start, Detail::Steps);
        linked = machine.model.lessons.linked.clone();
        if linked.len() == known {
            return (machine, followed);
        }
    }
}

/// `None` if the schedule does not fit the program by these rules.
fn replay_by(
    rules: Rules,
    program: &Program<'_>,
    monitors: MonitorOptions,
    schedule: &Schedule,
) -> Result<Option<Replayed>, String> {
    let settings = Settings {
        memory: schedule.memory,
        grain: schedule.grain,
        monitors,
        folding: Folding::default().without_merges(),
        rules,
        is_listing: program.subject.stops_by_returning,
    };
    let (mut machine, followed) = follow(program, settings, schedule);
    let mut trace = match followed {
        Ok(Some(trace)) if trace.fingerprint == schedule.fingerprint => trace,
        Ok(_) => return Ok(None),
        Err(Halt::Refused(reason)) => return Err(reason.to_string()),
        Err(Halt::Limit(_)) => return Err(WAS_STOPPED.to_owned()),
    };
    match concluded(program, settings, schedule) {
        Some(twin) if twin.fingerprint == trace.fingerprint => trace.history.end = twin.history.end,
        _ => trace.conclude(&mut machine, &[]),
    }
    let of_outline = causes::outline::broken_outline(&mut machine, &trace);
    let model = &machine.model;
    let explained = |property| {
        (
            property,
            of_outline
                .unwrap_or_else(|| sentences::explain(model, property, &trace, &[], None, None)),
        )
    };
    Ok(Some(Replayed {
        violation: trace.broken().map(explained),
        claims: Vec::new(),
        variables: states::variables(model, &trace.last),
        is_finished: trace.facts.is_finished,
        history: trace.history,
        rules,
    }))
}

/// The same history on a machine that merges, since only that can see a process go round a loop.
fn concluded(program: &Program<'_>, settings: Settings, schedule: &Schedule) -> Option<Trace> {
    let settings = Settings {
        folding: Folding::default(),
        ..settings
    };
    let (mut machine, followed) = follow(program, settings, schedule);
    let mut trace = followed.ok()??;
    trace.conclude(&mut machine, &[]);
    Some(trace)
}
