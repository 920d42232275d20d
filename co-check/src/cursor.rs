//! One process during a replay: how far it has come, and what holds of its next step.

use std::collections::BTreeMap;

use cobegin_runtime::seam::{Kind, Site};

use crate::key::{Entry, Key};
use crate::model::{ActorId, CellId, GroupId, Model, NONE, NodeId, Op, Place, flag};

/// Why a process is being run.
#[derive(Clone, Copy, PartialEq)]
pub enum Goal {
    /// To see what it does after its script.
    Learn,
    /// To reach the child that the script's last observation names.
    Descend,
    /// For its effects on its parent's locals, up to the script's last node.
    Finish,
}

/// An atomic action under way.
pub struct Open {
    /// The place of an assertion that has loaded nothing yet, and so is no step so far.
    pub unbegun: Option<Place>,
}

/// A group that has been started and not joined.
pub struct Live {
    pub group: GroupId,
    /// The ordinal after that of its last member.
    pub end: u32,
}

/// What a process has done since its last step, to notice a loop that goes round without one.
#[derive(Default)]
pub struct Idle {
    /// The loop heads that it has passed.
    pub rounds: u64,
    /// What it has stored, as an atomic action or a monitor's procedure does within one step.
    stores: BTreeMap<CellId, u32>,
    /// Its key and its stores at an earlier head, for Brent's cycle test.
    earlier: Option<(Vec<Entry>, BTreeMap<CellId, u32>)>,
}

pub struct Cursor {
    pub actor: ActorId,
    pub goal: Goal,
    /// The nodes to pass, each with what it observes there, the next one last.
    pub script: Vec<(NodeId, u32)>,
    /// Its `Start`.
    pub start: NodeId,
    /// The node just passed, and what it observed.
    pub last: (NodeId, u32),
    /// Kept only where it is needed: to learn, and to stop a daemon that loops without a step.
    pub key: Option<Key>,
    pub site: Option<&'static Site>,
    pub action: Option<Open>,
    pub children: Vec<Live>,
    /// Whether the current statement has made an access.
    pub in_statement: bool,
    /// Whether it has made a plain store since it last synchronised.
    pub has_buffered: bool,
    pub idle: Idle,
    /// Nodes since its last step.
    pub chain: usize,
    pub critical_depth: u32,
    pub flags: u8,
    pub pending: u32,
    pub met: u32,
}

impl Cursor {
    /// A cursor whose script ends with `node` observing `seen`.
    pub fn towards(model: &Model, goal: Goal, (mut node, mut seen): (NodeId, u32)) -> Cursor {
        let mut script = Vec::new();
        while model.nodes[node as usize].op != Op::Start {
            script.push((node, seen));
            (node, seen) = model.nodes[node as usize].from;
        }
        let actor = model.nodes[node as usize].actor;
        Cursor {
            actor,
            goal,
            script,
            start: node,
            last: (node, 0),
            key: (goal == Goal::Learn || model.is_daemon(actor)).then(Key::new),
            site: None,
            action: None,
            children: Vec::new(),
            in_statement: false,
            has_buffered: false,
            idle: Idle::default(),
            chain: 0,
            critical_depth: 0,
            flags: 0,
            pending: 0,
            met: 0,
        }
    }

    /// The cursors from the program down to the process that learns what follows `target`, the
    /// outermost last.
    pub fn lineage(model: &Model, target: (NodeId, u32)) -> Vec<Cursor> {
        let parent = |child: &Cursor| Some(model.nodes[child.start as usize].from).filter(|from| from.0 != NONE);
        std::iter::successors(Some(Cursor::towards(model, Goal::Learn, target)), |child| {
            Some(Cursor::towards(model, Goal::Descend, parent(child)?))
        })
        .collect()
    }

    /// Whether it has passed through its critical section and taken no step since.
    pub fn is_leaving(&self) -> bool {
        self.flags & flag::INSIDE != 0 && self.critical_depth == 0
    }

    /// The flags of a node that starts a step with `op`.
    pub fn flags_at(&self, op: Op) -> u8 {
        let waits = matches!(op, Op::Begin(kind) if kind.may_wait());
        let requested = if waits && self.flags & flag::TRYING != 0 { flag::REQUESTED } else { 0 };
        let pinned = if self.key.as_ref().is_some_and(Key::is_pinned) { flag::PINNED } else { 0 };
        let flags = self.flags | requested | pinned;
        if op == Op::Done { pinned } else { flags }
    }

    /// Passes a loop head, and tells whether all is as it was at an earlier one of this step.
    pub fn goes_round(&mut self) -> bool {
        let idle = &mut self.idle;
        idle.rounds += 1;
        let Some(key) = &self.key else { return false };
        let is_same =
            |(entries, stores): &(Vec<Entry>, _)| key.identity().eq(entries.iter().copied()) && *stores == idle.stores;
        let repeats = idle.earlier.as_ref().is_some_and(is_same);
        if idle.rounds > 1 && idle.rounds.is_power_of_two() {
            idle.earlier = Some((key.identity().collect(), idle.stores.clone()));
        }
        repeats
    }

    /// Counts an action.
    pub fn count(&mut self, starts_step: bool) {
        self.chain += 1;
        if starts_step {
            self.idle = Idle::default();
            self.chain = 0;
            if let Some(key) = &mut self.key {
                key.start_step();
            }
        }
    }

    /// Passes a node.
    pub fn pass(&mut self, model: &mut Model, node: NodeId, seen: u32) {
        let (op, starts_step) = (model.nodes[node as usize].op, model.nodes[node as usize].code != 0);
        model.work += 1;
        self.last = (node, seen);
        self.count(starts_step);
        if let Some(key) = &mut self.key {
            key.observe(&mut model.symbols, if let Op::Init(cell, _) = op { cell } else { seen });
        }
        if starts_step {
            let inside = if self.critical_depth > 0 { flag::INSIDE } else { 0 };
            let trying = if self.flags & flag::TRYING != 0 { flag::TRYING | flag::REQUESTED } else { 0 };
            (self.flags, self.met) = (inside | trying, 0);
            self.in_statement = matches!(op, Op::Load(..) | Op::Store(..));
        }
        if let Op::Store(cell, _, value) = op {
            self.idle.stores.insert(cell, value);
        }
        if matches!(op, Op::Begin(kind) if kind != Kind::Assert) {
            self.has_buffered = false;
        }
    }
}
