//! Lets a process make a node of a linked structure in a cell that is no longer in use, so that a
//! loop which makes a node in each round has finitely many states.
//!
//! A linked cell is in use if a process holds it or has a store to it in its buffer, or if a value
//! of a cell that is in use refers to it, in memory or in a cache. All other cells are in use while
//! they live. What is not in use can never be read again, so clearing it changes no future.

use super::memory::{Cache, Cached, MemorySystem, Stored};
use super::miss::Miss;
use crate::input::host::Host;
use crate::model::{CellId, Model, NodeId, Seen};
use crate::tables::{Set, ValueId};

/// The `Init` at this node. A cell that is taken keeps its value.
pub fn init(
    model: &mut Model,
    memory: &mut MemorySystem,
    host: &dyn Host,
    state: &mut [u64],
    node: NodeId,
    (cell, value): (CellId, ValueId),
) -> Result<Seen, Miss> {
    if model.lessons.has_links() && !model.cells[cell].is_in_outcome {
        if model.cells[cell].is_linked {
            let start = host.now();
            for unused in unused(model, memory, state, node) {
                model.cells[unused].set(&model.layout, state, ValueId::ABSENT);
                memory.forget_cell(model, state, unused)?;
            }
            model.holdings.tracing += host.now().saturating_sub(start);
        }
        if model.value_of(state, cell) != ValueId::ABSENT {
            return Ok(Seen::TAKEN);
        }
    }
    model.cells[cell].set(&model.layout, state, value);
    Ok(Seen::NOTHING)
}

/// The stores in all caches of one kind.
fn cached(
    model: &Model,
    memory: &MemorySystem,
    state: &[u64],
    cache: Cache,
) -> Vec<(CellId, Stored)> {
    let actors = model.actors.processes().iter();
    let entries = actors.flat_map(|&actor| memory.entries(model, state, actor, cache));
    let store = |entry: &Cached| match *entry {
        Cached::Store(cell, stored) => Some((cell, stored)),
        Cached::WriteFence => None,
    };
    entries.filter_map(store).collect()
}

/// The cells that have a value and are not in use. `running` is the node of the process that is in
/// the middle of its step.
fn unused(model: &Model, memory: &MemorySystem, state: &[u64], running: NodeId) -> Vec<CellId> {
    let others = model.actors.processes().iter();
    let others = others.filter(|&&actor| actor != model.nodes[running].actor);
    let nodes = others.filter_map(|&actor| model.node_of(state, actor));
    let held = nodes
        .chain([running])
        .flat_map(|node| model.holdings.at(node));
    let mut open = Vec::from_iter(held.copied());
    let roots = model.cells.with_ids();
    let roots = roots.filter(|(_, cell)| !cell.is_linked || cell.is_in_outcome);
    open.extend(roots.map(|(id, _)| id));
    let mut stores = cached(model, memory, state, Cache::Buffer);
    open.extend(stores.iter().map(|&(cell, _)| cell));
    stores.extend(cached(model, memory, state, Cache::Stale));

    let mut in_use = Set::default();
    while let Some(cell) = open.pop() {
        if !in_use.insert(cell) {
            continue;
        }
        let values = &model.cells[cell].values;
        open.extend(values.cells_in(model.value_of(state, cell)));
        for &(_, stored) in stores.iter().filter(|&&(to, _)| to == cell) {
            match stored {
                Stored::Whole(value) => open.extend(values.cells_in(value)),
                Stored::Part(edit) => open.extend(model.holdings.at(edit)),
            }
        }
    }
    let cells = model.cells.with_ids().map(|(id, _)| id);
    cells
        .filter(|cell| !in_use.contains(cell) && model.value_of(state, *cell) != ValueId::ABSENT)
        .collect()
}
