//! Expands states in batches, so that the cache misses of storing their successors overlap.

use crate::machine::{Facts, Machine, Miss, Successors};

/// The most states in a batch.
pub const BATCH: usize = 256;
/// The most words of states to expand between two looks at all limits, and of successors in a
/// batch.
pub const ROUND: usize = 1 << 16;

#[derive(Clone, Copy)]
pub struct Expanded {
    pub facts: Facts,
    /// How many successors it has.
    pub successors: u32,
}

/// Consecutive states with their successors, which are still to be stored.
#[derive(Default)]
pub struct Batch {
    pub states: Vec<Expanded>,
    pub successors: Successors,
}

impl Batch {
    fn clear(&mut self) {
        self.states.clear();
        self.successors.clear();
    }

    /// Adds a state, or at a miss nothing of it.
    #[inline(always)]
    fn add(&mut self, machine: &mut Machine<'_>, state: &[u64]) -> Result<(), Miss> {
        let before = self.successors.moves.len();
        match machine.successors::<false>(state, &mut self.successors) {
            Ok(facts) => {
                let successors = (self.successors.moves.len() - before) as u32;
                self.states.push(Expanded { facts, successors });
                Ok(())
            }
            Err(miss) => {
                self.successors.moves.truncate(before);
                self.successors.words.truncate(before * state.len());
                Err(miss)
            }
        }
    }
}

/// Expands states up to the first miss, and hands each batch to `store`.
#[inline(always)]
pub fn expand(
    machine: &mut Machine<'_>,
    states: &[u64],
    mut store: impl FnMut(&mut Batch),
) -> Result<(), Miss> {
    let alarm = machine.program.alarm;
    let mut batch = Batch::default();
    let mut expanded = Ok(());
    for state in states.chunks_exact(machine.model.layout.words()) {
        expanded = batch.add(machine, state);
        if expanded.is_err() {
            break;
        }
        if batch.states.len() == BATCH || batch.successors.words.len() > ROUND {
            store(&mut batch);
            batch.clear();
            if alarm.check().is_err() {
                break;
            }
        }
    }
    store(&mut batch);
    expanded
}
