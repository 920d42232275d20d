//! What the current thread is doing: its mode, its process, its run and its checker.

use std::cell::Cell;
use std::ptr::NonNull;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use crate::interrupts::Processor;
use crate::run::Run;
use crate::seam::{Checker, Group};

/// Reasons for an access to leave its fast path.
pub(crate) mod mode {
    pub(crate) const ACTION: u8 = 1;
    pub(crate) const CHECK: u8 = 2;
    pub(crate) const SHAKE: u8 = 4;
    pub(crate) const COUNT: u8 = 8;
    pub(crate) const PROCESSOR: u8 = 16;
}

thread_local! {
    static MODE: Cell<u8> = const { Cell::new(0) };
    static PROCESS: Cell<*const Process<'static>> = const { Cell::new(std::ptr::null()) };
    static CHECKER: Cell<Option<NonNull<dyn Checker>>> = const { Cell::new(None) };
}

/// Counts what stores and loop heads must look at: stopping runs, and invariants.
static ALERTS: AtomicUsize = AtomicUsize::new(0);

/// Keeps stores and loop heads on their slow path while it lives.
pub(crate) struct Alert(());

impl Alert {
    pub(crate) fn raise() -> Self {
        ALERTS.fetch_add(1, Relaxed);
        Alert(())
    }

    #[inline(always)]
    pub(crate) fn is_raised() -> bool {
        ALERTS.load(Relaxed) != 0
    }
}

impl Drop for Alert {
    fn drop(&mut self) {
        ALERTS.fetch_sub(1, Relaxed);
    }
}

#[inline(always)]
pub(crate) fn mode() -> u8 {
    MODE.get()
}

#[inline]
pub(crate) fn set_mode(bit: u8, on: bool) {
    MODE.set(if on { MODE.get() | bit } else { MODE.get() & !bit });
}

/// A running process. It lives on the stack of the thread that runs it.
pub(crate) struct Process<'a> {
    pub(crate) run: &'a Arc<Run>,
    /// Its group; `None` for the program itself.
    pub(crate) group: Option<&'a dyn Group>,
    pub(crate) index: Cell<usize>,
    pub(crate) heritage: Heritage<'a>,
    pub(crate) rounds: Cell<u64>,
    pub(crate) entries: Cell<u64>,
}

/// What a process passes on to those that it starts.
#[derive(Clone, Copy, Default)]
pub(crate) struct Heritage<'a> {
    /// Set when the daemon that it is part of must end.
    pub(crate) dismissed: Option<&'a AtomicBool>,
    pub(crate) processor: Option<&'a Processor>,
}

/// Puts back the thread's mode and process.
struct Restore(u8, *const Process<'static>);

impl Drop for Restore {
    #[inline]
    fn drop(&mut self) {
        MODE.set(self.0);
        PROCESS.set(self.1);
    }
}

impl<'a> Process<'a> {
    #[inline]
    pub(crate) fn new(run: &'a Arc<Run>, group: Option<&'a dyn Group>, index: usize, heritage: Heritage<'a>) -> Self {
        Process { run, group, index: Cell::new(index), heritage, rounds: Cell::new(0), entries: Cell::new(0) }
    }

    pub(crate) fn name(&self) -> String {
        self.group.map_or_else(|| "main".to_owned(), |group| group.describe(self.index.get()).0)
    }

    /// Makes this the thread's process during `body`.
    #[inline]
    pub(crate) fn enter<R>(&self, body: impl FnOnce() -> R) -> R {
        let _restore = Restore(MODE.get(), PROCESS.replace(std::ptr::from_ref(self).cast()));
        let shake = if self.run.settings.shake { mode::SHAKE } else { 0 };
        let processor = if self.heritage.processor.is_some() { mode::PROCESSOR } else { 0 };
        MODE.set(MODE.get() & mode::CHECK | shake | processor);
        body()
    }
}

#[inline]
pub(crate) fn with_process<R>(body: impl FnOnce(Option<&Process<'_>>) -> R) -> R {
    // SAFETY: the pointer is set only during `Process::enter`, which borrows the process, and the
    // reference cannot leave `body`, which runs further up the same stack.
    body(unsafe { PROCESS.get().as_ref() })
}

pub(crate) fn process_name() -> String {
    with_process(|process| process.map_or_else(|| "main".to_owned(), Process::name))
}

/// Tells the current process from every other live one.
pub(crate) fn process_id() -> u64 {
    with_checker(|checker| checker.process()).unwrap_or_else(|| match PROCESS.get().addr() {
        0 => MODE.with(|mode| std::ptr::from_ref(mode).addr() as u64),
        address => address as u64,
    })
}

#[inline(always)]
pub(crate) fn is_checking() -> bool {
    mode() & mode::CHECK != 0
}

/// Calls `body` if this thread is being checked.
#[inline]
pub(crate) fn with_checker<R>(body: impl FnOnce(&dyn Checker) -> R) -> Option<R> {
    // SAFETY: the pointer is set only during `under_checker`, which borrows the checker.
    CHECKER.get().map(|checker| body(unsafe { checker.as_ref() }))
}

/// Like [`with_checker`], but the user's code that `body` runs is not part of the checked program.
pub(crate) fn beside_program<R>(body: impl FnOnce(&dyn Checker) -> R) -> Option<R> {
    with_checker(|checker| {
        let _reset = Reset(CHECKER.take());
        let _restore = Restore(MODE.replace(0), PROCESS.get());
        body(checker)
    })
}

/// Puts back the thread's checker.
struct Reset(Option<NonNull<dyn Checker>>);

impl Drop for Reset {
    fn drop(&mut self) {
        CHECKER.set(self.0);
    }
}

/// Routes every action of `body` to `checker`.
pub(crate) fn under_checker<R>(checker: &dyn Checker, body: impl FnOnce() -> R) -> R {
    // SAFETY: only the lifetime changes, and `Reset` removes the pointer before the borrow ends.
    let erased = unsafe { std::mem::transmute::<NonNull<dyn Checker + '_>, NonNull<dyn Checker>>(checker.into()) };
    let _reset = Reset(CHECKER.replace(Some(erased)));
    let _restore = Restore(MODE.replace(mode::CHECK), PROCESS.get());
    body()
}
