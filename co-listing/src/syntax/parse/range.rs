//! Quantifiers and dimensions, which students write in many ways.

use super::expr::BITS;
use super::{Parser, Result};
use crate::syntax::ast::{Dimension, Domain, Expr, ExprKind, Name, Operator, Quantifier};
use crate::syntax::lex::Kind;
use crate::syntax::parse::cursor::Cursor;
use crate::syntax::parse::expr;
use crate::syntax::parse::expr::lists;
use crate::text::vocabulary;

const HOW: &str = "a range, such as `i = 1 to n` or `id: 0..N-1`";

/// One or more quantifiers, in any brackets or none.
pub fn quantifiers(parser: &mut Parser<'_>) -> Result<Vec<Quantifier>> {
    let is_enclosed = parser.cursor.peek().is_any(&["(", "["])
        && !parser.cursor.past_brackets(0).is_some_and(|after| {
            parser.cursor.ahead(after).is_any(&["..", "..."])
                || parser.cursor.ahead(after).is_word(&["to"])
        });
    if is_enclosed {
        let mut all = parser.bracketed(quantifiers)?;
        while parser.cursor.has_sign(0, &["["]) {
            all.extend(parser.bracketed(quantifiers)?);
        }
        if let Some(last) = all.last_mut()
            && parser.cursor.eat_word(&["st"])
        {
            last.such_that = Some(expr::condition(parser)?);
        }
        return Ok(all);
    }
    let mut all = vec![quantifier(parser)?];
    while parser.context.in_brackets && parser.cursor.eat_any(&[",", ";"]) {
        all.push(quantifier(parser)?);
    }
    Ok(all)
}

fn quantifier(parser: &mut Parser<'_>) -> Result<Quantifier> {
    let has_type = parser.cursor.has_word(1)
        && !parser
            .cursor
            .ahead(1)
            .is_word(&["in", "to", "from", "of", "en"])
        && (parser.cursor.has_sign(2, &["=", ":", ":="])
            || parser.cursor.ahead(2).is_word(&["in"]));
    parser.cursor.skip(usize::from(
        parser.cursor.peek().kind == Kind::Word && has_type,
    ));
    let next = parser.cursor.ahead(1);
    let is_named = parser.cursor.peek().kind == Kind::Word
        && (next.is_any(&["=", ":", ":="])
            || next.is_word(&["in", "from", "of", "en"])
            || matches!(next.kind, Kind::Int(_))
            || next.is_word(&["to"]) && parser.cursor.peek().is_word(&["i", "j", "k"]));
    let name = if is_named {
        let name = parser.name("a name")?;
        while parser.cursor.eat_any(&["=", ":", ":="])
            || parser.cursor.eat_word(&["in", "from", "of", "en", "int"])
        {}
        name
    } else {
        Name::new(vocabulary::USUAL_INDEX, parser.cursor.peek().at)
    };
    let domain = domain(parser, is_named)?;
    let mut such_that = None;
    if parser.cursor.eat_word(&["st"]) {
        such_that = Some(expr::condition(parser)?);
    }
    Ok(Quantifier {
        name,
        domain,
        such_that,
    })
}

fn domain(parser: &mut Parser<'_>, is_named: bool) -> Result<Domain> {
    let follows_in = parser.cursor.previous().is_word(&["in", "of", "en"]);
    if parser.cursor.peek().is("[") {
        return parser.bracketed(|parser| domain(parser, is_named));
    }
    if parser.cursor.peek().is_word(&["range"]) && parser.cursor.ahead(1).is("(") {
        parser.cursor.skip(1);
        return python_range(parser);
    }
    if !(expr::starts_operand(parser, 0) || is_named && parser.cursor.peek().is_word(&["to"])) {
        return Err(parser.cursor.expected(HOW));
    }
    let first = if parser.cursor.peek().is_word(&["to"]) {
        Expr::new(parser.cursor.peek().at, ExprKind::Int(1))
    } else {
        expr::binary(parser, BITS)?
    };
    let is_downwards = parser.cursor.peek().is_word(&["downto"]);
    let has_colon = parser.cursor.peek().is(":")
        && expr::starts_operand(parser, 1)
        && !parser.cursor.ahead(1).starts_line
        && parser.context.in_brackets;
    let is_glued = parser
        .cursor
        .peek()
        .key
        .strip_prefix("to")
        .is_some_and(|rest| rest.parse::<u32>().is_ok());
    if is_glued {
        let token = parser.cursor.next();
        let last = Expr::new(
            token.at,
            ExprKind::Int(token.key[2..].parse().unwrap_or_default()),
        );
        return Ok(Domain::Steps {
            first,
            last,
            by: None,
        });
    }
    if !(parser.cursor.eat_any(&["..", "..."])
        || parser.cursor.eat_word(&["to", "downto", "a", "hasta"])
        || has_colon && parser.cursor.eat(":"))
    {
        return without_last(&mut parser.cursor, first, is_named, follows_in);
    }
    while parser.cursor.eat_any(&[".", ".."]) {}
    let last = expr::binary(parser, BITS)?;
    let by = if parser.cursor.eat_word(&["by", "step"]) {
        Some(expr::binary(parser, BITS)?)
    } else {
        is_downwards.then(|| Expr::new(last.at, ExprKind::Int(-1)))
    };
    Ok(Domain::Steps { first, last, by })
}

/// A domain that is one expression: `in (1..n)`, `in items`, `[id: 0]` or `[4]`.
fn without_last(
    cursor: &mut Cursor<'_>,
    only: Expr,
    is_named: bool,
    follows_in: bool,
) -> Result<Domain> {
    Ok(match only.kind {
        ExprKind::Range(first, last) => Domain::Steps {
            first: *first,
            last: *last,
            by: None,
        },
        ExprKind::Int(_) if follows_in => Domain::Count(only),
        _ if follows_in => Domain::Items(only),
        _ if !cursor.peek().is_any(&["]", ")", ","]) => {
            return Err(cursor.expected(HOW));
        }
        ExprKind::Int(0 | 1) if is_named => Domain::Steps {
            first: only.clone(),
            last: only,
            by: None,
        },
        _ => Domain::Count(only),
    })
}

/// The arguments of `range`, which leaves out its end.
fn python_range(parser: &mut Parser<'_>) -> Result<Domain> {
    let mut args = lists::arguments(parser)?.into_iter();
    let Some(first) = args.next() else {
        return Err(parser.cursor.expected(HOW));
    };
    let Some(end) = args.next() else {
        return Ok(Domain::Count(first));
    };
    let by = args.next();
    let is_downwards = matches!(
        by,
        Some(Expr {
            kind: ExprKind::Int(..0),
            ..
        })
    );
    let operator = if is_downwards {
        Operator::Add
    } else {
        Operator::Subtract
    };
    let one = Expr::new(end.at, ExprKind::Int(1));
    let last = Expr::binary(operator, end, one);
    Ok(Domain::Steps { first, last, by })
}

/// The `[n]`, `[1:n, 1:m]` and `[]` after a name or a type.
pub fn dimensions(parser: &mut Parser<'_>) -> Result<Vec<Dimension>> {
    let mut all = Vec::new();
    loop {
        if parser.cursor.has_sign(0, &["[]"]) {
            parser.cursor.skip(1);
            all.push(Dimension::Unsaid);
        } else if parser.cursor.has_sign(0, &["["]) {
            all.extend(parser.bracketed(|parser| {
                let mut inner = parser.list(dimension)?;
                while parser.cursor.eat(";") {
                    inner.extend(parser.list(dimension)?);
                }
                Ok(inner)
            })?);
        } else {
            return Ok(all);
        }
    }
}

fn dimension(parser: &mut Parser<'_>) -> Result<Dimension> {
    if parser.cursor.eat("*") {
        return Ok(Dimension::Unsaid);
    }
    let inside = parser
        .cursor
        .rest_of_line()
        .iter()
        .take_while(|token| !token.is_any(&["]", ","]));
    let has_range = inside
        .into_iter()
        .any(|token| token.is_any(&["..", "..."]) || token.is_word(&["to"]));
    if parser.cursor.peek().kind == Kind::Word
        && parser.cursor.has_sign(1, &[":", "="])
        && has_range
    {
        parser.cursor.skip(2);
    }
    let first = expr::binary(parser, BITS)?;
    if parser.cursor.eat_any(&[":", "..", "..."]) || parser.cursor.eat_word(&["to"]) {
        Ok(Dimension::Between(first, expr::binary(parser, BITS)?))
    } else {
        Ok(Dimension::Count(first))
    }
}
