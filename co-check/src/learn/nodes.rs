//! Makes the nodes that a replay learns, and merges those whose keys are equal.

use cobegin_runtime::seam::Role;
use cobegin_runtime::value::Erased;

use crate::input::options::Memory;
use crate::learn::key::Entry;
use crate::learn::replay::{LONGEST_STEP, Request, State};
use crate::model::{self, Cell, CellId, NONE, Node, NodeId, Op, flag};
use crate::tables::intern::{Interner, Values};

impl State<'_> {
    fn value(&mut self, cell: CellId, value: &(dyn Erased + 'static)) -> u32 {
        let (text, Cell { values, slot, .. }) =
            (format!("{value:?}"), &mut self.model.cells[cell as usize]);
        let (known, id) = (values.len(), values.id(value, &text));
        self.model.bytes += (values.len() - known) * (128 + 4 * text.len());
        self.model.layout.fit(*slot, id);
        id
    }

    pub fn realise(&mut self, request: Request<'_>) -> Op {
        match request {
            Request::Op(op) => op,
            Request::Store(cell, order, value) => Op::Store(cell, order, self.value(cell, value)),
            Request::Print(text) => Op::Print(self.model.texts.id(text), false),
            Request::Spawn(_) => Op::Spawn(NONE),
            Request::Init(name, exposure, value) => {
                let (model, cursor) = (
                    &mut *self.model,
                    self.running.last_mut().expect("a process is running"),
                );
                let identity = (
                    cursor.start,
                    cursor
                        .key
                        .as_mut()
                        .expect("a learner has a key")
                        .token(&mut model.symbols),
                );
                let cell = *model.cell_ids.entry(identity).or_insert_with(|| {
                    model.bytes += 2 * size_of::<Cell>();
                    model.cells.push(Cell {
                        name: name.to_string(),
                        exposure,
                        slot: model.layout.add(),
                        values: Values::default(),
                        kept: false,
                        links: Vec::new(),
                    });
                    model.cells.len() as CellId - 1
                });
                Op::Init(cell, self.value(cell, value))
            }
        }
    }

    /// The node for `op` after the last one, and whether it is new.
    pub fn node(&mut self, op: Op, starts_step: bool, place: u32) -> (NodeId, bool) {
        let (model, cursor) = (
            &mut *self.model,
            self.running.last_mut().expect("a process is running"),
        );
        let flags = cursor.flags_at(model, op, starts_step);
        let key = cursor.key.as_mut().expect("a learner has a key");
        let actor = &mut model.actors[cursor.actor as usize];
        actor.pinned = key.pinned.or(actor.pinned);
        // A `Spawn` is merged too, or each round of a loop would start new children.
        let may_merge = model.folding.merges && !model.lessons.keeps(cursor.site);
        let identity = (may_merge && (starts_step || op == Op::Spawn(NONE))).then(|| {
            let numbers = [
                cursor.start,
                cursor.kept,
                flags.into(),
                cursor.pending,
                cursor.met,
                cursor.critical_depth,
                cursor.has_buffered.into(),
                place,
            ];
            let rest = numbers
                .into_iter()
                .chain(cursor.children.iter().map(|live| live.group))
                .map(Entry::Value);
            key.identity(&mut model.symbols)
                .chain([Entry::Op(op)])
                .chain(rest)
                .collect::<Vec<_>>()
        });
        if let Some(&known) = identity
            .as_ref()
            .and_then(|identity| actor.keys.get(identity))
        {
            model.link(cursor.last, known);
            model.merges.push(cursor.last);
            return (known, false);
        }
        let flags = flags | if cursor.in_statement { 0 } else { flag::FRESH };
        let node = Node {
            op,
            code: 0,
            actor: cursor.actor,
            flags,
            next: Vec::new(),
            pending: cursor.pending,
            met: cursor.met,
            from: cursor.last,
            place,
            site: cursor.site,
        };
        let id = model.add(node, starts_step);
        if op == Op::Done && may_merge && cursor.kept == NONE {
            model.last_keys.insert(id, key.token(&mut model.symbols));
        }
        if let Some(identity) = identity {
            model.bytes += size_of_val(&identity[..]) + 48;
            model.actors[cursor.actor as usize]
                .keys
                .insert(identity, id);
        }
        model.link(cursor.last, id);
        (id, true)
    }

    /// What the process would observe at a new node if it ran on alone.
    pub fn guess(&mut self, op: Op, starts_step: bool) -> Option<u32> {
        self.steps_ahead = self.steps_ahead.checked_sub(starts_step.into())?;
        match op {
            // Under relaxed memory the state's buffers, not only its memory, decide what is read.
            Op::Load(..) if self.model.memory != Memory::Sc => None,
            Op::Load(cell, _) => Some(
                self.stores
                    .get(&cell)
                    .copied()
                    .unwrap_or_else(|| self.model.value_of(self.task.base, cell)),
            )
            .filter(|&value| value != 0),
            Op::Store(cell, _, value) | Op::Init(cell, value) => {
                self.stores.insert(cell, value);
                Some(0)
            }
            Op::Edit(_) | Op::Link(..) | Op::Blocked | Op::Join(_) | Op::Done | Op::Fail(_) => None,
            _ => Some(0),
        }
    }

    /// Runs on in a replay that learns nothing, so that it copies the locals that the next will meet.
    pub fn scout(&mut self, request: Request<'_>, starts_step: bool) -> Option<u32> {
        if matches!(request, Request::Init(..) | Request::Spawn(_)) {
            return None;
        }
        let op = self.realise(request);
        self.model.work += 1;
        let cursor = self.cursor();
        cursor.count(starts_step);
        if cursor.chain > LONGEST_STEP {
            None
        } else {
            self.guess(op, starts_step)
        }
    }

    /// Gives a new `Spawn` its members.
    pub fn add_group(&mut self, spawn: NodeId, members: Vec<(String, Role)>) {
        let (parent, first) = (self.cursor().actor, self.next_ordinal());
        let groups: Vec<_> = self
            .cursor()
            .children
            .iter()
            .map(|live| live.group)
            .collect();
        let model = &mut *self.model;
        // In a recursion one statement declares several invariants that are in force together.
        let in_force = groups
            .into_iter()
            .filter(|&group| model.is_observer(group))
            .count() as u32;
        let place = model.nodes[spawn as usize].place;
        let has_daemons = members.iter().any(|(_, role)| *role == Role::Daemon);
        let member = |((name, role), index): ((String, Role), u32)| {
            let ordinal = if matches!(role, Role::Invariant | Role::Bound) {
                in_force
            } else {
                first + index
            };
            let actor = model.actor(parent, place, ordinal, name, role);
            (actor, model.start(actor, (spawn, index)))
        };
        let members = members.into_iter().zip(0..).map(member).collect();
        model.nodes[spawn as usize].op = Op::Spawn(model.groups.len() as u32);
        model.groups.push(model::Group {
            members,
            endings: Interner::default(),
            has_daemons,
        });
    }

    pub fn next_ordinal(&mut self) -> u32 {
        self.cursor()
            .children
            .iter()
            .map(|live| live.end)
            .max()
            .unwrap_or(1)
    }
}
