//! Finds stuck processes of which each waits for the next.
//!
//! One waits for another that holds its lock, or that would give it what it lacks after a wait of
//! its own. What a process would do is known from other histories. Where none gets that far, as in
//! `co P(a); V(b) || P(b); V(a) oc`, the statements below its wait are searched for the name.

use std::collections::VecDeque;

use cobegin_runtime::seam::{Construct, Kind, Statement};

use super::{Scene, Stuck, mentions};
use crate::explain::positions::without_indices;
use crate::model::{CellId, Link, Model, NodeId, Op, Place, Primitive, Remark};
use crate::tables::{Map, Set};

/// The most stuck processes that are looked at, and the most waits that the sentence names.
const MOST_STUCK: usize = 300;
const MOST_NAMED: usize = 6;

/// How a statement starts that only waits for a name, or only looks at it.
const TAKING_WORDS: [&str; 10] = [
    "P", "p", "await", "wait", "waitc", "sem_wait", "receive", "while", "if", "assert",
];

/// A stuck process waits for the one at the position `on`.
struct Dependence {
    on: usize,
    is_lock: bool,
    /// The rest of a sentence that starts with the waiter's name.
    text: String,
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
    let cure = if cycle.iter().all(|(_, dependence)| dependence.is_lock) {
        "Let all processes take these in one order."
    } else {
        "One of them must give before it waits."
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

/// The nodes ahead of this one that change a cell or signal in vain, the nearest first.
fn future(model: &Model, first: NodeId) -> Vec<(CellId, NodeId)> {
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
    changes
}

fn dependences(
    scene: &Scene<'_>,
    futures: &[Vec<(CellId, NodeId)>],
    waiter: &Stuck,
) -> Vec<Dependence> {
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
            found.push(Dependence {
                on,
                is_lock: true,
                text: format!("waits for `{name}`, which {holder} holds"),
            });
        }
        // What a process gave until it ended has simply run out.
        let has_run_out = scene.ledger.writers(cell).any(|one| scene.has_ended(one));
        if !holders.is_empty() || has_run_out {
            continue;
        }
        let mut givers = Vec::new();
        for (on, _) in others() {
            let mut changes = futures[on].iter();
            let gift = changes.find(|&&(changed, node)| gives(model, waiter, cell, changed, node));
            givers.extend(gift.map(|&(_, node)| (on, model.place_of(node).clone())));
        }
        if givers.is_empty() {
            for (on, other) in others() {
                givers.extend(written_gift(model, other, cell).map(|place| (on, place)));
            }
            // The text does not say which element or which member is meant.
            let is_port = model.cells[cell].construct() == Some(Construct::Port);
            if givers.len() > 1 && (is_port || name.contains('[')) {
                continue;
            }
        }
        for (on, Place { line, text, .. }) in givers {
            let giver = model.name(scene.stuck[on].actor);
            found.push(Dependence {
                on,
                is_lock: false,
                text: format!(
                    "waits on `{name}`, but {giver} comes to `{text}` (line {line}) only after \
                     its own wait"
                ),
            });
        }
    }
    found
}

/// Whether what `node` does to the cell `changed` is what the waiter needs of the cell `awaited`.
fn gives(model: &Model, waiter: &Stuck, awaited: CellId, changed: CellId, node: NodeId) -> bool {
    let cell = &model.cells[awaited];
    let op = model.nodes[node].op;
    let adds = matches!(op, Op::Apply(_, Primitive::Put(_)));
    let has_sent = model.nodes[waiter.node].op == Op::Begin(Kind::Resume);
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

/// A statement below the process's wait that seems to give the cell.
fn written_gift(model: &Model, giver: &Stuck, cell: CellId) -> Option<Place> {
    let name = model.cells[cell].written_name();
    let word = without_indices(name.rsplit('.').next()?);
    let own_name = without_indices(model.name(giver.actor));
    let is_gift = |statement: &&Statement| {
        let mut words = statement
            .text
            .split(|sign: char| !sign.is_alphanumeric() && sign != '_');
        let first = words.find(|word| !word.is_empty()).unwrap_or_default();
        if model.cells[cell].construct() == Some(Construct::Port) {
            // A port's name has those of its two ends, and a use of it has the other one.
            mentions(name, own_name) && mentions(name, first)
        } else {
            mentions(statement.text, word) && !TAKING_WORDS.contains(&first)
        }
    };
    let place = model.place_of(giver.node);
    let site = model.nodes[giver.node].site?;
    let listings = model.sightings.listings().iter();
    listings
        .filter(|listing| listing.file == place.file)
        .find_map(|listing| {
            let statements = listing.statements;
            let is_wait = |own: &Statement| own.line == site.line && own.text == site.text;
            let wait = statements.iter().position(is_wait)?;
            let body = statements[wait].body;
            let later = statements[wait + 1..].iter();
            later.filter(|other| other.body == body).find(is_gift)
        })
        .map(|statement| Place {
            file: place.file.clone(),
            line: statement.line,
            text: statement.text.to_owned(),
        })
}
