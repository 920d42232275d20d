//! The points of a program that its properties speak of.

use super::Site;

/// A point that the properties speak of.
#[derive(Clone, Copy, Debug)]
pub enum Mark {
    /// A process starts, whose body is at this site.
    Start(&'static Site),
    /// The text has a `critical` ahead in this block, with no `noncritical` before it.
    Ahead {
        /// Whether that stands in a loop of its own.
        in_loop: bool,
    },
    /// The text has no `critical` ahead in this block, though a statement or a branch before has.
    NoneAhead,
    /// A statement starts, or ends, after which its block has a `critical`.
    Followed(bool),
    /// A loop starts that may hold a `critical`.
    Loop {
        /// Whether the text shows that it does.
        holds: bool,
    },
    /// That loop starts a round.
    Round,
    /// That loop is left.
    LoopEnd,
    /// The critical section starts.
    Enter,
    /// The critical section ends.
    Leave,
    /// The process may rest here for ever.
    Rest,
    /// The noncritical section ends.
    Rested,
    /// The process is written as an endless loop.
    Endless,
    /// It calls a monitor that is FIFO only because neither the program nor the user has chosen.
    DefaultEntry,
    /// `reach(point)`.
    Reach(&'static str),
    /// `leads_to(from, to)`.
    LeadsTo(&'static str, &'static str),
    /// A listing or a function starts, whose text has these statements.
    Claims(&'static [Claim]),
}

/// A statement that a property rests on. The report says so if no history comes to it.
#[derive(Debug)]
pub struct Claim {
    /// What it is.
    pub kind: ClaimKind,
    /// Where it stands.
    pub site: &'static Site,
}

/// The kinds of [`Claim`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ClaimKind {
    /// `critical`.
    Critical,
    /// A call of the `#[procedure]` that the site names, which has claims of its own.
    Call,
    /// `invariant(B)`.
    Invariant,
    /// `reach(point)`.
    Reach(&'static str),
    /// `leads_to(from, to)`.
    LeadsTo(&'static str, &'static str),
}
