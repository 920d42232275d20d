//! A key's entries. In a deep recursion they are many, and those at the bottom rarely change. So
//! each full block of them is summed up once, and what a step costs does not grow with the depth.

use std::ops::{Deref, Range};

use super::pins;
use super::symbols::{Entry, Symbols};

const BLOCK: usize = 64;

/// What is known of all entries up to the end of a block.
#[derive(Clone, Copy)]
struct Summary {
    token: u32,
    has_pins: bool,
}

#[derive(Clone)]
pub struct Entries {
    all: Vec<Entry>,
    /// One for each of the first blocks.
    summaries: Vec<Summary>,
    /// No `Entry::Pin` lies below this position.
    first_pin: usize,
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
            first_pin: usize::MAX,
        }
    }

    #[inline]
    pub fn push(&mut self, entry: Entry) {
        if matches!(entry, Entry::Pin { .. }) {
            self.first_pin = self.first_pin.min(self.all.len());
        }
        self.all.push(entry);
    }

    pub fn extend(&mut self, entries: impl IntoIterator<Item = Entry>) {
        for entry in entries {
            self.push(entry);
        }
    }

    /// Replaces an entry. It can only become a pin if it was one.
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
        if (range.start..usize::MAX).contains(&self.first_pin) {
            let above = self.all[range.start..]
                .iter()
                .position(|entry| matches!(entry, Entry::Pin { .. }));
            self.first_pin = above.map_or(usize::MAX, |offset| range.start + offset);
        }
    }

    /// The positions that may hold an `Entry::Pin`.
    pub fn pin_range(&self) -> Range<usize> {
        self.first_pin.min(self.all.len())..self.all.len()
    }

    fn unsummed(&self) -> &[Entry] {
        &self.all[self.summaries.len() * BLOCK..]
    }

    pub fn has_pins(&self) -> bool {
        self.summaries
            .last()
            .is_some_and(|summary| summary.has_pins)
            || self.unsummed().iter().any(pins)
    }

    /// A few entries that are equal just if all are.
    pub fn summed_up(&mut self, symbols: &mut Symbols) -> impl Iterator<Item = Entry> + use<'_> {
        while let Some(block) = self.unsummed().get(..BLOCK) {
            let own = Entry::Token(symbols.token(block));
            let has_pins =
                block.iter().any(pins) || self.summaries.last().is_some_and(|below| below.has_pins);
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
