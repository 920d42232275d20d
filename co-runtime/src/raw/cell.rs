//! The storage of a shared variable.
//!
//! A *word* is a number or `bool` that an atomic of its size can hold, and is only ever accessed
//! through that atomic, or through the cell's [`Head`] while that is bare. Any other value is lent
//! to one borrower at a time. The stripes decide whose turn it is, but no memory safety rests on
//! them.

use std::any::TypeId;
use std::cell::UnsafeCell;
use std::mem::transmute_copy;
use std::ops::{Deref, DerefMut};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU8, AtomicU32, AtomicU64};

use crate::raw::protocol::head::{Found, Head, TAG_BITS};

/// The bit of the tag that says that the value is lent. Those below it are for the cell's owner.
pub(crate) const LENT: u64 = 1 << (TAG_BITS - 1);

pub(crate) struct Cell<T> {
    value: UnsafeCell<T>,
    /// A word's value while it is bare, and otherwise the tag. Sharing keeps an array of numbers
    /// small.
    head: Head,
}

// SAFETY: a word is accessed atomically, and any other value by one thread at a time.
unsafe impl<T: Send> Sync for Cell<T> {}

#[inline(always)]
pub(crate) fn is_word<T: 'static>() -> bool {
    macro_rules! among {
        ($($word:ty)*) => { $(TypeId::of::<T>() == TypeId::of::<$word>())||* };
    }
    align_of::<T>() == size_of::<T>() && among!(i64 bool f64 usize i32 u64 u32 u8)
}

/// The bits of a word. `T` must be one.
#[inline(always)]
pub(crate) fn bits_of<T: 'static>(word: &T) -> u64 {
    assert!(is_word::<T>());
    // SAFETY: a word has no padding, and each arm reads exactly its size.
    unsafe {
        match size_of::<T>() {
            8 => transmute_copy::<T, u64>(word),
            4 => transmute_copy::<T, u32>(word).into(),
            _ => transmute_copy::<T, u8>(word).into(),
        }
    }
}

/// The word with these bits.
///
/// # Safety
///
/// `T` must be a word, and the bits must come from [`bits_of`] for the same type.
#[inline(always)]
unsafe fn word_of<T>(bits: u64) -> T {
    // SAFETY: each arm reads exactly the word's size, from bits that came from such a word.
    unsafe {
        match size_of::<T>() {
            8 => transmute_copy(&bits),
            4 => transmute_copy(&(bits as u32)),
            _ => transmute_copy(&(bits as u8)),
        }
    }
}

impl<T> Cell<T> {
    #[inline(always)]
    pub(crate) fn address(&self) -> usize {
        self.value.get().addr()
    }

    #[inline(always)]
    pub(crate) fn tag(&self) -> u64 {
        match self.head.load() {
            Found::Tag(tag) => tag & !LENT,
            Found::Bare(_) => 0,
        }
    }

    /// Whether it is settled, the tag is zero and the value is not lent.
    #[inline(always)]
    pub(crate) fn is_blank(&self) -> bool {
        self.head.load() == Found::Tag(0)
    }

    /// The cell must be settled.
    pub(crate) fn set_tag(&self, tag: u64) {
        self.head.retag(|old| old & LENT | tag & !LENT);
    }
}

impl<T: 'static> Cell<T> {
    /// A word without a tag starts bare.
    #[inline(always)]
    pub(crate) fn new(value: T, tag: u64) -> Self {
        let head = if is_word::<T>() && tag == 0 {
            Head::bare(bits_of(&value))
        } else {
            Head::settled(tag & !LENT)
        };
        Cell {
            value: UnsafeCell::new(value),
            head,
        }
    }

    /// Reads a word that is bare.
    #[inline(always)]
    pub(crate) fn bare(&self) -> Option<T> {
        match self.head.load() {
            // SAFETY: `new` and `set_bare` give a head the bits of a word only.
            Found::Bare(bits) if is_word::<T>() => Some(unsafe { word_of(bits) }),
            _ => None,
        }
    }

    /// Writes a word that is bare, and tells whether it could.
    #[inline(always)]
    pub(crate) fn set_bare(&self, value: &T) -> bool {
        is_word::<T>() && self.head.store(bits_of(value))
    }

    /// Moves a bare word to where [`Self::word`] finds it. The caller holds the stripe.
    #[inline(always)]
    pub(crate) fn settle(&self) {
        if is_word::<T>()
            && let Some(bits) = self.head.settle()
        {
            // SAFETY: as in `bare`.
            self.set_word(&unsafe { word_of(bits) });
        }
    }

    /// Reads a settled word. `T` must be one.
    #[inline(always)]
    pub(crate) fn word(&self) -> T {
        assert!(is_word::<T>());
        let place = self.value.get();
        // SAFETY: a word is aligned for the atomic of its size and only accessed through it. It
        // only holds bits that came from a `T`, which is `Copy`.
        unsafe {
            match size_of::<T>() {
                8 => transmute_copy(&AtomicU64::from_ptr(place.cast()).load(Relaxed)),
                4 => transmute_copy(&AtomicU32::from_ptr(place.cast()).load(Relaxed)),
                _ => transmute_copy(&AtomicU8::from_ptr(place.cast()).load(Relaxed)),
            }
        }
    }

    /// Writes a settled word. `T` must be one.
    #[inline(always)]
    pub(crate) fn set_word(&self, word: &T) {
        let bits = bits_of(word);
        let place = self.value.get();
        // SAFETY: as in `word`; `bits_of` has made sure that `T` is a word.
        unsafe {
            match size_of::<T>() {
                8 => AtomicU64::from_ptr(place.cast()).store(bits, Relaxed),
                4 => AtomicU32::from_ptr(place.cast()).store(bits as u32, Relaxed),
                _ => AtomicU8::from_ptr(place.cast()).store(bits as u8, Relaxed),
            }
        }
    }

    /// Borrows the value, unless it is lent already. `T` must not be a word.
    #[inline]
    pub(crate) fn borrow(&self) -> Option<Borrowed<'_, T>> {
        assert!(!is_word::<T>());
        if self.head.retag(|tag| tag | LENT)? & LENT != 0 {
            return None;
        }
        Some(Borrowed {
            cell: self,
            on_this_thread: std::marker::PhantomData,
        })
    }
}

/// The one borrow of a cell's value.
pub(crate) struct Borrowed<'a, T> {
    cell: &'a Cell<T>,
    on_this_thread: std::marker::PhantomData<*mut T>,
}

impl<T> Deref for Borrowed<'_, T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        // SAFETY: this borrow has raised `LENT`, so no other exists, and the value is not a word.
        unsafe { &*self.cell.value.get() }
    }
}

impl<T> DerefMut for Borrowed<'_, T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut T {
        // SAFETY: as in `deref`.
        unsafe { &mut *self.cell.value.get() }
    }
}

impl<T> Drop for Borrowed<'_, T> {
    #[inline(always)]
    fn drop(&mut self) {
        self.cell.head.retag(|tag| tag & !LENT);
    }
}
