//! The threads that processes run on: how many there may be, and their ends.

use std::cell::RefCell;
use std::mem::ManuallyDrop;
use std::sync::LazyLock;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::time::{Duration, Instant};

use super::stack::STACK;
use crate::system;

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
