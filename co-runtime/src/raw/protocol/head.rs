//! The word that holds a number until an action first touches it, and a tag from then on.
//!
//! Most arrays of a parallel loop never meet an atomic action. Such a variable is *bare*: its value
//! is its head, a load is one atomic load, and a store one exchange. Whoever needs more *settles*
//! it: while holding its stripe, it replaces the value by a mark, and moves it to where the stripe
//! guards it. That is for good.
//!
//! # Why an action is still atomic
//!
//! Each bare store compares the head as it replaces it, so it either comes before the mark, and the
//! action finds its value, or it fails and waits for the stripe. A load that finds no mark has read
//! a value from before the action touched the variable, just as it would with a free stripe. One
//! that finds it then sees the stripe held or the value moved.
//!
//! The marks are the words that start with `011111`: integers near the largest, and floats above
//! 10^289. A variable that gets such a value is simply settled.

use super::sync::{AtomicU64, Ordering::SeqCst};

/// How many bits a tag has.
pub(crate) const TAG_BITS: u32 = 58;
const MARK: u64 = 0b01_1111 << TAG_BITS;

pub(crate) struct Head(AtomicU64);

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Found {
    Bare(u64),
    Tag(u64),
}

#[inline(always)]
fn read(word: u64) -> Found {
    match word ^ MARK {
        tag if tag >> TAG_BITS == 0 => Found::Tag(tag),
        _ => Found::Bare(word),
    }
}

impl Head {
    /// A bare head, unless the value looks like a mark.
    #[inline(always)]
    pub(crate) fn bare(value: u64) -> Head {
        match read(value) {
            Found::Bare(_) => Head(AtomicU64::new(value)),
            Found::Tag(_) => Head::settled(0),
        }
    }

    #[inline(always)]
    pub(crate) fn settled(tag: u64) -> Head {
        Head(AtomicU64::new(MARK | tag & ((1 << TAG_BITS) - 1)))
    }

    #[inline(always)]
    pub(crate) fn load(&self) -> Found {
        read(self.0.load(SeqCst))
    }

    /// Stores a value if the head is bare and stays so, and tells whether it has.
    #[inline(always)]
    pub(crate) fn store(&self, value: u64) -> bool {
        let is_bare = |word| matches!(read(word), Found::Bare(_));
        is_bare(value)
            && self
                .0
                .fetch_update(SeqCst, SeqCst, |old| is_bare(old).then_some(value))
                .is_ok()
    }

    /// Gives a bare head the tag 0, and returns its value. The caller holds the stripe.
    #[inline(always)]
    pub(crate) fn settle(&self) -> Option<u64> {
        let mark = |old| matches!(read(old), Found::Bare(_)).then_some(MARK);
        self.0.fetch_update(SeqCst, SeqCst, mark).ok()
    }

    /// Changes the tag of a settled head, and returns the old one.
    #[inline(always)]
    pub(crate) fn retag(&self, change: impl Fn(u64) -> u64) -> Option<u64> {
        let next = |old| match read(old) {
            Found::Tag(tag) => Some(MARK | change(tag) & ((1 << TAG_BITS) - 1)),
            Found::Bare(_) => None,
        };
        self.0
            .fetch_update(SeqCst, SeqCst, next)
            .ok()
            .map(|old| old ^ MARK)
    }
}
