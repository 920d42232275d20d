//! Finds a wait that stands under an `if` and should stand in a `while`.
//!
//! The waiter has not repeated its test after the signal. That is blamed if another process has
//! changed what it had tested before it was back in, or if it fails on just those variables.

use cobegin_runtime::seam::Construct;

use super::ledger::is_monitors_own;
use crate::explain::trace::Trace;
use crate::explain::values::processes_in;
use cobegin_check::machine::Event;
use cobegin_check::model::{ActorId, CellId, Model, NodeId, Place};
use cobegin_check::tables::{Map, ValueId};

/// The last statement in which a process has read a monitor's variables during its visit.
#[derive(Default)]
struct Test {
    cells: Vec<CellId>,
    statement: Option<NodeId>,
}

/// A process between a signal and its next use of the monitor's variables.
struct Woken {
    test: Test,
    condition: CellId,
    /// Whether the signaller has left since.
    is_exposed: bool,
    theft: Option<(ActorId, CellId)>,
}

impl Woken {
    fn describe(&self, model: &Model, waiter: ActorId) -> Option<String> {
        let waiter = model.name(waiter);
        let condition = model.cells[self.condition].written_name();
        let Place { line, text, .. } = model.place_of(self.test.statement?);
        let theft = self.theft.map_or(String::new(), |(thief, cell)| {
            let name = &model.cells[cell].name;
            format!(
                ", but {} got in first and changed `{name}`",
                model.name(thief)
            )
        });
        Some(format!(
            "{waiter} was woken from `{condition}`{theft}. {waiter} did not repeat its test, \
             `{text}` (line {line}). Wait in a `while`."
        ))
    }
}

#[derive(Default)]
struct Watch {
    tests: Map<ActorId, Test>,
    queues: Map<CellId, Vec<ActorId>>,
    woken: Map<ActorId, Woken>,
    /// Those who have gone on without their test, until they leave the monitor.
    untested: Map<ActorId, Woken>,
    cause: Option<String>,
}

/// The last such wake-up of the history.
pub fn untested_wakeup(model: &Model, trace: &Trace) -> Option<String> {
    let mut watch = Watch::default();
    let mut actor = ActorId::MAIN;
    for &event in &trace.events {
        match event {
            Event::Step(node) => actor = model.nodes[node].actor,
            Event::Write(cell, value, _) => watch.write(model, actor, cell, value),
            Event::Fail(_) => watch.fail(model, actor),
            Event::Pass(link) => watch.pass(model, link.node),
            _ => {}
        }
    }
    watch.cause
}

impl Watch {
    fn write(&mut self, model: &Model, actor: ActorId, cell: CellId, value: ValueId) {
        match model.cells[cell].construct() {
            Some(Construct::Condition) => {
                let queue = processes_in(model, cell, value);
                let before = self.queues.insert(cell, queue.clone()).unwrap_or_default();
                for waiter in before.into_iter().filter(|one| !queue.contains(one)) {
                    let woken = Woken {
                        test: self.tests.remove(&waiter).unwrap_or_default(),
                        condition: cell,
                        is_exposed: false,
                        theft: None,
                    };
                    self.woken.insert(waiter, woken);
                }
            }
            Some(Construct::Door) => {
                for woken in self.woken.values_mut() {
                    woken.is_exposed = true;
                }
                if !self.queues.values().any(|queue| queue.contains(&actor)) {
                    self.tests.remove(&actor);
                    self.untested.remove(&actor);
                }
            }
            _ => {
                for (&waiter, woken) in &mut self.woken {
                    if woken.is_exposed && waiter != actor && woken.test.cells.contains(&cell) {
                        woken.theft = Some((actor, cell));
                    }
                }
            }
        }
    }

    fn fail(&mut self, model: &Model, actor: ActorId) {
        if let Some(woken) = self.untested.get(&actor)
            && let Some(last) = self.tests.get(&actor)
            && last
                .cells
                .iter()
                .any(|cell| woken.test.cells.contains(cell))
        {
            self.cause = woken.describe(model, actor);
        }
    }

    fn pass(&mut self, model: &Model, id: NodeId) {
        let node = &model.nodes[id];
        let used = node.op.loaded().or(node.op.changed());
        if !used.is_some_and(|cell| is_monitors_own(model, cell)) {
            return;
        }
        if let Some(woken) = self.woken.remove(&node.actor)
            && woken
                .test
                .statement
                .is_some_and(|test| model.nodes[test].place != node.place)
        {
            if woken.theft.is_some() {
                self.cause = woken.describe(model, node.actor);
            }
            self.untested.insert(node.actor, woken);
        }
        if let Some(cell) = node.op.loaded() {
            let test = self.tests.entry(node.actor).or_default();
            if test.statement.map(|test| model.nodes[test].place) != Some(node.place) {
                test.cells.clear();
            }
            test.cells.push(cell);
            test.statement = Some(id);
        }
    }
}
