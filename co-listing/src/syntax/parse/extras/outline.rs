//! The assertions of a proof outline.

use crate::message::{Code, Slip};
use crate::syntax::ast::{Expr, ExprKind, Operator, Stmt, StmtKind};
use crate::syntax::lex::Token;
use crate::syntax::lex::stated::{CLOSE, OPEN};
use crate::syntax::parse::{Context, Parser, Result, expr};

/// The most parts that the names of other assertions may bring into one.
const LARGEST: usize = 2000;

/// `{x == 0}` or `{POST: x == 2}`, if one stands here. A later one can use its name.
pub fn assertion(parser: &mut Parser<'_>) -> Result<Option<Stmt>> {
    let start = parser.cursor.position();
    if !parser.cursor.eat(OPEN) {
        return Ok(None);
    }
    let name = parser.cursor.ahead(1).is(":").then(|| parser.cursor.peek());
    parser.cursor.skip(if name.is_some() { 2 } else { 0 });
    let context = Context {
        in_brackets: true,
        in_condition: true,
        ..Context::default()
    };
    let read = parser.with(context, implication);
    let at = parser.cursor.tokens[start].at;
    let Some(mut condition) = read.ok().filter(|_| parser.cursor.eat(CLOSE)) else {
        let text = "`--outline` cannot read this assertion; write it as a condition, such as \
                    `{x == 0 or y > 1}`, or make it a `//` comment";
        return Err(Slip::new(Code::NotRead, at, text));
    };
    let mut parts = 0;
    condition.rewrite(&mut |part| {
        let written = part
            .name()
            .filter(|_| matches!(part.kind, ExprKind::Name(_)));
        if let Some(named) = written
            .and_then(|name| parser.assertions.get(&name.text))
            .filter(|_| parts <= LARGEST)
        {
            parts += named.all().len();
            *part = named.clone();
        }
    });
    if parts > LARGEST {
        let text = format!(
            "the assertions that this one names have over {LARGEST} parts; make it simpler"
        );
        return Err(Slip::new(Code::PastLimit, at, text));
    }
    if let Some(name) = name {
        parser
            .assertions
            .insert(parser.cursor.written(name).to_owned(), condition.clone());
    }
    parser
        .headed(start, |_| Ok(StmtKind::Assert(condition)))
        .map(Some)
}

/// How far ahead the token after the assertion here stands, if one is here.
fn past_assertion(parser: &Parser<'_>) -> Option<usize> {
    let tokens = Some(parser.cursor.upcoming()).filter(|tokens| tokens[0].is(OPEN))?;
    Some(tokens.iter().position(|token| token.is(CLOSE))? + 1)
}

/// The assertion in `if (B) {x == 1} S`, which is not the whole body.
pub fn before_body(parser: &mut Parser<'_>, head: &Token) -> Result<Option<Stmt>> {
    let first = parser.cursor.peek();
    let is_indented = first.starts_line && first.indent > head.indent;
    match past_assertion(parser).map(|after| parser.cursor.ahead(after)) {
        Some(next) if !is_indented || next.is("{") => assertion(parser),
        _ => Ok(None),
    }
}

/// The one in `S {x == 1} else`, which belongs to the branch before it.
pub fn before_else(parser: &mut Parser<'_>) -> Result<Option<Stmt>> {
    match past_assertion(parser) {
        Some(after) if parser.cursor.ahead(after).key == "else" => assertion(parser),
        _ => Ok(None),
    }
}

fn implication(parser: &mut Parser<'_>) -> Result<Expr> {
    let premise = expr::binary(parser, 0)?;
    if !parser.cursor.eat_arrow() {
        return Ok(premise);
    }
    let denied = Expr::new(premise.at, ExprKind::Not(Box::new(premise)));
    Ok(Expr::binary(Operator::Or, denied, expr::binary(parser, 0)?))
}
