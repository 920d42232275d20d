//! What only the HTML report needs: diagrams, and the atlas of all states.

use cobegin_runtime::seam::Listing;

use super::{Position, Step};
use cobegin_check::options::Property;

/// The most states that a page carries, and that `--step` looks ahead through.
pub const MOST_STATES_TO_STEP: usize = 20_000;

/// A directed graph to draw.
#[derive(Clone, Debug, Default)]
pub struct Diagram {
    /// Its nodes.
    pub nodes: Vec<Node>,
    /// Its edges.
    pub edges: Vec<Edge>,
}

/// A box in a [`Diagram`].
#[derive(Clone, Debug)]
pub struct Node {
    /// Its lines of text.
    pub lines: Vec<String>,
    /// How it stands out.
    pub kind: NodeKind,
}

/// The kinds of [`Node`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum NodeKind {
    /// None of the others.
    Plain,
    /// A state that breaks a safety property.
    Bad,
    /// A state in which the program has ended.
    End,
    /// A state in which a bound is false.
    Cut,
}

/// An arrow in a [`Diagram`].
#[derive(Clone, Debug)]
pub struct Edge {
    /// The index of the node that it leaves.
    pub from: usize,
    /// The index of the node that it points at.
    pub to: usize,
    /// Its text, which may be empty.
    pub label: String,
}

/// What only the HTML report needs.
#[derive(Clone, Debug, Default)]
pub struct Pictures {
    /// Each piece of source text.
    pub listings: Vec<&'static Listing>,
    /// The atlas, or why it is left out.
    pub atlas: Option<Result<Atlas, String>>,
    /// The state diagram, or why it is left out.
    pub states: Option<Result<Diagram, String>>,
    /// The precedence graph, or why it is left out.
    pub precedence: Option<Result<Diagram, String>>,
}

/// All states of a program and the steps between them. What many states share is listed once.
#[derive(Clone, Debug)]
pub struct Atlas {
    /// The states, the first one first.
    pub states: Vec<AtlasState>,
    /// Each position of a process.
    pub positions: Vec<Position>,
    /// Each variable with each of its values.
    pub values: Vec<(String, String)>,
    /// Each move.
    pub moves: Vec<Move>,
    /// The names of all processes, in order.
    pub processes: Vec<String>,
    /// What a schedule's fingerprint starts from.
    pub program: u64,
    /// What it ends with.
    pub monitor_flags: Vec<String>,
}

/// A state of an [`Atlas`].
#[derive(Clone, Debug)]
pub struct AtlasState {
    /// Indices into the atlas's positions.
    pub positions: Vec<usize>,
    /// Indices into its values.
    pub values: Vec<usize>,
    /// The steps that can be taken.
    pub edges: Vec<AtlasEdge>,
    /// What it means for the properties.
    pub fate: Fate,
    /// Whether the program has ended.
    pub is_finished: bool,
    /// Whether a bound is false.
    pub is_cut: bool,
}

/// A way from one state of an [`Atlas`] to the next.
#[derive(Clone, Copy, Debug)]
pub struct AtlasEdge {
    /// The index of its move.
    pub by: usize,
    /// The index of the next state.
    pub to: usize,
}

/// One entry of a schedule.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Move {
    /// Its name there.
    pub name: String,
    /// Its own step, and those of the processes that it wakes.
    pub steps: Vec<Step>,
    /// What it adds to the fingerprint.
    pub signature: Vec<String>,
}

/// What a state means for the properties.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fate {
    /// Some history from it goes well, or that is not known.
    Open,
    /// Every fair history from it violates a property.
    Doomed,
    /// It violates this one itself.
    Breaks(Property),
}
