//! Any other system, of which nothing is known. `unix.rs` says what each function is for.

#![allow(missing_docs, reason = "see `unix.rs`")]

use std::fs::File;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

pub fn terminal_width() -> Option<usize> {
    None
}

pub fn terminal_has_colour() -> bool {
    false
}

pub fn catch_interrupt() {}

pub fn release_interrupt() {}

pub fn duplicate_stdout() -> Option<File> {
    None
}

pub fn redirect_stdout(_: &File) {}

pub fn leave_last_words(_: File, _: String, _: Arc<AtomicBool>) {}

pub(crate) fn physical_memory() -> Option<u64> {
    None
}

pub fn memory_in_use() -> Option<u64> {
    None
}

pub(crate) fn most_threads() -> Option<usize> {
    None
}

pub(crate) fn stack_bounds() -> Option<Range<usize>> {
    None
}

pub fn prefer_large_pages(_: &[u32]) {}

pub(crate) fn has_lopsided_fences() -> bool {
    false
}

pub(crate) fn heavy_fence() {}
