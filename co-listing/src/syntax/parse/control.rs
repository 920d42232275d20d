//! `if` and the loops.

use super::extras::fixes;
use super::{Context, Parser, Result};
use crate::message::{Code, Slip};
use crate::syntax::ast::{Block, Expr, ExprKind, Loop, Stmt, StmtKind};
use crate::syntax::lex::{Kind, Token};
use crate::syntax::parse::cursor::Cursor;
use crate::syntax::parse::extras::clauses;
use crate::syntax::parse::{body, declare, expr, guarded, range, stmt};

/// The condition of an `if` or a `while`, which a body without braces may follow.
pub fn leading_condition(parser: &mut Parser<'_>) -> Result<Expr> {
    if parser.notation.is_compiled {
        return expr::condition(parser);
    }
    let start = parser.cursor.position();
    let after = parser
        .cursor
        .past_brackets(0)
        .filter(|_| parser.cursor.peek().is("("));
    let may_be_body = after.is_some_and(|after| {
        let next = parser.cursor.ahead(after);
        let is_action = next.is("<")
            && parser
                .cursor
                .rest_of_line()
                .iter()
                .skip(after)
                .any(|token| token.is(">"));
        let opens_lines = next.is("<")
            && (parser.cursor.has_sign(after + 2, &["=", ":=", "++", "--"])
                || parser.cursor.ahead(after + 1).starts_line);
        is_action
            || opens_lines
            || next.is_any(&["*", "++", "--"]) && !ends_with_comparison(&parser.cursor, after)
    });
    let condition = if may_be_body {
        bracketed_condition(parser)?
    } else {
        expr::condition(parser)?
    };
    // `if the jar is full` reads as the name `the`, with prose for a body.
    let is_bare =
        parser.cursor.tokens[start].kind == Kind::Word && !parser.cursor.previous().is(")");
    let is_prose = parser.cursor.has_word(0)
        && expr::starts_operand(parser, 0)
        && (parser.cursor.has_word(1)
            && !parser.cursor.peek().is_word(&["begin", "entonces", "goto"])
            || parser.cursor.has_sign(1, &["{", ":"]));
    if is_bare && is_prose {
        return Err(parser.cursor.prose_condition());
    }
    if parser.cursor.has_sign(0, &[")"]) {
        return Err(parser
            .cursor
            .error(
                Code::StrayCloser,
                "this `)` closes nothing; remove it, or add its `(`",
            )
            .with(fixes::stray_bracket(&parser.cursor)));
    }
    Ok(condition)
}

fn ends_with_comparison(cursor: &Cursor<'_>, from: usize) -> bool {
    let mut later = cursor.rest_of_line().iter().skip(from);
    later.any(|token| token.is_any(&["==", "!=", "<", ">", "<=", ">="]))
}

/// The condition in the parentheses here, whatever follows them.
pub fn bracketed_condition(parser: &mut Parser<'_>) -> Result<Expr> {
    let context = Context {
        in_condition: true,
        ..parser.context
    };
    parser.with(context, expr::primary)
}

pub fn conditional(parser: &mut Parser<'_>) -> Result<Stmt> {
    if !parser.notation.is_compiled && guarded::starts_guarded_if(parser) {
        return guarded::guarded_if(parser);
    }
    if parser.notation.syntax.has_keyword_bodies {
        return clauses::paired_if(parser);
    }
    let head = parser.cursor.peek();
    let stmt = branches(parser, head)?;
    if parser.cursor.peek().is_word(&["fi"])
        && parser.cursor.peek().indent == head.indent
        && !parser.context.in_guard
    {
        parser.cursor.skip(1);
    } else {
        body::eat_end(&mut parser.cursor, head);
    }
    Ok(stmt)
}

/// `if` or `elif`, in the chain that `head` starts.
fn branches(parser: &mut Parser<'_>, head: &Token) -> Result<Stmt> {
    let start = parser.cursor.position();
    parser.cursor.skip(1);
    let test = leading_condition(parser)?;
    parser.headed(start, |parser| {
        let outer = parser.context.open_if;
        let context = Context {
            open_if: Some(head.indent),
            ..parser.context
        };
        let then = parser.with(context, |parser| body::body(parser, head))?;
        let skipped = usize::from(parser.cursor.peek().is(";"));
        let token = parser.cursor.ahead(skipped);
        let is_outers = token.starts_line && token.indent < head.indent && outer.is_some();
        let is_guard = parser.cursor.arrow_at(skipped + 1).is_some()
            && parser.context.in_guard
            && token.indent < head.indent;
        let mut otherwise = Vec::new();
        if token.is_word(&["else", "elif", "elsif", "elseif"]) && !is_outers && !is_guard {
            parser.cursor.skip(skipped);
            otherwise = else_branch(parser, head)?;
        }
        Ok(StmtKind::If {
            test,
            then,
            otherwise,
        })
    })
}

fn else_branch(parser: &mut Parser<'_>, head: &Token) -> Result<Block> {
    let word = parser.cursor.peek();
    if word.key == "else" {
        parser.cursor.skip(1);
        let is_chained = parser.cursor.has_word(0)
            && parser.cursor.peek().key == "if"
            && !guarded::starts_guarded_if(parser);
        if parser.cursor.has_sign(0, &["("])
            && parser
                .cursor
                .past_brackets(0)
                .is_some_and(|after| parser.cursor.ahead(after).is("{"))
        {
            return Err(parser.cursor.error(
                Code::Unexpected,
                "an `else` takes no condition; write `else if (B)`",
            ));
        }
        if !is_chained {
            return body::body(parser, word);
        }
    }
    Ok(vec![parser.nested(|parser| branches(parser, head))?])
}

/// `while`, `loop` and `repeat`.
pub fn repetition(parser: &mut Parser<'_>) -> Result<Stmt> {
    let start = parser.cursor.position();
    let head = parser.cursor.next();
    if head.key == "repeat" {
        return repeat(parser, start);
    }
    let test = match head.key.as_str() {
        "while" => Some(leading_condition(parser)?),
        _ => None,
    };
    parser.cursor.eat_word(&["forever"]);
    parser.headed(start, |parser| {
        let is_endless = test
            .as_ref()
            .is_none_or(|test| matches!(test.kind, ExprKind::Bool(true)));
        if is_endless && parser.cursor.has_sign(0, &[";"]) && parser.cursor.ahead(1).is("{") {
            parser.cursor.skip(1);
        }
        let body = loop_body(parser, head)?;
        Ok(looping(test, body, Vec::new()))
    })
}

fn loop_body(parser: &mut Parser<'_>, head: &Token) -> Result<Block> {
    if parser.notation.syntax.has_keyword_bodies {
        let body = clauses::clause(parser, head, head)?;
        clauses::close(parser, head);
        return Ok(body);
    }
    let body = body::body(parser, head)?;
    if parser.cursor.peek().is_word(&["od"])
        && parser.cursor.peek().indent == head.indent
        && !parser.context.in_guard
    {
        parser.cursor.skip(1);
    } else if !parser.cursor.previous().is_any(&["}"])
        && !parser.cursor.previous().is_word(&["end"])
    {
        body::eat_end(&mut parser.cursor, head);
    }
    Ok(body)
}

/// `repeat S until B` or `repeat S forever`.
fn repeat(parser: &mut Parser<'_>, start: usize) -> Result<Stmt> {
    let body = body::statements(parser, |token| token.is_word(&["until", "forever"]));
    if parser.cursor.eat_word(&["forever"]) {
        return parser.headed(start, |_| Ok(looping(None, body, Vec::new())));
    }
    if !parser.cursor.peek().is_word(&["until"]) {
        let text = "this `repeat` has no `until`; add one, or `forever`, or write a `for` loop";
        return Err(Slip::new(
            Code::Unclosed,
            parser.cursor.tokens[start].at,
            text,
        ));
    }
    tested_last(parser, body)
}

/// The loop over `body` whose `while B` or `until B` stands here.
pub fn tested_last(parser: &mut Parser<'_>, body: Block) -> Result<Stmt> {
    let start = parser.cursor.position();
    let word = parser.cursor.next();
    let is_enclosed = parser.cursor.peek().is("(")
        && parser.cursor.past_brackets(0).is_some_and(|after| {
            stmt::ends_statement(parser, after) && !parser.cursor.ahead(after).is(">")
        });
    let mut test = if is_enclosed {
        bracketed_condition(parser)?
    } else {
        expr::condition(parser)?
    };
    test.kind = match (word.key.as_str(), test.kind) {
        ("until", ExprKind::Bool(truth)) => ExprKind::Bool(!truth),
        ("until", kind) => ExprKind::Not(Box::new(Expr::new(test.at, kind))),
        (_, ExprKind::Int(1)) => ExprKind::Bool(true),
        (_, kind) => kind,
    };
    let part = |kind| Stmt {
        at: word.at,
        text: parser.cursor.since(start),
        kind,
    };
    let only_skips = body.iter().all(|stmt| matches!(stmt.kind, StmtKind::Skip));
    if only_skips || matches!(test.kind, ExprKind::Bool(true)) {
        return Ok(part(looping(Some(test), body, Vec::new())));
    }
    let otherwise = vec![part(StmtKind::Break)];
    let step = part(StmtKind::If {
        test,
        then: Vec::new(),
        otherwise,
    });
    Ok(part(looping(None, body, vec![step])))
}

/// `for`, with quantifiers or as in C.
pub fn counted_loop(parser: &mut Parser<'_>) -> Result<Stmt> {
    let start = parser.cursor.position();
    let head = parser.cursor.next();
    parser.cursor.eat_word(&["each"]);
    let after = parser
        .cursor
        .past_brackets(0)
        .filter(|_| parser.cursor.peek().is_any(&["(", "["]));
    let brace = parser
        .cursor
        .rest_of_line()
        .iter()
        .position(|token| token.is("{"));
    let header = &parser.cursor.upcoming()[..after.or(brace).unwrap_or(0)];
    if header.iter().filter(|token| token.is(";")).count() >= 2 {
        let mut parts = if after.is_some() {
            parser.bracketed(loop_parts)?
        } else {
            loop_parts(parser)?
        };
        return parser.headed(start, |parser| {
            parts.body = loop_body(parser, head)?;
            Ok(StmtKind::Loop(parts))
        });
    }
    let quantifiers = range::quantifiers(parser)?;
    parser.headed(start, |parser| {
        Ok(StmtKind::For(quantifiers, loop_body(parser, head)?))
    })
}

/// `init; test; step`.
pub fn loop_parts(parser: &mut Parser<'_>) -> Result<Loop> {
    let init = clauses(parser)?;
    parser.cursor.eat(";");
    let test = if parser.cursor.peek().is(";") {
        None
    } else {
        Some(expr::condition(parser)?)
    };
    if !parser.cursor.eat(";") {
        return Err(parser.cursor.expected("`;` after the loop's condition"));
    }
    let step = clauses(parser)?;
    Ok(Loop {
        init,
        test,
        body: Vec::new(),
        step,
    })
}

fn clauses(parser: &mut Parser<'_>) -> Result<Block> {
    let mut block = Vec::new();
    while !parser.cursor.peek().is_any(&[";", ")", "]"]) {
        let start = parser.cursor.position();
        let kind = match declare::declaration(parser)? {
            Some(kind) => kind,
            None => StmtKind::Expr(expr::expr(parser)?),
        };
        block.push(parser.headed(start, |_| Ok(kind))?);
        if !parser.cursor.eat(",") {
            break;
        }
    }
    Ok(block)
}

pub fn looping(test: Option<Expr>, body: Block, step: Block) -> StmtKind {
    let init = Vec::new();
    StmtKind::Loop(Loop {
        init,
        test,
        body,
        step,
    })
}
