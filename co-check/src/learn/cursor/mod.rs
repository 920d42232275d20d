//! One process during a replay: how far it has come, and what holds of its next step.

mod marks;

use std::collections::BTreeMap;

use cobegin_runtime::seam::{Kind, Site};

use super::Learner;
use super::key::{Entry, Key, Observation, Symbols};
use crate::input::options::Rules;
use crate::model::attempts::Attempt;
use crate::model::{
    ActorId, CellId, Flags, GoalSet, GroupId, Link, Model, Node, NodeId, Op, Place, Presence, Stay,
};
use crate::tables::{Id, ValueId};

/// Why a process is being run.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// To see what it does after its script.
    Learn,
    /// To see whether it does what its script says.
    Audit,
    /// To reach the child that the script's last observation names.
    Descend,
    /// For its effects on its parent's locals, up to the script's last node.
    Finish,
}

/// Which step an action belongs to.
#[derive(Clone, Copy, PartialEq)]
pub enum Step {
    /// It starts one, so other processes may move just before it.
    New,
    /// That of the action before it.
    Same,
}

impl Step {
    pub fn of(node: &Node) -> Step {
        if node.starts_step() {
            Step::New
        } else {
            Step::Same
        }
    }
}

/// An atomic action under way.
pub struct OpenAction {
    /// The place of an assertion that has loaded nothing yet, and so is no step so far.
    pub unbegun: Option<Place>,
    pub kind: Kind,
}

/// A group that has been started and not joined.
pub struct LiveGroup {
    pub group: GroupId,
    /// The ordinal after that of its last member.
    pub end: u32,
}

/// What a process has done since its last step, to notice a loop that goes round without one.
#[derive(Default)]
pub struct SinceStep {
    /// The nodes and the loop heads that it has passed.
    pub nodes: usize,
    pub rounds: u64,
    /// What it has stored, as an atomic action or a monitor's procedure does within one step.
    stores: BTreeMap<CellId, ValueId>,
    /// Its key and its stores at an earlier head, for Brent's cycle test.
    earlier: Option<(Vec<Entry>, BTreeMap<CellId, ValueId>)>,
}

pub struct Cursor {
    pub actor: ActorId,
    pub purpose: Purpose,
    /// The links to pass, the next one last.
    pub script: Vec<Link>,
    /// Its `Start`.
    pub start: NodeId,
    /// The link just passed.
    pub last: Link,
    /// Kept only where it is needed: to learn or audit, and to stop a daemon that loops without a
    /// step.
    pub key: Option<Key>,
    pub site: Option<&'static Site>,
    pub action: Option<OpenAction>,
    pub children: Vec<LiveGroup>,
    /// Whether the current statement has made an access.
    pub in_statement: bool,
    /// Whether it has made a plain store since it last synchronised.
    pub has_buffered: bool,
    pub since_step: SinceStep,
    /// The sections that it has entered and not left, the outermost first.
    pub stays: Vec<Stay>,
    /// What marks have said of its sections since its last step.
    pub presence: Presence,
    /// The flags that marks have set since its last step.
    pub flags: Flags,
    pub attempt: Attempt,
    /// For each loop that it is in: whether that is known to hold a critical section.
    pub loops: Vec<bool>,
    /// The last node that it passed where the history is kept.
    pub kept: Option<NodeId>,
    pub pending: GoalSet,
    pub met: GoalSet,
}

impl Cursor {
    /// The cursors of the processes on a route, the outermost last. The innermost has the purpose.
    pub fn along(model: &Model, route: &[Link], mut purpose: Purpose) -> Vec<Cursor> {
        let mut cursors = Vec::new();
        let parts = route.chunk_by(|_, next| model.nodes[next.node].op != Op::Start);
        for part in parts.rev() {
            let script = part[1..].iter().rev().copied().collect();
            cursors.push(Cursor::new(model, purpose, part[0].node, script));
            purpose = Purpose::Descend;
        }
        cursors
    }

    /// A cursor that runs a child up to its last node.
    pub fn finishing(model: &Model, last: NodeId) -> Cursor {
        let mut script = Vec::new();
        let mut link = Link::past(last);
        while model.nodes[link.node].op != Op::Start {
            script.push(link);
            link = model.nodes.before(link.node);
        }
        Cursor::new(model, Purpose::Finish, link.node, script)
    }

    fn new(model: &Model, purpose: Purpose, start: NodeId, script: Vec<Link>) -> Cursor {
        let actor = model.nodes[start].actor;
        let needs_key =
            matches!(purpose, Purpose::Learn | Purpose::Audit) || model.actors.is_daemon(actor);
        Cursor {
            actor,
            purpose,
            script,
            start,
            last: Link::past(start),
            key: needs_key.then(Key::new),
            site: None,
            action: None,
            children: Vec::new(),
            in_statement: false,
            has_buffered: false,
            since_step: SinceStep::default(),
            stays: Vec::new(),
            presence: Presence::default(),
            flags: Flags::EMPTY,
            attempt: Attempt::default(),
            loops: Vec::new(),
            kept: None,
            pending: GoalSet::EMPTY,
            met: GoalSet::EMPTY,
        }
    }

    pub fn learning_key(&mut self) -> &mut Key {
        self.key.as_mut().expect("a learner has a key")
    }

    /// Whether it is run for this purpose, and has come to the end of its script.
    pub fn has_arrived_to(&self, purpose: Purpose) -> bool {
        self.purpose == purpose && self.script.is_empty()
    }

    /// The step of what comes unasked, such as a panic: its own, unless it interrupts an atomic
    /// action whose step has begun.
    pub fn step_of_interruption(&self) -> Step {
        match &self.action {
            Some(open) if open.unbegun.is_none() => Step::Same,
            _ => Step::New,
        }
    }

    /// The position among its live children that the next one gets.
    pub fn next_ordinal(&self) -> u32 {
        self.children.iter().map(|live| live.end).max().unwrap_or(1)
    }

    /// Whether it has passed through a section and taken no step since.
    pub fn is_leaving(&self) -> bool {
        let mut inside = self.presence.inside.iter();
        inside.any(|stay| !self.stays.contains(stay))
    }

    /// The flags of a node for `op` that do not depend on what lies ahead or on the key.
    pub fn marks_at(&self, op: Op) -> Flags {
        if op == Op::Done {
            self.flags & Flags::ENTERED
        } else {
            self.flags
        }
    }

    /// The sections of a node for `op`, as far as [`Self::marks_at`] has flags for them.
    pub fn presence_at(&self, model: &Model, op: Op) -> Presence {
        let mut presence = self.presence.clone();
        if op == Op::Done {
            presence.inside.clear();
        }
        presence.is_followed = model.lessons.has_named_sections() && self.attempt.is_followed();
        presence
    }

    /// All flags of a node for `op`. Only one that starts a step says whether the process is
    /// trying.
    pub fn flags_at(&mut self, model: &mut Model, op: Op, step: Step) -> Flags {
        let mut flags = self.marks_at(op);
        if self.key.as_ref().is_some_and(Key::is_pinned) {
            flags |= Flags::PINNED;
        }
        if step == Step::New {
            self.attempt.step(&mut model.lessons.attempts);
        }
        let has_other_sections = !flags.has(Flags::INSIDE) || model.lessons.has_named_sections();
        let may_try = step == Step::New && op != Op::Done && has_other_sections;
        if may_try && self.attempt.is_trying(&mut model.lessons.attempts) {
            flags |= Flags::TRYING;
            if self.attempt.has_stepped || matches!(op, Op::Begin(kind) if kind.may_wait()) {
                flags |= Flags::REQUESTED;
            }
        }
        flags
    }

    /// Passes a loop head, and tells whether all is as it was at an earlier one of this step.
    pub fn goes_round(&mut self, symbols: &mut Symbols) -> bool {
        let since = &mut self.since_step;
        since.rounds += 1;
        let Some(key) = &mut self.key else {
            return false;
        };
        let repeats = since.earlier.as_ref().is_some_and(|(entries, stores)| {
            key.identity(symbols).eq(entries.iter().copied()) && *stores == since.stores
        });
        if since.rounds > 1 && since.rounds.is_power_of_two() {
            since.earlier = Some((key.identity(symbols).collect(), since.stores.clone()));
        }
        repeats
    }

    /// Counts an action.
    pub fn count(&mut self, step: Step) {
        self.since_step.nodes += 1;
        if step == Step::New {
            self.since_step = SinceStep::default();
            if let Some(key) = &mut self.key {
                key.start_step();
            }
        }
    }

    pub fn pass(&mut self, model: &mut Model, learner: &mut Learner, link: Link) {
        let node = &model.nodes[link.node];
        learner.work += 1;
        self.last = link;
        self.count(Step::of(node));
        if let Some(key) = &mut self.key {
            let observed = match node.op {
                Op::Init(cell, _) => cell.raw(),
                Op::Join(group) => {
                    let lasts = &model.groups[group].endings[link.seen.ending()];
                    learner.ending_token(lasts).raw()
                }
                _ => link.seen.raw(),
            };
            key.observe(&mut learner.symbols, Observation::from_raw(observed));
        }
        if node.starts_step() {
            self.flags = if self.stays.is_empty() {
                Flags::EMPTY
            } else {
                Flags::INSIDE
            };
            self.presence.start_step(&self.stays);
            self.met = GoalSet::EMPTY;
            self.attempt.step(&mut model.lessons.attempts);
            // Waking up in `noncritical` is no step of the entry protocol.
            let wakes_up = node.op == Op::Idle && node.flags.has(Flags::MAY_REST);
            self.attempt.has_stepped = node.flags.has(Flags::TRYING) && !wakes_up;
            self.in_statement = matches!(
                node.op,
                Op::Load(..) | Op::Store(..) | Op::Edit(_) | Op::Begin(Kind::Access)
            );
        }
        let could_merge = node.starts_step() || matches!(node.op, Op::Spawn(_));
        if could_merge && model.lessons.keeps(node.site) {
            self.kept = Some(link.node);
        }
        match node.op {
            Op::Store(cell, _, value) if model.settings.rules == Rules::Current => {
                self.since_step.stores.insert(cell, value);
            }
            Op::Begin(kind) if kind.synchronises() => self.has_buffered = false,
            _ => {}
        }
    }
}
