//! What an empty `//` means: it separates two arms of a `co`, or it is a line of a comment.

use proc_macro2::TokenTree;

use super::Parser;
use crate::ast::Slashes;
use crate::text::comment_length;

/// The signs with which a statement that does something can start.
const OPENERS: &[&str] = &["<", "*", "#", "++", "'", "::"];

impl Parser {
    /// Whether an empty `//` stands before this token and may separate arms.
    pub fn at_bare_separator(&self) -> bool {
        let goes_on = || {
            self.op_at(0).is_some_and(|op| !OPENERS.contains(&op))
                || self.at_word_operator(0)
                || self.is_word(&["else"])
        };
        self.context.arm
            && !self.separators.contains(&self.at)
            && self
                .slashes_before(self.at)
                .is_some_and(|slashes| slashes == Slashes::Alone || !goes_on())
    }

    /// Takes a comment with paragraphs for what it is, where a statement must follow.
    pub fn pass_paragraphs(&mut self) {
        if self.slashes_before(self.at) == Some(Slashes::BetweenText) {
            self.separators.insert(self.at);
        }
    }

    /// The empty `//` before the token at `index`. Of several, it is the most like a separator.
    pub fn slashes_before(&self, index: usize) -> Option<Slashes> {
        let gap = self.gap_at(index).filter(|gap| gap.contains("//"))?;
        let is_doc = |token: Option<&TokenTree>| {
            let text = token.and_then(|token| token.span().source_text());
            text.is_some_and(|text| text.starts_with("//"))
        };
        let mut lines = lines(&gap)?;
        if is_doc(self.tokens[..index].last()) {
            lines[0] = Line::Text;
        }
        if is_doc(self.tokens.get(index)) {
            *lines.last_mut()? = Line::Text;
        }
        let comments = lines.split(|line| *line == Line::Other);
        comments.filter_map(meaning).min()
    }
}

/// One line of the gap between two tokens.
#[derive(Clone, Copy, PartialEq)]
enum Line {
    /// A `//` with text after it.
    Text,
    /// The same after code, unless the lines below are indented to go on with it.
    Remark,
    /// An empty `//` on a line of its own.
    Empty,
    /// An empty `//` after code.
    EmptyAfterCode,
    /// It has no `//`.
    Other,
}

/// The lines of a gap, or `None` if it holds more than comments.
fn lines(gap: &str) -> Option<Vec<Line>> {
    let indent = |line: &str| line.len() - line.trim_start().len();
    let is_continued = gap.split('\n').nth(1).map(indent) > gap.rsplit('\n').next().map(indent);
    let mut lines = vec![Line::Other];
    let mut rest = gap;
    while let Some(first) = rest.chars().next() {
        let length = if first.is_whitespace() {
            first.len_utf8()
        } else {
            comment_length(rest)?
        };
        let (piece, after) = rest.split_at(length);
        if let Some(text) = piece.strip_prefix("//") {
            let is_after_code = lines.len() == 1;
            *lines.last_mut()? = match (text.trim().is_empty(), is_after_code) {
                (true, true) => Line::EmptyAfterCode,
                (true, false) => Line::Empty,
                (false, true) if !is_continued => Line::Remark,
                (false, _) => Line::Text,
            };
        }
        lines.extend(piece.matches('\n').map(|_| Line::Other));
        rest = after;
    }
    Some(lines)
}

/// Where the empty lines stand among adjacent lines of comments.
fn meaning(comment: &[Line]) -> Option<Slashes> {
    use Line::{Empty, EmptyAfterCode, Remark, Text};
    Some(match comment {
        [EmptyAfterCode, ..] => Slashes::Alone,
        _ if !comment.contains(&Empty) => return None,
        _ if !comment.contains(&Text) => Slashes::Alone,
        [.., Empty] | [Remark, Empty, ..] => Slashes::BelowText,
        [Empty, ..] => Slashes::AboveText,
        _ => Slashes::BetweenText,
    })
}
