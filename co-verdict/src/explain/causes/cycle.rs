//! Finds stuck processes of which each waits for the next.
//!
//! One waits for another that holds its lock, or that would give it what it lacks after a wait of
//! its own. What a process would do is known from other histories. Where none gets that far, as in
//! `co P(a); V(b) || P(b); V(a) oc`, the statements below its wait are searched for the name.

use std::collections::VecDeque;

use cobegin_runtime::seam::{Construct, Statement};

use super::{Scene, Stuck, name_of_lock, text};
use cobegin_check::model::{CellId, Link, Model, NodeId, Op, Primitive, Remark};
use cobegin_check::tables::{Map, Set};

/// The most stuck processes that are looked at, and the most waits that the sentence names.
const MOST_STUCK: usize = 300;
const MOST_NAMED: usize = 6;

/// A stuck process waits for the one at the position `on`.
struct Dependence {
    on: usize,
    /// The lock that it waits for, if it is one.
    lock: Option<String>,
    /// The rest of a sentence that starts with the waiter's name.
    text: String,
}

/// What a stuck process would do after its wait.
struct Future {
    /// What other histories show: the nodes that change a cell or signal in vain, the nearest
    /// first.
    changes: Vec<(CellId, NodeId)>,
    /// What the text has below the wait.
    statements: Vec<&'static Statement>,
}

pub fn describe(scene: &Scene<'_>) -> Option<String> {
    if scene.stuck.len() > MOST_STUCK {
        return None;
    }
    let stuck = scene.stuck.iter();
    let futures: Vec<_> = stuck.map(|stuck| future(scene.model, stuck.node)).collect();
    let edges: Vec<Vec<Dependence>> = scene
        .stuck
        .iter()
        .map(|stuck| dependences(scene, &futures, stuck))
        .collect();
    let cycles = (0..edges.len()).filter_map(|start| shortest_cycle(&edges, start));
    let cycle = cycles.min_by_key(Vec::len)?;
    let mut sentences = vec!["a cycle of waits.".to_owned()];
    for &(waiter, dependence) in cycle.iter().take(MOST_NAMED) {
        let name = scene.model.name(scene.stuck[waiter].actor);
        sentences.push(format!("{name} {}.", dependence.text));
    }
    if cycle.len() > MOST_NAMED {
        sentences.push(format!("It goes on so through {} processes.", cycle.len()));
    }
    let locks = cycle.iter().map(|(_, dependence)| dependence.lock.as_ref());
    let cure = match locks.collect::<Option<Set<&String>>>() {
        Some(locks) if locks.len() == 1 => "Let one process at a time gather its units.",
        Some(_) => "Let all processes take these in one order.",
        None => "One of them must give before it waits.",
    };
    Some(format!("{} {cure}", sentences.join(" ")))
}

/// Each waiter on a shortest way from `start` back to it, with its wait.
fn shortest_cycle(edges: &[Vec<Dependence>], start: usize) -> Option<Vec<(usize, &Dependence)>> {
    let mut came: Map<usize, (usize, &Dependence)> = Map::default();
    let mut queue = VecDeque::from([start]);
    while !came.contains_key(&start) {
        let waiter = queue.pop_front()?;
        for dependence in &edges[waiter] {
            came.entry(dependence.on).or_insert_with(|| {
                queue.push_back(dependence.on);
                (waiter, dependence)
            });
        }
    }
    let mut cycle = vec![came[&start]];
    while let Some(&(waiter, _)) = cycle.last().filter(|&&(waiter, _)| waiter != start) {
        cycle.push(came[&waiter]);
    }
    cycle.reverse();
    Some(cycle)
}

fn future(model: &Model, first: NodeId) -> Future {
    let mut changes = Vec::new();
    let mut seen = Set::from_iter([first]);
    let mut queue = VecDeque::from([first]);
    while let Some(node) = queue.pop_front() {
        changes.extend(model.nodes[node].op.changed().map(|cell| (cell, node)));
        for (observed, next) in model.nodes[node].next.iter() {
            let link = Link {
                node,
                seen: observed,
            };
            for remark in model.remarks.after(link) {
                if let Remark::LostSignal(cell) = *remark {
                    changes.push((cell, node));
                }
            }
            if seen.insert(next) {
                queue.push_back(next);
            }
        }
    }
    Future {
        changes,
        statements: text::below(model, first),
    }
}

fn dependences(scene: &Scene<'_>, futures: &[Future], waiter: &Stuck) -> Vec<Dependence> {
    let model = scene.model;
    let others = || {
        let all = scene.stuck.iter().enumerate();
        all.filter(|(_, other)| other.actor != waiter.actor)
    };
    let mut found = Vec::new();
    for &cell in &waiter.awaited {
        let name = model.cells[cell].written_name();
        let holders = scene.ledger.holders(model, &scene.trace.last, cell);
        for (on, other) in others().filter(|(_, other)| holders.contains(&other.actor)) {
            let holder = model.name(other.actor);
            let lock = name_of_lock(model, cell);
            found.push(Dependence {
                on,
                text: format!("waits for {lock}, which {holder} holds"),
                lock: Some(lock),
            });
        }
        if model.cells[cell].construct() == Some(Construct::Replies)
            && let Some(server) = scene.ledger.server_of(waiter.actor)
        {
            let on = scene.stuck.iter().position(|other| other.actor == server);
            found.extend(on.map(|on| Dependence {
                on,
                lock: None,
                text: format!(
                    "waits for the reply to `{name}`, which {} owes",
                    model.name(server)
                ),
            }));
            continue;
        }
        // What a process gave until it ended has simply run out.
        let has_run_out = scene
            .ledger
            .writers(model, cell)
            .any(|one| scene.has_ended(one));
        if !holders.is_empty() || has_run_out {
            continue;
        }
        let need = waiter.need(model, cell);
        // One that waits for the same thing is no better off, unless it is at the other end.
        let lacks_it = |other: &Stuck| {
            other.awaited.contains(&cell) && other.need(model, cell).has_sent() == need.has_sent()
        };
        let others = || others().filter(|(_, other)| !lacks_it(other));
        let mut givers = Vec::new();
        for (on, _) in others() {
            let mut changes = futures[on].changes.iter();
            let gift = changes.find(|&&(changed, node)| gives(model, waiter, cell, changed, node));
            let place = gift.map(|&(_, node)| model.place_of(node));
            givers.extend(place.map(|place| (on, place.line, place.text.as_str())));
        }
        if givers.is_empty() {
            for (on, other) in others() {
                let gift = futures[on].statements.iter().find(|later| {
                    need.is_given_by(later.text, model.name(other.actor))
                        && !need.is_uncertain_in(later.text)
                });
                givers.extend(gift.map(|gift| (on, gift.line, gift.text)));
            }
            if givers.len() > 1 && need.is_port() {
                continue;
            }
        }
        for (on, line, text) in givers {
            let giver = model.name(scene.stuck[on].actor);
            // Where a test decides the wait or the gift, or the gift has been made before, the
            // fault is more likely to lie there than in their order.
            let mut steps = scene.trace.history.steps.iter();
            let mut between = futures[on]
                .statements
                .iter()
                .take_while(|later| later.text != text);
            let is_condition =
                |&cell: &CellId| model.cells[cell].construct() == Some(Construct::Condition);
            if is_condition(&cell) && scene.stuck[on].awaited.iter().any(is_condition)
                || steps
                    .any(|step| step.process == giver && step.line == line && step.action == text)
                || between.any(|later| text::branches(later.text))
            {
                continue;
            }
            found.push(Dependence {
                on,
                lock: None,
                text: format!(
                    "waits on `{name}`, but {giver} comes to `{text}` (line {line}) only after its \
                     own wait"
                ),
            });
        }
    }
    found
}

/// Whether what `node` does to the cell `changed` is what the waiter needs of the cell `awaited`.
pub fn gives(
    model: &Model,
    waiter: &Stuck,
    awaited: CellId,
    changed: CellId,
    node: NodeId,
) -> bool {
    let cell = &model.cells[awaited];
    let op = model.nodes[node].op;
    let adds = matches!(op, Op::Apply(_, Primitive::Put(_)));
    let has_sent = waiter.need(model, awaited).has_sent();
    match cell.construct() {
        Some(Construct::Semaphore | Construct::Sleepers) => {
            let lowers = matches!(op, Op::Apply(_, Primitive::Take));
            model.cells[changed].written_name() == cell.written_name() && !adds && !lowers
        }
        _ if changed != awaited => false,
        Some(Construct::Condition) => !adds,
        Some(Construct::Channel) => adds != has_sent,
        Some(Construct::Replies) => adds,
        Some(Construct::Port) | None => true,
        Some(_) => false,
    }
}
