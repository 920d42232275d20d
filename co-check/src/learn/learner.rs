//! Makes the nodes that a replay learns, and merges those whose keys are equal.

use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;

use cobegin_runtime::seam::{CheckId, Site};

use super::cursor::{Cursor, Step};
use super::declared::Declared;
use super::key::{Entry, Symbols, Token};
use super::{Growth, MANY};
use crate::model::{
    ActorId, Branches, CellId, Flags, GoalSet, GroupId, Model, Node, NodeId, Op, PlaceId,
    PresenceId, Stay,
};
use crate::tables::sight::Copies;
use crate::tables::{IdVec, Map};

/// All that two histories of a process must share to come to one node.
#[derive(PartialEq, Eq, Hash)]
struct Identity {
    key: Vec<Entry>,
    /// `None` for a `Spawn`, whose group is made only once the node has proved to be new.
    op: Option<Op>,
    place: PlaceId,
    start: NodeId,
    kept: Option<NodeId>,
    flags: Flags,
    pending: GoalSet,
    met: GoalSet,
    stays: Vec<Stay>,
    presence: Option<PresenceId>,
    /// The address of the site where it pauses, so that a report can name the right line.
    pause: Option<usize>,
    has_buffered: bool,
    children: Vec<GroupId>,
}

impl Identity {
    /// What it takes in its table, roughly.
    fn bytes(&self) -> usize {
        size_of::<Self>() + size_of_val(&self.key[..]) + size_of_val(&self.children[..]) + 64
    }
}

/// The section that a process is still in when its next node is for `op`.
fn pause(cursor: &Cursor, op: Op) -> Option<&'static Site> {
    cursor.marks.pause().filter(|_| op != Op::Done)
}

/// What learning remembers between replays, and no search needs.
pub struct Learner {
    /// Tells this model's variables from those of any other.
    pub(super) check: CheckId,
    pub(super) symbols: Symbols,
    nodes: IdVec<ActorId, Map<Box<Identity>, NodeId>>,
    pub(super) cells: Declared,
    /// For each value with variables inside, the one copy that all replays are given.
    pub(super) copies: Copies,
    /// For the last node of a process, the key that it ended with.
    last_keys: Map<NodeId, Token>,
    growth: IdVec<ActorId, Growth>,
    /// The actions replayed so far.
    pub work: u64,
    /// How long the replays have taken.
    pub time: Duration,
    bytes: usize,
}

impl Learner {
    pub fn new() -> Learner {
        static CHECKS: AtomicU32 = AtomicU32::new(0);
        Learner {
            check: CheckId(CHECKS.fetch_add(1, Ordering::Relaxed) % CheckId::LAST.0 + 1),
            symbols: Symbols::default(),
            nodes: IdVec::default(),
            cells: Declared::default(),
            copies: Copies::default(),
            last_keys: Map::default(),
            growth: IdVec::default(),
            work: 0,
            time: Duration::ZERO,
            bytes: 0,
        }
    }

    /// What it holds, roughly.
    pub fn bytes(&self) -> usize {
        self.bytes + self.symbols.bytes
    }

    pub fn growth(&self, actor: ActorId) -> Option<&Growth> {
        self.growth.get(actor)
    }

    /// The most linked cells of one origin that a process has had in use at once, and one of them.
    pub fn longest_row(&self) -> Option<(usize, CellId)> {
        self.cells.longest_row()
    }

    pub(super) fn growth_mut(&mut self, actor: ActorId) -> &mut Growth {
        self.growth.get_or_default(actor)
    }

    /// A token for how a group's members have ended. Each group numbers its endings as they turn
    /// up, so the number would say nothing once the parent's key has forgotten which group it
    /// joined.
    pub(super) fn ending_token(&mut self, lasts: &[NodeId]) -> Token {
        let entry = |last: &NodeId| match self.last_keys.get(last) {
            Some(&key) => Entry::Token(key),
            None => Entry::Node(*last),
        };
        let entries: Vec<Entry> = lasts.iter().map(entry).collect();
        self.symbols.token(&entries)
    }

    fn identity(
        &mut self,
        cursor: &mut Cursor,
        op: Op,
        place: PlaceId,
        flags: Flags,
        presence: Option<PresenceId>,
    ) -> Identity {
        Identity {
            key: cursor.learning_key().identity(&mut self.symbols).collect(),
            op: if matches!(op, Op::Spawn(_)) {
                None
            } else {
                Some(op)
            },
            // Where a process has ended says nothing of what it has left behind.
            place: if op == Op::Done {
                PlaceId::NOWHERE
            } else {
                place
            },
            start: cursor.script.start(),
            kept: cursor.kept(),
            flags,
            pending: cursor.marks.pending(),
            met: cursor.marks.met(),
            stays: cursor.marks.stays().to_vec(),
            presence,
            pause: pause(cursor, op).map(|site| std::ptr::from_ref(site).addr()),
            has_buffered: cursor.has_buffered(),
            children: cursor.children.groups().collect(),
        }
    }

    /// Connects the process's last node to one for `op`. Returns that node if it is new, and `None`
    /// if this history has merged into another.
    pub(super) fn add_node(
        &mut self,
        model: &mut Model,
        cursor: &mut Cursor,
        op: Op,
        step: Step,
        place: PlaceId,
    ) -> Option<NodeId> {
        let actor = cursor.actor;
        let mut flags = cursor.flags_at(model, op, step);
        let presence = model.sections.id(&cursor.marks.presence_at(model, op));
        let growth = self.growth_mut(actor);
        growth.note_node(&cursor.lengths, cursor.statement.site());
        if let (local, MANY..) = cursor.learning_key().pinned {
            growth.pinned = Some(local);
        }
        let may_merge =
            model.settings.folding.merges && !model.lessons.keeps(cursor.statement.site());
        // A `Spawn` is merged too, or each round of a loop would start new children.
        if may_merge && (step == Step::New || matches!(op, Op::Spawn(_))) {
            let identity = self.identity(cursor, op, place, flags, presence);
            let nodes = self.nodes.get_or_default(actor);
            if let Some(&known) = nodes.get(&identity) {
                model.nodes.merge(cursor.script.last(), known);
                return None;
            }
            self.bytes += identity.bytes();
            nodes.insert(Box::new(identity), model.nodes.next_id());
        }
        if !cursor.statement.has_accessed() {
            flags |= Flags::STARTS_STATEMENT;
        }
        let node = Node {
            op,
            code: None,
            actor,
            flags,
            next: Branches::default(),
            pending: cursor.marks.pending(),
            met: cursor.marks.met(),
            from: Some(cursor.script.last()),
            place,
            site: cursor.statement.site(),
        };
        let id = model.add_node(node, step == Step::New);
        model.sections.set(id, presence);
        if model.lessons.has_links() {
            let held = cursor.held(model, &self.symbols);
            model.holdings.set(id, &held);
        }
        if let Some(site) = pause(cursor, op) {
            model.remarks.set_pause(id, site);
        }
        model.nodes.connect(cursor.script.last(), id);
        if op == Op::Done && may_merge && cursor.kept().is_none() {
            let key = cursor.learning_key().token(&mut self.symbols);
            self.last_keys.insert(id, key);
        }
        Some(id)
    }
}
