//! Takes one history after another, within a budget.

use std::time::Instant;

use crate::input::limits::{Halt, Limit};
use crate::input::options::Property;
use crate::machine::{Facts, Machine, Pick, Successors};

/// The budget, in words of the states that are worked out, and in replayed actions.
const MOST_WORDS: usize = 8_000_000;
const MOST_WORK: u64 = 400_000;

pub struct Walker<'m, 'a> {
    pub machine: &'m mut Machine<'a>,
    first: Vec<u64>,
    pub state: Vec<u64>,
    pub successors: Successors,
    /// The steps since the first state.
    pub picks: Vec<Pick>,
    words_left: usize,
    most_work: u64,
    deadline: Option<Instant>,
}

impl<'m, 'a> Walker<'m, 'a> {
    pub fn new(machine: &'m mut Machine<'a>, deadline: Option<Instant>) -> Result<Self, Halt> {
        let (_, first) = machine.initial()?;
        Ok(Walker {
            most_work: machine.work() + MOST_WORK,
            machine,
            state: first.clone(),
            first,
            successors: Successors::default(),
            picks: Vec::new(),
            words_left: MOST_WORDS,
            deadline,
        })
    }

    pub fn restart(&mut self) {
        self.state.clone_from(&self.first);
        self.picks.clear();
    }

    /// Works out the successors of the present state, and says what is true of it.
    pub fn look(&mut self) -> Result<Facts, Halt> {
        loop {
            self.machine.program.alarm.check()?;
            let is_late = self.picks.len().is_multiple_of(64)
                && self
                    .deadline
                    .is_some_and(|deadline| Instant::now() > deadline);
            if is_late || self.words_left == 0 || self.machine.work() > self.most_work {
                return Err(Limit::Work.into());
            }
            self.state.resize(self.machine.model.layout.words(), 0);
            self.successors.clear();
            match self
                .machine
                .successors::<false>(&self.state, &mut self.successors)
            {
                Ok(facts) => {
                    self.words_left = self
                        .words_left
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

    /// The safety properties that the state last looked at breaks.
    pub fn violations(&self, facts: Facts) -> impl Iterator<Item = Property> + use<> {
        facts.violations(facts.can_move(self.successors.moves.len()))
    }
}
