//! `co`, `fork`, atomic actions and regions.

use super::extras::fixes;
use super::extras::lower::one_arm_each;
use super::{Context, Parser, Result};
use crate::message::{At, Code, Slip};
use crate::syntax::ast::{Arm, Block, Expr, ExprKind, Name, Stmt, StmtKind};
use crate::syntax::lex::{Kind, Token};
use crate::syntax::parse::{body, control, expr, range, stmt};

pub fn co(parser: &mut Parser<'_>) -> Result<Stmt> {
    let start = parser.cursor.position();
    let head = parser.cursor.next();
    let context = Context {
        in_arm: true,
        in_code: true,
        ..Context::default()
    };
    parser.headed(start, |parser| {
        let is_nested = parser.context.in_arm;
        parser
            .with(context, |parser| arms(parser, head, is_nested))
            .map(StmtKind::Co)
    })
}

fn arms(parser: &mut Parser<'_>, head: &Token, is_nested: bool) -> Result<Vec<Arm>> {
    let start = parser.cursor.position();
    let mut arms = Vec::new();
    loop {
        let mut quantifiers = Vec::new();
        if parser.cursor.peek().is("[")
            || parser.cursor.peek().is("(") && parser.cursor.has_sign(2, &["=", ":"])
        {
            quantifiers = range::quantifiers(parser)?;
            parser.cursor.eat_arrow();
        }
        if arms.is_empty() && !quantifiers.is_empty() && parser.cursor.peek().is("{") {
            let body = body::braced(parser);
            arms.push(Arm { quantifiers, body });
            parser.cursor.eat(";");
            if is_nested
                && !parser.cursor.ahead(1).is_word(&["oc", "coend"])
                && parser.cursor.peek().indent != head.indent
                || !parser.cursor.peek().is_any(&["||", "//"])
                    && !parser.cursor.peek().is_word(&["oc", "coend"])
            {
                return Ok(arms);
            }
        } else {
            let body = body::statements(parser, |_| false);
            arms.push(Arm { quantifiers, body });
        }
        if !parser.cursor.eat_any(&["||", "//"]) {
            break;
        }
        while parser.cursor.eat_any(&["||", "//"]) {}
    }
    if !parser.cursor.eat_word(&["oc", "coend"]) {
        return Err(Slip::new(
            Code::Unclosed,
            head.at,
            match head.key.as_str() {
                "co" => "this `co` has no `oc`; add it after the last arm",
                _ => "this `cobegin` has no `coend`; add it after the last process",
            },
        ));
    }
    arms.retain(|arm| !arm.body.is_empty());
    match &mut arms[..] {
        [only] if only.quantifiers.is_empty() => {
            let body = std::mem::take(&mut only.body);
            if parser.notation.syntax.has_begin_and_end {
                return Ok(one_arm_each(body));
            }
            Ok(split_into_arms(parser, head, start, body))
        }
        _ => Ok(arms),
    }
}

/// The arms of a `co` that has no separators. Empty lines part them, or else each statement is
/// one.
fn split_into_arms(
    parser: &mut Parser<'_>,
    head: &Token,
    start: usize,
    mut body: Block,
) -> Vec<Arm> {
    body.retain(|stmt| !matches!(stmt.kind, StmtKind::Comment));
    let tokens = parser.cursor.tokens[start..parser.cursor.position()]
        .iter()
        .skip(1);
    let gaps: Vec<At> = tokens
        .filter(|token| token.follows_gap)
        .map(|token| token.at)
        .collect();
    let follows_gap = |stmt: &Stmt| gaps.binary_search(&stmt.at).is_ok();
    let has_gaps = body.iter().any(follows_gap);
    let mut arms: Vec<Arm> = Vec::new();
    for stmt in body {
        match arms.last_mut() {
            Some(last) if has_gaps && !follows_gap(&stmt) => last.body.push(stmt),
            _ => arms.push(Arm {
                quantifiers: Vec::new(),
                body: vec![stmt],
            }),
        }
    }
    let how = if has_gaps {
        "an empty line is taken to part them"
    } else {
        "each statement is taken as one"
    };
    let text = format!(
        "nothing separates the arms of this `co`, so {how}, which makes {}; write `||` \
         between them",
        arms.len()
    );
    parser.log.warn(Code::DecidedByLayout, head.at, text);
    arms
}

/// `< S >`, `<await (B) S>` or `atomic { S }`.
pub fn action(parser: &mut Parser<'_>) -> Result<Stmt> {
    let start = parser.cursor.position();
    let open = parser.cursor.next();
    let kind = if open.kind == Kind::Word {
        StmtKind::Atomic(None, body::braced(parser))
    } else {
        let context = Context {
            in_action: true,
            in_code: parser.context.in_code,
            in_monitor: parser.context.in_monitor,
            ..Context::default()
        };
        parser.with(context, |parser| inside_action(parser, open))?
    };
    parser.headed(start, |_| Ok(kind))
}

fn inside_action(parser: &mut Parser<'_>, open: &Token) -> Result<StmtKind> {
    let start = parser.cursor.position() - 1;
    let mut condition = None;
    if parser.cursor.eat_word(&["await"]) {
        condition = Some(control::leading_condition(parser)?);
        let _ = parser.cursor.eat_arrow()
            || parser.cursor.eat(",")
            || parser.cursor.eat_word(&["then", "do"]);
    }
    let mut body = body::statements(parser, |_| false);
    if !parser.cursor.eat_any(&[">", "⟩"]) {
        return Err(Slip::new(
            Code::Unclosed,
            open.at,
            "this `<` is never closed; end the action with `>`",
        )
        .with(fixes::closing_by_layout(parser.cursor.tokens, start, ">")));
    }
    body.retain(|stmt| !matches!(stmt.kind, StmtKind::Comment));
    Ok(StmtKind::Atomic(condition, body))
}

pub fn region(parser: &mut Parser<'_>) -> Result<Stmt> {
    let start = parser.cursor.position();
    let head = parser.cursor.next();
    let resource = parser.name("the name of a resource")?;
    let mut condition = None;
    if parser.cursor.eat_word(&["when"]) {
        condition = Some(control::leading_condition(parser)?);
    }
    parser.headed(start, |parser| {
        let body = body::body(parser, head)?;
        Ok(StmtKind::Region {
            resource,
            condition,
            body,
        })
    })
}

/// `fork S`, `join t`, or one of them after `x =`, if it stands here.
pub fn forking(parser: &mut Parser<'_>) -> Result<Option<Stmt>> {
    let start = parser.cursor.position();
    let typed = usize::from(parser.cursor.has_word(1) && parser.cursor.has_sign(2, &["=", ":="]));
    let is_assigned =
        parser.cursor.peek().kind == Kind::Word && parser.cursor.has_sign(typed + 1, &["=", ":="]);
    let before = if is_assigned { typed + 2 } else { 0 };
    let word = parser.cursor.ahead(before);
    let has_operand = parser.cursor.has_word(before + 1)
        || word.key == "fork" && parser.cursor.has_sign(before + 1, &["{"]);
    if !word.is_word(&["fork", "join"]) || !has_operand {
        return Ok(None);
    }
    let mut target = None;
    if is_assigned {
        parser.cursor.skip(typed);
        let name = parser.name("a name")?;
        let kind = if typed == 1 {
            ExprKind::Declared(name.clone())
        } else {
            ExprKind::Name(name.clone())
        };
        target = Some(Expr::new(name.at, kind));
        parser.cursor.skip(1);
    }
    parser.cursor.skip(1);
    let named = parser.cursor.peek();
    let handle = parser
        .overview
        .forked
        .contains(named.key.as_str())
        .then(|| Name::new(&format!("fork {}", named.key), named.at));
    let kind = if word.key == "join" {
        let written = expr::unary(parser)?;
        StmtKind::Join(target, handle.as_ref().map_or(written, Expr::named))
    } else {
        let target =
            target.or(handle.map(|handle| Expr::new(named.at, ExprKind::Declared(handle))));
        StmtKind::Fork(target, vec![parser.nested(stmt::statement)?])
    };
    parser.headed(start, |_| Ok(kind)).map(Some)
}
