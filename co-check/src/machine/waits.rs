//! Whether a process is held up in a state, and by what.

use super::{Event, Machine, Miss, Source, Successors};
use crate::graph::Mover;
use crate::model::{ActorId, CellId, Flags, NodeId, Op, PlaceId};
use crate::tables::{Map, ValueId, trimmed};

/// The most steps in one round of a busy loop.
const LONGEST_SPIN: usize = 256;

/// A process that gets nowhere until another moves.
pub struct Wait {
    /// Whether it takes steps all the while. Otherwise it is blocked.
    pub is_spinning: bool,
    /// What it reads in vain, each cell once.
    pub reads: Vec<(CellId, ValueId)>,
}

/// A step that a process takes by itself, and that changes no variable.
struct IdleStep {
    place: PlaceId,
    events: Vec<Event>,
}

impl Wait {
    fn new(is_spinning: bool, events: impl Iterator<Item = Event>) -> Wait {
        let mut reads: Vec<(CellId, ValueId)> = Vec::new();
        for event in events {
            if let Event::Read(cell, value, _) = event
                && reads.iter().all(|&(known, _)| known != cell)
            {
                reads.push((cell, value));
            }
        }
        Wait { is_spinning, reads }
    }
}

impl Machine<'_> {
    /// `None` if the process can get on, or if a limit keeps that from being learned.
    pub fn wait_of(&mut self, state: &[u64], actor: ActorId) -> Option<Wait> {
        let attempt = |machine: &mut Self, state| machine.try_wait_of(state, actor);
        if self.program.alarm.limit().is_none() {
            return self.complete(state, attempt).ok()?;
        }
        // A lesson would now start a search that has no time left.
        let mut state = state.to_vec();
        state.resize(self.model.layout.words(), 0);
        attempt(self, state).ok()?
    }

    fn try_wait_of(&mut self, state: Vec<u64>, actor: ActorId) -> Result<Option<Wait>, Miss> {
        let Some(node) = self.model.node_of(&state, actor) else {
            return Ok(None);
        };
        if matches!(self.model.nodes[node].op, Op::Done | Op::Join(_)) {
            return Ok(None);
        }
        self.log.choices.clear();
        self.log.events.clear();
        if self.stepper::<true>().step(&mut state.clone(), node)? {
            return self.spin(state, node);
        }
        Ok(Some(Wait::new(false, self.log.events.iter().copied())))
    }

    /// Runs the process at this node alone. It spins if it comes back to a state, by way of the
    /// statement at which it stands, and has read something and changed nothing.
    fn spin(&mut self, mut state: Vec<u64>, first: NodeId) -> Result<Option<Wait>, Miss> {
        let actor = self.model.nodes[first].actor;
        let mut visits = Map::default();
        let mut steps: Vec<IdleStep> = Vec::new();
        while steps.len() < LONGEST_SPIN {
            if let Some(start) = visits.insert(trimmed(&state), steps.len()) {
                let round = &steps[start..];
                let is_in_it = round.iter().any(|step| step.place == steps[0].place);
                let events = round.iter().flat_map(|step| step.events.iter().copied());
                let wait = Wait::new(true, events);
                return Ok((is_in_it && !wait.reads.is_empty()).then_some(wait));
            }
            let Some(step) = self.idle_step(&mut state, actor)? else {
                break;
            };
            steps.push(step);
        }
        Ok(None)
    }

    /// Takes the process's step, if it has just one and that gets nothing done.
    fn idle_step(&mut self, state: &mut [u64], actor: ActorId) -> Result<Option<IdleStep>, Miss> {
        let Some(node) = self.model.node_of(state, actor) else {
            return Ok(None);
        };
        if matches!(self.model.nodes[node].op, Op::Done | Op::Join(_)) {
            return Ok(None);
        }
        let mut successors = Successors::default();
        self.steps_of::<true>(state, node, &mut successors)?;
        let mut own = (0..successors.moves.len())
            .filter(|&position| successors.moves[position].mover == Mover::process(actor));
        let (Some(position), None) = (own.next(), own.next()) else {
            return Ok(None);
        };
        let events = std::mem::take(&mut successors.traces[position].events);
        let model = &self.model;
        let gets_on = |event: &Event| match *event {
            Event::Write(cell, value, source) => {
                source != Source::Memory || model.value_of(state, cell) != value
            }
            Event::Arrive(next) => model.nodes[next]
                .flags
                .has(Flags::ENTERED | Flags::MAY_REST),
            Event::Print(_) | Event::Fail(_) | Event::Spawn(..) => true,
            _ => false,
        };
        if events.iter().any(gets_on) {
            return Ok(None);
        }
        state.copy_from_slice(successors.state(position));
        let place = model.nodes[node].place;
        Ok(Some(IdleStep { place, events }))
    }
}
