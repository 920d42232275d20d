//! Packs a state's slots into the bits that their values need.
//!
//! A slot that outgrows its bits gets another piece at the free end, where every stored state has
//! zeros, so nothing needs to be rewritten. [`Layout::compact`] joins the pieces again.

pub type Slot = u32;

#[derive(Clone, Copy, Default)]
struct Piece {
    mask: u64,
    word: u32,
    shift: u8,
    /// Which bit of the value it starts at.
    from: u8,
}

#[derive(Clone, Default)]
struct Field {
    first: Piece,
    more: Vec<Piece>,
    width: u8,
}

#[derive(Clone, Default)]
pub struct Layout {
    fields: Vec<Field>,
    bits: usize,
}

impl Layout {
    pub fn add(&mut self) -> Slot {
        self.fields.push(Field::default());
        self.fields.len() as Slot - 1
    }

    pub fn slots(&self) -> usize {
        self.fields.len()
    }

    pub fn words(&self) -> usize {
        self.bits.div_ceil(64).max(1)
    }

    /// Makes room for `value`, and tells whether the slot grew.
    pub fn fit(&mut self, slot: Slot, value: u32) -> bool {
        let width = (u32::BITS - value.leading_zeros()) as u8;
        let missing = width.saturating_sub(self.fields[slot as usize].width);
        if missing > 0 {
            self.extend(slot, missing);
        }
        missing > 0
    }

    fn extend(&mut self, slot: Slot, bits: u8) {
        if self.bits % 64 + usize::from(bits) > 64 {
            self.bits = self.bits.next_multiple_of(64);
        }
        let field = &mut self.fields[slot as usize];
        let piece = Piece {
            mask: (1 << bits) - 1,
            word: (self.bits / 64) as u32,
            shift: (self.bits % 64) as u8,
            from: field.width,
        };
        if field.width == 0 {
            field.first = piece
        } else {
            field.more.push(piece)
        }
        field.width += bits;
        self.bits += usize::from(bits);
    }

    pub fn is_fragmented(&self) -> bool {
        self.fields.iter().any(|field| !field.more.is_empty())
    }

    pub fn compact(&self) -> Layout {
        let mut compact = Layout {
            fields: vec![Field::default(); self.fields.len()],
            bits: 0,
        };
        for (slot, field) in self
            .fields
            .iter()
            .enumerate()
            .filter(|(_, field)| field.width > 0)
        {
            compact.extend(slot as Slot, field.width);
        }
        compact
    }

    #[inline(always)]
    pub fn get(&self, words: &[u64], slot: Slot) -> u32 {
        let Field { first, more, .. } = &self.fields[slot as usize];
        let part = |piece: &Piece| {
            words
                .get(piece.word as usize)
                .map_or(0, |word| word >> piece.shift & piece.mask)
        };
        more.iter().fold(part(first), |value, piece| {
            value | part(piece) << piece.from
        }) as u32
    }

    #[inline(always)]
    pub fn set(&self, words: &mut [u64], slot: Slot, value: u32) {
        let Field { first, more, .. } = &self.fields[slot as usize];
        let mut put = |piece: &Piece, part: u32| {
            let word = &mut words[piece.word as usize];
            *word = *word & !(piece.mask << piece.shift)
                | (u64::from(part) & piece.mask) << piece.shift;
        };
        put(first, value);
        more.iter()
            .for_each(|piece| put(piece, value >> piece.from));
    }
}
