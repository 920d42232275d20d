//! Messages, and the guarded `if`, `do` and `in`.

use super::{Context, Parser, Result};
use crate::message::{Code, Slip};
use crate::syntax::ast::{Block, Expr, ExprKind, Guard, Port, Stmt, StmtKind, Transfer};
use crate::syntax::lex::{Kind, Token};
use crate::syntax::parse::cursor::Cursor;
use crate::syntax::parse::expr::lists;
use crate::syntax::parse::{body, control, expr};
use crate::text::spelling::is_near;
use crate::text::vocabulary;

/// Whether a word is `receive`, or one of its usual misspellings.
fn is_receive(token: &Token) -> bool {
    token.key.starts_with("re")
        && (vocabulary::RECEIVING.has(&token.key) || is_near(&token.key, "receive"))
}

fn is_send(token: &Token) -> bool {
    token.is_word(&["send", "synch_send", "sync_send"])
}

/// Whether a `send`, a `receive` or a port starts that far ahead.
pub fn starts_transfer(parser: &Parser<'_>, count: usize) -> bool {
    let cursor = &parser.cursor;
    let token = cursor.ahead(count);
    if is_send(token) || is_receive(token) {
        return cursor.has_word(count + 1)
            || cursor.has_sign(count + 1, &["("])
                && cursor.has_word(count + 2)
                && token.is_word(&["send", "receive"]);
    }
    let mut sign = count + 1;
    while cursor.has_sign(sign, &["[", "[]"]) && sign < count + 60 {
        sign = cursor.past_brackets(sign).unwrap_or(count + 60);
    }
    token.kind == Kind::Word
        && expr::starts_operand(parser, count)
        && !token.is_word(&["not", "assert", "invariant", "bound", "until"])
        && cursor.has_sign(sign, &["!", "?"])
        && expr::starts_operand(parser, sign + 1)
        && !cursor.ahead(sign + 1).starts_line
}

pub fn transfer(parser: &mut Parser<'_>) -> Result<Transfer> {
    let word = parser.cursor.peek();
    if !is_send(word) && !is_receive(word) {
        return port(parser).map(Transfer::Port);
    }
    parser.cursor.skip(1);
    if word.key == "send" && starts_transfer(parser, 0) {
        return port(parser).map(|port| {
            Transfer::Port(Port {
                may_go_on: true,
                ..port
            })
        });
    }
    if is_receive(word) && word.key != "receive" {
        let text = format!("`{}` is taken as `receive`", parser.cursor.written(word));
        let slip = Slip::new(Code::MisspeltKeyword, word.at, text);
        parser.log.warnings.push(slip.replacing("receive"));
    }
    let (channel, args) = message(parser)?;
    Ok(if is_send(word) {
        Transfer::Send {
            channel,
            args,
            waits: word.key != "send",
        }
    } else {
        Transfer::Receive { channel, args }
    })
}

/// `c(a, b)`, `c[i](a)`, `c`, or `(c, a, b)`.
fn message(parser: &mut Parser<'_>) -> Result<(Expr, Vec<Expr>)> {
    if parser.cursor.peek().is("(") {
        let mut args = lists::arguments(parser)?;
        return Ok((args.remove(0), args));
    }
    let name = parser.name("a channel")?;
    let mut channel = Expr::named(&name);
    if parser.cursor.has_sign(0, &["["]) {
        let mut indices = Vec::new();
        while parser.cursor.has_sign(0, &["["]) {
            indices.extend(lists::arguments(parser)?);
        }
        channel = Expr::new(channel.at, ExprKind::Index(Box::new(channel), indices));
    }
    let args = if parser.cursor.has_sign(0, &["("]) {
        lists::arguments(parser)?
    } else {
        Vec::new()
    };
    Ok((channel, args))
}

fn port(parser: &mut Parser<'_>) -> Result<Port> {
    let peer = parser.name("the name of a process")?;
    let mut indices = Vec::new();
    while parser.cursor.peek().is_any(&["[", "[]"]) {
        if parser.cursor.peek().is("[]") || parser.cursor.ahead(1).is("*") {
            parser.cursor.skip_brackets()?;
        } else {
            indices.extend(lists::arguments(parser)?);
        }
    }
    let is_output = parser.cursor.next().is("!");
    let mut name = None;
    if parser.cursor.peek().kind == Kind::Word && parser.cursor.has_sign(1, &["("]) {
        name = Some(parser.name("the name of a port")?);
    }
    if parser.cursor.has_sign(1, &["["])
        && parser
            .cursor
            .past_brackets(1)
            .is_some_and(|after| parser.cursor.has_sign(after, &["("]))
    {
        return Err(parser.cursor.error(
            Code::IndexCount,
            "a port has no index, since the names of its two processes say where it goes; leave it \
             out",
        ));
    }
    let args = if parser.cursor.has_sign(0, &["("]) {
        lists::arguments(parser)?
    } else {
        vec![expr::binary(parser, super::expr::BITS)?]
    };
    Ok(Port {
        peer,
        indices,
        is_output,
        may_go_on: false,
        name,
        args,
    })
}

/// The tokens of the statement here and of those after it, as far as they are indented under it
/// or go on with its guards. Those inside braces are left out.
fn reach<'a>(cursor: &Cursor<'a>) -> Vec<&'a Token> {
    let head = cursor.peek();
    let mut depth = 0;
    let mut tokens = Vec::new();
    for token in &cursor.upcoming()[1..] {
        depth += i32::from(token.is("{")) - i32::from(token.is("}"));
        let goes_on = token.is_any(&["[]", "{", "}"]) || token.is_word(&["fi", "od"]);
        let is_outside = token.indent < head.indent && !token.is("[]")
            || token.indent == head.indent && !goes_on;
        if depth < 0 || token.starts_line && is_outside && depth == 0 {
            break;
        }
        if depth == 0 {
            tokens.push(token);
        }
    }
    tokens
}

/// Whether the `if` here is a guarded one: it communicates, or more guards follow its arrow.
pub fn starts_guarded_if(parser: &mut Parser<'_>) -> bool {
    let start = parser.cursor.position();
    let head = parser.cursor.peek();
    let reach = reach(&parser.cursor);
    let is_ours = |token: &&Token| {
        !parser.context.in_guard || token.starts_line && token.offset + 1 >= head.offset
    };
    let has_box = reach.iter().any(|token| {
        token.is("[]") && (token.starts_line || !parser.context.in_guard) && is_ours(token)
    });
    let has_fi = reach
        .iter()
        .any(|token| token.is_word(&["fi"]) && (is_ours(token) || !token.starts_line));
    let has_inner_box = parser.cursor.ahead(1).is("[]") || parser.cursor.ahead(1).is("{");
    parser.cursor.skip(1);
    let warnings = parser.log.warnings.len();
    let guard = parser.attempt(guard_head);
    parser.log.warnings.truncate(warnings);
    let has_arrow = parser.cursor.arrow_at(0).is_some();
    parser.cursor.go_back(start);
    has_inner_box
        || guard.is_some_and(|guard| {
            guard.transfer.is_some() && (has_arrow || has_box || guard.condition.is_none())
                || has_box && !parser.context.in_guard
                || has_arrow && (has_box || has_fi)
        })
}

pub fn guarded_if(parser: &mut Parser<'_>) -> Result<Stmt> {
    let head = parser.cursor.next();
    let guards = guards(parser, head, "fi")?;
    Ok(guarded(head, guards, false))
}

/// Whether the `do` here starts a statement, and is not the word before a loop's body.
pub fn starts_do_statement(parser: &mut Parser<'_>) -> bool {
    let start = parser.cursor.position();
    parser.cursor.skip(1);
    let is_guarded = starts_guards(parser);
    parser.cursor.go_back(start);
    is_guarded && !parser.cursor.ahead(1).starts_line && !parser.cursor.ahead(1).is("{")
}

/// Whether a guard and its arrow stand here.
fn starts_guards(parser: &mut Parser<'_>) -> bool {
    let start = parser.cursor.position();
    let warnings = parser.log.warnings.len();
    parser.cursor.eat("{");
    parser.cursor.eat_word(&["if"]);
    let has_box = parser.cursor.eat("[]");
    let guard = parser.attempt(guard_head);
    let is_guard = has_box
        || guard.is_some_and(|guard| {
            parser.cursor.arrow_at(0).is_some()
                || guard.transfer.is_some() && parser.cursor.peek().is("{")
        });
    parser.log.warnings.truncate(warnings);
    parser.cursor.go_back(start);
    is_guard
}

/// A guarded `do`, or `do S while (B)`.
pub fn do_statement(parser: &mut Parser<'_>) -> Result<Stmt> {
    let has_od = reach(&parser.cursor)
        .iter()
        .any(|token| token.is_word(&["od"]) || token.is("[]"));
    let head = parser.cursor.next();
    if !starts_guards(parser) && !has_od {
        let body = body::body(parser, head)?;
        parser.cursor.eat(";");
        if !parser.cursor.peek().is_word(&["while", "until"]) {
            let text = "this `do` has no end; write `do { ... } while (B);`, or the guarded `do B \
                        -> S od`, with an arrow after each guard";
            return Err(Slip::new(Code::Unclosed, head.at, text));
        }
        return control::tested_last(parser, body);
    }
    // `do if ... fi od` is the `do` alone.
    let has_if = parser.cursor.peek().is_word(&["if"]);
    let inner = if has_if { parser.cursor.next() } else { head };
    let guards = guards(parser, inner, if has_if { "fi" } else { "od" })?;
    if has_if {
        parser.cursor.eat(";");
        parser.cursor.eat_word(&["od"]);
    }
    Ok(guarded(head, guards, true))
}

pub fn accepting(parser: &mut Parser<'_>) -> Result<Stmt> {
    let head = parser.cursor.next();
    let guards = guards(parser, head, "ni")?;
    Ok(guarded(head, guards, false))
}

/// The guards of the command that `head` starts, and its closer. Without one, the command ends
/// where the indentation or the block around it does.
fn guards(parser: &mut Parser<'_>, head: &Token, closer: &str) -> Result<Vec<Guard>> {
    let has_braces = parser.cursor.eat("{");
    let is_closer = |token: &Token| {
        token.is_word(&[closer]) && (token.indent <= head.indent + 1 || !token.starts_line)
    };
    let is_next = |token: &&Token| {
        token.starts_line && token.indent < head.indent && !token.is("[]") && !is_closer(token)
    };
    let has_closer = has_braces
        || parser
            .cursor
            .upcoming()
            .iter()
            .take_while(|token| !is_next(token))
            .any(is_closer);
    let context = Context {
        in_guard: true,
        in_code: parser.context.in_code,
        in_monitor: parser.context.in_monitor,
        ..Context::default()
    };
    let is_nested = parser.context.in_guard;
    // `do A -> S` and `do B -> S` above one `od` are two guards.
    let closers = parser
        .cursor
        .upcoming()
        .iter()
        .take_while(|token| !is_next(token))
        .filter(|token| is_closer(token));
    let may_repeat = closer == "od" && !has_braces && closers.count() == 1;
    let repeats_head = |token: &Token| {
        may_repeat && token.key == "do" && token.starts_line && token.offset == head.offset
    };
    let ends = |token: &Token| {
        repeats_head(token) || !has_closer && token.starts_line && token.indent <= head.indent
    };
    let mut guards = Vec::new();
    parser.cursor.eat("[]");
    loop {
        let guard = parser.with(context, |parser| guard(parser, closer == "ni", &ends));
        match guard {
            Ok(guard) => guards.push(guard),
            Err(error) => skip_guard(parser, error, context, &ends),
        }
        let token = parser.cursor.peek();
        let is_outers =
            is_nested && !has_closer && token.starts_line && token.offset + 1 < head.offset;
        let is_default = token.is_word(&["else"]) && token.indent >= head.indent;
        if repeats_head(token) {
            let text = format!(
                "this is taken as another guard of the `do` of line {}, since one `od` closes \
                 both; write `[]`",
                head.at.line
            );
            parser
                .log
                .warnings
                .push(Slip::new(Code::DecidedByLayout, token.at, text).replacing("[]"));
            parser.cursor.skip(1);
            continue;
        }
        if is_outers || !(parser.cursor.eat("[]") || is_default) || parser.cursor.has_given_up() {
            break;
        }
    }
    if has_braces && !parser.cursor.eat("}") {
        return Err(parser
            .cursor
            .expected("`[]` before the next guard, or `}` after the last"));
    }
    if !parser.cursor.eat_word(&[closer]) {
        body::eat_end(&mut parser.cursor, head);
    }
    Ok(guards)
}

/// Reports a slip in a guard, and reads on to the next.
fn skip_guard(
    parser: &mut Parser<'_>,
    error: Slip,
    context: Context,
    ends: &impl Fn(&Token) -> bool,
) {
    parser.report(error);
    while !parser.cursor.peek().starts_line && !parser.cursor.peek().is_any(&["{", "}"]) {
        parser.cursor.skip(1);
    }
    parser.cursor.eat_arrow();
    parser.with(context, |parser| body::statements(parser, ends));
}

fn guard(parser: &mut Parser<'_>, accepts: bool, ends: &impl Fn(&Token) -> bool) -> Result<Guard> {
    let mut guard = if accepts {
        accepted(parser)?
    } else {
        guard_head(parser)?
    };
    let has_arrow = parser.cursor.eat_arrow()
        || parser.cursor.eat(";") && parser.cursor.eat_arrow()
        || parser.cursor.eat(":");
    if !has_arrow
        && !parser.cursor.peek().is("{")
        && !parser.cursor.peek().starts_line
        && !body::is_at_closer(parser)
        && !parser.cursor.previous().is(";")
    {
        return Err(parser
            .cursor
            .expected("`->` between the guard and its statements"));
    }
    guard.body = parser.nested(|parser| Ok(body::statements(parser, ends)))?;
    Ok(guard)
}

/// `B`, `B; A?p(x)`, `A?p(x)` or `else`, with or without parentheses round all of it.
fn guard_head(parser: &mut Parser<'_>) -> Result<Guard> {
    let start = parser.cursor.position();
    let mut guard = empty_guard(&parser.cursor);
    guard.is_default = parser.cursor.eat_word(&["else"]);
    if !guard.is_default {
        let inside = parser
            .cursor
            .past_brackets(0)
            .filter(|_| parser.cursor.peek().is("("))
            .unwrap_or(0);
        if (1..inside).any(|count| {
            starts_transfer(parser, count)
                && parser.cursor.ahead(count - 1).is_any(&["(", ";", "&&"])
        }) {
            parser.bracketed(|parser| guard_parts(parser, &mut guard))?;
        } else {
            guard_parts(parser, &mut guard)?;
        }
    }
    guard.text = parser.cursor.since(start);
    Ok(guard)
}

fn guard_parts(parser: &mut Parser<'_>, guard: &mut Guard) -> Result<()> {
    if parser.cursor.peek().is("(") && parser.cursor.ahead(1).is(")") {
        parser.cursor.skip(2);
    } else if !starts_transfer(parser, 0) && !parser.cursor.peek().is(";") {
        guard.condition = Some(expr::condition(parser)?);
    }
    let is_joined =
        parser.cursor.peek().is_any(&[";", ",", "&&"]) || parser.cursor.peek().is_word(&["and"]);
    let count = usize::from(is_joined);
    let follows = is_joined
        || guard.condition.is_none()
        || !parser.cursor.peek().starts_line && transfer_has_arrow(&parser.cursor);
    if follows && starts_transfer(parser, count) {
        parser.cursor.skip(count);
        guard.transfer = Some(transfer(parser)?);
    } else if parser.cursor.peek().is(";") && parser.cursor.arrow_at(1).is_some() {
        parser.cursor.skip(1);
    }
    Ok(())
}

fn transfer_has_arrow(cursor: &Cursor<'_>) -> bool {
    (0..cursor.rest_of_line().len()).any(|count| cursor.arrow_at(count).is_some())
}

/// `f(x) and B by E`.
fn accepted(parser: &mut Parser<'_>) -> Result<Guard> {
    let start = parser.cursor.position();
    let mut guard = empty_guard(&parser.cursor);
    let (operation, params) = message(parser)?;
    if parser.cursor.eat_word(&["and", "st"]) || parser.cursor.eat("&&") {
        guard.condition = Some(expr::condition(parser)?);
    }
    let by = if parser.cursor.eat_word(&["by"]) {
        Some(expr::expr(parser)?)
    } else {
        None
    };
    guard.transfer = Some(Transfer::Accept {
        operation,
        params,
        by,
    });
    guard.text = parser.cursor.since(start);
    Ok(guard)
}

pub fn empty_guard(cursor: &Cursor<'_>) -> Guard {
    Guard {
        at: cursor.peek().at,
        text: String::new(),
        quantifier: None,
        condition: None,
        is_default: false,
        transfer: None,
        body: Block::new(),
    }
}

fn guarded(head: &Token, guards: Vec<Guard>, repeats: bool) -> Stmt {
    let first = guards.first().map_or("", |first| &first.text);
    Stmt {
        at: head.at,
        text: format!("{} {first} -> ...", head.key),
        kind: StmtKind::Guarded { repeats, guards },
    }
}
