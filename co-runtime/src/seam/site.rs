//! Places in the user's source.

use std::fmt::Display;
use std::panic::Location;

use super::File;

/// A statement or test of the user's program.
#[derive(Debug)]
pub struct Site {
    /// The file that holds it.
    pub file: &'static str,
    /// Its first line.
    pub line: u32,
    /// Tells apart the sites of one macro call.
    pub serial: u32,
    /// Its source text.
    pub text: &'static str,
}

/// The source text of one macro call or annotated function.
#[derive(Debug)]
pub struct Listing {
    /// The file that holds it.
    pub file: &'static str,
    /// The line on which `text` starts.
    pub line: u32,
    /// The text, with its comments and line breaks.
    pub text: &'static str,
    /// A hash of the tokens, which layout and comments do not change.
    pub fingerprint: u64,
    /// The file and the line that Rust gives as the caller of whatever the text calls, if it stands
    /// in a `macro_rules!`: those of that macro's own call.
    pub caller_file: &'static str,
    /// See `caller_file`.
    pub caller_line: u32,
    /// The statements of the text that do or declare something, in order.
    pub statements: &'static [Statement],
    /// What else is known of its file.
    pub around: &'static File,
}

/// A statement of a [`Listing`], which is known even if no history comes to it.
#[derive(Debug)]
pub struct Statement {
    /// The line of its [`Site`].
    pub line: u32,
    /// The serial of its site.
    pub serial: u32,
    /// The same number for all statements of one process, arm or procedure.
    pub body: u32,
    /// The text of its site. That of a declaration is empty, since it is no news if none is
    /// reached.
    pub text: &'static str,
}

/// Where an action stands, and how to show it.
#[derive(Clone, Copy)]
pub struct Label<'a> {
    /// The file that holds it.
    pub file: &'static str,
    /// Its line.
    pub line: u32,
    /// What the user wrote, such as `P(mutex)`.
    pub text: &'a dyn Display,
}

impl Site {
    /// The site as the label of an action.
    pub fn label(&'static self) -> Label<'static> {
        Label {
            file: self.file,
            line: self.line,
            text: &self.text,
        }
    }
}

impl<'a> Label<'a> {
    /// Labels an action with its caller's line.
    #[track_caller]
    pub(crate) fn here(text: &'a dyn Display) -> Self {
        let caller = Location::caller();
        Label {
            file: caller.file(),
            line: caller.line(),
            text,
        }
    }
}
