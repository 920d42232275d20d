//! Random choices.

use crate::common::Random;

/// A seeded source of choices.
pub struct Dice(Random);

impl Dice {
    /// Scrambles the seed, so that neighbouring seeds have nothing in common.
    pub fn new(seed: u64) -> Dice {
        let spread = seed.wrapping_mul(0x9e37_79b9_7f4a_7c15);
        Dice(Random(
            (spread ^ (spread >> 29)).wrapping_mul(0xbf58_476d_1ce4_e5b9),
        ))
    }

    pub fn below(&mut self, bound: usize) -> usize {
        self.0.below(bound)
    }

    pub fn one_in(&mut self, cases: usize) -> bool {
        self.below(cases) == 0
    }

    /// One of the items, unless there are none.
    pub fn pick<T>(&mut self, items: impl IntoIterator<Item = T>) -> Option<T> {
        let mut items = Vec::from_iter(items);
        if items.is_empty() {
            None
        } else {
            Some(items.swap_remove(self.below(items.len())))
        }
    }
}
