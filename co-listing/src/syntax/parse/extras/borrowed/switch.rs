//! C's `switch`.

use crate::message::{Code, Edit, Slip};
use crate::syntax::ast::{Expr, Stmt, StmtKind};
use crate::syntax::parse::cursor::Cursor;
use crate::syntax::parse::extras::lower::{self, Case};
use crate::syntax::parse::{Parser, Result, body, expr};

/// Whether a `break` in the block would leave the `switch` round it.
fn breaks(block: &[Stmt]) -> bool {
    block.iter().any(|stmt| match &stmt.kind {
        StmtKind::Break => true,
        StmtKind::Block(inner) => breaks(inner),
        StmtKind::If {
            then, otherwise, ..
        } => breaks(then) || breaks(otherwise),
        _ => false,
    })
}

/// Takes a sign that C cannot do without.
pub fn require(cursor: &mut Cursor<'_>, sign: &str) -> Result<()> {
    if cursor.eat(sign) {
        return Ok(());
    }
    let last = cursor.previous();
    let text = format!("expected `{sign}` after `{}`", cursor.written(last));
    // Elsewhere than at a line's end, an operator or a bracket may be what is missing.
    let is_sure = sign == ";"
        && last.ends_operand()
        && cursor.peek().at.line > last.at.line
        && !cursor.peek().is("{");
    Err(Slip::new(Code::Expected, last.at, text)
        .with(Edit::Append(last.at, sign.to_owned()))
        .sure_if(is_sure))
}

/// The cases of the `switch` that starts at the token `start`.
pub fn switch(parser: &mut Parser<'_>, start: usize, selector: Expr) -> Result<StmtKind> {
    require(&mut parser.cursor, "{")?;
    let mut cases = Vec::new();
    let mut otherwise = Vec::new();
    while !parser.cursor.eat("}") {
        let head = parser.cursor.peek();
        let mut labels = Vec::new();
        let mut is_default = false;
        while parser.cursor.peek().is_word(&["case", "default"]) {
            if parser.cursor.next().key == "case" {
                labels.push(expr::binary(parser, 0)?);
            } else {
                is_default = true;
            }
            require(&mut parser.cursor, ":")?;
        }
        if labels.is_empty() && !is_default {
            return Err(parser.cursor.expected("`case`, `default` or `}`"));
        }
        let mut body = body::statements(parser, |token| token.is_word(&["case", "default"]));
        body.retain(|stmt| !matches!(stmt.kind, StmtKind::Comment));
        if let [
            Stmt {
                kind: StmtKind::Block(inner),
                ..
            },
        ] = &mut body[..]
        {
            body = std::mem::take(inner);
        }
        let ends = body
            .pop_if(|last| matches!(last.kind, StmtKind::Break))
            .is_some()
            || body
                .last()
                .is_some_and(|last| matches!(last.kind, StmtKind::Return(_) | StmtKind::Continue));
        if !ends && !parser.cursor.peek().is("}") || breaks(&body) {
            let text = "a case that goes on into the next, or is left halfway, is not read; end it \
                        with its only `break`";
            return Err(Slip::new(Code::NotRead, head.at, text));
        }
        if is_default {
            otherwise = body;
        } else {
            cases.push(Case { labels, body });
        }
    }
    lower::choice(parser, start, selector, cases, otherwise)
}
