//! Packs a state's fields into the bits that their values need.
//!
//! A field that outgrows its bits gets another piece at the free end, where every stored state has
//! zeros, so nothing needs to be rewritten. [`Layout::compact`] joins the pieces again.
//!
//! Say `x` has bit 0 and `y` has bits 1 and 2. When `x` first becomes 2, it gets bit 3 as its high
//! bit. Each older state has a zero there, and so still says that `x` is 0 or 1.

use super::{Id, IdVec, define_ids};

define_ids! {
    /// One number in a state, such as a variable's value or the node of a process.
    Field;
}

/// A field has been given more bits, so states may need more words than they have.
pub struct Grown;

/// Appends a state. Most have one word, for which a call to copy memory would be most of the cost.
#[inline(always)]
pub fn append(words: &mut Vec<u64>, state: &[u64]) {
    if let [only] = *state {
        words.push(only)
    } else {
        words.extend_from_slice(state)
    }
}

/// A state without the zeros that widening adds.
pub fn trimmed(mut state: &[u64]) -> Vec<u64> {
    while let [rest @ .., 0] = state {
        state = rest;
    }
    state.to_vec()
}

#[derive(Clone, Copy, Default)]
struct Piece {
    mask: u64,
    word: u32,
    shift: u8,
    /// Which bit of the value it starts at.
    from: u8,
}

#[derive(Clone, Default)]
struct Placement {
    first: Piece,
    more: Vec<Piece>,
    width: u8,
}

#[derive(Clone, Default)]
pub struct Layout {
    placements: IdVec<Field, Placement>,
    bits: usize,
}

impl Layout {
    pub fn add(&mut self) -> Field {
        self.placements.push(Placement::default())
    }

    pub fn fields(&self) -> usize {
        self.placements.len()
    }

    /// How many bits are in use. It rises whenever a field grows.
    #[inline(always)]
    pub fn bits(&self) -> usize {
        self.bits
    }

    pub fn words(&self) -> usize {
        self.bits.div_ceil(64).max(1)
    }

    /// Makes room for `value`, and tells whether the field grew.
    pub fn fit(&mut self, field: Field, value: u32) -> bool {
        let width = (u32::BITS - value.leading_zeros()) as u8;
        let missing = width.saturating_sub(self.placements[field].width);
        if missing > 0 {
            self.extend(field, missing);
        }
        missing > 0
    }

    /// Sets a field whose values are numbered during the search, unless it must grow first.
    pub fn put(&mut self, words: &mut [u64], field: Field, value: u32) -> Result<(), Grown> {
        if self.fit(field, value) {
            return Err(Grown);
        }
        self.set(words, field, value);
        Ok(())
    }

    /// Adds a piece, which never straddles two words.
    fn extend(&mut self, field: Field, bits: u8) {
        if self.bits % 64 + usize::from(bits) > 64 {
            self.bits = self.bits.next_multiple_of(64);
        }
        let placement = &mut self.placements[field];
        let piece = Piece {
            mask: (1 << bits) - 1,
            word: (self.bits / 64) as u32,
            shift: (self.bits % 64) as u8,
            from: placement.width,
        };
        if placement.width == 0 {
            placement.first = piece
        } else {
            placement.more.push(piece)
        }
        placement.width += bits;
        self.bits += usize::from(bits);
    }

    pub fn is_fragmented(&self) -> bool {
        self.placements
            .iter()
            .any(|placement| !placement.more.is_empty())
    }

    /// The same fields, each in one piece.
    pub fn compact(&self) -> Layout {
        let mut compact = Layout::default();
        for placement in self.placements.iter() {
            let field = compact.add();
            if placement.width > 0 {
                compact.extend(field, placement.width);
            }
        }
        compact
    }

    /// Writes a state of this layout into `packed`, in the layout `new`.
    pub fn translate(&self, state: &[u64], new: &Layout, packed: &mut [u64]) {
        for field in Field::first(self.fields()) {
            new.set(packed, field, self.get(state, field));
        }
    }

    #[inline(always)]
    pub fn get(&self, words: &[u64], field: Field) -> u32 {
        let placement = &self.placements[field];
        let mut value = placement.first.read(words);
        for piece in &placement.more {
            value |= piece.read(words) << piece.from;
        }
        value as u32
    }

    #[inline(always)]
    pub fn set(&self, words: &mut [u64], field: Field, value: u32) {
        let placement = &self.placements[field];
        placement.first.write(words, value);
        for piece in &placement.more {
            piece.write(words, value >> piece.from);
        }
    }
}

impl Piece {
    /// A state from before the layout grew may lack the word, which then counts as zeros.
    #[inline(always)]
    fn read(&self, words: &[u64]) -> u64 {
        match words.get(self.word as usize) {
            Some(word) => word >> self.shift & self.mask,
            None => 0,
        }
    }

    #[inline(always)]
    fn write(&self, words: &mut [u64], part: u32) {
        let word = &mut words[self.word as usize];
        let others = *word & !(self.mask << self.shift);
        *word = others | (u64::from(part) & self.mask) << self.shift;
    }
}
