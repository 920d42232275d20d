//! Tokens to syntax tree. The files here read Andrews' notation as students write it, and
//! `extras` adds what several other notations have.
//!
//! A slip costs the rest of its line, and the parser goes on, so one pass reports them all. The
//! [`Parser`] only holds the parts that the rules share: a `cursor`, an `overview` and so on. Each
//! rule is a function. `body` finds where a block ends, and each other file reads one family of
//! constructs.
//!
//! It may use `lex`, `ast` and all below them.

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

use std::cmp::Ordering;
use std::collections::HashMap;

use crate::message::{Code, Log, Slip};
use crate::notation::Notation;
use crate::syntax::ast::{Block, Expr, Labels, Name, Stmt, StmtKind};
use crate::syntax::lex::{Comment, Kind, Token};
use crate::syntax::parse::extras::{lower, unread};
use cursor::Cursor;
use extras::borrowed::defines::Macro;
use extras::borrowed::jumps;
use extras::fixes;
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
    /// All statements of a listing, in the order in which they run.
    pub listing: fn(&mut Parser<'_>) -> Block,
}

impl Grammar {
    pub const PLAIN: Grammar = Grammar {
        statement: |_| Ok(None),
        keywords: &[],
        closes: |_, _| false,
        listing: |parser| body::listing(parser),
    };

    /// For a notation with keyword bodies.
    pub const KEYWORDS: Grammar = Grammar {
        statement: |parser| extras::keyword_led(parser),
        listing: |parser| {
            let block = body::listing(parser);
            lower::with_symbols_first(parser, block)
        },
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
    pub cursor: Cursor<'a>,
    pub notation: &'static Notation,
    grammar: &'static Grammar,
    pub overview: Overview<'a>,
    pub declared: Declared,

    pub context: Context,
    pub depth: usize,
    /// The indentation of the line on which the current statement starts.
    pub statement_indent: u32,
    /// The position of the last token whose comments have been looked at, and how many of them.
    commented: (usize, usize),
    /// What each `#define` stands for that is no constant, by its name.
    pub macros: HashMap<String, Macro>,
    /// The condition of each assertion of an outline that has a name.
    pub assertions: HashMap<String, Expr>,
    pub labels: Labels,

    pub log: &'a mut Log,
}

/// The statements of a listing, and their labels. Those with an error are left out.
pub fn parse(
    text: &str,
    tokens: &[Token],
    notation: &'static Notation,
    grammar: &'static Grammar,
    log: &mut Log,
) -> (Block, Labels) {
    let mut parser = Parser {
        cursor: Cursor::new(text, tokens),
        notation,
        grammar,
        overview: Overview::of(text, tokens, notation),
        declared: Declared::default(),

        context: Context::default(),
        depth: 0,
        statement_indent: 0,
        commented: (0, 0),
        macros: HashMap::new(),
        assertions: HashMap::new(),
        labels: Labels::new(),

        log,
    };
    unread::refuse_unread(&mut parser);
    if parser.cursor.has_given_up() {
        return Default::default();
    }
    let mut block = (grammar.listing)(&mut parser);
    jumps::lower_all(&mut parser, &mut block);
    (block, parser.labels)
}

impl<'a> Parser<'a> {
    pub fn name(&mut self, what: &str) -> Result<Name> {
        if self.cursor.peek().kind != Kind::Word {
            return Err(self.cursor.expected(what));
        }
        let token = self.cursor.next();
        let first = self.overview.spellings.get(token.key.as_str());
        Ok(Name {
            text: self.cursor.written(first.unwrap_or(&token)).to_owned(),
            key: token.key.clone(),
            at: token.at,
        })
    }

    /// Parses what stands between the bracket here and its partner.
    pub fn bracketed<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let start = self.cursor.position();
        let open = self.cursor.next();
        let closer = match open.kind {
            Kind::Sign("(") => ")",
            Kind::Sign("[") => "]",
            Kind::Sign("⟨") => "⟩",
            _ => "}",
        };
        let context = Context {
            in_brackets: true,
            in_condition: self.context.in_condition,
            ..Context::default()
        };
        let parsed = self.nested(|this| this.with(context, parse))?;
        if self.cursor.eat(closer) {
            return Ok(parsed);
        }
        let next = self.cursor.peek();
        let opener = self.cursor.written(open);
        let is_lost = next.starts_line
            || next.is_any(&["{", "}", ";", ")", "]", ">"])
            || self.cursor.arrow_at(0).is_some();
        Err(if is_lost {
            let text =
                format!("this `{opener}` is never closed; add the `{closer}` that is missing");
            Slip::new(Code::Unclosed, open.at, text).with(fixes::closing_bracket(
                &self.cursor,
                start,
                closer,
            ))
        } else if next.kind == Kind::Word && self.context.in_condition {
            self.cursor.prose_condition()
        } else {
            self.cursor.expected(&format!("`,` or `{closer}`"))
        })
    }

    /// Items with commas between them, up to a closing bracket.
    pub fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = Vec::new();
        while !self.cursor.peek().is_any(&[")", "]", "}", "⟩"]) {
            items.push(item(self)?);
            if !self.cursor.eat(",") {
                break;
            }
        }
        Ok(items)
    }

    fn is_one_of(&self, token: &Token, words: &[&str]) -> bool {
        let syntax = &self.notation.syntax;
        let spelt = if syntax.is_case_sensitive {
            self.cursor.written(token)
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
        self.is_one_of(self.cursor.ahead(count), self.notation.syntax.closers)
            || (self.grammar.closes)(self, count)
    }

    pub fn with<T>(&mut self, context: Context, parse: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.context, context);
        let parsed = parse(self);
        self.context = outer;
        parsed
    }

    /// A statement whose text runs from the token `start` to here, and whose rest `parse` reads.
    pub fn headed(
        &mut self,
        start: usize,
        parse: impl FnOnce(&mut Self) -> Result<StmtKind>,
    ) -> Result<Stmt> {
        let at = self.cursor.tokens[start].at;
        let text = self.cursor.since(start);
        let kind = parse(self)?;
        Ok(Stmt { at, text, kind })
    }

    /// The comments before the next token that nothing has been made of yet.
    pub fn new_comments(&self) -> &'a [Comment] {
        let (position, count) = self.commented;
        let comments = &self.cursor.peek().comments;
        match self.cursor.position().cmp(&position) {
            Ordering::Less => &[],
            Ordering::Equal => &comments[count..],
            Ordering::Greater => comments,
        }
    }

    /// Takes the first of those.
    pub fn skip_comment(&mut self) {
        let count = self.cursor.peek().comments.len() - self.new_comments().len();
        self.commented = (self.cursor.position(), count + 1);
    }

    pub fn code_context(&self) -> Context {
        Context {
            in_code: true,
            in_monitor: self.context.in_monitor,
            ..Context::default()
        }
    }

    /// Each operator in a row makes the tree deeper, and so counts as a level.
    pub fn deepen(&mut self) -> Result<()> {
        self.depth += 1;
        if self.depth > DEEPEST {
            return Err(self.too_deep());
        }
        Ok(())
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
        let error = self.cursor.error(Code::PastLimit, format!(
            "this is nested more than {DEEPEST} deep, which is the limit; move the inner part into \
             a procedure or a variable"
        ));
        self.log.errors = vec![error.clone()];
        self.cursor.give_up();
        error
    }

    pub fn report(&mut self, error: Slip) {
        if !self.cursor.has_given_up() {
            self.log.errors.push(error);
        }
        // Where lines mean nothing, there is no place to go on from.
        if self.log.errors.len() >= MOST_ERRORS || self.notation.is_compiled {
            self.cursor.give_up();
        }
    }

    /// Parses something that holds no statement, and goes back to the start if that fails.
    pub fn attempt<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Option<T> {
        let start = self.cursor.position();
        let parsed = parse(self).ok();
        if parsed.is_none() {
            self.cursor.go_back(start);
        }
        parsed
    }
}
