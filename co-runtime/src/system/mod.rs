//! All that differs between operating systems. Each has a file with the same safe functions.
//!
//! It uses nothing else of the crate.

#![allow(unsafe_code, reason = "calls into the operating system")]

#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(windows, path = "windows.rs")]
#[cfg_attr(not(any(unix, windows)), path = "other.rs")]
mod native;
mod shell;

use std::ops::Range;
use std::sync::atomic::AtomicBool;

pub use native::{
    catch_interrupt, duplicate_stdout, leave_last_words, memory_in_use, prefer_large_pages,
    redirect_stdout, release_interrupt, terminal_has_colour, terminal_width,
};
pub(crate) use native::{
    has_lopsided_fences, heavy_fence, most_threads, physical_memory, stack_bounds,
};
pub use shell::Shell;

/// Set by Ctrl-C, after [`catch_interrupt`].
pub static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// Runs `body` on this thread with a new stack, whose addresses it gets, where that can be done.
#[cfg(any(
    all(any(unix, windows), target_arch = "x86_64"),
    all(unix, target_arch = "aarch64")
))]
pub(crate) fn on_new_stack<R>(size: usize, body: impl FnOnce(Range<usize>) -> R) -> Option<R> {
    use corosensei::stack::{DefaultStack, Stack};
    let stack = DefaultStack::new(size).ok()?;
    let bounds = stack.limit().get()..stack.base().get();
    Some(corosensei::on_stack(stack, || body(bounds)))
}

#[cfg(not(any(
    all(any(unix, windows), target_arch = "x86_64"),
    all(unix, target_arch = "aarch64")
)))]
pub(crate) fn on_new_stack<R>(_: usize, _: impl FnOnce(Range<usize>) -> R) -> Option<R> {
    None
}

/// Asks the processor to fetch what is at an address, which need not be valid.
#[inline(always)]
pub fn prefetch<T>(_place: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch is a hint that accesses no memory, and every x86-64 has the instruction.
    unsafe {
        std::arch::x86_64::_mm_prefetch(_place.cast(), std::arch::x86_64::_MM_HINT_T0);
    }
}

/// Gives freed memory back to the system, and has large lists given back at once from now on.
/// Without that, a search that starts again would be charged for the one before it.
pub fn return_free_memory() {
    // SAFETY: Both only change the state of the C allocator, under its own lock.
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, 128 << 10);
        libc::malloc_trim(0);
    }
}
