//! How the checker looks at a value that has shared variables inside, such as a node behind an
//! `Arc`. It runs the value's own `Debug`, and each variable in it then prints which one it is.

use std::cell::Cell;
use std::fmt;

use super::CellNumber;

thread_local! {
    static IS_LOOKING: Cell<bool> = const { Cell::new(false) };
}

/// Unwinds the user's code if it uses a shared variable while the checker looks. That would be a
/// step of no process.
pub struct Touched;

/// Runs the user's `Debug`, `PartialEq`, `Clone` or `Drop` for the checker.
#[inline]
pub fn looking<R>(body: impl FnOnce() -> R) -> R {
    struct Restore(bool);
    impl Drop for Restore {
        fn drop(&mut self) {
            IS_LOOKING.set(self.0);
        }
    }
    let _restore = Restore(IS_LOOKING.replace(true));
    body()
}

#[inline]
pub(crate) fn is_looking() -> bool {
    IS_LOOKING.get()
}

/// A shared variable is about to be made or used.
#[inline]
pub(crate) fn touch() {
    if is_looking() && !std::thread::panicking() {
        std::panic::resume_unwind(Box::new(Touched));
    }
}

/// A variable inside a value. In `Debug` form it is `number:address` between [`Handle::QUOTE`]s.
#[derive(Clone, Copy)]
pub struct Handle {
    /// Which variable it is.
    pub cell: CellNumber,
    /// Where it lies. Each replay makes its own, in another place.
    pub address: usize,
}

impl Handle {
    /// Surrounds the two numbers. The `Debug` form of a text has it only as an escape.
    pub const QUOTE: char = '\u{2}';

    /// The opposite of `Debug`, for what stands between the quotes.
    pub fn parse(quoted: &str) -> Option<Handle> {
        let (cell, address) = quoted.split_once(':')?;
        Some(Handle {
            cell: CellNumber(cell.parse().ok()?),
            address: address.parse().ok()?,
        })
    }
}

impl fmt::Debug for Handle {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Handle { cell, address } = self;
        write!(formatter, "{0}{1}:{address}{0}", Handle::QUOTE, cell.0)
    }
}
