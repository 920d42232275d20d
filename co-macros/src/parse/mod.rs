//! Tokens to syntax tree. The parser is a function of positioned tokens and the text between them.

mod concurrent;
mod control;
mod declare;
mod expr;
mod message;
mod primary;
mod procedure;
mod rust;
mod section;
mod stmt;

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;
use std::rc::Rc;

use proc_macro2::{Delimiter, Group, Ident, Spacing, Span, TokenStream, TokenTree};
use syn::{Error, Result};

use crate::ast::{Operator, Source};
use crate::text::{Text, is_bare, line_comments};

/// The deepest nesting, which keeps the recursion well within the compiler's stack.
const DEEPEST: usize = 50;
const TOO_DEEP: &str =
    "this is nested too deeply; move the inner part into a procedure or a variable";

/// Longer operators come before their prefixes.
const OPERATORS: &[&str] = &[
    "<<=", ">>=", "..=", "::", ":=", "->", "=>", "==", "!=", "<=", ">=", "<>", "&&", "||", "+=",
    "-=", "*=", "/=", "%=", "^=", "&=", "|=", "<<", ">>", "..", "++", "--", "=", "<", ">", "+",
    "-", "*", "/", "%", "^", "&", "|", "!", "?", ".", ",", ";", ":", "#", "@", "$", "~", "'",
];

/// What all parsers of one macro call share.
#[derive(Default)]
struct Common {
    text: Option<Text>,
    /// Whether line breaks and comments cannot be seen. Wherever one would do, it is assumed.
    is_bare: bool,
    /// Names that the user has declared, which are therefore no course words.
    declared: RefCell<BTreeSet<String>>,
    /// Counts the statements `reading(name)`.
    readings: Cell<usize>,
    depth: Cell<usize>,
    /// Bounds backtracking.
    fuel: Cell<usize>,
}

/// Where an expression stands, which decides what ends it.
#[derive(Clone, Copy, Default)]
pub struct Context {
    /// At the top level of a `co`: `||` and a bare `//` end it.
    arm: bool,
    /// Directly inside `< ... >`: a `>` may end it.
    angle: bool,
    /// The action cannot be closed otherwise, so any `>` outside a condition closes it.
    eager: bool,
    /// In a condition: `=` compares.
    condition: bool,
    /// Before a body: `{` starts no struct literal.
    before_body: bool,
    /// How many `co`s at this level still need their `oc`.
    open_cos: u8,
}

/// A position in one sequence of tokens.
pub struct Parser {
    tokens: Vec<TokenTree>,
    at: usize,
    /// Where to point at the end of the tokens.
    end: Span,
    /// Spans the tokens with their delimiters.
    enclosing: Span,
    context: Context,
    /// Positions whose bare `//` separated two arms.
    separators: BTreeSet<usize>,
    common: Rc<Common>,
}

impl Parser {
    /// A parser for `tokens`, whose text `enclosing` spans.
    pub fn new(tokens: TokenStream, enclosing: Span) -> Result<Parser> {
        let (mut count, mut open) = (0, vec![tokens.clone().into_iter()]);
        while let Some(level) = open.last_mut() {
            count += 1;
            match level.next() {
                Some(TokenTree::Group(group)) if open.len() > DEEPEST => {
                    return Err(Error::new(group.span_open(), TOO_DEEP));
                }
                Some(TokenTree::Group(group)) => open.push(group.stream().into_iter()),
                Some(_) => {}
                None => _ = open.pop(),
            }
        }
        let common = Common {
            text: Text::of(enclosing),
            is_bare: is_bare(&tokens),
            fuel: Cell::new(1000 + 60 * count),
            ..Common::default()
        };
        let tokens: Vec<TokenTree> = tokens.into_iter().collect();
        let end = tokens.last().map_or(enclosing, TokenTree::span);
        Ok(Parser {
            tokens,
            at: 0,
            end,
            enclosing,
            context: Context::default(),
            separators: BTreeSet::new(),
            common: Rc::new(common),
        })
    }

    /// Tells the parser of a name that is bound outside its tokens.
    pub fn declare(&self, name: &Ident) {
        self.common
            .declared
            .borrow_mut()
            .insert(crate::ast::word(name));
    }

    pub fn declared(&self) -> Vec<String> {
        self.common.declared.borrow().iter().cloned().collect()
    }

    fn is_declared(&self, word: &str) -> bool {
        self.common.declared.borrow().contains(word)
    }

    /// Parses all of a group's contents.
    fn within<T>(&self, group: &Group, parse: impl FnOnce(&mut Parser) -> Result<T>) -> Result<T> {
        let tokens = group.stream().into_iter().collect();
        let (context, separators, common) =
            (Context::default(), BTreeSet::new(), self.common.clone());
        Parser {
            tokens,
            at: 0,
            end: group.span_close(),
            enclosing: group.span(),
            context,
            separators,
            common,
        }
        .whole(parse)
    }

    /// Parses all of the tokens.
    pub fn whole<T>(&mut self, parse: impl FnOnce(&mut Parser) -> Result<T>) -> Result<T> {
        let parsed = parse(self)?;
        match self.peek() {
            None => Ok(parsed),
            Some(_) => Err(self.unexpected()),
        }
    }

    fn with<T>(
        &mut self,
        context: Context,
        parse: impl FnOnce(&mut Parser) -> Result<T>,
    ) -> Result<T> {
        let outer = std::mem::replace(&mut self.context, context);
        let parsed = parse(self);
        self.context = outer;
        parsed
    }

    /// Counts one level of nesting.
    fn nested<T>(&mut self, parse: impl FnOnce(&mut Parser) -> Result<T>) -> Result<T> {
        let (depth, fuel) = (self.common.depth.get(), self.common.fuel.get());
        if depth > 2 * DEEPEST || fuel == 0 {
            return Err(self.error(TOO_DEEP));
        }
        self.common.fuel.set(fuel - 1);
        self.common.depth.set(depth + 1);
        let parsed = parse(self);
        self.common.depth.set(depth);
        parsed
    }

    /// Parses, and goes back to the start if that fails.
    fn attempt<T>(&mut self, parse: impl FnOnce(&mut Parser) -> Result<T>) -> Option<T> {
        let start = self.at;
        parse(self).inspect_err(|_| self.at = start).ok()
    }

    fn peek(&self) -> Option<&TokenTree> {
        self.tokens.get(self.at)
    }

    fn span(&self) -> Span {
        match self.peek() {
            Some(TokenTree::Group(group)) => group.span_open(),
            token => token.map_or(self.end, TokenTree::span),
        }
    }

    fn error(&self, message: impl std::fmt::Display) -> Error {
        Error::new(self.span(), message)
    }

    fn since(&self, start: usize) -> TokenStream {
        self.tokens[start..self.at].iter().cloned().collect()
    }

    fn word_at(&self, ahead: usize) -> Option<String> {
        match self.tokens.get(self.at + ahead)? {
            TokenTree::Ident(ident) => Some(ident.to_string()),
            _ => None,
        }
    }

    fn is_word(&self, words: &[&str]) -> bool {
        self.word_at(0)
            .is_some_and(|word| words.contains(&word.as_str()))
    }

    fn eat_word(&mut self, words: &[&str]) -> bool {
        let found = self.is_word(words);
        self.at += usize::from(found);
        found
    }

    fn op_at(&self, ahead: usize) -> Option<&'static str> {
        // Rust has no `++` or `--`, so they come apart on their way through another macro.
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
        for token in self.tokens.iter().skip(self.at + ahead).take(3) {
            let TokenTree::Punct(punct) = token else {
                break;
            };
            text.push(punct.as_char());
            if punct.spacing() == Spacing::Alone {
                break;
            }
        }
        OPERATORS.iter().copied().find(|op| text.starts_with(op))
    }

    fn is_op(&self, op: &str) -> bool {
        self.op_at(0) == Some(op)
    }

    /// Takes the operator that stands here, as `text`.
    fn take_op(&mut self, text: &'static str) -> Operator {
        let span = self.span();
        self.at += self.op_at(0).map_or(1, str::len);
        Operator { text, span }
    }

    fn eat(&mut self, op: &str) -> bool {
        let found = self.is_op(op);
        self.at += if found { op.len() } else { 0 };
        found
    }

    /// Takes one character, even if it starts a longer operator.
    fn eat_char(&mut self, wanted: char) -> bool {
        let found =
            matches!(self.peek(), Some(TokenTree::Punct(punct)) if punct.as_char() == wanted);
        self.at += usize::from(found);
        found
    }

    fn expect(&mut self, op: &str, purpose: &str) -> Result<()> {
        if self.eat(op) {
            Ok(())
        } else {
            Err(self.error(format!("expected `{op}` {purpose}")))
        }
    }

    fn group_at(&self, ahead: usize, delimiter: Delimiter) -> Option<Group> {
        match self.tokens.get(self.at + ahead)? {
            TokenTree::Group(group) if group.delimiter() == delimiter => Some(group.clone()),
            _ => None,
        }
    }

    fn eat_group(&mut self, delimiter: Delimiter) -> Option<Group> {
        self.group_at(0, delimiter).inspect(|_| self.at += 1)
    }

    fn expect_group(&mut self, delimiter: Delimiter, expected: &str) -> Result<Group> {
        self.eat_group(delimiter)
            .ok_or_else(|| self.error(format!("expected {expected}")))
    }

    /// A name of the user's. The keywords that slides use as names become raw identifiers.
    fn name(&mut self, expected: &str) -> Result<Ident> {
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
    fn new_name(&mut self, expected: &str) -> Result<Ident> {
        self.name(expected).inspect(|name| self.declare(name))
    }

    /// Items separated by commas, up to the end of the tokens.
    fn list<T>(&mut self, mut item: impl FnMut(&mut Parser) -> Result<T>) -> Result<Vec<T>> {
        let mut items = Vec::new();
        while self.peek().is_some() {
            items.push(item(self)?);
            if !self.eat(",") {
                break;
            }
        }
        Ok(items)
    }

    /// Whether a line break stands before the token that far ahead.
    fn starts_line(&self, ahead: usize) -> bool {
        let at = self.at + ahead;
        let pair = at
            .checked_sub(1)
            .and_then(|before| self.tokens.get(before))
            .zip(self.tokens.get(at));
        pair.is_some_and(|(before, token)| before.span().end().line < token.span().start().line)
    }

    /// The `//` comments before the token at `index`, where the source text can be seen.
    fn comments_before(&self, index: usize) -> Option<Vec<String>> {
        let (before, token) = (
            index.checked_sub(1).map(|before| &self.tokens[before]),
            self.tokens.get(index),
        );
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
    fn source(&self, start: usize) -> Source {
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
