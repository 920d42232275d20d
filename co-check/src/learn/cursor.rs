//! One process during a replay: how far it has come, and what holds of its next step.

use std::collections::BTreeMap;

use cobegin_runtime::seam::{Kind, Site};

use crate::input::options::Rules;
use crate::learn::key::{Entry, Key, Symbols};
use crate::model::attempts::Attempt;
use crate::model::{ActorId, CellId, GroupId, Model, NONE, NodeId, Op, Place, flag};

/// A node, and what is observed there. A `Spawn` that a route leaves for a child observes its index.
pub type Link = (NodeId, u32);

/// Why a process is being run.
#[derive(Clone, Copy, PartialEq)]
pub enum Goal {
    /// To see what it does after its script.
    Learn,
    /// To see whether it does what its script says.
    Audit,
    /// To reach the child that the script's last observation names.
    Descend,
    /// For its effects on its parent's locals, up to the script's last node.
    Finish,
}

/// An atomic action under way.
pub struct Open {
    /// The place of an assertion that has loaded nothing yet, and so is no step so far.
    pub unbegun: Option<Place>,
    pub kind: Kind,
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
    pub script: Vec<Link>,
    /// Its `Start`.
    pub start: NodeId,
    /// The node just passed, and what it observed.
    pub last: Link,
    /// Kept only where it is needed: to learn or audit, and to stop a daemon that loops without a step.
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
    /// The flags that marks have set since its last step.
    pub flags: u8,
    pub attempt: Attempt,
    /// For each loop that it is in: whether that is known to hold a critical section.
    pub loops: Vec<bool>,
    /// The last node that it passed where the history is kept, or [`NONE`].
    pub kept: NodeId,
    pub pending: u32,
    pub met: u32,
}

impl Cursor {
    /// The first history that came to a node, from the program's `Start` down through the `Start` of
    /// each process on the way.
    pub fn route_to(model: &Model, last: Link) -> Vec<Link> {
        let before =
            |link: &Link| Some(model.nodes[link.0 as usize].from).filter(|from| from.0 != NONE);
        let mut route: Vec<Link> = std::iter::successors(Some(last), before).collect();
        route.reverse();
        route
    }

    /// The cursors of the processes on a route, the outermost last. The innermost has the goal.
    pub fn along(model: &Model, route: &[Link], goal: Goal) -> Vec<Cursor> {
        let is_start = |link: &Link| model.nodes[link.0 as usize].op == Op::Start;
        let parts = route.chunk_by(|_, next| !is_start(next)).rev().enumerate();
        let cursor = |(index, part): (usize, &[Link])| {
            let script = part[1..].iter().rev().copied().collect();
            Cursor::new(
                model,
                if index == 0 { goal } else { Goal::Descend },
                part[0].0,
                script,
            )
        };
        parts.map(cursor).collect()
    }

    /// A cursor that runs a child up to its last node.
    pub fn finishing(model: &Model, last: NodeId) -> Cursor {
        let mut script = Vec::new();
        let mut link = (last, 0);
        while model.nodes[link.0 as usize].op != Op::Start {
            script.push(link);
            link = model.nodes[link.0 as usize].from;
        }
        Cursor::new(model, Goal::Finish, link.0, script)
    }

    fn new(model: &Model, goal: Goal, node: NodeId, script: Vec<Link>) -> Cursor {
        let actor = model.nodes[node as usize].actor;
        Cursor {
            actor,
            goal,
            script,
            start: node,
            last: (node, 0),
            key: (matches!(goal, Goal::Learn | Goal::Audit) || model.is_daemon(actor))
                .then(Key::new),
            site: None,
            action: None,
            children: Vec::new(),
            in_statement: false,
            has_buffered: false,
            idle: Idle::default(),
            chain: 0,
            critical_depth: 0,
            flags: 0,
            attempt: Attempt::default(),
            loops: Vec::new(),
            kept: NONE,
            pending: 0,
            met: 0,
        }
    }

    /// Whether it has passed through its critical section and taken no step since.
    pub fn is_leaving(&self) -> bool {
        self.flags & flag::INSIDE != 0 && self.critical_depth == 0
    }

    /// The flags of a node for `op` that do not depend on what lies ahead or on the key.
    pub fn marks_at(&self, op: Op) -> u8 {
        if op == Op::Done {
            self.flags & flag::ENTERED
        } else {
            self.flags
        }
    }

    /// All flags of a node for `op`. Only one that starts a step says whether the process is trying.
    pub fn flags_at(&mut self, model: &mut Model, op: Op, starts_step: bool) -> u8 {
        let mut flags = self.marks_at(op);
        if self.key.as_ref().is_some_and(Key::is_pinned) {
            flags |= flag::PINNED;
        }
        if starts_step {
            self.attempt.step(&mut model.lessons.attempts);
        }
        let may_try = starts_step && op != Op::Done && flags & flag::INSIDE == 0;
        if may_try && self.attempt.is_trying(&mut model.lessons.attempts) {
            flags |= flag::TRYING;
            if self.attempt.has_stepped || matches!(op, Op::Begin(kind) if kind.may_wait()) {
                flags |= flag::REQUESTED;
            }
        }
        flags
    }

    /// Passes a loop head, and tells whether all is as it was at an earlier one of this step.
    pub fn goes_round(&mut self, symbols: &mut Symbols) -> bool {
        let idle = &mut self.idle;
        idle.rounds += 1;
        let Some(key) = &mut self.key else {
            return false;
        };
        let is_same = |(entries, stores): &(Vec<Entry>, _)| {
            key.identity(symbols).eq(entries.iter().copied()) && *stores == idle.stores
        };
        let repeats = idle.earlier.as_ref().is_some_and(is_same);
        if idle.rounds > 1 && idle.rounds.is_power_of_two() {
            idle.earlier = Some((key.identity(symbols).collect(), idle.stores.clone()));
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
        let (op, starts_step) = (
            model.nodes[node as usize].op,
            model.nodes[node as usize].code != 0,
        );
        model.work += 1;
        self.last = (node, seen);
        self.count(starts_step);
        if let Some(key) = &mut self.key {
            let observed = match op {
                Op::Init(cell, _) => cell,
                Op::Join(group) => model.ending_token(group, seen),
                _ => seen,
            };
            key.observe(&mut model.symbols, observed);
        }
        if starts_step {
            self.flags = if self.critical_depth > 0 {
                flag::INSIDE
            } else {
                0
            };
            self.met = 0;
            self.attempt.step(&mut model.lessons.attempts);
            // Waking up in `noncritical` is no step of the entry protocol.
            let flags = model.nodes[node as usize].flags;
            self.attempt.has_stepped =
                flags & flag::TRYING != 0 && (op != Op::Idle || flags & flag::MAY_REST == 0);
            self.in_statement = matches!(
                op,
                Op::Load(..) | Op::Store(..) | Op::Edit(_) | Op::Begin(Kind::Access)
            );
        }
        if (starts_step || matches!(op, Op::Spawn(_)))
            && model.lessons.keeps(model.nodes[node as usize].site)
        {
            self.kept = node;
        }
        if let Op::Store(cell, _, value) = op
            && model.rules == Rules::Current
        {
            self.idle.stores.insert(cell, value);
        }
        if matches!(op, Op::Begin(kind) if kind.synchronises()) {
            self.has_buffered = false;
        }
    }
}
