//! Names the likely cause of a counterexample, if it is a common one.
//!
//! Each test here is a guess, and says nothing if it is in doubt. `ledger` notes who has done what
//! in the history, and `text` reads the statements that it has not come to. `cycle` looks for
//! processes that wait for each other, and `untested` for a waiter that has not tested again.
//! `outline` is no guess: it finds the step that has made an assertion false.

mod cycle;
mod ledger;
pub mod outline;
mod text;
mod untested;

use cobegin_runtime::seam::{Construct, Kind, Statement};

use super::positions::{self, unstarted};
use super::sentences::names;
use super::trace::Trace;
use super::values::title;
use cobegin_check::graph::Mover;
use cobegin_check::machine::{Event, Machine};
use cobegin_check::model::{ActorId, CellId, Model, NodeId, Op};
use cobegin_check::options::Fairness;
use ledger::Ledger;
use text::Need;

pub use untested::untested_wakeup;

/// A process that waits for ever.
struct Stuck {
    actor: ActorId,
    node: NodeId,
    /// The cells whose change could let it go on.
    awaited: Vec<CellId>,
}

impl Stuck {
    fn need<'m>(&self, model: &'m Model, cell: CellId) -> Need<'m> {
        let is_queued = model.nodes[self.node].op == Op::Begin(Kind::Resume);
        Need::new(model, cell, is_queued)
    }
}

struct Scene<'a> {
    model: &'a Model,
    trace: &'a Trace,
    ledger: Ledger,
    stuck: Vec<Stuck>,
}

/// Why processes wait for ever. `victims` are those who wait in vain, if others need not.
pub fn of_waits(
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
        .or_else(|| scene.late_statement())
        .or_else(|| scene.lost_signal())
        .or_else(|| cycle::describe(&scene))
        .or_else(|| scene.kept_lock())
        .or_else(|| scene.never_given())
        .or_else(|| scene.server())
        .or_else(|| scene.passed_over(victims, fairness))
}

/// What a sentence calls the lock that the cell is a part of.
fn name_of_lock(model: &Model, cell: CellId) -> String {
    match model.cells[cell].construct() {
        Some(Construct::Lock) => title(model, cell),
        _ => format!("`{}`", model.cells[cell].written_name()),
    }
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

    /// Whether the statement seems to give what some process waits for.
    fn would_help(&self, statement: &str, giver: &str) -> bool {
        let model = self.model;
        self.waits().any(|(stuck, cell)| {
            stuck.need(model, cell).is_given_by(statement, giver)
                || model.cells[cell].construct() == Some(Construct::Condition)
                    && text::calls_a_monitor(model, statement)
        })
    }

    /// A process that has not started, and would give what another waits for.
    fn late_process(&self) -> Option<String> {
        let mut late = unstarted(self.model, &self.trace.last);
        late.sort_by_key(|place| place.line);
        let mut statements = text::bodies(self.model).into_iter().flatten();
        let late = statements.find_map(|statement| {
            let owner = late.iter().rfind(|place| place.line <= statement.line)?;
            self.would_help(statement.text, &owner.text)
                .then_some(owner)
        })?;
        Some(format!(
            "`{}` has not started. It is declared at line {}, after a statement, and so starts \
             only when all that stands before it has ended. Declare the processes next to each \
             other, with no statement between them.",
            late.text, late.line
        ))
    }

    /// A statement that would give it, and stands after the processes or the `co` that wait.
    fn late_statement(&self) -> Option<String> {
        let model = self.model;
        model.actors.processes().iter().find_map(|&actor| {
            let node = model.node_of(&self.trace.last, actor)?;
            let name = model.name(actor);
            let mut later = text::below(model, node).into_iter();
            let is_joining = matches!(model.nodes[node].op, Op::Join(_));
            let late = later.find(|later| is_joining && self.would_help(later.text, name))?;
            Some(format!(
                "`{}` (line {}) runs only when the processes of line {} have ended, and they wait \
                 for it. Make it one of those processes.",
                late.text,
                late.line,
                model.place_of(node).line
            ))
        })
    }

    fn lost_signal(&self) -> Option<String> {
        let model = self.model;
        let (stuck, cell, signal) = self.waits().find_map(|(stuck, cell)| {
            Some((
                stuck,
                cell,
                self.ledger.signal_missed_by(model, stuck.actor, cell)?,
            ))
        })?;
        let waiter = model.name(stuck.actor);
        let signaller = model.name(signal.actor);
        let name = model.cells[cell].written_name();
        let step = signal.step;
        let cure = match self.ledger.tested_by(stuck.actor).last() {
            Some(&tested) => format!(
                "{waiter} tested `{}`, which {signaller} did not change.",
                model.cells[tested].name
            ),
            None => "Keep the fact in a variable of the monitor, and wait only while it is false."
                .to_owned(),
        };
        Some(match model.cells[cell].construct() {
            Some(Construct::Condition) => format!(
                "a lost signal. {signaller} signalled `{name}` in step {step}, before {waiter} \
                 waited, and a condition does not remember a signal. {cure}"
            ),
            Some(Construct::Condvar) => format!(
                "a lost notification. {signaller} notified {} in step {step}, before {waiter} \
                 waited, and a condvar does not remember that. Keep the fact in the mutex's data, \
                 and wait only while it is false.",
                title(model, cell)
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
            let name = name_of_lock(model, cell);
            let holders = self.ledger.holders(model, &self.trace.last, cell);
            if let Some(&holder) = holders.iter().find(|&&holder| self.has_ended(holder)) {
                let holder = model.name(holder);
                return Some(format!("{holder} has ended without giving {name} back."));
            }
            let is_own = !holders.is_empty() && holders.iter().all(|&one| one == stuck.actor);
            let waiter = model.name(stuck.actor);
            is_own.then(|| format!("{waiter} waits for {name}, which it holds itself."))
        })
    }

    /// A semaphore or a channel that gets nothing in any history, and by its text never could.
    fn never_given(&self) -> Option<String> {
        let model = self.model;
        let bodies = text::bodies(model);
        self.waits().find_map(|(stuck, cell)| {
            let name = model.cells[cell].written_name();
            let need = stuck.need(model, cell);
            let (lack, is_semaphore) = match model.cells[cell].construct()? {
                Construct::Semaphore | Construct::Sleepers => ("raises", true),
                Construct::Channel if !need.has_sent() && stuck.awaited.len() == 1 => {
                    ("sends to", false)
                }
                _ => return None,
            };
            let is_given = model.nodes.with_ids().any(|(id, node)| {
                let changed = node.op.changed();
                changed.is_some_and(|changed| cycle::gives(model, stuck, cell, changed, id))
            });
            if is_given {
                return None;
            }
            let gives = |one: &&Statement| need.is_given_by(one.text, "");
            let first_uses = bodies.iter().filter(|body| body.iter().any(gives));
            let mut first_uses = first_uses
                .filter_map(|body| body.iter().find(|one| need.is_named_in(one.text)))
                .peekable();
            if first_uses.peek().is_none() {
                return Some(format!("nothing ever {lack} `{name}`."));
            }
            let is_shut = is_semaphore && self.ledger.writers(model, cell).next().is_none();
            let wait = &model.place_of(stuck.node).text;
            // Only a lock is given back where it was taken.
            let is_lock = bodies
                .iter()
                .flatten()
                .filter(|one| gives(one))
                .all(|gift| need.is_named_alike(gift.text, wait));
            (is_shut && is_lock && !first_uses.any(gives)).then(|| {
                format!(
                    "`{name}` starts at 0, and each process that raises it waits for it first. A \
                     lock starts at 1."
                )
            })
        })
    }

    /// Endless loops that have been given work, and wait for more when all others have ended.
    fn server(&self) -> Option<String> {
        let model = self.model;
        let stuck = self.stuck.iter();
        let stuck = stuck.filter(|stuck| !model.actors.is_daemon(stuck.actor));
        let has_had_work = |stuck: &Stuck| {
            let mut cells = stuck.awaited.iter();
            cells.any(|&cell| {
                self.ledger
                    .writers(model, cell)
                    .any(|one| one != stuck.actor)
            })
        };
        let servers: Vec<ActorId> = stuck.clone().map(|stuck| stuck.actor).collect();
        let endless = model.coverage.endless();
        let has_client = |&actor: &ActorId| model.is_done(&self.trace.last, actor);
        if self.trace.can_move
            || !stuck.clone().any(has_had_work)
            || !servers.iter().all(|server| endless.contains(server))
            || !model.actors.processes().iter().any(has_client)
        {
            return None;
        }
        let name = model.actors[*servers.first()?].declared_name();
        let (loops, it) = match servers.len() {
            1 => ("loops for ever and waits", "it is a server"),
            _ => ("loop for ever and wait", "they are servers"),
        };
        Some(format!(
            "{} {loops} for more work, after the others have ended. If {it}, write `daemon process \
             {name}`: a daemon may be left waiting.",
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
