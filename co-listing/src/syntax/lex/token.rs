//! Tokens, with all that their layout says.

use std::ops::Range;

use crate::message::At;

#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    Word,
    Int(i64),
    Real(f64),
    /// A text in quotes, with its contents.
    Text(String),
    /// A sign, in its usual spelling.
    Sign(&'static str),
    /// A character that only prose has.
    Other,
    End,
}

#[derive(Clone, Debug)]
pub struct Token {
    pub kind: Kind,
    /// A word's folded spelling; empty for all else.
    pub key: String,
    /// Where it stands in the listing's text.
    pub bytes: Range<usize>,
    pub at: At,
    /// How far it stands from the left edge, with tabs expanded.
    pub offset: u32,
    /// The offset of the first token of its line.
    pub indent: u32,
    pub starts_line: bool,
    /// Whether an empty line stands between it and the token before.
    pub follows_gap: bool,
    /// Whether it is the first of a column of a table, or the first below the table.
    pub follows_border: bool,
    /// The `p1` or the `12` that stands before it as a label.
    pub label: Option<String>,
    /// The comments between it and the token before.
    pub comments: Vec<Comment>,
}

#[derive(Clone, Debug)]
pub struct Comment {
    pub at: At,
    pub offset: u32,
    /// Without its signs.
    pub text: String,
    /// Whether no token stands before it on its line.
    pub is_alone: bool,
    /// Whether it starts with `#`, and so is no comment to a compiler.
    pub is_directive: bool,
}

impl Token {
    pub fn is(&self, sign: &str) -> bool {
        matches!(self.kind, Kind::Sign(own) if own == sign)
    }

    pub fn is_any(&self, signs: &[&str]) -> bool {
        matches!(self.kind, Kind::Sign(own) if signs.contains(&own))
    }

    pub fn is_word(&self, words: &[&str]) -> bool {
        words.contains(&self.key.as_str())
    }

    /// Whether an operand can end with it.
    pub fn ends_operand(&self) -> bool {
        matches!(self.kind, Kind::Word | Kind::Int(_) | Kind::Real(_)) || self.is_any(&[")", "]"])
    }
}
