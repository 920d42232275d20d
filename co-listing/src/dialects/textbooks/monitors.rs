//! Monitors as these books have them: with no braces, with `operation`s, or built from semaphores.

use super::calls;
use crate::message::Code;
use crate::syntax::ast::{Block, ExprKind, Monitor, Name, Stmt, StmtKind, Type, walk};
use crate::syntax::parse::extras::lower::{NOTHING, implied};
use crate::syntax::parse::{Context, Parser, Result, body, header};

fn monitor(name: Name, body: Block) -> StmtKind {
    StmtKind::Monitor(Box::new(Monitor {
        name,
        index: None,
        discipline: None,
        entry: None,
        body,
    }))
}

/// Takes Stallings' `monitor buffer;`, whose items follow at the margin up to the first process.
pub fn open_head(parser: &mut Parser<'_>) -> Option<Stmt> {
    let (cursor, head) = (&parser.cursor, parser.cursor.peek());
    let is_open = head.key == "monitor"
        && cursor.has_word(1)
        && cursor.has_sign(2, &[";"])
        && !cursor.ahead(3).is("{")
        && cursor.ahead(3).indent <= head.indent
        && !parser.notation.syntax.has_begin_and_end;
    if !is_open {
        return None;
    }
    parser.cursor.skip(1);
    let name = parser.name("a name").ok()?;
    Some(implied(
        head.at,
        &format!("monitor {}", name.text),
        monitor(name, Vec::new()),
    ))
}

/// The statement here, if it is a monitor or an item of one in a spelling of its own.
pub fn statement(parser: &mut Parser<'_>) -> Result<Option<Stmt>> {
    let (start, head) = (parser.cursor.position(), parser.cursor.peek());
    let cursor = &parser.cursor;
    let is_item = parser.context.in_monitor && !parser.context.in_code && cursor.has_word(1);
    if is_item && head.key == "operation" {
        parser.cursor.skip(1);
        return header::procedure(parser, start, head).map(Some);
    }
    if is_item && head.is_word(&["define", "use", "interfacemodule"]) {
        parser.cursor.skip(parser.cursor.rest_of_line().len());
        return parser.headed(start, |_| Ok(NOTHING)).map(Some);
    }
    if !(head.key == "type"
        && cursor.has_sign(2, &["="])
        && cursor.ahead(3).key == "monitor"
        && cursor.ahead(4).is("{"))
    {
        return Ok(None);
    }
    parser.cursor.skip(1);
    let name = parser.name("the name of the monitor")?;
    parser.cursor.skip(2);
    let stmt = parser.headed(start, |parser| {
        let context = Context {
            in_monitor: true,
            ..Context::default()
        };
        let mut body = parser.with(context, body::braced);
        without_machinery(parser, &mut body);
        Ok(monitor(name, body))
    });
    stmt.map(Some)
}

/// Undoes Hoare's construction from semaphores: `enter(IM)` and `leave(IM)` go, and the `s` of
/// `wait(s, waiting, IM)` is a condition.
fn without_machinery(parser: &mut Parser<'_>, body: &mut Block) {
    let (mut conditions, mut counters) = (Vec::new(), Vec::new());
    walk::rewrite_expressions(body, &mut |expr| {
        if let ExprKind::Call(call) = &mut expr.kind
            && call.callee.name().and_then(calls::verb).is_some()
            && let [condition, counter, _] = &call.args[..]
        {
            conditions.extend(condition.root().map(|name| name.key.clone()));
            counters.extend(counter.root().map(|name| name.key.clone()));
            call.args.truncate(1);
        }
    });
    let is_call_of = |stmt: &Stmt, words: &[&str]| {
        calls::function_called(stmt)
            .is_some_and(|(name, args)| words.contains(&name.key.as_str()) && args.len() == 1)
    };
    for stmt in body {
        match &mut stmt.kind {
            StmtKind::Declare(decls) => {
                decls.retain(|decl| !counters.contains(&decl.name.key));
                for decl in decls
                    .iter_mut()
                    .filter(|decl| conditions.contains(&decl.name.key))
                {
                    (decl.ty, decl.init) = (Type::Condition, None);
                }
            }
            StmtKind::Procedure(procedure) => {
                let is_code = |stmt: &Stmt| {
                    !matches!(
                        stmt.kind,
                        StmtKind::Comment | StmtKind::Declare(_) | StmtKind::Return(_)
                    )
                };
                let first = procedure.body.iter().position(is_code);
                let last = procedure.body.iter().rposition(is_code);
                match first.zip(last) {
                    Some((first, last))
                        if is_call_of(&procedure.body[first], &["enter", "entry"])
                            && is_call_of(&procedure.body[last], &["leave"]) =>
                    {
                        procedure.body.remove(last);
                        procedure.body.remove(first);
                    }
                    _ if conditions.is_empty() => {}
                    _ => {
                        let text = "a procedure of such a monitor is read only if it starts with \
                            `enter(IM)` and ends with `leave(IM)`; add those";
                        parser.log.error(Code::NotRead, procedure.name.at, text);
                    }
                }
            }
            _ => {}
        }
    }
}
