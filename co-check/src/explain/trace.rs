//! Follows the names of steps to make a history.

use super::schedule::{Schedule, fingerprint, monitor_flags};
use super::{states, steps};

use crate::input::limits::Halt;
use crate::input::options::Property;
use crate::machine::{Event, Facts, Machine};
use crate::model::Model;
use crate::report::{History, Snapshot, Step};

/// A followed schedule.
pub struct Trace {
    pub history: History,
    pub fingerprint: u32,
    pub events: Vec<Event>,
    /// Its last state, and what is true of that.
    pub last: Vec<u64>,
    pub facts: Facts,
    pub can_move: bool,
}

impl Trace {
    /// The safety property that its end breaks, if any.
    pub fn broken(&self) -> Option<Property> {
        self.facts.violations(self.can_move).next()
    }
}

/// How much of a history is put into words.
#[derive(Clone, Copy)]
pub enum Detail {
    Steps,
    StepsAndStates,
}

impl Detail {
    pub fn with_states(are_wanted: bool) -> Detail {
        if are_wanted {
            Detail::StepsAndStates
        } else {
            Detail::Steps
        }
    }
}

/// Takes the named steps, or returns `None` if one cannot be taken.
pub fn follow(
    machine: &mut Machine<'_>,
    moves: Vec<String>,
    cycle_start: Option<usize>,
    detail: Detail,
) -> Result<Option<Trace>, Halt> {
    let snapshot = |machine: &Machine<'_>, state: &[u64]| match detail {
        Detail::Steps => Snapshot::default(),
        Detail::StepsAndStates => states::snapshot(machine, state),
    };
    let (mut events, mut state) = machine.initial()?;
    let start = snapshot(machine, &state);
    let mut steps = Vec::new();
    let mut signature = Vec::new();
    // A move that wakes processes is several steps. This is where each move's first one stands.
    let mut firsts = vec![0];
    for name in &moves {
        let (_, mut successors) = machine.expand::<true>(&state)?;
        let Some((next, happened)) = successors.take(name) else {
            return Ok(None);
        };
        state = next;
        let after = snapshot(machine, &state);
        let told = steps::tell(&machine.model, &happened);
        for step in told.steps {
            steps.push(Step {
                after: after.clone(),
                ..step
            });
        }
        firsts.push(steps.len());
        signature.extend(told.signature);
        events.extend(happened);
    }
    let (facts, successors) = machine.expand::<true>(&state)?;
    let model = &machine.model;
    let program = model
        .sightings
        .listings()
        .first()
        .map_or(0, |listing| listing.fingerprint);
    signature.extend(monitor_flags(model.settings.monitors));
    let schedule = Schedule {
        fingerprint: fingerprint(program, &signature),
        memory: model.settings.memory,
        grain: model.settings.grain,
        moves,
        cycle_start,
    };
    let history = History {
        schedule: schedule.to_string(),
        cycle_start: cycle_start.map(|start| firsts[start]),
        processes: participants(model, &steps, &state),
        steps,
        start,
    };
    Ok(Some(Trace {
        history,
        fingerprint: schedule.fingerprint,
        events,
        last: state,
        facts,
        can_move: facts.can_move(successors.moves.len()),
    }))
}

/// The names of the processes that take one of the steps, or have one to take in the last state.
fn participants(model: &Model, steps: &[Step], last: &[u64]) -> Vec<String> {
    let mut names: Vec<String> = Vec::new();
    for &actor in model.actors.processes() {
        let name = model.name(actor);
        let takes_part = steps.iter().any(|step| step.process == name)
            || states::position(model, last, actor).is_some_and(|position| position.line != 0);
        if takes_part && !names.iter().any(|known| known == name) {
            names.push(name.to_owned());
        }
    }
    names
}
