//! Statements: which family each belongs to, and the simple ones.

use super::extras::{borrowed, fixes, outline};
use super::{Context, Parser, Result};
use crate::message::{Code, Slip};
use crate::notation::Habit;
use crate::syntax::ast::{Expr, ExprKind, Section, Stmt, StmtKind};
use crate::syntax::lex::stated::OPEN;
use crate::syntax::lex::{Kind, Token};
use crate::syntax::parse::extras::slides;
use crate::syntax::parse::{body, concurrent, control, declare, expr, guarded, header};
use crate::text::sections::section_in;
use crate::text::vocabulary;

/// Words that start a statement in another notation, with what to write here.
const FOREIGN: &[(&[&str], &str)] = &[
    (
        &["switch", "case", "match"],
        "write it with `if` and `else`",
    ),
    (
        &["select", "accept", "when", "entry"],
        "that is Ada's; write a guarded `if B; A?port(x) -> S fi`",
    ),
    (&["mientras"], "write `while (B) { ... }`"),
    (&["si", "sino"], "write `if (B) { ... } else { ... }`"),
    (&["para", "repetir"], "write `for [i = 1 to n] { ... }`"),
    (&["goto"], "write `goto L;`, and `L:` before a statement"),
    (
        &["catch", "throw", "synchronized", "class"],
        "that is Java's; write a `monitor`",
    ),
    (
        &["let"],
        "that is Rust's; declare with `int`, `bool` or `var`",
    ),
];

pub fn statement(parser: &mut Parser<'_>) -> Result<Stmt> {
    let start = parser.cursor.position();
    let at = parser.cursor.peek().at;
    parser.statement_indent = parser.cursor.peek().indent;
    if let Some(stmt) = outline::assertion(parser)? {
        return Ok(stmt);
    }
    if let Some(stmt) = (parser.grammar.statement)(parser)? {
        return Ok(stmt);
    }
    if let Some(stmt) = compound(parser)? {
        return Ok(stmt);
    }
    let kind = simple(parser)?;
    let text = parser.cursor.since(start);
    end_statement(parser)?;
    Ok(Stmt { at, text, kind })
}

/// A statement that holds others.
fn compound(parser: &mut Parser<'_>) -> Result<Option<Stmt>> {
    let token = parser.cursor.peek();
    let is_variable = parser
        .cursor
        .has_sign(1, &["=", ":=", "++", "--", "+=", "-=", "?", "."]);
    let stmt = match token.key.as_str() {
        _ if token.is("{") => {
            let start = parser.cursor.position();
            parser.headed(start, |parser| Ok(StmtKind::Block(body::braced(parser))))?
        }
        _ if let Some(stmt) = borrowed::bracketed_section(parser)? => stmt,
        _ if token.is_any(&["<", "⟨"]) => concurrent::action(parser)?,
        _ if is_variable => return concurrent::forking(parser),
        _ if let Some(stmt) = borrowed::statement(parser)? => stmt,
        "if" => control::conditional(parser)?,
        "while" | "loop" | "forever" | "repeat" => control::repetition(parser)?,
        "for" | "foreach" => control::counted_loop(parser)?,
        "do" => guarded::do_statement(parser)?,
        "in" if parser.cursor.has_word(1) => guarded::accepting(parser)?,
        "co" | "cobegin" => concurrent::co(parser)?,
        "atomic" if parser.cursor.ahead(1).is("{") => concurrent::action(parser)?,
        "region" if parser.cursor.has_word(1) && !names_section(parser) => {
            concurrent::region(parser)?
        }
        "critical" | "reading" | "noncritical" if starts_section(parser) => section(parser)?,
        _ => match header::unit(parser)? {
            Some(stmt) => stmt,
            None => return concurrent::forking(parser),
        },
    };
    Ok(Some(stmt))
}

/// Whether two words stand alone and name a section, as `región crítica` does.
fn names_section(parser: &Parser<'_>) -> bool {
    let [first, second, after] = [0, 1, 2].map(|count| parser.cursor.ahead(count));
    let has_body = after.is("{") || after.starts_line && after.indent > first.indent;
    ends_statement(parser, 2)
        && !has_body
        && section_in(&format!("{} {}", first.key, second.key)).is_some()
}

pub fn ends_statement(parser: &Parser<'_>, count: usize) -> bool {
    let token = parser.cursor.ahead(count);
    token.starts_line
        || token.is_any(&[";", "}", "[]", "||", "//", ">", "⟩", OPEN])
        || token.is_word(&["else", "oc", "coend", "od", "fi", "ni"])
        || parser.is_own_closer(count)
}

/// Takes the `;`, which may be left out before a closer or at a line's end.
pub fn end_statement(parser: &mut Parser<'_>) -> Result<()> {
    let token = parser.cursor.peek();
    let follows_call = parser.cursor.previous().is(")")
        && token.kind == Kind::Word
        && parser.cursor.has_sign(1, &["("]);
    if token.is_any(&[";", ","]) || token.is_any(&[".", ":"]) && parser.cursor.ahead(1).starts_line
    {
        parser.cursor.skip(1);
    } else if token.is_any(&[")", "]"]) {
        let sign = parser.cursor.written(token);
        return Err(parser
            .cursor
            .error(
                Code::StrayCloser,
                format!("this `{sign}` closes nothing; remove it, or add what opens it"),
            )
            .with(fixes::stray_bracket(&parser.cursor)));
    } else if !(token.starts_line
        || body::is_at_closer(parser)
        || follows_call
        || token.is(OPEN)
        || token.is_word(&["while"]))
    {
        return Err(parser.cursor.error(
            Code::Unexpected,
            format!(
                "did not expect `{}` here; is a `;` or an operator missing before it, or the `//` \
                 of a comment?",
                parser.cursor.written(token)
            ),
        ));
    }
    Ok(())
}

fn simple(parser: &mut Parser<'_>) -> Result<StmtKind> {
    if let Some(kind) = keyword_statement(parser)? {
        return Ok(kind);
    }
    if parser.notation.is_compiled {
        return expr::expr(parser).map(StmtKind::Expr);
    }
    if guarded::starts_transfer(parser, 0) {
        return guarded::transfer(parser).map(StmtKind::Transfer);
    }
    if parser.cursor.peek().is_word(&[
        "p",
        "v",
        "wait",
        "signal",
        "signal_all",
        "signalall",
        "sem_wait",
        "sem_signal",
    ]) && parser.cursor.has_word(1)
        && (ends_statement(parser, 2) || parser.cursor.has_sign(2, &["["]))
        && parser.context.in_code
    {
        return call_without_parentheses(parser).map(StmtKind::Expr);
    }
    if parser.cursor.peek().key == "print"
        && matches!(parser.cursor.ahead(1).kind, Kind::Text(_))
        && !parser.cursor.ahead(1).starts_line
        && (ends_statement(parser, 2) || parser.cursor.has_sign(2, &[","]))
    {
        return call_without_parentheses(parser).map(StmtKind::Expr);
    }
    if !parser.context.in_code
        && !parser.context.in_monitor
        && parser.cursor.peek().kind == Kind::Word
        && expr::starts_operand(parser, 0)
    {
        let after = if parser.cursor.has_sign(1, &["["]) {
            parser.cursor.past_brackets(1).unwrap_or(1)
        } else {
            1
        };
        if parser.cursor.has_sign(after, &["{", "::"]) {
            let name = parser.cursor.written(parser.cursor.peek());
            return Err(parser.cursor.error(
                Code::Expected,
                format!(
                    "this does not say what `{name}` is; write `process {name}` or `monitor {name}`"
                ),
            ));
        }
    }
    if let Some(kind) = declare::declaration(parser)? {
        return Ok(kind);
    }
    if starts_prose(parser) {
        return prose(parser);
    }
    let mut target = expr::binary(parser, 0)?;
    if parser.cursor.peek().is(",")
        && target.root().is_some()
        && parser
            .cursor
            .rest_of_line()
            .iter()
            .any(|token| token.is_any(&["=", ":="]))
    {
        let at = target.at;
        let mut targets = vec![target];
        while parser.cursor.eat(",") {
            targets.push(expr::binary(parser, 0)?);
        }
        if parser.notation.syntax.assigns_several {
            return slides::assign_all(parser, at, targets);
        }
        target = Expr::new(at, ExprKind::Tuple(targets));
    }
    expr::assignment(parser, target).map(StmtKind::Expr)
}

/// `P s`, `wait c[i]` or `print "a", b`.
pub fn call_without_parentheses(parser: &mut Parser<'_>) -> Result<Expr> {
    let start = parser.cursor.position();
    let name = parser.name("a name")?;
    let args = if name.key == "print" {
        parser.list(expr::expr)?
    } else {
        vec![expr::unary(parser)?]
    };
    Ok(Expr::call(
        Expr::named(&name),
        args,
        &parser.cursor.since(start),
    ))
}

pub fn keyword_statement(parser: &mut Parser<'_>) -> Result<Option<StmtKind>> {
    let token = parser.cursor.peek();
    let is_alone = ends_statement(parser, 1);
    let has_operand = expr::starts_operand(parser, 1) && !parser.cursor.ahead(1).starts_line;
    let has_parentheses = parser.cursor.has_sign(1, &["("]);
    let start = parser.cursor.position();
    parser.cursor.skip(1);
    let kind = match token.key.as_str() {
        "skip" | "pass" | "nop" | "null" if is_alone => StmtKind::Skip,
        "skip" if has_parentheses => parser.cursor.skip_brackets().map(|()| StmtKind::Skip)?,
        "break" if is_alone => StmtKind::Break,
        "continue" if is_alone => StmtKind::Continue,
        "barrier" if is_alone && parser.cursor.written(token) == "barrier" => StmtKind::Barrier,
        "return" | "break" | "continue" if is_work(parser, token) => {
            parser.cursor.skip_brackets().map(|()| StmtKind::Prose)?
        }
        "assume"
            if ends_statement(parser, 1)
                && parser.cursor.has_word(0)
                && let Some(habit) = Habit::named(&parser.cursor.peek().key) =>
        {
            parser.cursor.skip(1);
            StmtKind::Assume(habit)
        }
        "return"
            if has_operand || parser.cursor.has_word(0) && parser.cursor.peek().key == "if" =>
        {
            StmtKind::Return(Some(expr::expr(parser)?))
        }
        "return" => StmtKind::Return(parser.declared.result.as_ref().map(Expr::named)),
        "await" if has_operand => {
            StmtKind::Atomic(Some(control::leading_condition(parser)?), Vec::new())
        }
        "assert" if has_operand => StmtKind::Assert(claim(parser)?),
        "invariant" if has_operand => StmtKind::Invariant(claim(parser)?),
        "bound" if has_operand => StmtKind::Bound(claim(parser)?),
        "barrier" if has_parentheses && !parser.overview.declares_barrier => {
            parser.cursor.skip_brackets().map(|()| StmtKind::Barrier)?
        }
        "reach" if has_parentheses => {
            StmtKind::Reach(parser.bracketed(|parser| parser.name("a point"))?)
        }
        "leads_to" if has_parentheses => parser.bracketed(|parser| {
            let from = parser.name("a point")?;
            parser.cursor.eat(",");
            Ok(StmtKind::LeadsTo(from, parser.name("a second point")?))
        })?,
        _ if vocabulary::DELAYS.has(&token.key)
            && !parser.cursor.has_sign(0, &["=", ":=", "("]) =>
        {
            while !ends_statement(parser, 0) {
                parser.cursor.skip(1);
            }
            StmtKind::Skip
        }
        _ => {
            parser.cursor.go_back(start);
            return Ok(None);
        }
    };
    Ok(Some(kind))
}

/// Whether a keyword, which the cursor has passed, is the name of an action: `Return(book);` with
/// more of its block below it.
fn is_work(parser: &Parser<'_>, word: &Token) -> bool {
    let cursor = &parser.cursor;
    let is_call =
        cursor.written(word).starts_with(char::is_uppercase) && cursor.has_sign(0, &["("]);
    is_call
        && !parser.notation.is_compiled
        && cursor.past_brackets(0).is_some_and(|after| {
            let next = cursor.ahead(after + usize::from(cursor.ahead(after).is(";")));
            let goes_on = next.kind == Kind::Word
                && !next.is_word(&["else", "end"])
                && word.starts_line
                && next.indent == word.indent;
            ends_statement(parser, after) && (after == 2 || goes_on)
        })
}

/// A condition that is all of its statement, and so may be the end of an arm.
fn claim(parser: &mut Parser<'_>) -> Result<Expr> {
    let context = Context {
        in_condition: true,
        ..parser.context
    };
    parser.with(context, |parser| expr::binary(parser, 0))
}

pub fn starts_section(parser: &Parser<'_>) -> bool {
    let cursor = &parser.cursor;
    let is_named =
        cursor.has_sign(1, &["("]) && cursor.has_word(2) && cursor.has_sign(3, &[")", "["]);
    let is_plain = ends_statement(parser, 1) || cursor.ahead(1).is("{");
    let word = cursor.written(cursor.peek());
    match word {
        "critical" => is_named || is_plain,
        "reading" => is_named && parser.overview.occurrences.contains_key("critical"),
        _ => word == "noncritical" && is_plain,
    }
}

pub fn section(parser: &mut Parser<'_>) -> Result<Stmt> {
    let start = parser.cursor.position();
    let word = parser.cursor.next();
    let mut section = None;
    if parser.cursor.has_sign(0, &["("]) {
        section = Some(Section {
            is_reading: word.key == "reading",
            name: parser.bracketed(expr::expr)?,
        });
    }
    parser.headed(start, |parser| {
        let body = if parser.cursor.peek().is("{") {
            body::braced(parser)
        } else {
            Vec::new()
        };
        Ok(match word.key.as_str() {
            "noncritical" => StmtKind::Noncritical(body),
            _ => StmtKind::Critical(section, body),
        })
    })
}

fn starts_prose(parser: &Parser<'_>) -> bool {
    let cursor = &parser.cursor;
    let token = cursor.peek();
    let is_hyphenated = cursor.has_sign(1, &["-"]) && cursor.is_attached(1) && cursor.has_word(2);
    let is_operator = cursor.ahead(1).is_word(&["and", "or", "mod", "xor"]);
    match token.kind {
        Kind::Word => {
            let is_followed = cursor.has_word(1)
                || matches!(
                    cursor.ahead(1).kind,
                    Kind::Int(_) | Kind::Text(_) | Kind::Other
                );
            let is_elided = cursor.has_sign(1, &["...", ".."]);
            (is_followed && !ends_statement(parser, 1) && !is_operator
                || is_hyphenated
                || is_elided)
                && !token.is_word(&["call", "not"])
        }
        Kind::Text(_) | Kind::Other => true,
        Kind::Sign(sign) => {
            ["*", "...", "..", ".", "-", "^"].contains(&sign)
                || sign == "(" && cursor.has_word(1) && cursor.has_word(2)
        }
        _ => false,
    }
}

/// Words that stand for work, up to the end of the statement. They may hide no synchronisation.
pub fn prose(parser: &mut Parser<'_>) -> Result<StmtKind> {
    let first = parser.cursor.peek();
    if let Some((_, advice)) = FOREIGN.iter().find(|(words, _)| first.is_word(words)) {
        let word = parser.cursor.written(first);
        return Err(parser.cursor.error(
            Code::OtherLanguage,
            format!("`{word}` is not part of the notation; {advice}"),
        ));
    }
    loop {
        let token = parser.cursor.next();
        let is_call =
            vocabulary::CALLS_IN_PROSE.has(&token.key) && parser.cursor.has_sign(0, &["("]);
        let is_keyword = vocabulary::KEYWORDS_IN_PROSE.has(&token.key)
            && parser
                .cursor
                .rest_of_line()
                .iter()
                .any(|later| later.is("("));
        if is_call || is_keyword || token.is_any(&["=", ":=", "++", "--", "+=", "-=", "{"]) {
            parser.cursor.go_back(parser.cursor.position() - 1);
            let text = format!(
                "this starts as prose and goes on as code, at `{}`; put the words in a `//` \
                 comment, or correct the statement",
                parser.cursor.written(token)
            );
            return Err(Slip::new(Code::ProseWithCode, first.at, text));
        }
        let ends = parser.cursor.peek().starts_line
            || parser.cursor.peek().is_any(&[";", "}"])
            || parser.context.in_action && parser.cursor.peek().is_any(&[">", "⟩"])
            || (parser.context.in_arm || parser.notation.syntax.has_keyword_bodies)
                && body::is_at_closer(parser);
        if ends {
            return Ok(StmtKind::Prose);
        }
    }
}
