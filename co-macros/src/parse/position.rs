//! What only the source text shows: line breaks, comments, and how a statement was written.
//!
//! Inside a `macro_rules!`, a token that stands for a `$name` has the position that it has in the
//! caller's text. So positions alone say nothing about what stands between two tokens.

use proc_macro2::{Span, TokenTree};

use super::Parser;
use super::cursor::is_sign;
use crate::ast::Source;
use crate::text::{Text, is_within, line_comments};

impl Parser {
    /// The space and the comments before the token at `index`, as its writer sees them. `None` at
    /// the ends, and between two of a `macro_rules!`'s variables.
    fn gap_before(&self, index: usize) -> Option<String> {
        let left = self.tokens.get(index.checked_sub(1)?)?.span();
        let right = self.tokens.get(index)?.span();
        let from = left.end();
        let to = right.start();
        if from.line == to.line && (from.column..=from.column + 1).contains(&to.column) {
            return Some(String::new());
        }
        let own = self.common.text.as_ref();
        own.and_then(|text| text.gap(from, to))
            .or_else(|| self.in_text(left, |text| text.gap(from, to)))
            .or_else(|| self.in_text(left, |text| text.gap_before_variable(from)))
            .or_else(|| self.in_text(right, |text| text.gap_after_variable(to)))
    }

    /// Reads the text that holds a span.
    fn in_text(&self, span: Span, read: impl Fn(&Text) -> Option<String>) -> Option<String> {
        match self.file(span) {
            Some(file) => read(&file.text),
            None if is_within(span, self.common.call?) => read(self.common.text.as_ref()?),
            None => None,
        }
    }

    /// Whether a line break stands before the token that far ahead.
    pub fn starts_line(&self, ahead: usize) -> bool {
        let index = self.at + ahead;
        if let Some(gap) = self.gap_before(index) {
            return gap.contains('\n');
        }
        // Where no text can be read, as in the call of a macro in a doc test, positions must do.
        let before = index.checked_sub(1).and_then(|at| self.tokens.get(at));
        before
            .zip(self.tokens.get(index))
            .is_some_and(|(left, right)| {
                let has_file = self.file(left.span()).is_some();
                let is_one_text = is_within(left.span(), self.enclosing)
                    == is_within(right.span(), self.enclosing);
                !has_file && is_one_text && left.span().end().line < right.span().start().line
            })
    }

    /// Whether a line break may stand before the next token, for all that can be seen.
    pub fn may_start_line(&self) -> bool {
        self.common.is_bare || self.gap_before(self.at).is_none()
    }

    /// Whether the token that far ahead touches the one before it.
    pub fn is_attached(&self, ahead: usize) -> bool {
        let index = self.at + ahead;
        match self.tokens.get(index - 1..=index) {
            Some([left, right]) => {
                !self.common.is_bare && left.span().end() == right.span().start()
            }
            _ => false,
        }
    }

    /// The `//` comments before the token at `index`, where the source text can be seen.
    pub fn comments_before(&self, index: usize) -> Option<Vec<String>> {
        let gap = self.gap_at(index)?;
        Some(
            line_comments(&gap)?
                .into_iter()
                .map(str::to_owned)
                .collect(),
        )
    }

    /// The space and the comments before the token at `index`, or after the last.
    pub fn gap_at(&self, index: usize) -> Option<String> {
        if index == 0 || index == self.tokens.len() {
            self.gap_at_edge(index)
        } else {
            self.gap_before(index)
        }
    }

    /// The gap before the first token or after the last.
    fn gap_at_edge(&self, index: usize) -> Option<String> {
        let before = index.checked_sub(1).map(|before| &self.tokens[before]);
        let token = self.tokens.get(index);
        let from = before.map_or(self.enclosing.start(), |before| before.span().end());
        let to = token.map_or(self.enclosing.end(), |token| token.span().start());
        if from.line >= to.line {
            return Some(String::new());
        }
        let text = self.in_text(self.enclosing, |text| text.between(from, to))?;
        let mut gap = text.as_str();
        if before.is_none() {
            gap = gap.split_once(['(', '[', '{'])?.1;
        }
        if token.is_none() {
            gap = gap.strip_suffix([')', ']', '}'])?;
        }
        Some(gap.to_owned())
    }

    /// The user's text from `start` to here, on one line.
    pub fn source(&self, start: usize) -> Source {
        let tokens = self.tokens[start..self.at].to_vec();
        let text = self
            .written(&tokens)
            .unwrap_or_else(|| self.since(start).to_string());
        let lines: Vec<&str> = text
            .lines()
            .map(str::trim)
            .filter(|line| !line.starts_with("//"))
            .collect();
        let mut text = lines.join(" ").trim_end_matches([';', ' ']).to_owned();
        if let Some((cut, _)) = text.char_indices().nth(120) {
            text.replace_range(cut.., "...");
        }
        // `$x = 1` stands where its `=` does, and not where the macro's caller has written `x`.
        let is_at_home =
            |token: &&TokenTree| !is_sign(token, ';') && is_within(token.span(), self.enclosing);
        let span = match tokens.iter().find(is_at_home).or(tokens.first()) {
            Some(TokenTree::Group(group)) => group.span_open(),
            token => token.map_or(self.end, TokenTree::span),
        };
        Source { span, text, tokens }
    }

    /// The text of tokens, unless a `macro_rules!` has put them together.
    fn written(&self, tokens: &[TokenTree]) -> Option<String> {
        let first = tokens.first()?.span();
        let last = tokens.last()?.span();
        let call = self.common.call?;
        if !is_within(first, call) || !is_within(last, call) {
            return None;
        }
        let text = self.common.text.as_ref()?;
        let written = text.between(first.start(), last.end())?;
        let mut outside_strings = written.split('"').step_by(2);
        (!outside_strings.any(|code| code.contains('$'))).then_some(written)
    }
}
