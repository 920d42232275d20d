//! The points of a program that its properties speak of.

use std::fmt;

use super::Site;

/// How the message of a listing's false assertion starts, and that of no other failure.
pub const FALSE_ASSERTION: &str = "assertion failed";

/// How a process uses a section.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Mode {
    /// `critical`: alone.
    Critical,
    /// `reading`: beside other readers.
    Reading,
}

impl Mode {
    /// Whether two processes must not be in one section in these modes.
    pub fn excludes(self, other: Mode) -> bool {
        self == Mode::Critical || other == Mode::Critical
    }

    /// A stay in the section of this full name, as reports put it.
    pub fn describe(self, section: &str) -> String {
        match self {
            _ if section.is_empty() => "the critical section".to_owned(),
            Mode::Critical => format!("`critical({section})`"),
            Mode::Reading => format!("`reading({section})`"),
        }
    }
}

/// Names a section. It is displayed as its full name, such as `fork[2]`.
#[derive(Clone, Copy, Debug)]
pub struct Section<'a> {
    /// Empty for a plain `critical`.
    pub name: &'a str,
    /// The values between its brackets.
    pub indices: &'a [i64],
}

impl fmt::Display for Section<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.name)?;
        if !self.indices.is_empty() {
            write!(formatter, "{:?}", self.indices)?;
        }
        Ok(())
    }
}

/// A point that the properties speak of.
#[derive(Clone, Copy, Debug)]
pub enum Mark<'a> {
    /// A process starts, whose body is at this site.
    Start(&'static Site),
    /// The text has a `critical` ahead in this block, with no `noncritical` before it.
    Ahead {
        /// Whether that stands in a loop of its own.
        in_loop: bool,
    },
    /// The text has no `critical` ahead in this block, though a statement or a branch before has.
    NoneAhead,
    /// A statement starts after which its block has a `critical`.
    Followed,
    /// That statement ends.
    FollowedEnd,
    /// A loop starts that may hold a `critical`.
    Loop {
        /// Whether the text shows that it does.
        holds: bool,
    },
    /// That loop starts a round.
    Round,
    /// That loop is left.
    LoopEnd,
    /// A section starts.
    Enter(Section<'a>, Mode),
    /// The section that started last ends.
    Leave,
    /// The process may rest here for ever.
    Rest,
    /// The noncritical section ends.
    Rested,
    /// A procedure or a macro's body starts.
    Call,
    /// It ends, and the statement that called it goes on.
    Return,
    /// The process is written as an endless loop.
    Endless,
    /// It calls a monitor that is FIFO only because neither the program nor the user has chosen.
    DefaultEntry,
    /// A statement with this label starts. Of a loop or an `if`, only the test counts.
    Label(&'static str),
    /// That statement ends.
    LabelEnd(&'static str),
    /// `reach(point)`.
    Reach(&'static str),
    /// `leads_to(from, to)`.
    LeadsTo {
        /// The point that starts the wait.
        from: &'static str,
        /// The point that must follow.
        to: &'static str,
    },
    /// A listing's process starts work that a claim watches.
    Work(Work<'a>),
    /// The process's next step ends the work that it started last.
    LastStep,
    /// That work ends in a step which the checker adds.
    WorkEnd(&'a str),
    /// It does work that no claim watches.
    OtherWork,
    /// A client is about to come, on this line.
    Arrive {
        /// The line.
        line: u32,
        /// Whether a round without work is only another try, so that it has not been away.
        needs_work: bool,
    },
    /// A listing or a function starts, whose text has these statements.
    Claims(&'static [Claim]),
}

/// An action of a listing, as a process starts it.
#[derive(Clone, Copy, Debug)]
pub struct Work<'a> {
    /// The listing's own number for it.
    pub number: u32,
    /// Its text.
    pub text: &'a str,
    /// The arguments that matter.
    pub arguments: &'a [Operand<'a>],
    /// Whether its start is a step.
    pub has_start: bool,
    /// Whether a claim names it, and so cannot do without it.
    pub is_named: bool,
}

/// An argument of an action.
#[derive(Clone, Copy, Debug)]
pub enum Operand<'a> {
    /// A whole number, or a truth.
    Number(i64),
    /// A text.
    Text(&'a str),
    /// Any other.
    Unknown,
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
    /// `critical(name)` or `reading(name)`, with or without indices.
    Section(&'static str),
    /// A call of the `#[procedure]` that the site names, which has claims of its own.
    Call,
    /// `invariant(B)`.
    Invariant,
    /// A statement with this label.
    Label(&'static str),
    /// `temporal(F)` in a macro, with the text of the formula.
    Temporal(&'static str),
    /// An assertion of a proof outline.
    Outline,
    /// `reach(point)`.
    Reach(&'static str),
    /// `leads_to(from, to)`.
    LeadsTo {
        /// The point that starts the wait.
        from: &'static str,
        /// The point that must follow.
        to: &'static str,
    },
}
