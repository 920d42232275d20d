//! The set of states, numbered in the order in which they were found.
//!
//! The states lie one after the other in one list of words, and a hash table of four bytes an entry
//! finds them. The table is at most three quarters full, so with `2^bits` entries a state's number
//! plus one fits in the low `bits` bits, and 0 can mean a free entry. The bits above hold a *tag*
//! from the state's hash.
//!
//! With 8 bits, state 4 and the tag `0xabcdef00` make the entry `0xabcdef05`. A look-up XORs its
//! own tag into that, and only an equal tag leaves a number below 256. Then the states are compared
//! in full, so tags only save time: two states are never taken for one.

use cobegin_runtime::system::{prefer_large_pages, prefetch};

use crate::graph::StateId;
use crate::input::limits::{Alarm, Limit};
use crate::tables::{Id, Layout, append};

/// The most states that an entry can number.
pub const MOST_STATES: usize = 3 << 29;

pub struct Store {
    words: Vec<u64>,
    width: usize,
    count: usize,
    /// Open addressing. An entry is a state's number plus one, with bits of its hash above that.
    table: Vec<u32>,
    bits: u32,
}

/// Zero words add nothing, so widening the states keeps their hashes.
#[inline(always)]
pub fn hash(state: &[u64]) -> u64 {
    const GOLDEN: u64 = 0x9e37_79b9_7f4a_7c15;
    const MIXER: u64 = 0xd6e8_feb8_6659_fd93;
    let fold = |left: u64, right: u64| {
        let product = u128::from(left) * u128::from(right);
        (product >> 64) as u64 ^ product as u64
    };
    if let [only] = *state {
        return fold(fold(only, GOLDEN), MIXER);
    }
    let mut sum = 0_u64;
    for (&word, at) in state.iter().zip(0_u64..) {
        sum = sum.wrapping_add(fold(word, GOLDEN.wrapping_mul(2 * at + 1)));
    }
    fold(sum, MIXER)
}

impl Store {
    pub fn new() -> Self {
        Store {
            words: Vec::new(),
            width: 1,
            count: 0,
            table: vec![0; 256],
            bits: 8,
        }
    }

    pub fn len(&self) -> usize {
        self.count
    }

    pub fn width(&self) -> usize {
        self.width
    }

    /// The words of consecutive states.
    pub fn run(&self, first: usize, count: usize) -> &[u64] {
        &self.words[first * self.width..][..count * self.width]
    }

    pub fn bytes(&self) -> usize {
        // Growing the table needs the old one's size twice over.
        let will_grow = self.count * 10 > self.table.len() * 7;
        let tables = if will_grow { 2 } else { 1 };
        8 * self.words.len() + 4 * self.table.len() * tables
    }

    pub fn iter(&self) -> impl Iterator<Item = &[u64]> {
        self.words.chunks_exact(self.width)
    }

    #[inline(always)]
    pub fn get(&self, id: StateId) -> &[u64] {
        &self.words[id.index() * self.width..][..self.width]
    }

    #[inline(always)]
    fn home(&self, hash: u64) -> usize {
        (hash >> (64 - self.bits)) as usize
    }

    #[inline(always)]
    fn tag(&self, hash: u64) -> u32 {
        (hash << self.bits) as u32
    }

    #[inline(always)]
    pub fn prefetch_entry(&self, hash: u64) {
        prefetch(self.table.as_ptr().wrapping_add(self.home(hash)));
    }

    /// Prefetches the state that the entry at the hash's home names, if its tag matches.
    #[inline(always)]
    pub fn prefetch_state(&self, hash: u64) {
        let number = (self.table[self.home(hash)] ^ self.tag(hash)) as usize;
        if number < self.table.len() {
            let start = number.wrapping_sub(1).wrapping_mul(self.width);
            prefetch(self.words.as_ptr().wrapping_add(start));
        }
    }

    #[inline(always)]
    fn is_at(&self, id: StateId, state: &[u64]) -> bool {
        if let [only] = *state {
            self.words[id.index()] == only
        } else {
            self.get(id) == state
        }
    }

    /// The state's number, and whether it is new. There must be room; see [`Store::reserve`].
    #[inline(always)]
    pub fn insert(&mut self, state: &[u64], hash: u64) -> (StateId, bool) {
        let tag = self.tag(hash);
        let mask = self.table.len() - 1;
        let mut at = self.home(hash);
        loop {
            let entry = self.table[at];
            if entry == 0 {
                append(&mut self.words, state);
                self.count += 1;
                self.table[at] = tag | self.count as u32;
                return (StateId::from_index(self.count - 1), true);
            }
            let number = (entry ^ tag) as usize;
            if number <= mask {
                let id = StateId::from_index(number - 1);
                if self.is_at(id, state) {
                    return (id, false);
                }
            }
            at = (at + 1) & mask;
        }
    }

    /// The state's number, if it has one.
    pub fn find(&self, state: &[u64], hash: u64) -> Option<StateId> {
        let mask = self.table.len() - 1;
        let mut at = self.home(hash);
        while self.table[at] != 0 {
            let number = (self.table[at] ^ self.tag(hash)) as usize;
            if number <= mask && self.is_at(StateId::from_index(number - 1), state) {
                return Some(StateId::from_index(number - 1));
            }
            at = (at + 1) & mask;
        }
        None
    }

    #[inline]
    pub fn has_room(&self, more: usize) -> bool {
        (self.count + more) * 4 <= self.table.len() * 3
    }

    /// Makes room for `more` states. After a limit, the states can be read but none can be added.
    pub fn reserve(&mut self, more: usize, alarm: &Alarm<'_>) -> Result<(), Limit> {
        while (self.count + more) * 4 > 3 << self.bits {
            self.bits += 1;
        }
        // The old table is freed before the new one is made.
        self.table = Vec::new();
        self.table = vec![0; 1 << self.bits];
        // With small pages, most look-ups would miss the TLB too.
        prefer_large_pages(&self.table);
        let mask = self.table.len() - 1;
        for id in StateId::first(self.count) {
            alarm.check()?;
            let ahead = id.index() + 16;
            if ahead < self.count {
                self.prefetch_entry(hash(self.get(StateId::from_index(ahead))));
            }
            let hash = hash(self.get(id));
            let mut at = self.home(hash);
            while self.table[at] != 0 {
                at = (at + 1) & mask;
            }
            self.table[at] = self.tag(hash) | (id.raw() + 1);
        }
        Ok(())
    }

    /// Frees the table. The states can still be read, but none can be found or added.
    pub fn seal(&mut self) {
        self.table = Vec::new();
    }

    /// Pads each state with zero words, which changes neither its fields nor its hash.
    pub fn widen(&mut self, width: usize) {
        if width > self.width {
            self.words.resize(self.count * width, 0);
            for id in (0..self.count).rev() {
                self.words
                    .copy_within(id * self.width..(id + 1) * self.width, id * width);
                self.words[id * width + self.width..(id + 1) * width].fill(0);
            }
            self.width = width;
        }
    }

    /// The same, unless that takes too much memory.
    pub fn widen_within(&mut self, width: usize, alarm: &Alarm<'_>) -> Result<(), Limit> {
        alarm.check_bytes(8 * self.count * width)?;
        self.widen(width);
        Ok(())
    }

    /// Rewrites every state for another layout, or at a limit none. [`Store::reserve`] must follow.
    pub fn repack(&mut self, old: &Layout, new: &Layout, alarm: &Alarm<'_>) -> Result<(), Limit> {
        let mut words = vec![0; self.count * new.words()];
        for (state, packed) in self.iter().zip(words.chunks_mut(new.words())) {
            alarm.check()?;
            old.translate(state, new, packed);
        }
        self.words = words;
        self.width = new.words();
        Ok(())
    }
}
