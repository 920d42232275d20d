//! One process during a replay: how far it has come, and what holds of its next step.
//!
//! Each file has one part of a [`Cursor`]. It may use `key`, the `Learner`, `input`, `tables` and
//! `model`.

mod children;
mod marks;
mod script;
mod since_step;
mod statement;

use cobegin_runtime::seam::{Answer, Mark};

use super::Learner;
use super::growth::Lengths;
use super::key::{Key, Observation, Symbols};
use crate::input::options::Rules;
use crate::model::{ActorId, CellId, Flags, Link, Model, NodeId, Op, Seen, contents};
use crate::tables::Id;
use children::Children;
use marks::Marks;
use script::Script;
use since_step::SinceStep;
use statement::Statement;

pub use script::Purpose;
pub use statement::Step;

pub struct Cursor {
    pub actor: ActorId,
    pub script: Script,
    /// Kept only where it is needed: to learn or audit, and to stop a daemon that loops without a
    /// step.
    pub key: Option<Key>,
    pub statement: Statement,
    pub children: Children,
    pub since_step: SinceStep,
    pub marks: Marks,
    pub lengths: Lengths,
    /// The cells of which it has borrowed a copy since its last step, and has not stored that.
    pub lent: Vec<CellId>,
    has_buffered: bool,
    kept: Option<NodeId>,
}

/// The linked cells that a process comes to know by this link.
fn cells_met(model: &Model, Link { node, seen }: Link) -> Vec<CellId> {
    match model.nodes[node].op {
        Op::Init(cell, _) if model.cells[cell].is_linked => vec![cell],
        Op::Load(cell, _) => model.cells[cell].values.cells_in(seen.value()),
        Op::Apply(cell, primitive) => {
            let values = &model.cells[cell].values;
            match contents::answer(primitive, seen) {
                Answer::Item(Some(item)) => values.cells_in_item(item),
                Answer::Other(value) => values.cells_in(value),
                _ => Vec::new(),
            }
        }
        Op::Join(group) => {
            let lasts = model.groups[group].endings[seen.ending()].iter();
            let held = lasts.flat_map(|&last| model.holdings.at(last));
            held.copied().collect()
        }
        _ => Vec::new(),
    }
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

    fn new(model: &Model, purpose: Purpose, start: NodeId, links: Vec<Link>) -> Cursor {
        let actor = model.nodes[start].actor;
        let needs_key =
            matches!(purpose, Purpose::Learn | Purpose::Audit) || model.actors.is_daemon(actor);
        Cursor {
            actor,
            script: Script::new(purpose, start, links),
            key: needs_key.then(Key::new),
            statement: Statement::default(),
            children: Children::default(),
            since_step: SinceStep::default(),
            marks: Marks::new(),
            lengths: Lengths::default(),
            lent: Vec::new(),
            has_buffered: false,
            kept: None,
        }
    }

    pub fn learning_key(&mut self) -> &mut Key {
        self.key.as_mut().expect("a learner has a key")
    }

    /// The linked cells that it may still use, and those that its parent has let it see.
    pub fn held(&mut self, model: &Model, symbols: &Symbols) -> Vec<CellId> {
        let mut held = self.learning_key().held(symbols);
        if let Some(spawn) = model.nodes[self.script.start()].from {
            held.extend(model.holdings.at(spawn.node));
        }
        held.sort_unstable();
        held.dedup();
        held
    }

    /// The last node that it passed where the history is kept.
    pub fn kept(&self) -> Option<NodeId> {
        self.kept
    }

    /// Whether it has made a plain store since it last synchronised.
    pub fn has_buffered(&self) -> bool {
        self.has_buffered
    }

    pub fn note_buffered(&mut self) {
        self.has_buffered = true;
    }

    pub fn note_drained(&mut self) {
        self.has_buffered = false;
    }

    /// All flags of a node for `op`.
    pub fn flags_at(&mut self, model: &mut Model, op: Op, step: Step) -> Flags {
        let mut flags = self.marks.flags_at(op);
        if self.key.as_ref().is_some_and(Key::is_pinned) {
            flags |= Flags::PINNED;
        }
        if step == Step::New {
            flags |= self.marks.attempt_at(model, op);
        }
        flags
    }

    pub fn pass_mark(&mut self, model: &mut Model, mark: Mark<'_>) {
        match mark {
            Mark::Call => self.statement.call(),
            Mark::Return => self.statement.come_back(),
            _ => {}
        }
        self.marks.flag(model, mark, self.actor, &self.statement);
        // Only a process that has a key makes or compares nodes, and so needs to know if it is
        // trying.
        if let Some(key) = &self.key {
            self.marks.follow_attempt(model, mark, key, &self.statement);
        }
    }

    /// Passes a loop head, and tells whether all is as it was at an earlier one of this step.
    pub fn goes_round(&mut self, symbols: &mut Symbols) -> bool {
        self.since_step.goes_round(self.key.as_mut(), symbols)
    }

    /// Counts an action.
    pub fn count(&mut self, step: Step) {
        self.since_step.count_node();
        if step == Step::New {
            self.since_step = SinceStep::default();
            self.lengths.count_step();
            if let Some(key) = &mut self.key {
                key.start_step();
            }
        }
    }

    pub fn pass(&mut self, model: &mut Model, learner: &mut Learner, link: Link) {
        let node = &model.nodes[link.node];
        learner.work += 1;
        self.script.pass(link);
        self.count(Step::of(node));
        let is_refused = matches!(node.op, Op::Init(..)) && link.seen == Seen::TAKEN;
        if let Some(key) = self.key.as_mut().filter(|_| !is_refused) {
            let observed = match node.op {
                Op::Init(cell, _) => cell.raw(),
                Op::Join(group) => {
                    let lasts = &model.groups[group].endings[link.seen.ending()];
                    learner.ending_token(lasts).raw()
                }
                _ => link.seen.raw(),
            };
            key.observe(&mut learner.symbols, Observation::from_raw(observed));
            if model.lessons.has_links() {
                key.hold(&mut learner.symbols, cells_met(model, link));
            }
        }
        if node.starts_step() {
            self.marks.start_step(&mut model.lessons.attempts, node);
            self.statement.start_step(node.op);
        }
        let could_merge = node.starts_step() || matches!(node.op, Op::Spawn(_));
        if could_merge && model.lessons.keeps(node.site) {
            self.kept = Some(link.node);
        }
        match node.op {
            Op::Store(cell, _, value) if model.settings.rules == Rules::Current => {
                self.since_step.note_store(cell, value);
            }
            Op::Apply(_, primitive) if primitive.changes() => self.since_step.note_change(),
            Op::Begin(kind) if kind.synchronises() => self.note_drained(),
            _ => {}
        }
    }
}
