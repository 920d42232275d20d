//! The linked cells that a process may still use at each of its nodes, without loading another
//! value. They are those that its key mentions, and those that its parent held when it started it.

use std::rc::Rc;
use std::time::Duration;

use crate::model::{CellId, NodeId};
use crate::tables::Map;

#[derive(Default)]
pub struct Holdings {
    cells: Map<NodeId, Rc<[CellId]>>,
    /// How long it has taken so far to find the cells that nobody holds.
    pub tracing: Duration,
}

impl Holdings {
    pub fn at(&self, node: NodeId) -> &[CellId] {
        self.cells.get(&node).map_or(&[], |cells| cells)
    }

    pub fn set(&mut self, node: NodeId, cells: &[CellId]) {
        if !cells.is_empty() {
            self.cells.insert(node, cells.into());
        }
    }

    /// What it holds, roughly.
    pub fn bytes(&self) -> usize {
        96 * self.cells.len()
    }
}
