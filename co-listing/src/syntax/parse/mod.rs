//! Tokens to syntax tree. The files here read Andrews' notation as students write it, and
//! `extras` adds what several other notations have.
//!
//! A slip costs the rest of its line, and the parser goes on, so one pass reports them all.
//! `cursor` looks at tokens, `body` finds where a block ends, and each other file reads one family
//! of constructs. It may use `lex`, `ast` and all below them.

pub mod body;
pub mod concurrent;
pub mod control;
pub mod cursor;
pub mod declare;
pub mod expr;
pub mod extras;
pub mod guarded;
pub mod header;
pub mod range;
pub mod stmt;

use std::collections::HashMap;

use crate::message::Code;
use crate::message::{At, Log, Slip};
use crate::notation::Notation;
use crate::syntax::ast::{Block, Stmt};
use crate::syntax::lex::Token;
use extras::overview::Overview;
use extras::sections::Declared;

/// The deepest nesting of statements and expressions, and the longest chain of operators.
pub const DEEPEST: usize = 100;

/// How many tokens the parser looks ahead. That keeps its time in line with a listing's size.
const FARTHEST: usize = 600;

/// After this many errors, the rest of a listing is not read.
const MOST_ERRORS: usize = 50;

pub type Result<T> = std::result::Result<T, Slip>;

/// What a dialect reads with code of its own.
pub struct Grammar {
    /// The statement here, unless it is one that Andrews' notation has too.
    pub statement: fn(&mut Parser<'_>) -> Result<Option<Stmt>>,
    /// The words that this code keeps from being names.
    pub keywords: &'static [&'static str],
    /// Whether something that ends a list of statements starts that far ahead.
    pub closes: fn(&Parser<'_>, usize) -> bool,
    /// Puts a whole listing into the order in which it runs.
    pub arrange: fn(&mut Parser<'_>, Block) -> Block,
}

impl Grammar {
    pub const PLAIN: Grammar = Grammar {
        statement: |_| Ok(None),
        keywords: &[],
        closes: |_, _| false,
        arrange: |_, block| block,
    };

    /// For a notation with keyword bodies.
    pub const KEYWORDS: Grammar = Grammar {
        statement: |parser| parser.keyword_led(),
        arrange: |parser, block| parser.with_symbols_first(block),
        ..Grammar::PLAIN
    };
}

/// Where the parser stands, which decides what some signs mean.
#[derive(Clone, Copy, Default)]
pub struct Context {
    /// Directly inside `< ... >`, where a `>` may end the action.
    pub in_action: bool,
    /// Directly inside a `co`, where `||` ends an arm.
    pub in_arm: bool,
    /// In a condition, where `=` compares.
    pub in_condition: bool,
    /// Inside brackets, where a line's end ends nothing.
    pub in_brackets: bool,
    /// In a guard's statements, which `[]` ends.
    pub in_guard: bool,
    /// In a process, an arm or a procedure, where comments may stand for work.
    pub in_code: bool,
    pub in_monitor: bool,
    /// The indentation of the innermost `if` whose body has no braces.
    pub open_if: Option<u32>,
}

pub struct Parser<'a> {
    pub text: &'a str,
    pub tokens: &'a [Token],
    pub notation: &'static Notation,
    grammar: &'static Grammar,
    pub overview: Overview<'a>,
    pub declared: Declared,
    pub position: usize,
    pub context: Context,
    pub depth: usize,
    /// The comments up to this position have become statements.
    commented: At,
    /// How often each folded word occurs.
    pub occurrences: HashMap<&'a str, usize>,
    /// Whether the listing gives `null` or `nil` a value of its own.
    defines_null: bool,
    pub has_given_up: bool,
    pub log: &'a mut Log,
}

/// The statements of a listing. Those with an error are left out.
pub fn parse(
    text: &str,
    tokens: &[Token],
    notation: &'static Notation,
    grammar: &'static Grammar,
    log: &mut Log,
) -> Block {
    let mut occurrences = HashMap::new();
    for token in tokens {
        *occurrences.entry(token.key.as_str()).or_default() += 1;
    }
    let mut parser = Parser {
        text,
        tokens,
        notation,
        grammar,
        overview: Overview::of(tokens, notation),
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
    (grammar.arrange)(&mut parser, block)
}

impl Parser<'_> {
    fn is_one_of(&self, token: &Token, words: &[&str]) -> bool {
        let syntax = &self.notation.syntax;
        let spelt = if syntax.is_case_sensitive {
            self.written(token)
        } else {
            &token.key
        };
        words.contains(&spelt) || syntax.has_closing_words && token.is_word(body::ENDS)
    }

    /// Whether the notation keeps this word for itself.
    pub fn is_reserved(&self, token: &Token) -> bool {
        self.is_one_of(token, self.notation.syntax.reserved) || token.is_word(self.grammar.keywords)
    }

    /// Whether a list of statements ends that far ahead, at a word of the notation's own.
    pub fn is_own_closer(&self, count: usize) -> bool {
        self.is_one_of(self.ahead(count), self.notation.syntax.closers)
            || (self.grammar.closes)(self, count)
    }

    pub fn with<T>(&mut self, context: Context, parse: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.context, context);
        let parsed = parse(self);
        self.context = outer;
        parsed
    }

    /// Counts one level of nesting. Past the limit, nothing more is read.
    pub fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth >= DEEPEST {
            return Err(self.too_deep());
        }
        self.depth += 1;
        let parsed = parse(self);
        self.depth -= 1;
        parsed
    }

    pub fn too_deep(&mut self) -> Slip {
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

    pub fn report(&mut self, error: Slip) {
        if !self.has_given_up {
            self.log.errors.push(error);
        }
        // Where lines mean nothing, there is no place to go on from.
        if self.log.errors.len() >= MOST_ERRORS || self.notation.is_compiled {
            self.give_up();
        }
    }

    /// Parses something that holds no statement, and goes back to the start if that fails.
    pub fn attempt<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Option<T> {
        let start = self.position;
        let parsed = parse(self).ok();
        if parsed.is_none() && !self.has_given_up {
            self.position = start;
        }
        parsed
    }
}
