//! What a process has to do with the actions that claims watch, while it stands at a node.
//!
//! Each arrival and each end of an action is a step, and so is each start whose order matters. A
//! node says which of those its step is. So the events of a history can be read off its states, and
//! the search need not know of claims. Any other start comes with the step before it, which is the
//! earliest that it could.

use cobegin_claims::Value;

use crate::tables::define_ids;

define_ids! {
    /// A distinct [`Deed`].
    DeedId;
}

/// A piece of the text that is an action, or a part of one.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Work {
    /// By a listing's own number.
    Numbered(u32),
    /// A section of a Rust program, by its name without indices.
    Section(String),
}

/// Some work with the arguments that matter.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Deed {
    pub work: Work,
    pub arguments: Vec<Value>,
}

/// What a step is to the claims.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Occurrence {
    Arrival,
    Start(DeedId),
    End(DeedId),
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Doing {
    /// What it has started and not ended, the outermost first.
    pub inside: Vec<DeedId>,
    /// What its next step is.
    pub next: Option<Occurrence>,
    /// Whether it has arrived, and done no work since.
    pub is_unserved: bool,
    /// What it has started since it arrived, in order of their names, if a claim needs that.
    pub started: Vec<Work>,
}

impl Doing {
    /// Whether its next step is to arrive.
    pub fn is_away(&self) -> bool {
        self.next == Some(Occurrence::Arrival)
    }

    /// The process takes its next step.
    pub(super) fn take_step(&mut self) {
        match self.next.take() {
            Some(Occurrence::Arrival) => self.is_unserved = true,
            Some(Occurrence::Start(deed)) => self.inside.push(deed),
            Some(Occurrence::End(_)) => _ = self.inside.pop(),
            None => {}
        }
    }
}
