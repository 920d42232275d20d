//! What changes during a replay. The program's processes run only while this is not borrowed.

use std::time::Duration;

use cobegin_runtime::seam::value::Erased;
use cobegin_runtime::seam::{Lent, Order, Role};

use super::links::{self, Links};
use super::namesakes::Namesakes;
use crate::input::host::Host;
use crate::input::limits::{Halt, LONGEST_LEARNING};
use crate::learn::Learner;
use crate::learn::cursor::{Cursor, Purpose, Step};
use crate::learn::declared::Attempt;
use crate::model::{
    Birth, CellId, Flags, Group, Link, Model, NodeId, Op, Place, Primitive, Seen, is_observer,
};
use crate::tables::{Id, Interner, Map, ValueId, unordered};

/// The most nodes in one step.
pub const LONGEST_STEP: usize = 2_000_000;

/// What a replay is to do.
#[derive(Clone, Copy)]
pub struct Task<'a> {
    pub route: &'a [Link],
    /// The purpose of the process at the route's end.
    pub purpose: Purpose,
    /// The state in which a learning process runs on alone. If it is empty, the process does not.
    pub base: &'a [u64],
    /// Routes for children to take in place of their first histories.
    pub endings: &'a [Vec<Link>],
}

/// What a process asks to do. It becomes an [`Op`] once its values and texts have numbers.
#[derive(Clone, Copy)]
pub enum Request<'a> {
    Op(Op),
    Store(CellId, Order, &'a (dyn Erased + 'static)),
    Init(Attempt<'a>),
    Put(CellId, Lent<'a>),
    Print(&'a str),
    Spawn(&'a dyn cobegin_runtime::seam::Group),
}

/// A member of a group that is being started.
pub struct Newborn {
    pub name: String,
    pub family: Option<String>,
    pub role: Role,
}

/// An action that has been taken, and what the process observes of it.
pub struct Taken {
    pub op: Op,
    pub seen: Seen,
}

/// The processes on the call stack, the running one last.
#[derive(Default)]
pub struct Running(pub Vec<Cursor>);

impl Running {
    pub fn top(&mut self) -> &mut Cursor {
        self.0.last_mut().expect("a process is running")
    }
}

pub struct State<'a> {
    pub model: &'a mut Model,
    pub learner: &'a mut Learner,
    pub running: Running,
    /// The descendants still to be reached, the next one last.
    below: Vec<Cursor>,
    task: Task<'a>,
    /// What the learning process has stored since its base state.
    stores: Map<CellId, ValueId>,
    /// How many more steps it may take alone.
    steps_ahead: usize,
    host: &'a dyn Host,
    /// When the replay began.
    pub start: Duration,
    pub namesakes: Namesakes,
    pub links: Links,

    pub halt: Option<Halt>,
}

impl<'a> State<'a> {
    /// The state at the start, and the cursor of `main`.
    pub fn new(
        model: &'a mut Model,
        learner: &'a mut Learner,
        task: Task<'a>,
        host: &'a dyn Host,
    ) -> (Self, Cursor) {
        let mut below = Cursor::along(model, task.route, task.purpose);
        let scripted: usize = below.iter().map(|cursor| cursor.script.links_left()).sum();
        let root = below.pop().expect("the program is a process");
        let state = State {
            host,
            start: host.now(),
            model,
            learner,
            running: Running::default(),
            below,
            task,
            stores: Map::default(),
            steps_ahead: if task.base.is_empty() {
                0
            } else {
                scripted.max(8)
            },
            namesakes: Namesakes::default(),
            links: Links::default(),

            halt: None,
        };
        (state, root)
    }

    pub fn bytes(&self) -> usize {
        self.model.bytes() + self.learner.bytes()
    }

    /// Whether the request is what the node says.
    pub fn matches(&mut self, request: Request<'_>, op: Op) -> bool {
        let cells = &mut self.model.cells;
        match (request, op) {
            // A hash map drops its variables, and prints in a panic's message, in any order.
            (Request::Op(Op::Free(_)), Op::Free(_)) => true,
            (Request::Op(Op::Fail(asked)), Op::Fail(known)) if asked != known => {
                let texts = &self.model.texts;
                unordered::sorted(&texts[asked]) == unordered::sorted(&texts[known])
            }
            (Request::Op(asked), op) => asked == op,
            (Request::Store(asked, _, value), Op::Store(cell, _, id)) => {
                asked == cell && cells.meets_again(cell, id, value)
            }
            (Request::Put(asked, item), Op::Apply(cell, Primitive::Put(id))) => {
                asked == cell && cells[cell].values.is_item(id, item)
            }
            (Request::Init(attempt), Op::Init(cell, id)) => {
                cells.meets_again(cell, id, attempt.declaration.value)
            }
            (Request::Print(text), Op::Print(id)) => self.model.texts[id] == text,
            (Request::Spawn(group), Op::Spawn(id)) => {
                group.count() == self.model.groups[id].members.len()
            }
            _ => false,
        }
    }

    /// In an audit, whether the process has passed the marks that the node has flags for.
    pub fn has_marks_of(&mut self, node: NodeId, step: Step) -> bool {
        let cursor = self.running.top();
        if cursor.script.purpose() != Purpose::Audit || self.model.actors.is_observer(cursor.actor)
        {
            return true;
        }
        let learned = self.model.sections.at(node);
        let node = &self.model.nodes[node];
        let presence = cursor.marks.presence_at(self.model, node.op);
        let marks = node.flags & (Flags::INSIDE | Flags::ENTERED | Flags::MAY_REST);
        Step::of(node) == step
            && marks == cursor.marks.flags_at(node.op)
            && learned.inside == presence.inside
            && learned.entered == presence.entered
            && learned.doing == presence.doing
            && learned.labels == presence.labels
            && node.pending == cursor.marks.pending()
            && node.met == cursor.marks.met()
    }

    pub fn pass(&mut self, link: Link) {
        self.running.top().pass(self.model, self.learner, link);
    }

    /// The op for a request. A `Spawn` names the group that it starts if its node is new.
    fn op_for(&mut self, request: Request<'_>) -> Op {
        let model = &mut *self.model;
        match request {
            Request::Op(op) => op,
            Request::Store(cell, order, value) => Op::Store(
                cell,
                order,
                model.cells.value_id(&mut model.layout, cell, value),
            ),
            Request::Put(cell, item) => Op::Apply(
                cell,
                Primitive::Put(model.cells.item_id(&mut model.layout, cell, item)),
            ),
            Request::Print(text) => Op::Print(model.texts.id(text)),
            Request::Spawn(_) => Op::Spawn(model.groups.next_id()),
            Request::Init(attempt) => {
                let Learner { cells, symbols, .. } = &mut *self.learner;
                let cell = cells.cell(model, symbols, self.running.top(), attempt);
                let value = attempt.declaration.value;
                Op::Init(cell, model.cells.value_id(&mut model.layout, cell, value))
            }
        }
    }

    /// Makes the node for a request, and passes it if the process can run on. `members` are those
    /// of a `Spawn`.
    pub fn learn(
        &mut self,
        request: Request<'_>,
        step: Step,
        place: &Place,
        members: Vec<Newborn>,
    ) -> Option<Taken> {
        let op = self.op_for(request);
        links::learn(self.model, op);
        let place = self.model.places.id(place);
        let cursor = self.running.top();
        let step = if self.model.actors.is_observer(cursor.actor) {
            Step::Same
        } else {
            step
        };
        let node = self.learner.add_node(self.model, cursor, op, step, place)?;
        if let Op::Spawn(_) = op {
            self.add_group(node, members);
        }
        let seen = self.guess(request, op, step)?;
        self.pass(Link { node, seen });
        Some(Taken { op, seen })
    }

    /// Runs on in a replay that learns nothing, so that it copies the locals that the next will
    /// meet.
    pub fn scout(&mut self, request: Request<'_>, step: Step) -> Option<Taken> {
        if matches!(request, Request::Init(_) | Request::Spawn(_)) {
            return None;
        }
        let op = self.op_for(request);
        self.learner.work += 1;
        let cursor = self.running.top();
        cursor.count(step);
        if cursor.since_step.nodes() > LONGEST_STEP {
            return None;
        }
        let seen = self.guess(request, op, step)?;
        Some(Taken { op, seen })
    }

    /// Whether this replay has taken the check past its usual time for learning.
    fn is_at_limit(&self) -> bool {
        let left = LONGEST_LEARNING.checked_sub(self.learner.time);
        left.is_some_and(|left| self.host.now() > self.start + left)
    }

    /// What the process would find in a cell if it ran on alone.
    fn guess_value(&self, cell: CellId) -> Option<ValueId> {
        // Under relaxed memory the state's buffers, not only its memory, decide what is read.
        if self.model.settings.memory.buffers_stores() {
            return None;
        }
        let value = match self.stores.get(&cell) {
            Some(&stored) => stored,
            None => self.model.value_of(self.task.base, cell),
        };
        (value != ValueId::ABSENT).then_some(value)
    }

    /// What the process would observe at a new node if it ran on alone.
    fn guess(&mut self, request: Request<'_>, op: Op, step: Step) -> Option<Seen> {
        if step == Step::New {
            self.steps_ahead = self.steps_ahead.checked_sub(1)?;
            // The search must get the chance to stop at its limit.
            if self.steps_ahead.is_multiple_of(64) && self.is_at_limit() {
                return None;
            }
        }
        match op {
            Op::Load(cell, _) => self.guess_value(cell).map(Seen::from),
            Op::Apply(_, Primitive::Pour(_)) => None,
            Op::Apply(cell, primitive) => {
                let old = self.guess_value(cell)?;
                let model = &mut *self.model;
                let (new, seen) = model.cells.apply(&mut model.layout, cell, old, primitive);
                self.stores.insert(cell, new);
                Some(seen)
            }
            Op::Init(cell, _)
                if self.model.lessons.has_links() && self.guess_value(cell).is_some() =>
            {
                // Only the search knows if it is still in use. In a long structure most are.
                let is_retry =
                    matches!(request, Request::Init(attempt) if !attempt.taken.is_empty());
                is_retry.then_some(Seen::TAKEN)
            }
            Op::Store(cell, _, value) | Op::Init(cell, value) => {
                self.stores.insert(cell, value);
                Some(Seen::NOTHING)
            }
            Op::Edit(_) | Op::Reserve(_) | Op::Unreserve(_) | Op::Join(_) => None,
            Op::Blocked | Op::Done | Op::Fail(_) => None,
            _ => Some(Seen::NOTHING),
        }
    }

    /// Gives a new `Spawn` its group.
    fn add_group(&mut self, spawn: NodeId, members: Vec<Newborn>) {
        let cursor = self.running.top();
        let model = &mut *self.model;
        // In a recursion one statement declares several invariants that are in force together.
        let live = cursor.children.groups();
        let in_force = live.filter(|&group| model.is_observer(group)).count() as u32;
        let first = cursor.children.next_ordinal();
        let mut group = Group {
            members: Vec::new(),
            endings: Interner::default(),
            has_daemons: false,
        };
        for (index, Newborn { name, family, role }) in (0..).zip(members) {
            let birth = Birth {
                parent: Some(cursor.actor),
                place: model.nodes[spawn].place,
                ordinal: if is_observer(role) {
                    in_force
                } else {
                    first + index
                },
                name,
                family,
            };
            let from = Link {
                node: spawn,
                seen: Seen::from_raw(index),
            };
            group.members.push(model.start(birth, role, Some(from)));
            group.has_daemons |= role == Role::Daemon;
        }
        model.groups.push(group);
    }

    /// The cursor that runs a child up to its last node.
    pub fn finishing(&self, last: NodeId) -> Cursor {
        let leads_there = |route: &&Vec<Link>| route.last() == Some(&Link::past(last));
        match self.task.endings.iter().find(leads_there) {
            Some(route) => Cursor::along(self.model, route, Purpose::Finish).swap_remove(0),
            None => Cursor::finishing(self.model, last),
        }
    }

    /// The next descendant on the way to the learning process, if the script ends here.
    pub fn descendant(&mut self) -> Option<Cursor> {
        if self.running.top().script.has_arrived_to(Purpose::Descend) {
            self.below.pop()
        } else {
            None
        }
    }
}
