//! Looking at the next tokens, and taking them.

use proc_macro2::{Delimiter, Group, Ident, Spacing, Span, TokenStream, TokenTree};
use syn::{Error, Result};

use super::{Parser, rust};
use crate::ast::Operator;

/// Longer operators come before their prefixes.
const OPERATORS: &[&str] = &[
    "<<=", ">>=", "..=", "::", ":=", "->", "=>", "==", "!=", "<=", ">=", "<>", "&&", "||", "+=",
    "-=", "*=", "/=", "%=", "^=", "&=", "|=", "<<", ">>", "..", "++", "--", "=", "<", ">", "+",
    "-", "*", "/", "%", "^", "&", "|", "!", "?", ".", ",", ";", ":", "#", "@", "$", "~", "'",
];

impl Parser {
    pub fn peek(&self) -> Option<&TokenTree> {
        self.tokens.get(self.at)
    }

    pub fn span(&self) -> Span {
        match self.peek() {
            Some(TokenTree::Group(group)) => group.span_open(),
            token => token.map_or(self.end, TokenTree::span),
        }
    }

    pub fn error(&self, message: impl std::fmt::Display) -> Error {
        Error::new(self.span(), message)
    }

    pub fn since(&self, start: usize) -> TokenStream {
        self.tokens[start..self.at].iter().cloned().collect()
    }

    pub fn word_at(&self, ahead: usize) -> Option<String> {
        match self.tokens.get(self.at + ahead)? {
            TokenTree::Ident(ident) => Some(ident.to_string()),
            _ => None,
        }
    }

    pub fn is_word(&self, words: &[&str]) -> bool {
        self.word_at(0)
            .is_some_and(|word| words.contains(&word.as_str()))
    }

    pub fn eat_word(&mut self, words: &[&str]) -> bool {
        let found = self.is_word(words);
        self.at += usize::from(found);
        found
    }

    pub fn op_at(&self, ahead: usize) -> Option<&'static str> {
        // Rust has no `++`, `--`, `:=` or `<>`, so they come apart on their way through another
        // macro. Their positions show that they belong together, unless an editor hides those.
        let sign = |offset: usize| match self.tokens.get(self.at + ahead + offset) {
            Some(TokenTree::Punct(punct)) => punct.as_char(),
            Some(_) => ' ',
            None => ';',
        };
        match sign(0) {
            '+' if sign(1) == '+' => return Some("++"),
            '-' if sign(1) == '-' && matches!(sign(2), ';' | '>' | '|') => return Some("--"),
            _ => {}
        }
        let mut text = String::new();
        for offset in ahead..ahead + 3 {
            let Some(TokenTree::Punct(punct)) = self.tokens.get(self.at + offset) else {
                break;
            };
            text.push(punct.as_char());
            let has_next = matches!(
                self.tokens.get(self.at + offset + 1),
                Some(TokenTree::Punct(_))
            );
            if !has_next || punct.spacing() == Spacing::Alone && !self.is_attached(offset + 1) {
                break;
            }
        }
        OPERATORS.iter().copied().find(|op| text.starts_with(op))
    }

    pub fn is_op(&self, op: &str) -> bool {
        self.op_at(0) == Some(op)
    }

    /// Takes the operator that stands here, as `text`.
    pub fn take_op(&mut self, text: &'static str) -> Operator {
        let span = self.span();
        self.at += self.op_at(0).map_or(1, str::len);
        Operator { text, span }
    }

    pub fn eat(&mut self, op: &str) -> bool {
        let found = self.is_op(op);
        self.at += if found { op.len() } else { 0 };
        found
    }

    /// Takes one character, even if it starts a longer operator.
    pub fn eat_char(&mut self, wanted: char) -> bool {
        let found = self.peek().is_some_and(|token| is_sign(token, wanted));
        self.at += usize::from(found);
        found
    }

    pub fn expect(&mut self, op: &str, purpose: &str) -> Result<()> {
        if self.eat(op) {
            Ok(())
        } else {
            Err(self.error(format!("expected `{op}` {purpose}")))
        }
    }

    pub fn group_at(&self, ahead: usize, delimiter: Delimiter) -> Option<Group> {
        match self.tokens.get(self.at + ahead)? {
            TokenTree::Group(group) if group.delimiter() == delimiter => Some(group.clone()),
            _ => None,
        }
    }

    pub fn eat_group(&mut self, delimiter: Delimiter) -> Option<Group> {
        let group = self.group_at(0, delimiter)?;
        self.at += 1;
        Some(group)
    }

    pub fn expect_group(&mut self, delimiter: Delimiter, expected: &str) -> Result<Group> {
        self.eat_group(delimiter)
            .ok_or_else(|| self.error(format!("expected {expected}")))
    }

    /// A name of the user's. The keywords that slides use as names become raw identifiers.
    pub fn name(&mut self, expected: &str) -> Result<Ident> {
        let Some(TokenTree::Ident(ident)) = self.peek().cloned() else {
            return Err(self.error(format!("expected {expected}")));
        };
        let word = ident.to_string();
        let name = if rust::SLIDE_NAMES.contains(&word.as_str()) {
            Ident::new_raw(&word, ident.span())
        } else if rust::is_keyword(&word) {
            return Err(self.error(format!(
                "`{word}` is a keyword of Rust and cannot be {expected}; choose another name"
            )));
        } else {
            ident
        };
        self.at += 1;
        Ok(name)
    }

    /// A name that is being declared.
    pub fn new_name(&mut self, expected: &str) -> Result<Ident> {
        let name = self.name(expected)?;
        self.declare(&name);
        Ok(name)
    }

    /// Items separated by commas, up to the end of the tokens.
    pub fn list<T>(&mut self, mut item: impl FnMut(&mut Parser) -> Result<T>) -> Result<Vec<T>> {
        let mut items = Vec::new();
        while self.peek().is_some() {
            items.push(item(self)?);
            if !self.eat(",") {
                break;
            }
        }
        Ok(items)
    }

    /// Whether a name follows the next word on its line, as in `int x` or `send c(1)`.
    pub fn is_before_name(&self) -> bool {
        self.word_at(1).is_some() && !self.starts_line(1) && !self.at_word_operator(1)
    }

    /// Whether `[]` stands that far ahead.
    pub fn is_box(&self, ahead: usize) -> bool {
        self.group_at(ahead, Delimiter::Bracket)
            .is_some_and(|group| group.stream().is_empty())
    }
}

/// Whether the token is this sign.
pub fn is_sign(token: &TokenTree, sign: char) -> bool {
    matches!(token, TokenTree::Punct(punct) if punct.as_char() == sign)
}

/// Whether the sign stands in the group, outside any inner one.
pub fn has_sign(group: &Group, sign: char) -> bool {
    group
        .stream()
        .into_iter()
        .any(|token| is_sign(&token, sign))
}

/// Whether the token is `{ ... }`.
pub fn is_braced(token: &TokenTree) -> bool {
    matches!(token, TokenTree::Group(group) if group.delimiter() == Delimiter::Brace)
}
