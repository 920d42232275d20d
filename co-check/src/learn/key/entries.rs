//! A key's entries. In a deep recursion they are many, and those at the bottom rarely change. So
//! each full block of them is summed up once, and what a step costs does not grow with the depth.
//!
//! With 130 entries, the summary is the token for the first two blocks, and the last 2 entries.
//! That token is made of the first block's token and the second's own. Tokens are equal just if
//! their lists are, so the summaries of two keys are equal just if the keys are. An edit drops the
//! summaries from its block upwards, so none is ever out of date.

use std::ops::{Deref, Range};

use super::symbols::{Entry, Symbols, Token};

const BLOCK: usize = 64;

/// What is known of all entries up to the end of a block.
#[derive(Clone, Copy)]
struct Summary {
    token: Token,
    has_pins: bool,
}

#[derive(Clone)]
pub struct Entries {
    all: Vec<Entry>,
    /// One for each of the first blocks.
    summaries: Vec<Summary>,
    /// No pin or offer lies below this position, or none at all.
    first_pin: Option<usize>,
}

impl Deref for Entries {
    type Target = [Entry];

    #[inline]
    fn deref(&self) -> &[Entry] {
        &self.all
    }
}

impl Entries {
    pub fn new(first: Entry) -> Self {
        Entries {
            all: vec![first],
            summaries: Vec::new(),
            first_pin: None,
        }
    }

    #[inline]
    pub fn push(&mut self, entry: Entry) {
        if matches!(entry, Entry::Pin { .. } | Entry::Offered(_)) {
            self.first_pin.get_or_insert(self.all.len());
        }
        self.all.push(entry);
    }

    pub fn extend(&mut self, entries: impl IntoIterator<Item = Entry>) {
        for entry in entries {
            self.push(entry);
        }
    }

    /// Replaces an entry. It can only become a pin if it was one, or an offer.
    #[inline]
    pub fn set(&mut self, position: usize, entry: Entry) {
        if self.all[position] != entry {
            self.summaries.truncate(position / BLOCK);
            self.all[position] = entry;
        }
    }

    #[inline]
    pub fn remove(&mut self, range: Range<usize>) {
        self.summaries.truncate(range.start / BLOCK);
        self.all.drain(range.clone());
        if self.first_pin.is_some_and(|first| first >= range.start) {
            let above = self.all[range.start..]
                .iter()
                .position(|entry| matches!(entry, Entry::Pin { .. } | Entry::Offered(_)));
            self.first_pin = above.map(|offset| range.start + offset);
        }
    }

    /// The positions that may hold a pin or an offer.
    pub fn pin_range(&self) -> Range<usize> {
        self.first_pin.unwrap_or(self.all.len())..self.all.len()
    }

    fn unsummed(&self) -> &[Entry] {
        &self.all[self.summaries.len() * BLOCK..]
    }

    pub fn has_pins(&self) -> bool {
        self.summaries
            .last()
            .is_some_and(|summary| summary.has_pins)
            || self.unsummed().iter().any(Entry::pins)
    }

    /// A few entries that are equal just if all are.
    pub fn summed_up(&mut self, symbols: &mut Symbols) -> impl Iterator<Item = Entry> + use<'_> {
        while let Some(block) = self.unsummed().get(..BLOCK) {
            let own = Entry::Token(symbols.token(block));
            let has_pins = block.iter().any(Entry::pins)
                || self.summaries.last().is_some_and(|below| below.has_pins);
            let token = symbols.token(&[self.below(), own]);
            self.summaries.push(Summary { token, has_pins });
        }
        [self.below()]
            .into_iter()
            .chain(self.unsummed().iter().copied())
    }

    fn below(&self) -> Entry {
        self.summaries
            .last()
            .map_or(Entry::Given, |summary| Entry::Token(summary.token))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::learn::key::symbols::PinId;
    use crate::tables::Id;

    fn entries(all: &[Entry]) -> Entries {
        let mut entries = Entries::new(all[0]);
        entries.extend(all[1..].iter().copied());
        entries
    }

    fn numbers(count: i64) -> Entries {
        entries(&Vec::from_iter((0..count).map(Entry::Int)))
    }

    fn summary(entries: &mut Entries, symbols: &mut Symbols) -> Vec<Entry> {
        entries.summed_up(symbols).collect()
    }

    fn pin(is_lifted: bool) -> Entry {
        Entry::Pin {
            id: PinId::from_raw(0),
            is_lifted,
        }
    }

    #[test]
    fn a_summary_is_short_and_shows_a_change_at_any_position() {
        let symbols = &mut Symbols::default();
        let mut key = numbers(130);
        let original = summary(&mut key, symbols);
        assert_eq!(original.len(), 3);
        for position in 0..130 {
            key.set(position, Entry::Int(-1));
            assert!(summary(&mut key, symbols) != original);
            key.set(position, Entry::Int(position as i64));
            assert!(summary(&mut key, symbols) == original);
        }
    }

    #[test]
    fn after_a_removal_the_summary_is_that_of_a_new_key_with_those_entries() {
        let symbols = &mut Symbols::default();
        for range in [1..2, 63..65, 64..128, 100..200, 199..200] {
            let mut key = numbers(200);
            summary(&mut key, symbols);
            key.remove(range);
            assert!(summary(&mut entries(&key), symbols) == summary(&mut key, symbols));
        }
    }

    #[test]
    fn a_pin_in_a_summed_up_block_counts_until_it_is_lifted() {
        let symbols = &mut Symbols::default();
        let mut key = numbers(10);
        key.push(pin(false));
        key.extend((0..200).map(Entry::Int));
        summary(&mut key, symbols);
        assert!(key.has_pins());
        key.set(10, pin(true));
        summary(&mut key, symbols);
        assert!(!key.has_pins());
    }

    #[test]
    fn the_range_of_pins_follows_removals() {
        let mut key = entries(&[Entry::Given, pin(false), Entry::Given, pin(false)]);
        assert_eq!(key.pin_range(), 1..4);
        key.remove(1..2);
        assert_eq!(key.pin_range(), 2..3);
        key.remove(2..3);
        assert!(key.pin_range().is_empty());
    }
}
