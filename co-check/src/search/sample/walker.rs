//! Takes one history after another, within a budget.

use std::time::Duration;

use crate::input::limits::{Alarm, Halt, Limit};
use crate::input::options::Property;
use crate::input::survey::Sampling;
use crate::machine::{Facts, Machine, Pick, Successors};
use crate::model::{ActorId, TextId};

/// How long a history may be at first, unless a survey says.
const FIRST_DEPTH: usize = 500;

/// How much a walker may do.
#[derive(Clone, Copy)]
pub struct Budget {
    /// The words of the states that it works out, and the actions that it replays.
    words: usize,
    work: u64,
    /// How long the first history may be.
    pub(super) depth: usize,
    /// The most histories.
    pub(super) histories: usize,
    /// Since the start of the check.
    deadline: Option<Duration>,
}

impl Budget {
    /// One that is in proportion to a search of so many states.
    pub fn after(states: usize) -> Budget {
        let words = states.saturating_mul(1000).clamp(100_000, 8_000_000);
        Budget {
            words,
            work: words as u64 / 20,
            depth: FIRST_DEPTH,
            histories: usize::MAX,
            deadline: None,
        }
    }

    /// One that a survey has asked for.
    pub fn of(sampling: Sampling) -> Budget {
        Budget {
            words: sampling.words,
            work: sampling.work,
            depth: sampling.depth,
            histories: sampling.histories,
            deadline: None,
        }
    }

    /// The same, with a deadline if the alarm has been raised. Without one, a walk is the same each
    /// time.
    pub fn in_overtime(self, alarm: &Alarm<'_>, time: Duration) -> Budget {
        Budget {
            deadline: alarm.limit().map(|_| alarm.elapsed() + time),
            ..self
        }
    }

    /// The same with a deadline, unless it has one.
    pub fn within(self, alarm: &Alarm<'_>, time: Duration) -> Budget {
        Budget {
            deadline: self.deadline.or(Some(alarm.elapsed() + time)),
            ..self
        }
    }

    pub fn is_late(&self, alarm: &Alarm<'_>) -> bool {
        self.deadline
            .is_some_and(|deadline| alarm.elapsed() > deadline)
    }
}

pub struct Walker<'m, 'a> {
    pub machine: &'m mut Machine<'a>,
    first: Vec<u64>,
    pub state: Vec<u64>,
    pub successors: Successors,
    /// The steps since the first state.
    pub picks: Vec<Pick>,
    /// What the last of them has printed.
    pub printed: TextId,
    left: Budget,
    most_work: u64,
}

impl<'m, 'a> Walker<'m, 'a> {
    pub fn new(machine: &'m mut Machine<'a>, budget: Budget) -> Result<Self, Halt> {
        let (_, first) = machine.initial()?;
        Ok(Walker {
            most_work: machine.work() + budget.work,
            machine,
            state: first.clone(),
            first,
            successors: Successors::default(),
            picks: Vec::new(),
            printed: TextId::EMPTY,
            left: budget,
        })
    }

    pub fn restart(&mut self) {
        self.state.clone_from(&self.first);
        self.state.resize(self.machine.model.layout.words(), 0);
        self.picks.clear();
    }

    /// Works out the successors of the present state, and says what is true of it.
    pub fn look(&mut self) -> Result<Facts, Halt> {
        self.look_at(|_, _| true)
    }

    /// The same with the steps of only the first process that `is_wanted` accepts and that can
    /// move.
    /// With no such process, it has those of all.
    pub(super) fn look_for_one(
        &mut self,
        is_wanted: &[&dyn Fn(ActorId) -> bool],
    ) -> Result<Facts, Halt> {
        for is_wanted in is_wanted {
            let facts = self.look_at(|actor, found| found.moves.is_empty() && is_wanted(actor))?;
            if facts.can_move(self.successors.moves.len()) {
                return Ok(facts);
            }
        }
        self.look()
    }

    fn look_at(&mut self, is_wanted: impl Fn(ActorId, &Successors) -> bool) -> Result<Facts, Halt> {
        loop {
            let alarm = self.machine.program.alarm;
            alarm.check()?;
            let is_late = self.picks.len().is_multiple_of(64) && self.left.is_late(alarm);
            if is_late || self.left.words == 0 || self.machine.work() > self.most_work {
                return Err(Limit::Work.into());
            }
            self.state.resize(self.machine.model.layout.words(), 0);
            self.successors.clear();
            match self.machine.some_successors::<false>(
                &self.state,
                &mut self.successors,
                &is_wanted,
            ) {
                Ok(facts) => {
                    let processes = self.machine.model.actors.processes().len();
                    let spent = self.successors.words.len() + processes / 2 + 4;
                    self.left.words = self.left.words.saturating_sub(spent);
                    return Ok(facts);
                }
                Err(miss) => self.machine.resolve(miss)?,
            }
        }
    }

    /// Takes one of the steps that [`Self::look`] has found.
    pub fn take(&mut self, position: usize) {
        self.picks.push(self.successors.pick(position));
        self.printed = self.successors.moves[position].printed;
        self.state.copy_from_slice(self.successors.state(position));
    }

    /// Takes a step that an earlier history has taken from the same state.
    pub fn repeat(&mut self, pick: Pick) -> Result<(), Halt> {
        let owner = self.machine.owner(pick.mover);
        self.look_at(|actor, _| actor == owner)?;
        self.take(
            self.successors
                .position(pick)
                .expect("the step has been taken before"),
        );
        Ok(())
    }

    /// Whether the state last looked at breaks this property.
    pub fn breaks(&self, facts: Facts, property: Property) -> bool {
        self.violations(facts).any(|broken| broken == property)
    }

    /// The safety properties that the state last looked at breaks.
    pub fn violations(&self, facts: Facts) -> impl Iterator<Item = Property> + use<> {
        facts.violations(facts.can_move(self.successors.moves.len()))
    }
}
