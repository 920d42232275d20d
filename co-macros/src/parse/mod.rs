//! Tokens to syntax tree. The parser is a function of positioned tokens and the text between them.
//!
//! It uses `ast`, `file` and `text`. It knows which words the user has declared, since those are no
//! words of the course, but not what they mean. `cursor` looks at tokens and `position` at lines
//! and comments; each other file reads one family of constructs.

mod control;
mod course;
mod cursor;
mod declare;
mod expr;
mod position;
mod rust;
mod slashes;
mod stmt;
#[cfg(test)]
pub mod tests;
mod types;

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;
use std::rc::Rc;

use proc_macro2::{Group, Ident, Span, TokenStream, TokenTree};
use syn::{Error, Result};

use crate::file::{File, Files};
use crate::text::{Text, is_bare};

/// The deepest nesting, which keeps the recursion well within the compiler's stack.
const DEEPEST: usize = 50;
const TOO_DEEP: &str =
    "this is nested too deeply; move the inner part into a procedure or a variable";

/// What all parsers of one macro call share.
#[derive(Default)]
struct Common {
    /// Spans the macro call, or the body of the function that has the attribute.
    call: Option<Span>,
    /// The text of that span.
    text: Option<Text>,
    /// Whether line breaks and comments cannot be seen. Wherever one would do, it is assumed.
    is_bare: bool,
    /// Names that the user has declared, which are therefore no course words.
    declared: RefCell<BTreeSet<String>>,
    /// Counts the statements `reading(name)`.
    readings: Cell<usize>,
    /// Whether the body of a process is being read.
    in_process: Cell<bool>,
    files: RefCell<Files>,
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
    /// Positions whose empty `//` has been dealt with, and so ends nothing more.
    separators: BTreeSet<usize>,
    common: Rc<Common>,
}

impl Parser {
    /// A parser for `tokens`, whose text `enclosing` spans.
    pub fn new(tokens: TokenStream, enclosing: Span) -> Result<Parser> {
        let mut count = 0;
        let mut open = vec![tokens.clone().into_iter()];
        while let Some(level) = open.last_mut() {
            count += 1;
            match level.next() {
                Some(TokenTree::Group(group)) if open.len() > DEEPEST => {
                    return Err(Error::new(group.span_open(), TOO_DEEP));
                }
                Some(TokenTree::Group(group)) => open.push(group.stream().into_iter()),
                Some(_) => {}
                None => {
                    open.pop();
                }
            }
        }
        let common = Common {
            call: Some(enclosing),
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

    /// The user's file that holds a span.
    fn file(&self, span: Span) -> Option<Rc<File>> {
        self.common.files.borrow_mut().of(span)
    }

    /// Parses all of a group's contents.
    fn within<T>(&self, group: &Group, parse: impl FnOnce(&mut Parser) -> Result<T>) -> Result<T> {
        let tokens = group.stream().into_iter().collect();

        Parser {
            tokens,
            at: 0,
            end: group.span_close(),
            enclosing: group.span(),
            context: Context::default(),
            separators: BTreeSet::new(),
            common: self.common.clone(),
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
        let depth = self.common.depth.get();
        let fuel = self.common.fuel.get();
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
        let parsed = parse(self).ok();
        if parsed.is_none() {
            self.at = start;
        }
        parsed
    }
}
