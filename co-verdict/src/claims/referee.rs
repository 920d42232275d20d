//! The one interface through which every claim is judged.

use cobegin_check::graph::{Hop, StateId};
use cobegin_check::limits::{Alarm, Limit};
use cobegin_check::model::{ActorId, Model, TextId};
use cobegin_check::search::Search;
use cobegin_check::tables::define_ids;
use cobegin_claims::Stop;

define_ids! {
    /// What a referee remembers of a history. Each numbers its own.
    Memory;
}

impl Memory {
    /// That of every referee before the first state.
    pub const FIRST: Memory = Memory(0);
}

/// A step of a history, or the coming of its first state.
#[derive(Clone, Copy)]
pub struct Passage<'a> {
    pub model: &'a Model,
    /// The state before it, unless there is none.
    pub from: Option<&'a [u64]>,
    /// The process whose step it is.
    pub mover: Option<ActorId>,
    /// What the step prints.
    pub printed: TextId,
    pub to: &'a [u64],
    /// The number of that state, if a search has found it.
    pub id: Option<StateId>,
}

/// An automaton that reads a history, and stops it where a claim is broken.
pub trait Referee {
    /// Appends all that it may remember after a passage. It remembers several things where it must
    /// guess which will matter, and nothing where a guess has come to nothing.
    fn pass(
        &mut self,
        memory: Memory,
        passage: &Passage<'_>,
        next: &mut Vec<Memory>,
    ) -> Result<(), Stop>;

    /// Whether it looks only at the state that a passage leads to, and remembers nothing.
    fn is_forgetful(&self) -> bool {
        false
    }

    /// The most processes that it has counted at once.
    fn most(&self) -> u32 {
        0
    }

    /// What no history that it has read has had, if the claim would be empty without that.
    fn lack(&self, _: &Model) -> Option<String> {
        None
    }

    /// Why no history could have broken the claim, if that is so.
    fn untested(&self, _: &Model) -> Option<String> {
        None
    }

    /// More steps to show, after the state in which it has stopped.
    fn sequel(&self, _: &Model, _: &Search, _: StateId, _: &Alarm<'_>) -> Result<Vec<Hop>, Limit> {
        Ok(Vec::new())
    }
}

/// The referee of a claim that has no meaning for this program.
pub struct Unsure(pub Stop);

impl Referee for Unsure {
    fn pass(&mut self, _: Memory, _: &Passage<'_>, _: &mut Vec<Memory>) -> Result<(), Stop> {
        Err(self.0.clone())
    }
}
