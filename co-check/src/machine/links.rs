//! Lets a process make a node of a linked structure in a cell that is no longer in use, so that a
//! loop which makes a node in each round has finitely many states.
//!
//! A linked cell is in use if a process holds it, or if the value of a cell that is in use refers
//! to it. All other cells are in use while they live. What is not in use can never be read again,
//! so clearing it changes no future.

use crate::model::{CellId, Model, NodeId, Seen};
use crate::tables::{Set, ValueId};

/// The `Init` at this node. A cell that is taken keeps its value.
pub fn init(model: &Model, state: &mut [u64], node: NodeId, cell: CellId, value: ValueId) -> Seen {
    let own = &model.cells[cell];
    if model.lessons.has_links() && !own.is_in_outcome {
        // A store buffer or an old value may refer to a cell too.
        if own.is_linked && !model.settings.memory.buffers_stores() {
            clear_unused(model, state, node);
        }
        if model.value_of(state, cell) != ValueId::ABSENT {
            return Seen::TAKEN;
        }
    }
    own.set(&model.layout, state, value);
    Seen::NOTHING
}

/// `running` is the node of the process that is in the middle of its step.
fn clear_unused(model: &Model, state: &mut [u64], running: NodeId) {
    let others = model.actors.processes().iter();
    let others = others.filter(|&&actor| actor != model.nodes[running].actor);
    let nodes = others.filter_map(|&actor| model.node_of(state, actor));
    let held = nodes
        .chain([running])
        .flat_map(|node| model.holdings.at(node));
    let mut open = Vec::from_iter(held.copied());
    let cells = model.cells.with_ids();
    let roots = cells.filter(|(_, cell)| !cell.is_linked || cell.is_in_outcome);
    open.extend(roots.map(|(id, _)| id));
    let mut in_use = Set::default();
    while let Some(cell) = open.pop() {
        if in_use.insert(cell) {
            let value = model.value_of(state, cell);
            open.extend(model.cells[cell].values.cells_in(value));
        }
    }
    for (id, cell) in model.cells.with_ids() {
        if !in_use.contains(&id) {
            cell.set(&model.layout, state, ValueId::ABSENT);
        }
    }
}
