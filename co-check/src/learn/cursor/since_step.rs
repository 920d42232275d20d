//! What a process has done since its last step, to notice a loop that goes round without one.

use std::collections::BTreeMap;

use crate::learn::key::{Entry, Key, Symbols};
use crate::model::CellId;
use crate::tables::ValueId;

/// How things stood at a loop head.
struct Head {
    key: Vec<Entry>,
    stores: BTreeMap<CellId, ValueId>,
}

#[derive(Default)]
pub struct SinceStep {
    nodes: usize,
    rounds: u64,
    /// What it has stored, as an atomic action or a monitor's procedure does within one step.
    stores: BTreeMap<CellId, ValueId>,
    /// For Brent's cycle test.
    earlier: Option<Head>,
}

impl SinceStep {
    /// The nodes that it has passed.
    pub fn nodes(&self) -> usize {
        self.nodes
    }

    /// The loop heads that it has passed.
    pub fn rounds(&self) -> u64 {
        self.rounds
    }

    pub(super) fn count_node(&mut self) {
        self.nodes += 1;
    }

    pub(super) fn note_store(&mut self, cell: CellId, value: ValueId) {
        self.stores.insert(cell, value);
    }

    /// It has changed a list or a counter into something that it has not seen.
    pub(super) fn note_change(&mut self) {
        self.earlier = None;
    }

    /// Passes a loop head, and tells whether all is as it was at an earlier one.
    pub(super) fn goes_round(&mut self, key: Option<&mut Key>, symbols: &mut Symbols) -> bool {
        self.rounds += 1;
        let Some(key) = key else {
            return false;
        };
        let repeats = self.earlier.as_ref().is_some_and(|earlier| {
            key.identity(symbols).eq(earlier.key.iter().copied()) && earlier.stores == self.stores
        });
        if self.rounds > 1 && self.rounds.is_power_of_two() {
            self.earlier = Some(Head {
                key: key.identity(symbols).collect(),
                stores: self.stores.clone(),
            });
        }
        repeats
    }
}
