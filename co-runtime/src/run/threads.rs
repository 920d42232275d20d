//! The threads that processes run on: how many there may be, their stacks, and their ends.

use std::cell::{Cell, RefCell};
use std::mem::ManuallyDrop;
use std::sync::LazyLock;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::time::{Duration, Instant};

use crate::system;

/// The stack of a process: twice that of a main thread on Linux, since the macros make frames
/// larger.
pub const STACK: usize = 16 << 20;

/// The most threads that all runs may have together.
pub(crate) static MOST_THREADS: LazyLock<usize> =
    LazyLock::new(|| system::most_threads().unwrap_or(15_000).min(15_000));

static LIVE: AtomicUsize = AtomicUsize::new(0);

/// The right to one thread, which that thread keeps until it ends.
pub(crate) struct Permit(());

impl Permit {
    pub(crate) fn take() -> std::io::Result<Permit> {
        match LIVE.fetch_update(SeqCst, SeqCst, |live| {
            (live < *MOST_THREADS).then_some(live + 1)
        }) {
            Ok(_) => Ok(Permit(())),
            Err(live) => Err(std::io::Error::other(format!(
                "{live} are running, which is the limit"
            ))),
        }
    }

    /// Gives threads that are about to end a moment to do so.
    pub(crate) fn wait_for_one() -> std::io::Result<Permit> {
        let start = Instant::now();
        loop {
            match Permit::take() {
                Err(_) if start.elapsed() < Duration::from_millis(100) => {
                    std::thread::sleep(Duration::from_millis(1))
                }
                result => return result,
            }
        }
    }
}

impl Drop for Permit {
    fn drop(&mut self) {
        LIVE.fetch_sub(1, SeqCst);
    }
}

pub(crate) fn builder(name: &str) -> std::thread::Builder {
    std::thread::Builder::new()
        .name(name.replace('\0', ""))
        .stack_size(STACK)
}

/// Runs `body` with a stack of about `size`: on this thread if that has one, or else on a new one
/// of the same name.
pub fn with_stack<R: Send>(size: usize, body: impl Fn() -> R + Sync) -> R {
    if system::stack_bounds().is_some_and(|bounds| bounds.len() >= size - size / 16) {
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

struct Farewells(RefCell<Vec<fn()>>);

impl Drop for Farewells {
    fn drop(&mut self) {
        for farewell in self.0.take() {
            farewell();
        }
    }
}

thread_local! {
    static FAREWELLS: Farewells = const { Farewells(RefCell::new(Vec::new())) };
    /// The address below which this thread's stack counts as full. It starts as "not known yet".
    static FLOOR: Cell<usize> = const { Cell::new(usize::MAX) };
}

/// A thread-local without a destructor, so that those of the user's can always use the runtime. It
/// is emptied through [`at_exit`] instead. If it is filled again after that, it keeps a few bytes.
pub(crate) type Lasting<T> = ManuallyDrop<RefCell<T>>;

pub(crate) const fn lasting<T>(value: T) -> Lasting<T> {
    ManuallyDrop::new(RefCell::new(value))
}

/// Calls `farewell` when this thread ends.
pub(crate) fn at_exit(farewell: fn()) {
    _ = FAREWELLS.try_with(|farewells| farewells.0.borrow_mut().push(farewell));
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
    let Some(bounds) = system::stack_bounds().filter(|bounds| bounds.contains(&stack_pointer()))
    else {
        FLOOR.set(0);
        return None;
    };
    // What is left must do for one more level, and for a panic.
    FLOOR.set(bounds.start + (bounds.len() / 8).min(128 << 10));
    (stack_pointer() < FLOOR.get()).then_some(bounds.len())
}
