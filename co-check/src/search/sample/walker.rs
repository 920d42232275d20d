//! Takes one history after another, within a budget.

use std::time::Duration;

use crate::input::limits::{Alarm, Halt, Limit};
use crate::input::options::Property;
use crate::machine::{Facts, Machine, Pick, Successors};

/// How much a walker may do.
#[derive(Clone, Copy)]
pub struct Budget {
    /// The words of the states that it works out. It may replay one action for every twenty.
    words: usize,
    /// Since the start of the check.
    deadline: Option<Duration>,
}

impl Budget {
    /// One that is in proportion to a search of so many states.
    pub fn after(states: usize) -> Budget {
        Budget {
            words: (1000 * states).clamp(100_000, 8_000_000),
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
    left: Budget,
    most_work: u64,
}

impl<'m, 'a> Walker<'m, 'a> {
    pub fn new(machine: &'m mut Machine<'a>, budget: Budget) -> Result<Self, Halt> {
        let (_, first) = machine.initial()?;
        Ok(Walker {
            most_work: machine.work() + budget.words as u64 / 20,
            machine,
            state: first.clone(),
            first,
            successors: Successors::default(),
            picks: Vec::new(),
            left: budget,
        })
    }

    pub fn restart(&mut self) {
        self.state.clone_from(&self.first);
        self.picks.clear();
    }

    /// Works out the successors of the present state, and says what is true of it.
    pub fn look(&mut self) -> Result<Facts, Halt> {
        loop {
            let alarm = self.machine.program.alarm;
            alarm.check()?;
            let is_late = self.picks.len().is_multiple_of(64) && self.left.is_late(alarm);
            if is_late || self.left.words == 0 || self.machine.work() > self.most_work {
                return Err(Limit::Work.into());
            }
            self.state.resize(self.machine.model.layout.words(), 0);
            self.successors.clear();
            match self
                .machine
                .successors::<false>(&self.state, &mut self.successors)
            {
                Ok(facts) => {
                    self.left.words = self
                        .left
                        .words
                        .saturating_sub(self.successors.words.len() + 4);
                    return Ok(facts);
                }
                Err(miss) => self.machine.resolve(miss)?,
            }
        }
    }

    /// Takes one of the steps that [`Self::look`] has found.
    pub fn take(&mut self, position: usize) {
        self.picks.push(self.successors.pick(position));
        self.state.copy_from_slice(self.successors.state(position));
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
