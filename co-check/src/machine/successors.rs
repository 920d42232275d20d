//! What the machine says of a state: the steps that can be taken from it, and what is true of it.

use super::log::Event;
use crate::graph::Mover;
use crate::input::options::Property;
use crate::model::TextId;

#[derive(Clone, Copy)]
pub struct Move {
    pub mover: Mover,
    pub printed: TextId,
}

/// One of the steps that can be taken from a state.
#[derive(Clone, Copy, PartialEq)]
pub struct Pick {
    pub mover: Mover,
    /// Its position among that mover's steps.
    pub nth: u32,
}

/// A move in a trace.
pub struct TracedMove {
    /// Its name in a schedule.
    pub name: String,
    pub events: Vec<Event>,
}

/// The successors of one or more states, as parallel lists.
#[derive(Default)]
pub struct Successors {
    /// The packed states, one after the other.
    pub words: Vec<u64>,
    pub moves: Vec<Move>,
    /// Empty, except in a trace.
    pub traces: Vec<TracedMove>,
}

impl Successors {
    pub fn clear(&mut self) {
        self.words.clear();
        self.moves.clear();
    }

    /// The state that the step at this position leads to.
    pub fn state(&self, position: usize) -> &[u64] {
        let width = self.words.len() / self.moves.len();
        &self.words[position * width..][..width]
    }

    pub fn pick(&self, position: usize) -> Pick {
        let mover = self.moves[position].mover;
        let earlier = self.moves[..position]
            .iter()
            .filter(|step| step.mover == mover);
        Pick {
            mover,
            nth: earlier.count() as u32,
        }
    }

    pub fn position(&self, pick: Pick) -> Option<usize> {
        let mut own =
            (0..self.moves.len()).filter(|&position| self.moves[position].mover == pick.mover);
        own.nth(pick.nth as usize)
    }

    /// In a trace: the position of the step of this name.
    pub fn named(&self, name: &str) -> Option<usize> {
        self.traces.iter().position(|traced| traced.name == name)
    }

    /// In a trace: the state that the step of this name leads to, and what happens in it.
    pub fn take(&mut self, name: &str) -> Option<(Vec<u64>, Vec<Event>)> {
        let position = self.named(name)?;
        let state = self.state(position).to_vec();
        Some((state, std::mem::take(&mut self.traces[position].events)))
    }
}

/// What is true of a state.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Facts {
    /// A bound is false.
    pub is_cut: bool,
    pub has_failed: bool,
    pub is_finished: bool,
    pub breaks_invariant: bool,
    /// Processes that exclude each other are in one section.
    pub has_overlap: bool,
    /// How many of the state's steps are wake-ups without a signal.
    pub spurious_steps: u32,
}

impl Facts {
    /// Whether one of the state's steps can be counted on. A spurious wake-up may never come.
    #[inline(always)]
    pub fn can_move(self, steps: usize) -> bool {
        steps > self.spurious_steps as usize
    }

    /// Whether a bound or a panic ends the history.
    #[inline(always)]
    pub fn is_halted(self) -> bool {
        self.is_cut || self.has_failed
    }

    /// Each safety property, the most telling first, and whether the state breaks it.
    #[inline(always)]
    fn safety(self, can_move: bool) -> [(Property, bool); 4] {
        let is_stuck = !(can_move || self.is_finished || self.is_halted());
        [
            (Property::Assertions, self.has_failed),
            (Property::Invariants, self.breaks_invariant),
            (Property::MutualExclusion, self.has_overlap),
            (Property::NoDeadlock, is_stuck),
        ]
    }

    /// Whether the state breaks any safety property.
    #[inline(always)]
    pub fn is_bad(self, can_move: bool) -> bool {
        self.safety(can_move)
            .iter()
            .any(|&(_, is_broken)| is_broken)
    }

    /// The safety properties that the state breaks, the most telling first.
    pub fn violations(self, can_move: bool) -> impl Iterator<Item = Property> {
        self.safety(can_move)
            .into_iter()
            .filter_map(|(property, is_broken)| is_broken.then_some(property))
    }
}
