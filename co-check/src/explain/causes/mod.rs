//! Names the likely cause of a history in which processes wait for ever, if it is a common one.
//!
//! Each test here is a guess from one history, and says nothing if it is in doubt. `ledger` notes
//! who has done what in the history, and `cycle` looks for processes that wait for each other.

mod cycle;
mod ledger;

use cobegin_runtime::seam::{Construct, Kind};

use super::positions::{self, unstarted, without_indices};
use super::sentences::names;
use super::trace::Trace;
use crate::graph::Mover;
use crate::input::options::Fairness;
use crate::machine::{Event, Machine};
use crate::model::{ActorId, CellId, Model, NodeId, Op};
use ledger::Ledger;

/// A process that waits for ever.
struct Stuck {
    actor: ActorId,
    node: NodeId,
    /// The cells whose change could let it go on.
    awaited: Vec<CellId>,
}

struct Scene<'a> {
    model: &'a Model,
    trace: &'a Trace,
    ledger: Ledger,
    stuck: Vec<Stuck>,
}

/// `victims` are those who wait in vain, if others need not.
pub fn likely(
    machine: &mut Machine<'_>,
    trace: &Trace,
    victims: &[ActorId],
    fairness: Fairness,
) -> Option<String> {
    let ledger = Ledger::of(&machine.model, trace);
    let others_go_on = trace.can_move && trace.history.cycle_start.is_none();
    let mut stuck = Vec::new();
    for actor in machine.model.actors.processes().to_vec() {
        if (!others_go_on || victims.contains(&actor))
            && let Some(wait) = positions::wait(machine, &trace.last, actor)
            && let Some(node) = machine.model.node_of(&trace.last, actor)
        {
            let awaited: Vec<CellId> = wait.reads.iter().map(|&(cell, _)| cell).collect();
            if !awaited.iter().any(|&cell| ledger.keeps_changing(cell)) {
                stuck.push(Stuck {
                    actor,
                    node,
                    awaited,
                });
            }
        }
    }
    let scene = Scene {
        model: &machine.model,
        trace,
        ledger,
        stuck,
    };
    scene
        .late_process()
        .or_else(|| scene.lost_signal())
        .or_else(|| cycle::describe(&scene))
        .or_else(|| scene.kept_lock())
        .or_else(|| scene.server())
        .or_else(|| scene.passed_over(victims, fairness))
}

/// Whether the text has this word, and not only as a part of a longer one.
fn mentions(text: &str, word: &str) -> bool {
    text.split(|sign: char| !sign.is_alphanumeric() && sign != '_')
        .any(|own| own == word)
}

impl Scene<'_> {
    /// Each stuck process with each cell that it waits for.
    fn waits(&self) -> impl Iterator<Item = (&Stuck, CellId)> {
        self.stuck
            .iter()
            .flat_map(|stuck| stuck.awaited.iter().map(move |&cell| (stuck, cell)))
    }

    fn has_ended(&self, actor: ActorId) -> bool {
        !self.model.is_running(&self.trace.last, actor)
    }

    /// A process that has not started, and whose text names what another waits for.
    fn late_process(&self) -> Option<String> {
        let model = self.model;
        let mut words = Vec::new();
        for (_, cell) in self.waits() {
            words.extend(
                model.cells[cell]
                    .written_name()
                    .split('.')
                    .map(without_indices),
            );
        }
        let mut late = unstarted(model, &self.trace.last);
        late.sort_by_key(|place| place.line);
        let listings = model.sightings.listings().iter();
        let statements = listings.flat_map(|listing| listing.statements);
        let naming = statements.filter(|each| words.iter().any(|word| mentions(each.text, word)));
        let owner_of = |line| late.iter().rfind(|place| place.line <= line);
        let late = naming.filter_map(|each| owner_of(each.line)).next()?;
        Some(format!(
            "`{}` has not started. It is declared at line {}, after a statement, and so starts \
             only when all that stands before it has ended. Declare the processes next to each \
             other, with no statement between them.",
            late.text, late.line
        ))
    }

    fn lost_signal(&self) -> Option<String> {
        let model = self.model;
        let (stuck, cell, signal) = self.waits().find_map(|(stuck, cell)| {
            Some((
                stuck,
                cell,
                self.ledger.signal_missed_by(stuck.actor, cell)?,
            ))
        })?;
        let waiter = model.name(stuck.actor);
        let signaller = model.name(signal.actor);
        let name = model.cells[cell].written_name();
        let step = signal.step;
        Some(match model.cells[cell].construct() {
            Some(Construct::Condition) => format!(
                "a lost signal. {signaller} signalled `{name}` in step {step}, before {waiter} \
                 waited, and a condition does not remember a signal. Keep the fact in a variable \
                 of the monitor, and wait only while it is false."
            ),
            _ => format!(
                "a lost signal. {signaller} raised the binary semaphore `{name}` in step {step}, \
                 when it was 1 already, and {waiter} lacks that unit. A counting semaphore keeps \
                 each one."
            ),
        })
    }

    /// A lock that its holder can never give back: it has ended, or it waits for the lock itself.
    fn kept_lock(&self) -> Option<String> {
        let model = self.model;
        self.waits().find_map(|(stuck, cell)| {
            let name = model.cells[cell].written_name();
            let holders = self.ledger.holders(model, &self.trace.last, cell);
            if let Some(&holder) = holders.iter().find(|&&holder| self.has_ended(holder)) {
                let holder = model.name(holder);
                return Some(format!("{holder} has ended without giving `{name}` back."));
            }
            let is_own = !holders.is_empty() && holders.iter().all(|&one| one == stuck.actor);
            let waiter = model.name(stuck.actor);
            is_own.then(|| format!("{waiter} waits for `{name}`, which it holds itself."))
        })
    }

    /// Endless loops that wait for more work when all others have ended.
    fn server(&self) -> Option<String> {
        let model = self.model;
        let stuck = self.stuck.iter().map(|stuck| stuck.actor);
        let servers: Vec<ActorId> = stuck.filter(|&one| !model.actors.is_daemon(one)).collect();
        let endless = model.sightings.endless();
        let has_client = |&actor: &ActorId| model.is_done(&self.trace.last, actor);
        if self.trace.can_move
            || !servers.iter().all(|server| endless.contains(server))
            || !model.actors.processes().iter().any(has_client)
        {
            return None;
        }
        let name = without_indices(model.name(*servers.first()?));
        let (loops, it) = match servers.len() {
            1 => ("loops for ever and waits", "it is a server"),
            _ => ("loop for ever and wait", "they are servers"),
        };
        Some(format!(
            "{} {loops} for more work, after the others have ended. If {it}, write `daemon \
             process {name}`: a daemon may be left waiting.",
            names(model, servers.iter().copied())
        ))
    }

    /// A victim that could move in some states of the cycle, and never does.
    fn passed_over(&self, victims: &[ActorId], fairness: Fairness) -> Option<String> {
        let model = self.model;
        let moves = |actor| {
            let mut cycle = self.trace.events[self.trace.cycle_events..].iter();
            cycle.any(|event| matches!(*event, Event::Step(at) if model.nodes[at].actor == actor))
        };
        let is_passed_over = |&&actor: &&ActorId| {
            let op = model.standing(&self.trace.last, actor).map(|node| node.op);
            matches!(op, Some(Op::Begin(Kind::Await | Kind::Waiting)))
                && self.trace.enabled_in_cycle.contains(&Mover::process(actor))
                && !moves(actor)
        };
        let victim = model.name(*victims.iter().find(is_passed_over)?);
        (fairness == Fairness::Weak).then(|| {
            format!(
                "{victim} can move only now and then, and another process is quicker each time. \
                 Weak fairness allows that. Serve the processes in order of arrival, or assume \
                 more of the scheduler with `--fairness strong`."
            )
        })
    }
}
