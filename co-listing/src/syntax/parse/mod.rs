//! Tokens to syntax tree. The files here read Andrews' notation as students write it, and
//! `dialects` adds what the others do differently.
//!
//! A slip costs the rest of its line, and the parser goes on, so one pass reports them all.
//! `cursor` looks at tokens, `body` finds where a block ends, and each other file reads one family
//! of constructs. It may use `lex`, `ast` and all below them.

mod body;
mod concurrent;
mod control;
mod cursor;
mod declare;
mod expr;
mod extras;
mod guarded;
mod header;
mod range;
mod stmt;

use std::collections::HashMap;

use crate::message::Code;
use crate::message::{At, Log, Slip};
use crate::options::Dialect;
use crate::syntax::ast::Block;
use crate::syntax::lex::Token;
use extras::{Declared, Outline};

pub use declare::is_verb;
pub use expr::DELAYS;

/// The deepest nesting of statements and expressions, and the longest chain of operators.
pub const DEEPEST: usize = 100;

/// How many tokens the parser looks ahead. That keeps its time in line with a listing's size.
const FARTHEST: usize = 600;

/// After this many errors, the rest of a listing is not read.
const MOST_ERRORS: usize = 50;

type Result<T> = std::result::Result<T, Slip>;

/// Where the parser stands, which decides what some signs mean.
#[derive(Clone, Copy, Default)]
struct Context {
    /// Directly inside `< ... >`, where a `>` may end the action.
    in_action: bool,
    /// Directly inside a `co`, where `||` ends an arm.
    in_arm: bool,
    /// In a condition, where `=` compares.
    in_condition: bool,
    /// Inside brackets, where a line's end ends nothing.
    in_brackets: bool,
    /// In a guard's statements, which `[]` ends.
    in_guard: bool,
    /// In a process, an arm or a procedure, where comments may stand for work.
    in_code: bool,
    in_monitor: bool,
    /// The indentation of the innermost `if` whose body has no braces.
    open_if: Option<u32>,
}

struct Parser<'a> {
    text: &'a str,
    tokens: &'a [Token],
    dialect: Dialect,
    outline: Outline<'a>,
    declared: Declared,
    position: usize,
    context: Context,
    depth: usize,
    /// The comments up to this position have become statements.
    commented: At,
    /// How often each folded word occurs.
    occurrences: HashMap<&'a str, usize>,
    /// Whether the listing gives `null` or `nil` a value of its own.
    defines_null: bool,
    has_given_up: bool,
    log: &'a mut Log,
}

/// The statements of a listing. Those with an error are left out.
pub fn parse(text: &str, tokens: &[Token], dialect: Dialect, log: &mut Log) -> Block {
    let mut occurrences = HashMap::new();
    for token in tokens {
        *occurrences.entry(token.key.as_str()).or_default() += 1;
    }
    let mut parser = Parser {
        text,
        tokens,
        dialect,
        outline: Outline::of(tokens, dialect),
        declared: Declared::default(),
        position: 0,
        context: Context::default(),
        depth: 0,
        commented: At::default(),
        occurrences,
        defines_null: tokens
            .windows(2)
            .any(|pair| pair[0].is_word(expr::NULLS) && pair[1].is_any(&["=", ":="])),
        has_given_up: false,
        log,
    };
    parser.refuse_unread();
    if parser.has_given_up {
        return Vec::new();
    }
    let block = parser.listing();
    parser.in_running_order(block)
}

impl Parser<'_> {
    fn with<T>(&mut self, context: Context, parse: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.context, context);
        let parsed = parse(self);
        self.context = outer;
        parsed
    }

    /// Counts one level of nesting. Past the limit, nothing more is read.
    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth >= DEEPEST {
            return Err(self.too_deep());
        }
        self.depth += 1;
        let parsed = parse(self);
        self.depth -= 1;
        parsed
    }

    fn too_deep(&mut self) -> Slip {
        let error = self.error(Code::PastLimit, format!(
            "this is nested more than {DEEPEST} deep, which is the limit; move the inner part into \
             a procedure or a variable"
        ));
        self.log.errors = vec![error.clone()];
        self.give_up();
        error
    }

    fn give_up(&mut self) {
        self.position = self.tokens.len() - 1;
        self.has_given_up = true;
    }

    fn report(&mut self, error: Slip) {
        if !self.has_given_up {
            self.log.errors.push(error);
        }
        // Where lines mean nothing, there is no place to go on from.
        if self.log.errors.len() >= MOST_ERRORS || self.dialect.is_compiled() {
            self.give_up();
        }
    }

    /// Parses something that holds no statement, and goes back to the start if that fails.
    fn attempt<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Option<T> {
        let start = self.position;
        let parsed = parse(self).ok();
        if parsed.is_none() && !self.has_given_up {
            self.position = start;
        }
        parsed
    }
}
