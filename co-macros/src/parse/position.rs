//! What only the source text shows: line breaks, comments, and how a statement was written.

use proc_macro2::TokenTree;

use super::Parser;
use crate::ast::Source;
use crate::text::{Text, line_comments};

impl Parser {
    /// Whether a line break stands before the token that far ahead.
    pub fn starts_line(&self, ahead: usize) -> bool {
        let at = self.at + ahead;
        let pair = at
            .checked_sub(1)
            .and_then(|before| self.tokens.get(before))
            .zip(self.tokens.get(at));
        pair.is_some_and(|(before, token)| before.span().end().line < token.span().start().line)
    }

    /// The `//` comments before the token at `index`, where the source text can be seen.
    pub fn comments_before(&self, index: usize) -> Option<Vec<String>> {
        let before = index.checked_sub(1).map(|before| &self.tokens[before]);
        let token = self.tokens.get(index);
        let from = before.map_or(self.enclosing.start(), |before| before.span().end());
        let to = token.map_or(self.enclosing.end(), |token| token.span().start());
        if from.line >= to.line {
            return Some(Vec::new());
        }
        let text = self.common.text.as_ref().filter(|text| {
            before
                .into_iter()
                .chain(token)
                .all(|token| text.holds(token))
        })?;
        let gap = text.between(from, to)?;
        let gap = if before.is_some() {
            &gap
        } else {
            gap.split_once(['(', '[', '{'])?.1
        };
        let gap = if token.is_some() {
            gap
        } else {
            gap.strip_suffix([')', ']', '}'])?
        };
        Some(line_comments(gap)?.into_iter().map(str::to_owned).collect())
    }

    /// The user's text from `start` to here, on one line.
    pub fn source(&self, start: usize) -> Source {
        let tokens = self.tokens[start..self.at].to_vec();
        let written = |text: &Text| {
            let (first, last) = tokens
                .first()
                .zip(tokens.last())
                .filter(|(first, last)| text.holds(first) && text.holds(last))?;
            text.between(first.span().start(), last.span().end())
        };
        let text = self
            .common
            .text
            .as_ref()
            .and_then(written)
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
        let span = match tokens.first() {
            Some(TokenTree::Group(group)) => group.span_open(),
            token => token.map_or(self.end, TokenTree::span),
        };
        Source { span, text, tokens }
    }
}
