//! The at-most-once property: which statements do not behave as if they were atomic.

use std::collections::{BTreeMap, BTreeSet};

use cobegin_runtime::seam::{Exposure, Kind, Role};

use crate::input::limits::Alarm;
use crate::model::{ActorId, CellId, Model, NodeId, Op, flag};
use crate::report::NotAtomic;

/// Whether two processes can run at the same time.
fn are_concurrent(model: &Model, one: ActorId, other: ActorId) -> bool {
    // The ancestors of each, or itself, just below the point where their lineages meet.
    let depth = |actor: ActorId| model.actors[actor as usize].path.len();
    let mut climbers = [one, other];
    let mut tops = [None, None];
    while climbers[0] != climbers[1] {
        let deeper = usize::from(depth(climbers[1]) > depth(climbers[0]));
        let actor = &model.actors[climbers[deeper] as usize];
        tops[deeper] = Some(actor);
        climbers[deeper] = actor.parent;
    }
    tops.iter().flatten().any(|top| top.role == Role::Forked)
        || matches!(tops, [Some(one), Some(other)] if one.place == other.place)
}

/// The plain loads of a statement up to and including `last`, unless `last` is in an atomic action.
fn loads_before(model: &Model, last: NodeId) -> Option<Vec<CellId>> {
    let (mut loads, mut id, mut in_last_step) = (Vec::new(), last, true);
    loop {
        let node = &model.nodes[id as usize];
        match node.op {
            Op::Begin(_) | Op::Start | Op::Edit(_) if in_last_step => return None,
            Op::Load(cell, _) if model.cells[cell as usize].exposure == Exposure::Open => {
                loads.push(cell)
            }
            Op::Store(..) if id == last => {}
            _ => break,
        }
        in_last_step &= node.code == 0;
        if node.flags & flag::FRESH != 0 && !in_last_step {
            break;
        }
        id = node.from.0;
    }
    loads.reverse();
    (!in_last_step).then_some(loads)
}

/// At a limit, those found so far.
pub fn violations(model: &Model, alarm: &Alarm) -> Vec<NotAtomic> {
    let (mut writers, mut users) = (
        vec![BTreeSet::new(); model.cells.len()],
        vec![BTreeSet::new(); model.cells.len()],
    );
    let in_assertion = |mut id: NodeId| {
        while model.nodes[id as usize].code == 0 && model.nodes[id as usize].op != Op::Start {
            id = model.nodes[id as usize].from.0;
        }
        model.nodes[id as usize].op == Op::Begin(Kind::Assert)
    };
    let nodes = model
        .nodes
        .iter()
        .zip(0..)
        .take_while(|_| alarm.check().is_ok());
    for (node, id) in nodes.filter(|(node, _)| !model.observers.contains(&node.actor)) {
        match node.op {
            Op::Store(cell, ..) | Op::Edit(cell) => {
                _ = (
                    writers[cell as usize].insert(node.actor),
                    users[cell as usize].insert(node.actor),
                )
            }
            Op::Load(cell, _)
                if !users[cell as usize].contains(&node.actor) && !in_assertion(id) =>
            {
                _ = users[cell as usize].insert(node.actor)
            }
            _ => {}
        }
    }
    let mut found = BTreeMap::new();
    for (node, id) in model
        .nodes
        .iter()
        .zip(0..)
        .take_while(|_| alarm.check().is_ok())
    {
        let (Op::Load(cell, _) | Op::Store(cell, ..), Some(site)) = (node.op, node.site) else {
            continue;
        };
        let has_rival = |others: &BTreeSet<ActorId>| {
            others
                .iter()
                .any(|&other| are_concurrent(model, node.actor, other))
        };
        if model.cells[cell as usize].exposure == Exposure::Guarded
            || !has_rival(&users[cell as usize])
        {
            continue;
        }
        let Some(loads) = loads_before(model, id) else {
            continue;
        };
        let name = |cell: CellId| model.cells[cell as usize].name.clone();
        let references: Vec<String> = loads
            .into_iter()
            .filter(|&cell| has_rival(&writers[cell as usize]))
            .map(name)
            .collect();
        let target = matches!(node.op, Op::Store(..)).then(|| name(cell));
        if references.len() + usize::from(target.is_some()) > 1 {
            let rank = (
                target.is_some(),
                references.len(),
                std::cmp::Reverse((
                    model.actors[node.actor as usize].path.clone(),
                    references.clone(),
                )),
            );
            let entry = NotAtomic {
                line: site.line,
                statement: site.text.to_owned(),
                process: model.name(node.actor).to_owned(),
                references,
                target,
            };
            let key = (site.file, site.line, site.serial);
            if found.get(&key).is_none_or(|(known, _)| *known < rank) {
                found.insert(key, (rank, entry));
            }
        }
    }
    found.into_values().map(|(_, entry)| entry).collect()
}
