//! What holds of a process while it stands at a node, as two small sets of bits.

use std::ops::{BitAnd, BitOr, BitOrAssign};

/// A set of the facts below.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Flags(u8);

impl Flags {
    pub const EMPTY: Flags = Flags(0);
    /// It is in its critical section.
    pub const INSIDE: Flags = Flags(1);
    /// The step that led here entered the critical section.
    pub const ENTERED: Flags = Flags(2);
    /// It is on its way to its critical section.
    pub const TRYING: Flags = Flags(4);
    /// It is trying, and has taken the entry protocol's first step or waits at it.
    pub const REQUESTED: Flags = Flags(8);
    /// It is in `noncritical`, and may stay for ever.
    pub const MAY_REST: Flags = Flags(16);
    /// It has changed state that the key could not record.
    pub const PINNED: Flags = Flags(32);
    /// The node is the first of its statement.
    pub const STARTS_STATEMENT: Flags = Flags(64);
    /// No node has this. To one section it says that the step which led here entered another, and
    /// so ended the attempt.
    pub const WENT_ELSEWHERE: Flags = Flags(128);

    /// Whether any of `flags` is in the set.
    #[inline(always)]
    pub fn has(self, flags: Flags) -> bool {
        self.0 & flags.0 != 0
    }

    pub fn without(self, flags: Flags) -> Flags {
        Flags(self.0 & !flags.0)
    }
}

impl BitOr for Flags {
    type Output = Flags;

    fn bitor(self, other: Flags) -> Flags {
        Flags(self.0 | other.0)
    }
}

impl BitOrAssign for Flags {
    fn bitor_assign(&mut self, other: Flags) {
        self.0 |= other.0;
    }
}

impl BitAnd for Flags {
    type Output = Flags;

    fn bitand(self, other: Flags) -> Flags {
        Flags(self.0 & other.0)
    }
}

/// A set of `leads_to` goals, by their positions among the lessons' goals.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct GoalSet(u32);

impl GoalSet {
    pub const EMPTY: GoalSet = GoalSet(0);
    /// The most goals that a set can tell apart.
    pub const CAPACITY: usize = 32;

    #[inline]
    pub fn has(self, goal: usize) -> bool {
        self.0 >> goal & 1 != 0
    }

    pub fn insert(&mut self, goal: usize) {
        self.0 |= 1 << goal;
    }

    pub fn remove(&mut self, goal: usize) {
        self.0 &= !(1 << goal);
    }

    pub fn first(self) -> Option<usize> {
        (0..Self::CAPACITY).find(|&goal| self.has(goal))
    }
}
