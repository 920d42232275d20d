//! What stands between brackets: arguments, tuples and the values of an array.

use super::BITS;
use crate::message::{Code, Slip};
use crate::syntax::ast::{Domain, Expr, ExprKind, Quantifier, Repeated};
use crate::syntax::parse::cursor::Cursor;
use crate::syntax::parse::{Context, Parser, Result, expr, range};

/// The values of an array: `[n] 0`, `1, 2`, `[n], 0`, `0, ..., 0`.
pub fn runs(parser: &mut Parser<'_>) -> Result<Vec<Repeated>> {
    let mut runs = Vec::new();
    while !parser.cursor.peek().is_any(&[")", "]", "}"]) {
        let start = parser.cursor.position();
        let mut counts = Vec::new();
        while parser.cursor.peek().is("[") && is_count(&parser.cursor) {
            counts.extend(parser.bracketed(|parser| parser.list(argument))?);
            parser.cursor.eat(",");
        }
        let value = if parser.cursor.peek().is_any(&["...", ".."]) {
            expr::primary(parser)?
        } else {
            parser.nested(expr::value)?
        };
        // Python's `[0 for i in range(n)]`.
        if parser.cursor.eat_word(&["for"]) {
            match &range::quantifiers(parser)?[..] {
                [
                    Quantifier {
                        name,
                        domain: Domain::Count(count),
                        ..
                    },
                ] if !value.mentions(&name.key) => counts.push(count.clone()),
                _ => {
                    let text = "only a list of equal values is read so, as in `[0 for i in \
                        range(n)]`; fill this one in a loop";
                    return Err(Slip::new(Code::NotRead, value.at, text));
                }
            }
        }
        runs.push(Repeated { counts, value });
        let is_elided = parser.cursor.peek().is_any(&["...", ".."])
            || parser.cursor.previous().is_any(&["...", ".."]);
        if !parser.cursor.eat(",") && (!is_elided || parser.cursor.position() == start) {
            break;
        }
    }
    Ok(runs)
}

/// Whether the `[` here opens a count, and not an inner list.
fn is_count(cursor: &Cursor<'_>) -> bool {
    cursor.past_brackets(0).is_some_and(|after| {
        let next = cursor.ahead(after);
        let ends_list =
            next.is_any(&[")", "]", "}"]) || next.is(",") && cursor.ahead(after + 1).is("[");
        !ends_list
    })
}

/// One of a list in brackets. It may be a range, or be declared in passing.
pub fn argument(parser: &mut Parser<'_>) -> Result<Expr> {
    if parser
        .cursor
        .peek()
        .is_word(&["in", "out", "inout", "var", "ref"])
        && parser.cursor.has_word(1)
        && expr::starts_operand(parser, 1)
    {
        parser.cursor.skip(1);
    }
    let is_last = parser.cursor.has_sign(2, &[",", ")"]) && !parser.context.in_condition;
    if expr::starts_operand(parser, 0)
        && parser.cursor.has_word(0)
        && parser.cursor.has_word(1)
        && is_last
        && !parser.cursor.peek().is_word(&["not", "empty", "new"])
    {
        parser.cursor.skip(1);
        let name = parser.name("a name")?;
        return Ok(Expr::new(name.at, ExprKind::Declared(name)));
    }
    let first = expr::value(parser)?;
    if !parser.cursor.eat_any(&["..", "...", ":"]) {
        return Ok(first);
    }
    let at = first.at;
    let last = expr::binary(parser, BITS)?;
    Ok(Expr::new(
        at,
        ExprKind::Range(Box::new(first), Box::new(last)),
    ))
}

pub fn arguments(parser: &mut Parser<'_>) -> Result<Vec<Expr>> {
    let context = Context {
        in_condition: parser.notation.syntax.has_begin_and_end,
        ..parser.context
    };
    parser.with(context, |parser| {
        parser.bracketed(|parser| parser.list(argument))
    })
}

pub fn parenthesised(parser: &mut Parser<'_>) -> Result<Expr> {
    let at = parser.cursor.previous().at;
    if parser.cursor.peek().is("[") {
        return Ok(Expr::new(at, ExprKind::List(runs(parser)?)));
    }
    let mut parts = parser.list(argument)?;
    if parts.len() == 1 {
        return Ok(parts.remove(0));
    }
    Ok(Expr::new(at, ExprKind::Tuple(parts)))
}
