//! What a user is told about a listing, beside its verdict.
//!
//! Each stage keeps a [`Log`] of what it finds, by line and column. In the end those become
//! [`Messages`], whose diagnostics also know their extent, their bytes in the file and their fix.
//! Code tells them apart by their [`Code`]. Their words can only be displayed.

mod code;
mod log;

use std::fmt;
use std::ops::Range;

pub(crate) use cobegin_verdict::{counted, list};
pub use code::Code;
pub use log::{Edit, Log, Slip};

/// A position in a file. Both numbers count from 1, and the column counts characters.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct At {
    /// The line.
    pub line: u32,
    /// The column.
    pub column: u32,
}

impl At {
    /// Stands for all of a line.
    pub(crate) fn line(line: u32) -> At {
        At { line, column: 0 }
    }
}

/// A stretch of a file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Span {
    /// Its first character.
    pub start: At,
    /// The position after its last character.
    pub end: At,
    /// The same in the file as it was saved, whatever its encoding and its line ends.
    pub bytes: Range<usize>,
}

/// An error or a warning. It is displayed as its cause, and what to do.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    /// Its kind.
    pub code: Code,
    /// Where it is, unless it is about all of a listing or a file.
    pub span: Option<Span>,
    /// What to write in place of the span, if one change is plainly meant.
    pub fix: Option<String>,
    /// The line of a claim that it is about, with a caret.
    pub excerpt: Option<String>,
    text: String,
}

impl Diagnostic {
    /// One about all of a listing or a file.
    pub fn whole(code: Code, text: impl Into<String>) -> Diagnostic {
        Diagnostic {
            code,
            span: None,
            fix: None,
            excerpt: None,
            text: text.into(),
        }
    }

    /// The line on which it starts.
    pub fn line(&self) -> Option<u32> {
        self.span.as_ref().map(|span| span.start.line)
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.text)
    }
}

/// Something that the listing does not say, and that a verdict rests on.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Assumption {
    /// The line that it is about.
    pub line: u32,
    /// What was assumed.
    pub text: String,
    /// The flag that overrides it, with a value.
    pub flag: String,
}

/// A slip that `--mend` has corrected.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mend {
    /// Its line.
    pub line: u32,
    /// What is written there.
    pub from: String,
    /// What was checked in its place.
    pub to: String,
}

impl std::fmt::Display for Mend {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Mend { line, from, to } = self;
        match &to[..] {
            "" => write!(formatter, "line {line}: `{from}` is left out"),
            _ => write!(formatter, "line {line}: `{from}` is taken as `{to}`"),
        }
    }
}

/// All that is said of one listing, in the order of its text.
#[derive(Clone, Debug, Default)]
pub struct Messages {
    /// With any of these, there is no verdict.
    pub errors: Vec<Diagnostic>,
    /// What is likely to be a slip, but has a meaning.
    pub warnings: Vec<Diagnostic>,
    /// What was guessed.
    pub assumptions: Vec<Assumption>,
    /// What was corrected.
    pub mends: Vec<Mend>,
}

impl From<Diagnostic> for Messages {
    fn from(error: Diagnostic) -> Messages {
        Messages {
            errors: vec![error],
            ..Messages::default()
        }
    }
}
