//! What the step under way has done, apart from changing the state.

use crate::model::{ActorId, CellId, GroupId, Link, NodeId, TextId};
use crate::tables::ValueId;

/// Where a value was read or written.
#[derive(Clone, Copy, PartialEq)]
pub enum Source {
    Memory,
    Buffer,
    Stale,
}

/// Something that happened in a step, for a trace.
#[derive(Clone, Copy)]
pub enum Event {
    /// A process takes the step that starts at this node.
    Step(NodeId),
    /// It passes a node, and observes this.
    Pass(Link),
    Read(CellId, ValueId, Source),
    Write(CellId, ValueId, Source),
    Print(TextId),
    /// The step is a wake-up without a signal.
    WokeSpuriously,
    /// A process comes to rest at this node.
    Arrive(NodeId),
    Spawn(ActorId, GroupId),
    Join(ActorId, GroupId),
    Fail(NodeId),
    /// A store of this process reaches memory.
    Flush(ActorId, CellId, ValueId),
    /// This process now sees a newer value.
    Refresh(ActorId, CellId, ValueId),
}

pub struct Log {
    /// Empty, except in a trace.
    pub events: Vec<Event>,
    pub printed: TextId,
    pub choices: Choices,
    /// How many joins the step has passed.
    pub joins: u32,
    /// Whether the next `Op::Spurious` observes a wake-up.
    pub is_spurious: bool,
}

impl Log {
    pub fn new() -> Log {
        Log {
            events: Vec::new(),
            printed: TextId::EMPTY,
            choices: Choices::default(),
            joins: 0,
            is_spurious: false,
        }
    }

    #[inline(always)]
    pub fn start_step(&mut self) {
        self.printed = TextId::EMPTY;
        self.choices.made = 0;
        self.joins = 0;
    }
}

struct Choice {
    branch: u32,
    branches: u32,
}

/// A step with choices is taken once for each combination of branches. They count up like an
/// odometer: two choices between two go through `c0c0`, `c0c1`, `c1c0` and `c1c1`.
#[derive(Default)]
pub struct Choices {
    all: Vec<Choice>,
    /// How many of them the step has come to this time.
    made: usize,
}

impl Choices {
    #[inline(always)]
    pub fn clear(&mut self) {
        self.all.clear();
    }

    /// The branch to take at the step's next choice.
    pub fn choose(&mut self, branches: u32) -> u32 {
        if self.made == self.all.len() {
            self.all.push(Choice {
                branch: 0,
                branches,
            });
        }
        self.made += 1;
        self.all[self.made - 1].branch
    }

    /// Goes on to the next combination, and tells whether there is one.
    #[inline(always)]
    pub fn advance(&mut self) -> bool {
        while let Some(last) = self.all.last_mut() {
            if last.branch + 1 < last.branches {
                last.branch += 1;
                return true;
            }
            self.all.pop();
        }
        false
    }

    /// The combination's name in a schedule.
    pub fn name(&self) -> String {
        self.all
            .iter()
            .map(|choice| format!("c{}", choice.branch))
            .collect()
    }
}
