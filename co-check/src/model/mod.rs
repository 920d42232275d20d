//! What has been learned of a program: each process as an automaton over its observations.

pub mod attempts;
pub mod lessons;

use std::sync::atomic::{AtomicU32, Ordering};

use cobegin_runtime::seam::{Claim, Exposure, Fence, Kind, Label, Listing, Order, Role, Site};

use crate::input::options::{Folding, Grain, Memory, Rules};
use crate::learn::key::{Entry, Symbols};
use crate::machine::memory::Caches;
use crate::model::lessons::Lessons;
use crate::tables::intern::{Interner, Map, Values};
use crate::tables::layout::{Layout, Slot};

pub type NodeId = u32;
pub type ActorId = u32;
pub type CellId = u32;
pub type GroupId = u32;

pub const NONE: u32 = u32::MAX;

/// What a process does next. Values are numbers among their variable's [`Values`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Start,
    Load(CellId, Order),
    Store(CellId, Order, u32),
    /// A store to a part of a value. The process goes on by observing 0. After any other value
    /// comes one last node: the `Store` of what the edit makes of that value, or its `Fail`.
    Edit(CellId),
    Init(CellId, u32),
    Free(CellId),
    Link(CellId, bool),
    Begin(Kind),
    /// An await's condition is false.
    Blocked,
    Choose(u32),
    /// A text, and whether plain Rust printed it.
    Print(u32, bool),
    Fence(Fence),
    /// A step that touches nothing.
    Idle,
    /// A critical section inside an atomic action.
    Visit,
    Spawn(GroupId),
    Join(GroupId),
    /// An invariant or a bound goes out of scope.
    Retire(GroupId),
    Done,
    /// A panic, with the number of its message.
    Fail(u32),
}

/// What holds of a process while it stands at a node.
pub mod flag {
    pub const INSIDE: u8 = 1;
    /// The step that led here entered the critical section.
    pub const ENTERED: u8 = 2;
    pub const TRYING: u8 = 4;
    /// It is trying, and has taken the entry protocol's first step or waits at it.
    pub const REQUESTED: u8 = 8;
    pub const MAY_REST: u8 = 16;
    /// It has changed state that the key could not record.
    pub const PINNED: u8 = 32;
    /// The node is the first of its statement.
    pub const FRESH: u8 = 64;
}

/// A point in a process. Nodes with a `code` start a step and can be part of a state; the others
/// are the inside of a step.
pub struct Node {
    pub op: Op,
    pub code: u32,
    pub actor: ActorId,
    pub flags: u8,
    /// The following node for each observation, or [`NONE`].
    pub next: Vec<NodeId>,
    /// One bit for each `leads_to` that the process is on its way to, and each that it just met.
    pub pending: u32,
    pub met: u32,
    /// The node and the observation that first led here. For a `Start`, the parent's `Spawn` and
    /// the child's index in it.
    pub from: (NodeId, u32),
    pub place: u32,
    pub site: Option<&'static Site>,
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

/// A process, or an invariant or bound. Each has a slot, which is 0 while it does not exist.
pub struct Actor {
    pub name: String,
    pub role: Role,
    pub parent: ActorId,
    /// Its position among its parent's live children, after those of its ancestors.
    pub path: Vec<u32>,
    /// Where it was started.
    pub place: u32,
    pub slot: Slot,
    /// Its nodes by code.
    pub nodes: Vec<NodeId>,
    pub keys: Map<Vec<Entry>, NodeId>,
    pub contends: bool,
    pub caches: Caches,
    /// The last local whose history had to be kept, the local with the most values, and the last loop.
    pub pinned: Option<&'static str>,
    pub values_of: Map<&'static str, Map<Entry, ()>>,
    pub last_loop: Option<&'static Site>,
}

pub struct Cell {
    pub name: String,
    pub exposure: Exposure,
    pub slot: Slot,
    pub values: Values,
    /// Whether it is part of an outcome, and so outlives its scope.
    pub kept: bool,
    /// The slot of each process's reservation.
    pub links: Vec<(ActorId, Slot)>,
}

/// Processes that one `Spawn` starts.
pub struct Group {
    /// Each with its `Start`.
    pub members: Vec<(ActorId, NodeId)>,
    /// Their last nodes, numbered as the observations of the join.
    pub endings: Interner<Vec<NodeId>>,
    pub has_daemons: bool,
}

/// A variable or array of the outcome.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Variable {
    pub name: String,
    pub cells: Vec<CellId>,
    pub shape: Vec<usize>,
}

pub struct Model {
    pub serial: u32,
    pub memory: Memory,
    pub grain: Grain,
    pub folding: Folding,
    pub rules: Rules,
    pub lessons: Lessons,
    /// Each node and observation that leads to a node which another history came to first.
    pub merges: Vec<(NodeId, u32)>,
    pub layout: Layout,
    pub nodes: Vec<Node>,
    pub actors: Vec<Actor>,
    /// The processes in order of their paths, and the invariants and bounds.
    pub processes: Vec<ActorId>,
    pub observers: Vec<ActorId>,
    pub actor_ids: Map<(ActorId, u32, u32, String), ActorId>,
    pub cells: Vec<Cell>,
    pub cell_ids: Map<(NodeId, u32), CellId>,
    pub groups: Vec<Group>,
    /// For the last node of a process, a token for the key that it ended with.
    pub last_keys: Map<NodeId, u32>,
    pub variables: Interner<Variable>,
    pub places: Interner<Place>,
    pub texts: Interner<String>,
    pub symbols: Symbols,
    pub claims: Vec<&'static [Claim]>,
    /// The points of `reach` that have been passed.
    pub points: Vec<&'static str>,
    /// The `#[procedure]`s that have been called.
    pub procedures: Vec<&'static str>,
    pub listings: Vec<&'static Listing>,
    /// Says how a history ended early: 1 if a bound cut it, more for a panic.
    pub halt: Slot,
    pub failures: Interner<NodeId>,
    /// Set once an invariant was false at the end of its scope.
    pub broken: Slot,
    /// One more than the actor that has visited its critical section while another was inside.
    pub intruder: Slot,
    /// One more than the number, among `lost`, of the last node of a process that was joined on its
    /// way to a goal.
    pub unserved: Slot,
    pub lost: Interner<NodeId>,
    pub has_endless_process: bool,
    pub has_critical: bool,
    pub has_resumes: bool,
    /// Actions replayed so far, and the bytes that learning holds, roughly.
    pub work: u64,
    pub bytes: usize,
}

impl Model {
    pub fn new(memory: Memory, grain: Grain, folding: Folding, lessons: Lessons) -> Model {
        static SERIALS: AtomicU32 = AtomicU32::new(1);
        let mut layout = Layout::default();
        let [halt, broken, intruder, unserved] = [(); 4].map(|()| layout.add());
        let mut model = Model {
            serial: SERIALS.fetch_add(1, Ordering::Relaxed),
            memory,
            grain,
            folding,
            rules: Rules::Current,
            lessons,
            merges: Vec::new(),
            layout,
            nodes: Vec::new(),
            actors: Vec::new(),
            processes: Vec::new(),
            observers: Vec::new(),
            actor_ids: Map::default(),
            cells: Vec::new(),
            cell_ids: Map::default(),
            groups: Vec::new(),
            last_keys: Map::default(),
            variables: Interner::default(),
            places: Interner::with_default(),
            texts: Interner::with_default(),
            symbols: Symbols::default(),
            claims: Vec::new(),
            points: Vec::new(),
            procedures: Vec::new(),
            listings: Vec::new(),
            halt,
            failures: Interner::default(),
            broken,
            intruder,
            unserved,
            lost: Interner::default(),
            has_endless_process: false,
            has_critical: false,
            has_resumes: false,
            work: 0,
            bytes: 0,
        };
        let main = model.actor(NONE, 0, 0, "main".to_owned(), Role::Process);
        model.start(main, (NONE, 0));
        model
    }

    pub fn actor(
        &mut self,
        parent: ActorId,
        place: u32,
        ordinal: u32,
        name: String,
        role: Role,
    ) -> ActorId {
        let (id, key) = (
            self.actors.len() as ActorId,
            (parent, place, ordinal, name.clone()),
        );
        if let Some(&known) = self.actor_ids.get(&key) {
            return known;
        }
        let above = self.actors.get(parent as usize);
        let path = above.map_or(Vec::new(), |above| [&above.path[..], &[ordinal]].concat());
        let name = match above {
            Some(above) if above.parent != NONE && name.starts_with("arm") => {
                format!("{}/{name}", above.name)
            }
            _ => name,
        };
        let list = if matches!(role, Role::Invariant | Role::Bound) {
            &mut self.observers
        } else {
            &mut self.processes
        };
        list.insert(
            list.partition_point(|&other| self.actors[other as usize].path <= path),
            id,
        );
        self.actors.push(Actor {
            name,
            role,
            parent,
            path,
            place,
            slot: self.layout.add(),
            nodes: vec![NONE],
            keys: Map::default(),
            contends: false,
            caches: Caches::new(&mut self.layout),
            pinned: None,
            values_of: Map::default(),
            last_loop: None,
        });
        self.actor_ids.insert(key, id);
        id
    }

    /// Adds the `Start` of an actor. That of an invariant or bound is its state.
    pub fn start(&mut self, actor: ActorId, from: (NodeId, u32)) -> NodeId {
        let (is_state, place) = (
            self.observers.contains(&actor),
            self.actors[actor as usize].place,
        );
        self.add(
            Node {
                op: Op::Start,
                code: 0,
                actor,
                flags: 0,
                next: Vec::new(),
                pending: 0,
                met: 0,
                from,
                place,
                site: None,
            },
            is_state,
        )
    }

    pub fn add(&mut self, mut node: Node, is_state: bool) -> NodeId {
        let (id, actor) = (
            self.nodes.len() as NodeId,
            &mut self.actors[node.actor as usize],
        );
        if is_state {
            node.code = actor.nodes.len() as u32;
            actor.nodes.push(id);
            self.layout.fit(actor.slot, node.code);
        }
        actor.contends |= node.flags & (flag::TRYING | flag::ENTERED) != 0;
        self.has_resumes |= node.op == Op::Begin(Kind::Resume);
        self.bytes += size_of::<Node>() + 32;
        self.nodes.push(node);
        id
    }

    pub fn link(&mut self, (from, seen): (NodeId, u32), to: NodeId) {
        let next = &mut self.nodes[from as usize].next;
        if next.len() <= seen as usize {
            self.bytes += 4 * (seen as usize + 1 - next.len());
            next.resize(seen as usize + 1, NONE);
        }
        next[seen as usize] = to;
    }

    /// What learning holds, roughly.
    pub fn bytes_in_all(&self) -> usize {
        self.bytes + self.symbols.bytes
    }

    /// The node at which an actor stands in a state, if it exists there.
    #[inline(always)]
    pub fn node_of(&self, state: &[u64], actor: ActorId) -> Option<NodeId> {
        let actor = &self.actors[actor as usize];
        Some(actor.nodes[self.layout.get(state, actor.slot) as usize]).filter(|&node| node != NONE)
    }

    pub fn flags_of(&self, state: &[u64], actor: ActorId) -> u8 {
        self.node_of(state, actor)
            .map_or(0, |node| self.nodes[node as usize].flags)
    }

    pub fn is_done(&self, state: &[u64], actor: ActorId) -> bool {
        self.node_of(state, actor)
            .is_some_and(|node| self.nodes[node as usize].op == Op::Done)
    }

    /// The last node of a process that has been joined on its way to a goal.
    pub fn unserved(&self, state: &[u64]) -> Option<&Node> {
        let lost = self.layout.get(state, self.unserved).checked_sub(1)?;
        Some(&self.nodes[self.lost[lost] as usize])
    }

    /// The processes that are in the critical section together.
    pub fn inside(&self, state: &[u64]) -> impl Iterator<Item = ActorId> {
        let intruder = self.layout.get(state, self.intruder).checked_sub(1);
        let is_inside = move |&actor: &ActorId| {
            self.flags_of(state, actor) & flag::INSIDE != 0 || Some(actor) == intruder
        };
        self.processes.iter().copied().filter(is_inside)
    }

    /// A token for how a group's members have ended. Each group numbers its endings as they turn up,
    /// so the number would say nothing once the parent's key has forgotten which group it joined.
    pub fn ending_token(&mut self, group: GroupId, ending: u32) -> u32 {
        let entry = |last: &NodeId| {
            self.last_keys
                .get(last)
                .map_or(Entry::Value(*last), |&key| Entry::Token(key))
        };
        let entries: Vec<Entry> = self.groups[group as usize].endings[ending]
            .iter()
            .map(entry)
            .collect();
        self.symbols.token(&entries)
    }

    /// Whether the group is an invariant or a bound.
    pub fn is_observer(&self, group: GroupId) -> bool {
        self.groups[group as usize]
            .members
            .iter()
            .any(|(actor, _)| self.observers.contains(actor))
    }

    #[inline(always)]
    pub fn value_of(&self, state: &[u64], cell: CellId) -> u32 {
        self.layout.get(state, self.cells[cell as usize].slot)
    }

    /// The actor and its ancestors, upwards.
    pub fn lineage(&self, actor: ActorId) -> impl Iterator<Item = ActorId> {
        std::iter::successors(Some(actor), |&actor| {
            Some(self.actors[actor as usize].parent).filter(|&parent| parent != NONE)
        })
    }

    pub fn is_daemon(&self, actor: ActorId) -> bool {
        self.lineage(actor)
            .any(|actor| self.actors[actor as usize].role == Role::Daemon)
    }

    pub fn name(&self, actor: ActorId) -> &str {
        &self.actors[actor as usize].name
    }

    pub fn place_of(&self, node: NodeId) -> &Place {
        &self.places[self.nodes[node as usize].place]
    }
}
