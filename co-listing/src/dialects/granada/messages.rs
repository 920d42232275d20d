//! Granada's messages, which name a process, and its `select`.

use crate::message::{Code, Slip};
use crate::syntax::ast::{
    Domain, Expr, ExprKind, Guard, Port, Quantifier, Stmt, StmtKind, Transfer,
};
use crate::syntax::parse::cursor::Cursor;
use crate::syntax::parse::expr::lists;
use crate::syntax::parse::extras::clauses;
use crate::syntax::parse::extras::lower::implied;
use crate::syntax::parse::{Parser, Result, body, expr, extras, guarded, range};

/// The most tokens between a `for` and its `when`.
const LONGEST_RANGE: usize = 24;

pub(super) fn starts_message(parser: &Parser<'_>) -> bool {
    let cursor = &parser.cursor;
    cursor
        .peek()
        .is_word(&["send", "s_send", "ssend", "receive", "recv"])
        && (cursor.has_sign(1, &["("]) || cursor.has_sign(2, &[","]))
        && !parser.overview.occurrences.contains_key("chan")
}

/// A message, a `select`, or what the other notations with keywords have too.
pub(super) fn granada_statement(parser: &mut Parser<'_>) -> Result<Option<Stmt>> {
    if let Some(stmt) = extras::keyword_led(parser)? {
        return Ok(Some(stmt));
    }
    if parser.cursor.peek().key == "select" {
        return select(parser).map(Some);
    }
    if !starts_message(parser) {
        return Ok(None);
    }
    let start = parser.cursor.position();
    let kind = StmtKind::Transfer(process_message(parser)?);
    extras::ended(parser, start, kind).map(Some)
}

/// `send(v, P)`, `s_send(v, P[i])` or `receive(v, P)`.
pub(super) fn process_message(parser: &mut Parser<'_>) -> Result<Transfer> {
    let word = parser.cursor.next();
    let mut args = if parser.cursor.peek().is("(") {
        lists::arguments(parser)?
    } else {
        parser.list(expr::condition)?
    };
    let is_process = |arg: Option<&Expr>| {
        arg.and_then(Expr::root)
            .is_some_and(|name| parser.overview.processes.contains(name.key.as_str()))
    };
    if is_process(args.first()) && !is_process(args.last()) {
        args.rotate_left(1);
    }
    let (base, indices) = match args.pop().map(|last| (last.at, last.kind)) {
        Some((_, ExprKind::Index(base, indices))) => (Some(*base), indices),
        Some((_, ExprKind::Call(call))) => (Some(*call.callee), call.args),
        last => (last.map(|(at, kind)| Expr::new(at, kind)), Vec::new()),
    };
    let Some(peer) = base.as_ref().and_then(Expr::name).cloned() else {
        let text = format!(
            "`{0}` takes a value and then a process, as in `{0}(x, Server)`",
            parser.cursor.written(word)
        );
        return Err(Slip::new(Code::ArgumentCount, word.at, text));
    };
    Ok(Transfer::Port(Port {
        peer,
        indices,
        is_output: word.key.ends_with("send"),
        may_go_on: word.key == "send",
        name: None,
        args,
    }))
}

/// Whether `when`, or `for j := 0 to 2 when`, stands that far ahead.
pub(super) fn starts_branch(cursor: &Cursor<'_>, count: usize) -> bool {
    if cursor.ahead(count).key != "for" {
        return cursor.ahead(count).key == "when";
    }
    let end = (count..count + LONGEST_RANGE)
        .find(|&at| cursor.ahead(at).is_word(&["when", "do", "begin"]));
    end.is_some_and(|end| {
        cursor
            .ahead(end + usize::from(cursor.ahead(end).key == "do"))
            .key
            == "when"
    })
}

/// `select when B receive(v, P) do S ... end`.
pub(super) fn select(parser: &mut Parser<'_>) -> Result<Stmt> {
    let head = parser.cursor.next();
    let mut guards = Vec::new();
    while starts_branch(&parser.cursor, 0) {
        guards.push(parser.nested(branch)?);
        while parser.cursor.eat(";") {}
    }
    if guards.is_empty() {
        return Err(parser
            .cursor
            .expected("`when` and a guard, as in `when B receive(x, P) do S`"));
    }
    clauses::take_end(parser, head)?;
    Ok(implied(
        head.at,
        parser.cursor.written(head),
        StmtKind::Guarded {
            repeats: false,
            guards,
        },
    ))
}

fn branch(parser: &mut Parser<'_>) -> Result<Guard> {
    let start = parser.cursor.position();
    let mut guard = guarded::empty_guard(&parser.cursor);
    if parser.cursor.eat_word(&["for"]) {
        let mut quantifiers = range::quantifiers(parser)?;
        if !matches!(quantifiers.as_slice(), [only] if takes_every_value(only)) {
            let text = "a `for` before `when` takes one plain range, as in `for j := 1 to n`; put \
                        any condition on its values after the `when`";
            return Err(Slip::new(Code::NotRead, guard.at, text));
        }
        guard.quantifier = quantifiers.pop();
        parser.cursor.eat_word(&["do"]);
    }
    let word = parser.cursor.peek();
    if !parser.cursor.eat_word(&["when"]) {
        return Err(parser.cursor.expected("`when`"));
    }
    if !starts_message(parser) && parser.cursor.peek().key != "do" {
        guard.condition = Some(expr::condition(parser)?);
        let _ = parser.cursor.eat_any(&[";", ",", "&&"]) || parser.cursor.eat_word(&["and"]);
    }
    if starts_message(parser) {
        if parser.cursor.peek().key.ends_with("send") {
            return Err(parser.cursor.error(
                Code::Misplaced,
                "a guard can only `receive`; move this after the `do`",
            ));
        }
        guard.transfer = Some(process_message(parser)?);
    }
    guard.text = parser.cursor.since(start);
    parser.cursor.eat(";");
    if !(parser.cursor.eat_word(&["do", "then"])
        || parser.cursor.eat_arrow()
        || parser.cursor.peek().starts_line)
    {
        return Err(parser.cursor.expected("`do` after the guard"));
    }
    guard.body = body::statements(parser, |_| false);
    clauses::close(parser, word);
    Ok(guard)
}

/// Whether a quantifier counts up or down by one and skips nothing.
fn takes_every_value(quantifier: &Quantifier) -> bool {
    let has_stride = match &quantifier.domain {
        Domain::Steps { by: Some(by), .. } => !matches!(by.kind, ExprKind::Int(-1)),
        _ => false,
    };
    !has_stride && quantifier.such_that.is_none()
}
