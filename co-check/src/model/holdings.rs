//! The linked cells that a process may still use at each of its nodes, without loading another
//! value. They are those that its key mentions, and those that its parent held when it started it.

use std::rc::Rc;

use super::{CellId, NodeId};
use crate::tables::Map;

#[derive(Default)]
pub struct Holdings(Map<NodeId, Rc<[CellId]>>);

impl Holdings {
    pub fn at(&self, node: NodeId) -> &[CellId] {
        self.0.get(&node).map_or(&[], |cells| cells)
    }

    pub fn set(&mut self, node: NodeId, cells: &[CellId]) {
        if !cells.is_empty() {
            self.0.insert(node, cells.into());
        }
    }

    /// What it holds, roughly.
    pub fn bytes(&self) -> usize {
        96 * self.0.len()
    }
}
