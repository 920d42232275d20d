//! Gives processes and checks the stack that they need, and notices when it is full.

use std::cell::Cell;
use std::ops::Range;

use super::threads::builder;
use crate::system;

/// The stack of a process: twice that of a main thread on Linux, since the macros make frames
/// larger.
pub const STACK: usize = 16 << 20;

/// The stack of a check. All processes run on it, one inside another, where a run gives each its
/// own.
pub const CHECK_STACK: usize = 16 * STACK;

thread_local! {
    /// The address below which this thread's stack counts as full. It starts as "not known yet".
    static FLOOR: Cell<usize> = const { Cell::new(usize::MAX) };
    /// The stack that the thread has switched to, if it has left its own.
    static SWITCHED: Cell<Option<(usize, usize)>> = const { Cell::new(None) };
    static WAS_TOO_DEEP: Cell<bool> = const { Cell::new(false) };
}

fn bounds() -> Option<Range<usize>> {
    SWITCHED
        .get()
        .map(|(low, high)| low..high)
        .or_else(system::stack_bounds)
}

fn has_stack_of(size: usize) -> bool {
    bounds().is_some_and(|bounds| bounds.len() >= size - size / 16)
}

/// Runs `body` with a stack of about `size`: on this thread if that has one, or else on a new one
/// of the same name.
pub fn with_stack<R: Send>(size: usize, body: impl Fn() -> R + Sync) -> R {
    if has_stack_of(size) {
        return body();
    }
    let builder = builder(std::thread::current().name().unwrap_or("main")).stack_size(size);
    std::thread::scope(|scope| match builder.spawn_scoped(scope, &body) {
        Ok(thread) => thread
            .join()
            .unwrap_or_else(|payload| std::panic::resume_unwind(payload)),
        Err(_) => body(),
    })
}

pub(crate) fn note_too_deep() {
    WAS_TOO_DEEP.set(true);
}

/// Runs `body`, which cannot leave this thread. If a recursion in it fills the stack, runs it again
/// on one of `size`. That comes second, since Rust reports no overflow of plain functions there.
pub fn retry_if_too_deep<R>(size: usize, body: impl Fn() -> R) -> R {
    struct Restore(Option<(usize, usize)>);
    impl Drop for Restore {
        fn drop(&mut self) {
            SWITCHED.set(self.0);
            FLOOR.set(usize::MAX);
        }
    }
    WAS_TOO_DEEP.set(false);
    let first = body();
    if !WAS_TOO_DEEP.take() || has_stack_of(size) {
        return first;
    }
    let again = system::on_new_stack(size, |bounds| {
        let _restore = Restore(SWITCHED.replace(Some((bounds.start, bounds.end))));
        FLOOR.set(usize::MAX);
        body()
    });
    again.unwrap_or(first)
}

#[inline(always)]
fn stack_pointer() -> usize {
    let local = 0_u8;
    (&raw const local).addr()
}

/// The size of this thread's stack, if too little of it is left to go deeper.
#[inline(always)]
pub(crate) fn full_stack() -> Option<usize> {
    if stack_pointer() < FLOOR.get() {
        measure_stack()
    } else {
        None
    }
}

#[cold]
fn measure_stack() -> Option<usize> {
    // Code that has switched to a stack of its own is outside the bounds.
    let Some(bounds) = bounds().filter(|bounds| bounds.contains(&stack_pointer())) else {
        FLOOR.set(0);
        return None;
    };
    // What is left must do for one more level, and for a panic.
    FLOOR.set(bounds.start + (bounds.len() / 8).min(128 << 10));
    (stack_pointer() < FLOOR.get()).then_some(bounds.len())
}
