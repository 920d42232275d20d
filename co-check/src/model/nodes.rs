//! The automata: each node says what a process does next, and where each observation takes it.

use std::ops::Deref;

use cobegin_runtime::seam::{Fence, Kind, Label, Order, Site};

use super::{
    ActorId, CellId, Code, Flags, GoalSet, GroupId, NodeId, PlaceId, Primitive, Seen, Stay, TextId,
};
use crate::tables::{Id, IdVec, ValueId};

/// What a process does next.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Start,
    Load(CellId, Order),
    Store(CellId, Order, ValueId),
    /// A store to a part of a value. The process goes on by observing nothing. After a value comes
    /// one last node: the `Store` of what the edit makes of that value, or its `Fail`.
    Edit(CellId),
    /// An operation on a list or a counter, which observes only its answer.
    Apply(CellId, Primitive),
    /// A variable is declared.
    Init(CellId, ValueId),
    /// Its scope ends.
    Free(CellId),
    /// Sets the process's reservation, as load-linked does.
    Reserve(CellId),
    /// Clears it, and observes whether it stood, as store-conditional does.
    Unreserve(CellId),
    /// An atomic action starts.
    Begin(Kind),
    /// An await's condition is false.
    Blocked,
    Choose {
        branches: u32,
    },
    /// Observes whether the step is a wake-up that nothing has caused.
    Spurious,
    Print(TextId),
    /// Plain Rust has written to standard output, which is noticed only at the next action.
    PlainPrint(TextId),
    Fence(Fence),
    /// A step that touches nothing.
    Idle,
    /// A critical section inside an atomic action.
    Visit(Stay),
    Spawn(GroupId),
    Join(GroupId),
    /// An invariant or a bound goes out of scope.
    Retire(GroupId),
    Done,
    /// A panic, with its message.
    Fail(TextId),
}

impl Op {
    /// The cell that it reads, without changing it.
    pub fn loaded(self) -> Option<CellId> {
        match self {
            Op::Load(cell, _) => Some(cell),
            Op::Apply(cell, primitive) if !primitive.changes() => Some(cell),
            _ => None,
        }
    }

    /// The cell that it stores to.
    pub fn changed(self) -> Option<CellId> {
        match self {
            Op::Store(cell, ..) | Op::Edit(cell) => Some(cell),
            Op::Apply(cell, primitive) if primitive.changes() => Some(cell),
            _ => None,
        }
    }
}

/// An edge of an automaton: a node, and what is observed there. A `Spawn` that a route leaves for
/// a child observes the child's index.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Link {
    pub node: NodeId,
    pub seen: Seen,
}

impl Link {
    /// Passes a node at which nothing is observed.
    pub fn past(node: NodeId) -> Link {
        Link {
            node,
            seen: Seen::NOTHING,
        }
    }
}

/// The node that follows for each observation, as far as that has been learned.
#[derive(Default)]
pub struct Branches(Box<[u32]>);

impl Branches {
    /// Takes half the room of an `Option`.
    const UNKNOWN: u32 = u32::MAX;

    #[inline(always)]
    pub fn get(&self, seen: Seen) -> Option<NodeId> {
        match self.0.get(seen.index()) {
            Some(&next) if next != Self::UNKNOWN => Some(NodeId::from_raw(next)),
            _ => None,
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = (Seen, NodeId)> {
        Seen::first(self.0.len()).filter_map(|seen| Some((seen, self.get(seen)?)))
    }
}

/// A point in a process.
pub struct Node {
    pub op: Op,
    /// Nodes with a code start a step and can be part of a state; the others are inside a step.
    pub code: Option<Code>,
    pub actor: ActorId,
    pub flags: Flags,
    pub next: Branches,
    /// Each `leads_to` that the process is on its way to, and each that it just met.
    pub pending: GoalSet,
    pub met: GoalSet,
    /// The link that first led here. For a `Start`, the parent's `Spawn`; for the root, none.
    pub from: Option<Link>,
    pub place: PlaceId,
    pub site: Option<&'static Site>,
}

// The search reads nodes at every step, so their size counts.
const _: () = assert!(size_of::<Node>() <= 80);

impl Node {
    #[inline(always)]
    pub fn starts_step(&self) -> bool {
        self.code.is_some()
    }
}

/// How a node is shown.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Place {
    pub file: String,
    pub line: u32,
    pub text: String,
}

impl From<Label<'_>> for Place {
    fn from(label: Label<'_>) -> Place {
        Place {
            file: label.file.to_owned(),
            line: label.line,
            text: label.text.to_string(),
        }
    }
}

/// The nodes of all actors. They are read as a list, and changed only through the methods.
#[derive(Default)]
pub struct Nodes {
    all: IdVec<NodeId, Node>,
    links: Vec<Link>,
    merges: Vec<Link>,
    has_resumes: bool,
    bytes: usize,
}

impl Deref for Nodes {
    type Target = IdVec<NodeId, Node>;

    #[inline(always)]
    fn deref(&self) -> &Self::Target {
        &self.all
    }
}

impl Nodes {
    pub(super) fn push(&mut self, node: Node) -> NodeId {
        self.has_resumes |= node.op == Op::Begin(Kind::Resume);
        self.bytes += size_of::<Node>() + 32;
        self.all.push(node)
    }

    pub fn connect(&mut self, link: Link, to: NodeId) {
        let next = &mut self.all[link.node].next.0;
        let index = link.seen.index();
        if next.len() <= index {
            let length = (index + 1).max(next.len() + next.len() / 2);
            self.bytes += 4 * (length - next.len());
            let mut longer = std::mem::take(next).into_vec();
            longer.resize(length, Branches::UNKNOWN);
            *next = longer.into();
        }
        next[index] = to.raw();
        self.bytes += size_of::<Link>();
        self.links.push(link);
    }

    /// Connects a link to a node that another history came to first.
    pub fn merge(&mut self, link: Link, to: NodeId) {
        self.connect(link, to);
        self.merges.push(link);
    }

    /// All links, in the order in which they were learned.
    pub fn links(&self) -> &[Link] {
        &self.links
    }

    pub fn merges(&self) -> &[Link] {
        &self.merges
    }

    /// Where a link leads that has been learned.
    pub fn target(&self, link: Link) -> NodeId {
        self.all[link.node]
            .next
            .get(link.seen)
            .expect("the link has been learned")
    }

    /// The link that first led to a node other than the root.
    pub fn before(&self, node: NodeId) -> Link {
        self.all[node]
            .from
            .expect("only the root has nothing before it")
    }

    /// The first history that came to a link, from the program's `Start` down through the `Start`
    /// of each process on the way.
    pub fn route_to(&self, last: Link) -> Vec<Link> {
        let backwards = std::iter::successors(Some(last), |link| self.all[link.node].from);
        let mut route: Vec<Link> = backwards.collect();
        route.reverse();
        route
    }

    /// Whether any process ever waits in the queue of a blocking construct.
    #[inline(always)]
    pub fn has_resumes(&self) -> bool {
        self.has_resumes
    }

    pub(super) fn bytes(&self) -> usize {
        self.bytes
    }
}
