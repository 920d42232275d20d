//! Who has done what in one history: who holds each lock, and which signals were lost.

use cobegin_runtime::seam::{Construct, Exposure, Statement};

use super::text::{self, Need};
use crate::explain::trace::Trace;
use crate::explain::values::{holders_of_lock, is_true, occupant, processes_in};
use cobegin_check::machine::Event;
use cobegin_check::model::{ActorId, CellId, Link, Model, Op, Primitive, Remark};
use cobegin_check::tables::{Map, Set, ValueId};

/// A signal that had no effect.
pub struct LostSignal {
    pub actor: ActorId,
    /// Its step, counted from 1.
    pub step: usize,
}

#[derive(Default)]
pub struct Ledger {
    steps: usize,
    values: Map<CellId, ValueId>,
    /// By the name of a semaphore or resource, those who have taken it and not given it back.
    holders: Map<String, Vec<ActorId>>,
    /// The semaphores that have been raised by a process that did not hold them.
    signalling: Set<String>,
    /// Who has changed or signalled each cell.
    writers: Map<CellId, Set<ActorId>>,
    changed_in_cycle: Set<CellId>,
    /// Who has given a new value to a variable outside monitors, or to the data in a lock.
    changers: Set<ActorId>,
    /// The last signal on each condition or binary semaphore, if it was lost.
    lost: Map<CellId, LostSignal>,
    /// The variables of monitors that each process has read since it last entered or resumed.
    visits: Map<ActorId, Vec<CellId>>,
    /// For each caller of an operation, who has accepted its call.
    servers: Map<ActorId, ActorId>,
}

impl Ledger {
    pub fn of(model: &Model, trace: &Trace) -> Ledger {
        let mut ledger = Ledger::default();
        let mut actor = ActorId::MAIN;
        for (index, &event) in trace.events.iter().enumerate() {
            match event {
                Event::Step(node) => {
                    actor = model.nodes[node].actor;
                    ledger.steps += 1;
                }
                Event::Flush(..) | Event::Refresh(..) => ledger.steps += 1,
                Event::Pass(link) => ledger.pass(model, link),
                Event::Read(cell, ..) if is_monitors_own(model, cell) => {
                    ledger.visits.entry(actor).or_default().push(cell);
                }
                Event::Write(cell, new, _) => {
                    let old = ledger.values.insert(cell, new).unwrap_or(new);
                    if index >= trace.cycle_events && old != new {
                        ledger.changed_in_cycle.insert(cell);
                    }
                    ledger.write(model, actor, cell, old, new);
                }
                _ => {}
            }
        }
        ledger
    }

    fn pass(&mut self, model: &Model, link: Link) {
        let node = &model.nodes[link.node];
        if let Op::Init(cell, value) = node.op {
            self.values.insert(cell, value);
        }
        for remark in model.remarks.after(link) {
            if let Remark::LostSignal(cell) = *remark {
                self.lose_signal(node.actor, cell);
            }
        }
    }

    fn lose_signal(&mut self, actor: ActorId, cell: CellId) {
        let signal = LostSignal {
            actor,
            step: self.steps,
        };
        self.lost.insert(cell, signal);
        self.writers.entry(cell).or_default().insert(actor);
    }

    fn write(&mut self, model: &Model, actor: ActorId, cell: CellId, old: ValueId, new: ValueId) {
        self.writers.entry(cell).or_default().insert(actor);
        let name = model.cells[cell].written_name();
        let number = |value| model.cells[cell].values.text(value).parse::<i64>().ok();
        let before = processes_in(model, cell, old);
        let after = processes_in(model, cell, new);
        let released = before.iter().find(|waiter| !after.contains(waiter));
        match model.cells[cell].construct() {
            Some(Construct::Semaphore) if old == new => self.lose_signal(actor, cell),
            Some(Construct::Semaphore) if number(new) < number(old) => self.take(name, actor),
            Some(Construct::Region) if is_true(model, cell, new) => self.take(name, actor),
            Some(Construct::Semaphore | Construct::Region) => self.give(name, actor),
            Some(Construct::Sleepers) if let Some(&woken) = released => {
                self.give(name, actor);
                self.take(name, woken);
            }
            Some(Construct::Channel) if let Some(&caller) = released => {
                self.servers.insert(caller, actor);
            }
            Some(Construct::Channel) => _ = self.servers.remove(&actor),
            Some(Construct::Condition | Construct::Condvar) if released.is_some() => {
                self.lost.remove(&cell);
            }
            Some(Construct::Door)
                if let Some(inside) = occupant(model, cell, new)
                    && occupant(model, cell, old) != Some(inside) =>
            {
                self.visits.remove(&inside);
            }
            None if old != new && !is_monitors_own(model, cell) => _ = self.changers.insert(actor),
            _ => {}
        }
    }

    fn take(&mut self, name: &str, actor: ActorId) {
        self.holders.entry(name.to_owned()).or_default().push(actor);
    }

    fn give(&mut self, name: &str, actor: ActorId) {
        let holders = self.holders.entry(name.to_owned()).or_default();
        match holders.iter().position(|&holder| holder == actor) {
            Some(position) => _ = holders.remove(position),
            None => _ = self.signalling.insert(name.to_owned()),
        }
    }

    /// Whether the steps that repeat for ever change the cell.
    pub fn keeps_changing(&self, cell: CellId) -> bool {
        self.changed_in_cycle.contains(&cell)
    }

    /// Who has changed the cell, or another part of its construct.
    pub fn writers(&self, model: &Model, cell: CellId) -> impl Iterator<Item = ActorId> {
        let name = model.cells[cell].written_name();
        let all = self.writers.iter();
        let own = all.filter(move |&(&other, _)| model.cells[other].written_name() == name);
        own.flat_map(|(_, writers)| writers).copied()
    }

    /// Who has accepted the last call of this process.
    pub fn server_of(&self, caller: ActorId) -> Option<ActorId> {
        self.servers.get(&caller).copied()
    }

    /// The variables of a monitor that the process has read during its last visit.
    pub fn tested_by(&self, actor: ActorId) -> &[CellId] {
        self.visits.get(&actor).map_or(&[], Vec::as_slice)
    }

    /// The lost signal that a waiter needed. One that has tested what others have written has had
    /// news all the same, and waits for another reason.
    pub fn signal_missed_by(
        &self,
        model: &Model,
        waiter: ActorId,
        cell: CellId,
    ) -> Option<&LostSignal> {
        let signal = self.lost.get(&cell)?;
        let tested = self.tested_by(waiter);
        let has_seen = match model.cells[cell].construct() {
            // No step shows what is tested of a guard's copy, so it may be anything.
            Some(Construct::Condvar) => self.changers.contains(&signal.actor),
            _ => tested.iter().any(|&cell| {
                self.writers(model, cell)
                    .any(|one| one != waiter && one != ActorId::MAIN)
            }),
        };
        (signal.actor != waiter && !has_seen).then_some(signal)
    }

    /// Who holds the monitor, resource or semaphore that the cell is a part of. A semaphore has
    /// holders only if it is used as a lock.
    pub fn holders(&self, model: &Model, state: &[u64], cell: CellId) -> Vec<ActorId> {
        let name = model.cells[cell].written_name();
        match model.cells[cell].construct() {
            Some(Construct::Door) => {
                Vec::from_iter(occupant(model, cell, model.value_of(state, cell)))
            }
            Some(Construct::Lock) => holders_of_lock(model, cell, model.value_of(state, cell)),
            Some(Construct::Semaphore | Construct::Sleepers)
                if self.signalling.contains(name) || !is_lock(model, cell) =>
            {
                Vec::new()
            }
            Some(Construct::Semaphore | Construct::Sleepers | Construct::Region) => {
                self.holders.get(name).cloned().unwrap_or_default()
            }
            _ => Vec::new(),
        }
    }
}

/// Whether the cell is a variable that the program has declared in a monitor.
pub fn is_monitors_own(model: &Model, cell: CellId) -> bool {
    let cell = &model.cells[cell];
    cell.exposure == Exposure::Guarded && cell.part.is_none()
}

/// Whether some process raises the semaphore, and each that does also lowers it. The text answers
/// where no history raises it.
fn is_lock(model: &Model, semaphore: CellId) -> bool {
    let name = model.cells[semaphore].written_name();
    let mut raisers = Set::default();
    let mut lowerers = Set::default();
    for node in model.nodes.iter() {
        if let Op::Apply(cell, primitive) = node.op
            && model.cells[cell].construct() == Some(Construct::Semaphore)
            && model.cells[cell].written_name() == name
        {
            match primitive {
                Primitive::Raise => raisers.insert(node.actor),
                _ => lowerers.insert(node.actor),
            };
        }
    }
    if !raisers.is_empty() {
        return raisers.is_subset(&lowerers);
    }
    let need = Need::new(model, semaphore, false);
    let raises = |one: &&Statement| need.is_given_by(one.text, "");
    let lowers = |one: &&Statement| need.is_named_in(one.text) && !raises(one);
    let mut bodies = text::bodies(model);
    bodies.retain(|body| body.iter().any(raises));
    !bodies.is_empty() && bodies.iter().all(|body| body.iter().any(lowers))
}
