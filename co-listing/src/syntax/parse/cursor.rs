//! Looking at the next tokens, and taking them.

use super::{FARTHEST, Result};
use crate::message::{Code, Slip};
use crate::syntax::lex::{Kind, Token};

/// The most characters of a statement that a report shows.
const LONGEST_TEXT: usize = 120;

/// A place among the tokens of a listing.
pub struct Cursor<'a> {
    pub text: &'a str,
    /// The last one is `Kind::End`, which the cursor never passes.
    pub tokens: &'a [Token],
    position: usize,
    has_given_up: bool,
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str, tokens: &'a [Token]) -> Self {
        Cursor {
            text,
            tokens,
            position: 0,
            has_given_up: false,
        }
    }

    pub fn position(&self) -> usize {
        self.position
    }

    /// Returns to an earlier position, unless it has given up.
    pub fn go_back(&mut self, position: usize) {
        if !self.has_given_up {
            self.position = position;
        }
    }

    /// Goes to the end for good.
    pub fn give_up(&mut self) {
        self.position = self.tokens.len() - 1;
        self.has_given_up = true;
    }

    pub fn has_given_up(&self) -> bool {
        self.has_given_up
    }

    pub fn peek(&self) -> &'a Token {
        self.ahead(0)
    }

    pub fn ahead(&self, count: usize) -> &'a Token {
        &self.tokens[(self.position + count).min(self.tokens.len() - 1)]
    }

    pub fn previous(&self) -> &'a Token {
        &self.tokens[self.position.saturating_sub(1)]
    }

    /// The tokens from here on, as far as the parser looks.
    pub fn upcoming(&self) -> &'a [Token] {
        &self.tokens[self.position..self.tokens.len().min(self.position + FARTHEST)]
    }

    /// Those of them that stand on this line.
    pub fn rest_of_line(&self) -> &'a [Token] {
        let tokens = self.upcoming();
        let more = tokens[1..]
            .iter()
            .take_while(|token| !token.starts_line)
            .count();
        &tokens[..=more]
    }

    pub fn next(&mut self) -> &'a Token {
        let token = self.peek();
        self.skip(1);
        token
    }

    pub fn skip(&mut self, count: usize) {
        self.position = (self.position + count).min(self.tokens.len() - 1);
    }

    pub fn is_at_end(&self) -> bool {
        self.peek().kind == Kind::End
    }

    pub fn eat(&mut self, sign: &str) -> bool {
        self.eat_any(&[sign])
    }

    pub fn eat_any(&mut self, signs: &[&str]) -> bool {
        let found = self.peek().is_any(signs);
        self.skip(usize::from(found));
        found
    }

    pub fn eat_word(&mut self, words: &[&str]) -> bool {
        let found = self.peek().is_word(words);
        self.skip(usize::from(found));
        found
    }

    /// Whether a word stands that far ahead, on the line of the token before it.
    pub fn has_word(&self, count: usize) -> bool {
        self.ahead(count).kind == Kind::Word && !self.ahead(count).starts_line
    }

    /// The same for a sign.
    pub fn has_sign(&self, count: usize, signs: &[&str]) -> bool {
        self.ahead(count).is_any(signs) && !self.ahead(count).starts_line
    }

    /// Whether the token that far ahead touches the one before it.
    pub fn is_attached(&self, count: usize) -> bool {
        self.ahead(count - 1).bytes.end == self.ahead(count).bytes.start
    }

    /// How many tokens the arrow has that stands that far ahead, if one does.
    pub fn arrow_at(&self, count: usize) -> Option<usize> {
        let token = self.ahead(count);
        let is_long =
            token.is("--") && self.ahead(count + 1).is(">") && self.is_attached(count + 1);
        if token.is_any(&["->", "=>"]) {
            Some(1)
        } else {
            is_long.then_some(2)
        }
    }

    pub fn eat_arrow(&mut self) -> bool {
        let length = self.arrow_at(0);
        self.skip(length.unwrap_or(0));
        length.is_some()
    }

    /// How far ahead the token after the brackets stands that open that far ahead.
    pub fn past_brackets(&self, open: usize) -> Option<usize> {
        let mut depth = 0;
        for (count, token) in self.upcoming().iter().enumerate().skip(open) {
            depth += i32::from(token.is_any(&["(", "["])) - i32::from(token.is_any(&[")", "]"]));
            if depth == 0 {
                return Some(count + 1);
            }
        }
        None
    }

    pub fn written(&self, token: &Token) -> &'a str {
        &self.text[token.bytes.clone()]
    }

    /// The text from the token at `start` to here, on one line, without comments or a last `;`.
    pub fn since(&self, start: usize) -> String {
        let mut text = String::new();
        let tokens = self.tokens.get(start..self.position).unwrap_or_default();
        let mut end = tokens.first().map_or(0, |first| first.bytes.start);
        for token in tokens.iter().take(LONGEST_TEXT) {
            if token.bytes.start > end {
                text.push(' ');
            }
            text += self.written(token);
            end = token.bytes.end;
        }
        shortened(text.trim_end_matches([';', ' ']))
    }

    pub fn error(&self, code: Code, text: impl Into<String>) -> Slip {
        Slip::new(code, self.peek().at, text)
    }

    /// The error for something that is missing here. At a line's start, it is the line before that
    /// lacks it.
    pub fn expected(&self, what: &str) -> Slip {
        let token = self.peek();
        if token.starts_line && self.position > 0 {
            let last = self.previous();
            let text = format!("expected {what} after `{}`", self.written(last));
            return Slip::new(Code::Expected, last.at, text);
        }
        self.error(
            Code::Expected,
            format!("expected {what}, but found `{}`", self.written(token)),
        )
    }

    /// Takes the brackets here without reading what is in them.
    pub fn skip_brackets(&mut self) -> Result<()> {
        match self.past_brackets(0) {
            Some(count) if self.rest_of_line().len() >= count => {
                self.skip(count);
                Ok(())
            }
            _ => Err(self.error(
                Code::Unclosed,
                "this bracket is never closed; add the one that is missing",
            )),
        }
    }

    pub fn prose_condition(&self) -> Slip {
        self.error(
            Code::ProseCondition,
            "this condition is prose, which hides the state that it depends on; write it with \
             variables, as in `count < N`, or as a call, as in `isFull()`, if either answer can \
             come",
        )
    }
}

pub fn shortened(text: &str) -> String {
    match text.char_indices().nth(LONGEST_TEXT) {
        Some((cut, _)) => format!("{}...", &text[..cut]),
        None => text.to_owned(),
    }
}
