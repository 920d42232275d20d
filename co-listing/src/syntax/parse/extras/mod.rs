//! What only some notations have, and their `Syntax` or their `Grammar` switches on.
//!
//! `overview` and `pairs` look through all tokens beforehand, and `unread` refuses what is not
//! taken. `sections`, `units` and `clauses` read the notations after Pascal, and `slides` the
//! mathematics of a lecture. `lower` makes the trees that several need, and `fixes` the edits for
//! slips of syntax. `outline` reads assertions in braces. `borrowed` has what any pseudocode takes
//! from C, Java and Python.

pub mod borrowed;
pub mod clauses;
pub mod fixes;
pub mod lower;
pub mod outline;
pub mod overview;
pub mod pairs;
pub mod sections;
pub mod slides;
pub mod units;
pub mod unread;

use super::{Parser, Result};
use crate::syntax::ast::{Stmt, StmtKind};
use crate::syntax::parse::{expr, stmt};

/// The statement here, if it is one that only the notations with keyword bodies have.
pub fn keyword_led(parser: &mut Parser<'_>) -> Result<Option<Stmt>> {
    if let Some(stmt) = sections::section_item(parser)? {
        return Ok(Some(stmt));
    }
    let start = parser.cursor.position();
    let is_pascal = parser.notation.syntax.has_begin_and_end;
    let is_named = parser.cursor.has_word(1);
    let key = parser.cursor.peek().key.as_str();
    let kind = match key {
        _ if parser.overview.routines.contains(key) => {
            let target = expr::unary(parser)?;
            StmtKind::Expr(expr::assignment(parser, target)?)
        }
        "begin" => {
            return parser
                .headed(start, |parser| {
                    clauses::compound_block(parser).map(StmtKind::Block)
                })
                .map(Some);
        }
        "program" | "export" if is_pascal && is_named => {
            parser.cursor.skip(1);
            parser.list(|parser| parser.name("a name"))?;
            if parser.cursor.has_sign(0, &["("]) {
                parser.cursor.skip_brackets()?;
            }
            lower::NOTHING
        }
        "initially" | "inizialmente" | "inicialmente" if is_named => {
            parser.cursor.skip(1);
            return parser.nested(stmt::statement).map(Some);
        }
        "case" if is_pascal => return clauses::case(parser).map(Some),

        "writeln" if is_pascal => clauses::output(parser)?,
        "write"
            if parser.notation.is_compiled
                || parser.overview.occurrences.contains_key("writeln") =>
        {
            clauses::output(parser)?
        }
        _ => return Ok(None),
    };
    ended(parser, start, kind).map(Some)
}

/// The simple statement from the token `start` to here, with its `;`.
pub fn ended(parser: &mut Parser<'_>, start: usize, kind: StmtKind) -> Result<Stmt> {
    let stmt = parser.headed(start, |_| Ok(kind))?;
    stmt::end_statement(parser)?;
    Ok(stmt)
}
