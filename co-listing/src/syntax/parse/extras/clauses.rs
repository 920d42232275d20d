//! Pascal's statements: `begin ... end`, the bodies after `then` and `do`, `case`, and output.

use super::lower::{Case, printing};
use super::pairs::suffix;
use crate::message::{Code, Slip};
use crate::syntax::ast::{Block, Expr, ExprKind, Stmt, StmtKind};
use crate::syntax::lex::Token;
use crate::syntax::parse::body::empty_body;
use crate::syntax::parse::expr::lists;
use crate::syntax::parse::extras::lower;
use crate::syntax::parse::{Context, Parser, Result, body, control, expr};

/// `begin ... end`.
pub fn compound_block(parser: &mut Parser<'_>) -> Result<Block> {
    let begin = parser.cursor.next();

    let block = parser.with(parser.code_context(), |parser| {
        body::statements(parser, |token| token.is_word(&["procedure", "function"]))
    });
    take_end(parser, begin)?;
    Ok(block)
}

/// Takes the `end` that `opener` must have.
pub fn take_end(parser: &mut Parser<'_>, opener: &Token) -> Result<()> {
    if body::is_at_end_word(&parser.cursor) {
        skip_end(parser);
    } else if parser.cursor.peek().key == "else" && parser.log.errors.is_empty() {
        return Err(parser.cursor.error(
            Code::StrayCloser,
            "this `else` follows no `if`; put the statements between them in `begin ... end`, or \
             add the `end` that is missing before it",
        ));
    } else if parser.log.errors.is_empty() {
        let text = format!(
            "this `{}` has no `end`; add one before line {}",
            parser.cursor.written(opener),
            parser.cursor.peek().at.line
        );
        parser.report(Slip::new(Code::Unclosed, opener.at, text));
    }
    Ok(())
}

/// Takes `end`, `end if`, `endwhile` or `end.`.
pub fn skip_end(parser: &mut Parser<'_>) {
    let has_suffix = !parser.notation.is_compiled && suffix(parser.cursor.upcoming()).is_some();
    parser.cursor.skip(1 + usize::from(has_suffix));
    parser.cursor.eat(".");
}

/// Takes the closing word of `head`, if it has one.
pub fn close(parser: &mut Parser<'_>, head: &Token) {
    if parser.overview.paired.contains(&head.at) && body::is_at_end_word(&parser.cursor) {
        skip_end(parser);
    }
}

/// The body that follows `word`, which is `head` itself or its `else`.
pub fn clause(parser: &mut Parser<'_>, head: &Token, word: &Token) -> Result<Block> {
    let has_colon = parser.cursor.eat(":");
    let has_word = parser.cursor.eat_word(&["then", "do", "entonces"]) || parser.cursor.eat_arrow();
    if parser.notation.is_compiled && !has_word && word.key != "else" {
        return Err(parser
            .cursor
            .expected(if word.key == "if" { "`then`" } else { "`do`" }));
    }
    if parser.overview.paired.contains(&head.at) {
        return Ok(body::statements(parser, |_| false));
    }
    if !parser.notation.syntax.has_begin_and_end {
        return body::body(parser, word);
    }
    let token = parser.cursor.peek();
    if token.key != "begin"
        && token.starts_line
        && token.indent > word.indent
        && !body::is_at_closer(parser)
    {
        return Ok(body::indented(parser, word, has_colon));
    }
    let mut block = Vec::new();
    let is_below = token.starts_line && token.key != "begin";
    let has_comment = body::has_comment_as_body(parser, word)
        || word.key == "while" && !token.comments.is_empty();
    body::take_comments(
        parser,
        &|token| is_below && token.indent <= word.indent,
        &mut block,
    );
    if token.key == "begin" {
        block.extend(compound_block(parser)?);
    } else if token.is(";") {
        if block.is_empty() && word.key == "if" && parser.cursor.ahead(1).key != "else" {
            parser.log.warnings.push(empty_body(token));
        }
    } else if !(body::is_at_closer(parser) || is_below && (has_comment || !block.is_empty())) {
        body::statement_into(parser, &mut block);
    }
    Ok(block)
}

/// `if B then S else S`, with or without a closing word.
pub fn paired_if(parser: &mut Parser<'_>) -> Result<Stmt> {
    let head = parser.cursor.peek();
    let stmt = paired_branches(parser, head)?;
    close(parser, head);
    Ok(stmt)
}

/// `if` or `elsif`, in the chain that `head` starts.
fn paired_branches(parser: &mut Parser<'_>, head: &Token) -> Result<Stmt> {
    let start = parser.cursor.position();
    let word = parser.cursor.next();
    let test = control::leading_condition(parser)?;
    parser.headed(start, |parser| {
        let is_nested = parser.context.open_if.is_some();
        let context = Context {
            open_if: Some(head.indent),
            ..parser.context
        };
        let then = parser.with(context, |parser| clause(parser, head, word))?;
        let skipped = usize::from(parser.cursor.peek().is(";") && !parser.notation.is_compiled);
        let next = parser.cursor.ahead(skipped);
        let is_outers = is_nested && next.starts_line && next.indent < head.indent;
        if is_outers && next.key == "else" && !parser.overview.paired.contains(&head.at) {
            let text = format!(
                "this is taken as the `else` of the `if` that it stands under, and not of line {}; \
                 put that `if` in {} to say so",
                head.at.line, parser.notation.phrases.block
            );
            parser.log.warn(Code::DecidedByLayout, next.at, text);
        }
        let follows_end = parser.notation.is_compiled && parser.cursor.previous().is(";");
        let mut otherwise = Vec::new();
        if !is_outers && !follows_end && next.key == "else" {
            parser.cursor.skip(skipped + 1);
            otherwise = clause(parser, head, next)?;
        } else if !is_outers && next.is_word(&["elif", "elsif", "elseif"]) {
            parser.cursor.skip(skipped);
            otherwise.push(parser.nested(|parser| paired_branches(parser, head))?);
        }
        Ok(StmtKind::If {
            test,
            then,
            otherwise,
        })
    })
}

/// `3` or `2..4`.
fn case_label(parser: &mut Parser<'_>) -> Result<Expr> {
    let first = expr::condition(parser)?;
    if !parser.cursor.eat("..") {
        return Ok(first);
    }
    let at = first.at;
    Ok(Expr::new(
        at,
        ExprKind::Range(Box::new(first), Box::new(expr::condition(parser)?)),
    ))
}

/// `case x of 1, 2: S; ... else S end`.
pub fn case(parser: &mut Parser<'_>) -> Result<Stmt> {
    let start = parser.cursor.position();
    let head = parser.cursor.next();
    let selector = expr::condition(parser)?;
    if !parser.cursor.eat_word(&["of"]) {
        return Err(parser.cursor.expected("`of`"));
    }
    parser.headed(start, |parser| {
        let mut cases = Vec::new();
        while !body::is_at_closer(parser) && parser.cursor.peek().key != "otherwise" {
            let labels = parser.list(case_label)?;
            if !parser.cursor.eat(":") {
                return Err(parser.cursor.expected("`:` after the values of a case"));
            }
            let mut body = Vec::new();
            if !parser.cursor.peek().is(";") {
                body::statement_into(parser, &mut body);
            }
            cases.push(Case { labels, body });
            parser.cursor.eat(";");
        }
        let mut otherwise = Vec::new();
        if parser.cursor.eat_word(&["else", "otherwise"]) {
            parser.cursor.eat(":");
            otherwise = body::statements(parser, |_| false);
        }
        take_end(parser, head)?;
        lower::choice(parser, start, selector, cases, otherwise)
    })
}

/// `write(a, b)` or `writeln(a, b:3)`. A width is left out.
pub fn output(parser: &mut Parser<'_>) -> Result<StmtKind> {
    let word = parser.cursor.next();
    let mut parts = Vec::new();
    if parser.cursor.has_sign(0, &["("]) {
        for part in lists::arguments(parser)? {
            parts.push(match part.kind {
                ExprKind::Range(value, _) => *value,
                _ => part,
            });
        }
    }
    if word.key == "writeln" {
        parts.push(Expr::new(word.at, ExprKind::Text("\n".to_owned())));
    }
    Ok(printing(parts))
}
