//! Follows the names of steps to make a history.

use super::positions::{ended, positions};
use super::schedule::{self, Schedule, fingerprint, monitor_flags, program_hash};
use super::{states, steps};

use crate::report::{History, Snapshot, Standing, Step};
use cobegin_check::graph::Mover;
use cobegin_check::limits::Halt;
use cobegin_check::machine::{Event, Facts, Machine};
use cobegin_check::model::{ActorId, Model, TextId};
use cobegin_check::options::Property;
use cobegin_check::tables::{Set, trimmed};

/// A followed schedule.
pub struct Trace {
    pub history: History,
    pub fingerprint: u32,
    pub events: Vec<Event>,
    /// Where the events start that repeat for ever. Without a cycle, that is at their end.
    pub cycle_events: usize,
    /// Who could move in some state of the cycle.
    pub enabled_in_cycle: Set<Mover>,
    /// The state before each move.
    pub path: Vec<Visit>,
    /// Its last state, and what is true of that.
    pub last: Vec<u64>,
    pub facts: Facts,
    pub can_move: bool,
}

/// A state of a history, and the move that leaves it.
pub struct Visit {
    pub state: Vec<u64>,
    /// The number of steps before it.
    pub steps: usize,
    pub mover: Mover,
    pub printed: TextId,
}

impl Trace {
    /// The safety property that its end breaks, if any.
    pub fn broken(&self) -> Option<Property> {
        self.facts.violations(self.can_move).next()
    }

    /// Each of its states, as wide as the model's are now.
    pub fn states(&self, model: &Model) -> Vec<Vec<u64>> {
        let all = self
            .path
            .iter()
            .map(|visit| &visit.state)
            .chain([&self.last]);
        let widened = |state: &Vec<u64>| {
            let mut state = state.clone();
            state.resize(model.layout.words(), 0);
            state
        };
        all.map(widened).collect()
    }

    /// The number of steps before the state at this position.
    pub fn steps_before(&self, position: usize) -> usize {
        self.path
            .get(position)
            .map_or(self.history.steps.len(), |visit| visit.steps)
    }

    /// Adds where each process stands in the end. `victims` wait in vain, and so do not rest.
    pub fn conclude(&mut self, machine: &mut Machine<'_>, victims: &[ActorId]) {
        let is_deadlock = !self.can_move && !self.facts.is_halted();
        let awake = if is_deadlock {
            machine.model.actors.processes().to_vec()
        } else {
            victims.to_vec()
        };
        let mut end = positions(machine, &self.last, &awake);
        let history = &mut self.history;
        let cycle = &history.steps[history.cycle_start.unwrap_or(history.steps.len())..];
        for position in end.iter_mut().filter(|at| at.standing == Standing::Ready) {
            if !cycle.is_empty() && cycle.iter().all(|step| step.process != position.process) {
                position.sentence += ", and is passed over for ever";
            }
        }
        // One that has been joined is no longer in the state.
        let main = machine.model.name(ActorId::MAIN);
        for name in history.processes.iter().filter(|&name| name != main) {
            if end.iter().all(|position| position.process != *name) {
                end.push(ended(name));
            }
        }
        history.end = end;
    }
}

/// How much of a history is put into words.
#[derive(Clone, Copy, PartialEq)]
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
    let snapshot = |machine: &mut Machine<'_>, state: &[u64]| match detail {
        Detail::Steps => Snapshot::default(),
        Detail::StepsAndStates => states::snapshot(machine, state),
    };
    let (mut events, mut state) = machine.initial()?;
    let start = snapshot(machine, &state);
    let mut steps = Vec::new();
    let mut signature = Vec::new();
    // A move that wakes processes is several steps. This is where each move's first one stands.
    let mut firsts = vec![0];
    let mut cycle_events = events.len();
    let mut path = Vec::new();
    let mut enabled_in_cycle = Set::default();
    for (index, name) in moves.iter().enumerate() {
        let (_, mut successors) = machine.expand::<true>(&state)?;
        let Some((next, happened)) = successors.take(name) else {
            return Ok(None);
        };
        if let Some(position) = successors.named(name) {
            path.push(Visit {
                state: trimmed(&state),
                steps: steps.len(),
                mover: successors.moves[position].mover,
                printed: successors.moves[position].printed,
            });
        }
        let after = snapshot(machine, &next);
        for step in steps::tell(&machine.model, &state, &happened) {
            steps.push(Step {
                after: after.clone(),
                ..step
            });
        }
        state = next;
        firsts.push(steps.len());
        signature.extend(schedule::signature(&machine.model, &happened));
        events.extend(happened);
        if cycle_start.is_some_and(|start| start <= index) {
            enabled_in_cycle.extend(successors.moves.iter().map(|step| step.mover));
        } else {
            cycle_events = events.len();
        }
    }
    let (facts, successors) = machine.expand::<true>(&state)?;
    let model = &machine.model;
    signature.extend(monitor_flags(model.settings.monitors));
    let schedule = Schedule {
        fingerprint: fingerprint(program_hash(model), &signature),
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
        end: Vec::new(),
    };
    Ok(Some(Trace {
        history,
        fingerprint: schedule.fingerprint,
        events,
        cycle_events,
        enabled_in_cycle,
        path,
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
        let takes_part =
            steps.iter().any(|step| step.process == name) || model.has_next_step(last, actor);
        if takes_part && !names.iter().any(|known| known == name) {
            names.push(name.to_owned());
        }
    }
    names
}
