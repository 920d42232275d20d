//! The numbers that the checker hands out, and the runtime only keeps and hands back.

use std::fmt;

/// Tells one check from all others of the program. It is never 0.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct CheckId(pub u32);

impl CheckId {
    /// The greatest that a variable has room for. The first is 1.
    pub const LAST: CheckId = CheckId((1 << 24) - 1);
}

/// A shared variable, or one element of a shared array, within one check.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct CellNumber(pub u32);

impl CellNumber {
    /// Stands in where a replay unwinds, and so makes no more accesses.
    pub const PLACEHOLDER: CellNumber = CellNumber(0);
}

/// Names a group of processes from its start to its join.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Ticket(pub u32);

impl Ticket {
    /// That of a group which is started while a panic unwinds, and so is never joined.
    pub const VOID: Ticket = Ticket(u32::MAX);
}

/// A process, as the blocking constructs keep it in their queues. In `Debug` form it is its
/// number between [`Pid::QUOTE`]s, which the checker replaces by its name.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Pid(pub u64);

impl Pid {
    /// Surrounds the number.
    pub const QUOTE: char = '\u{1}';
}

impl fmt::Debug for Pid {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{0}{1}{0}", Pid::QUOTE, self.0)
    }
}
