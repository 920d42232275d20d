//! Where a list of statements ends: at a brace, at a closing word, or where the indentation does.

use super::cursor::shortened;
use super::extras::borrowed::labels;
use super::extras::lower::implied;
use super::extras::{fixes, outline};
use super::{Context, Parser, Result};
use crate::message::{Code, Slip};
use crate::syntax::ast::{Block, ExprKind, Stmt, StmtKind};
use crate::syntax::lex::{Kind, Token};
use crate::syntax::parse::cursor::Cursor;
use crate::syntax::parse::{expr, guarded, header, stmt};
use crate::text::sections::{section_at_start, section_in};
use crate::text::spelling::fold;
use crate::text::vocabulary;

const CLOSERS: &[&str] = &["oc", "coend", "fi", "od", "ni"];
pub const ENDS: &[&str] = &[
    "end",
    "endif",
    "endwhile",
    "endfor",
    "endloop",
    "endprocess",
    "endmonitor",
    "enddo",
    "endselect",
    "endwhen",
];

/// Whether a statement can be what a critical section is for. A `V` or the clearing of a flag is
/// the way out of one.
fn is_work(stmt: &Stmt) -> bool {
    let StmtKind::Expr(expr) = &stmt.kind else {
        return false;
    };
    match &expr.kind {
        ExprKind::Assign(assign) => {
            assign.operator.is_some()
                || !matches!(assign.value.kind, ExprKind::Bool(_) | ExprKind::Int(_))
        }
        ExprKind::Call(call) => call.callee.name().is_some_and(|name| name.key.len() > 1),
        _ => false,
    }
}

/// The warning for a `;` that stands where a body should.
pub fn empty_body(semicolon: &Token) -> Slip {
    let text = "this `;` is the whole body, so what follows runs in any case; remove it";
    Slip::new(Code::EmptyBody, semicolon.at, text).replacing("")
}

/// All statements of the listing.
pub fn listing(parser: &mut Parser<'_>) -> Block {
    let mut block = Vec::new();
    loop {
        block.extend(statements(parser, |_| false));
        if parser.cursor.is_at_end() {
            return block;
        }
        let error = stray(parser);
        if parser.log.errors.is_empty()
            || !parser.cursor.peek().is("}")
                && !parser.cursor.peek().is_word(&["else"])
                && !parser.notation.syntax.has_begin_and_end
        {
            parser.report(error);
        }
        parser.cursor.skip(1);
    }
}

/// The error for a closer that closes nothing.
pub fn stray(parser: &Parser<'_>) -> Slip {
    let cursor = &parser.cursor;
    let word = cursor.written(cursor.peek());
    cursor.error(
        Code::StrayCloser,
        match cursor.peek().key.as_str() {
            "else" if parser.notation.syntax.has_begin_and_end => {
                "this `else` follows no `if`; put the statements between them in `begin ... end`"
                    .to_owned()
            }
            "until" | "forever" => format!(
                "this `{word}` ends no `repeat`; add that, or the `end` that is missing before it"
            ),
            "when" | "for" => {
                "this guard is in no `select`; add that, or remove an `end` before it".to_owned()
            }
            "coend" => "this `coend` closes no `cobegin`; remove it, or add that".to_owned(),
            "else" => "this `else` follows no `if`; put the statements between them in braces, `{ \
                       ... }`, or add the `}` that is missing before it"
                .to_owned(),
            "oc" => format!("this `{word}` closes no `co`; remove it, or add the `co`"),
            "fi" | "od" | "ni" => format!(
                "this `{word}` closes nothing; a guarded command reads `do B -> S [] B -> S od`"
            ),
            _ if cursor.peek().is("[]") => {
                "this guard is in no `if` or `do`; the first one reads `if B -> S`, with an arrow"
                    .to_owned()
            }
            _ => {
                format!("this `{word}` closes nothing; remove it, or add what opens it further up")
            }
        },
    )
}

pub fn is_at_end_word(cursor: &Cursor<'_>) -> bool {
    cursor.peek().is_word(ENDS) && !cursor.has_sign(1, &["=", ":=", "(", "[", "++", "--", "!", "?"])
}

/// Whether no statement can start here, in any block.
pub fn is_at_closer(parser: &Parser<'_>) -> bool {
    let cursor = &parser.cursor;
    let token = cursor.peek();
    if parser.notation.is_compiled {
        return token.kind == Kind::End || parser.is_own_closer(0);
    }
    token.kind == Kind::End
        || parser.is_own_closer(0)
        || token.is_any(&["}", "[]"])
        || token.is_word(CLOSERS) && !cursor.has_sign(1, &["=", ":=", "(", "["])
        || token.is_word(&["else", "elif", "elsif", "elseif"])
        || is_at_end_word(cursor)
        || expr::is_at_closing_angle(parser)
        || parser.context.in_arm && token.is_any(&["||", "//"])
        || parser.context.in_code && header::starts_unit(parser) && token.starts_line
        || parser.context.in_code && token.follows_border
}

/// Statements, up to a closer or a token that `ends` accepts.
pub fn statements(parser: &mut Parser<'_>, ends: impl Fn(&Token) -> bool) -> Block {
    let mut block = Vec::new();
    loop {
        take_comments(parser, &ends, &mut block);
        if parser.cursor.eat(";") {
            continue;
        }
        if is_at_closer(parser) || ends(parser.cursor.peek()) {
            return block;
        }
        statement_into(parser, &mut block);
    }
}

/// Makes statements of the comments before the next token that stand alone in this block.
pub fn take_comments(parser: &mut Parser<'_>, ends: &impl Fn(&Token) -> bool, block: &mut Block) {
    let token = parser.cursor.peek();
    for comment in parser.new_comments() {
        let as_token = Token {
            kind: Kind::Other,
            key: String::new(),
            bytes: 0..0,
            at: comment.at,
            offset: comment.offset,
            indent: comment.offset,
            starts_line: true,
            follows_gap: false,
            follows_border: false,
            label: None,
            comments: Vec::new(),
        };
        if comment.is_alone && ends(&as_token) && (ends(token) || is_at_closer(parser)) {
            return;
        }
        take_comment(parser, block);
    }
}

/// Takes the first new comment, and makes a statement of it if it may stand for something.
pub fn take_comment(parser: &mut Parser<'_>, block: &mut Block) {
    let comment = &parser.new_comments()[0];
    parser.skip_comment();
    let marks_by_comments = parser.notation.meanings.marks_by_comments;
    let starts_section = marks_by_comments
        && vocabulary::SECTION_STARTS_HERE.has(&fold(&comment.text))
        && section_at_start(&comment.text).is_some();
    let marks_work = starts_section
        || section_in(&comment.text).is_some()
            && (marks_by_comments
                || parser.notation.meanings.trusts_marks
                || block
                    .last()
                    .is_some_and(|last| last.at.line == comment.at.line && is_work(last)));
    if (comment.is_alone || marks_work)
        && parser.context.in_code
        && comment.text.contains(char::is_alphabetic)
    {
        block.push(Stmt {
            at: comment.at,
            text: shortened(&comment.text),
            kind: StmtKind::Comment,
        });
    }
}

/// Appends the statement here. After a slip, reports it and goes on at the next line.
pub fn statement_into(parser: &mut Parser<'_>, block: &mut Block) {
    let first = parser.cursor.position();
    let at = parser.cursor.peek().at;
    let label = labels::label(parser, block);
    let start = parser.cursor.position();
    let read = if start > first && (parser.cursor.eat(";") || is_at_closer(parser)) {
        Ok(implied(at, "skip", StmtKind::Skip))
    } else {
        parser.nested(stmt::statement)
    };
    match read {
        Ok(stmt) => {
            parser
                .labels
                .extend(label.map(|label| ((stmt.at, stmt.text.clone()), label)));
            block.push(stmt);
        }
        Err(error) => {
            parser.report(fixes::misspelt_keyword(&parser.cursor, start).unwrap_or(error));
            if !parser.cursor.has_given_up() {
                recover(parser, start, block);
            }
        }
    }
}

/// Goes on after a slip at the top of a listing.
pub fn skip_broken(parser: &mut Parser<'_>, block: &mut Block) {
    if !parser.cursor.has_given_up() {
        recover(parser, parser.cursor.position(), block);
    }
}

/// Skips the rest of the line. A block that the line opens is still read, and so is an `else`.
fn recover(parser: &mut Parser<'_>, start: usize, block: &mut Block) {
    let first = &parser.cursor.tokens[start];
    let opened = parser.cursor.tokens[start..parser.cursor.position()]
        .iter()
        .rposition(|token| token.is("{"));
    if parser.cursor.position() == start {
        parser.cursor.skip(1);
    } else if let Some(count) = opened
        && !parser.cursor.tokens[start + count..parser.cursor.position()]
            .iter()
            .any(|token| token.is("}"))
        && parser
            .cursor
            .rest_of_line()
            .iter()
            .any(|token| token.is("}"))
    {
        // The slip is in a list of values.
        while !parser.cursor.next().is("}") {}
    }
    while !parser.cursor.peek().starts_line && !parser.cursor.peek().is_any(&["{", "}"]) {
        parser.cursor.skip(1);
    }
    let context = Context {
        in_code: true,
        ..parser.context
    };
    while !parser.cursor.has_given_up() {
        let is_indented =
            parser.cursor.peek().starts_line && parser.cursor.peek().indent > first.indent;
        if parser.cursor.peek().is("{") || is_indented && !is_at_closer(parser) {
            let body = parser.nested(|parser| parser.with(context, |parser| body(parser, first)));
            block.push(Stmt {
                at: first.at,
                text: String::new(),
                kind: StmtKind::Block(body.unwrap_or_default()),
            });
        }
        if !(first.is_word(&["if"]) && parser.cursor.eat_word(&["else"])) {
            return;
        }
        while !parser.cursor.peek().starts_line && !parser.cursor.peek().is_any(&["{", "}"]) {
            parser.cursor.skip(1);
        }
    }
}

/// `{ ... }`. Where the `}` is missing, the indentation shows where the block was meant to end.
pub fn braced(parser: &mut Parser<'_>) -> Block {
    let start = parser.cursor.position();
    let open = parser.cursor.next();
    let context = Context {
        in_code: parser.context.in_code,
        in_monitor: parser.context.in_monitor,
        ..Context::default()
    };
    let in_action = parser.context.in_action;
    parser.with(context, |parser| {
        let mut block = Vec::new();
        loop {
            block.extend(statements(parser, |_| false));
            if parser.cursor.eat("}") {
                return block;
            }
            let token = parser.cursor.peek();
            let is_outer = token.indent <= open.indent || token.is_word(CLOSERS) || in_action;
            if parser.cursor.is_at_end()
                || header::starts_unit(parser)
                || is_outer && !is_at_end_word(&parser.cursor)
            {
                parser.report(unclosed(&parser.cursor, start));
                return block;
            }
            if is_at_end_word(&parser.cursor) && token.indent <= open.indent {
                eat_end(&mut parser.cursor, open);
                return block;
            }
            if is_at_end_word(&parser.cursor)
                && parser
                    .cursor
                    .upcoming()
                    .iter()
                    .skip(1)
                    .find(|next| !next.is(";"))
                    .is_some_and(|next| next.is("}"))
            {
                parser.cursor.skip(1);
                continue;
            }
            parser.report(stray(parser));
            parser.cursor.skip(1);
        }
    })
}

/// The error for the `{` at `start`, which has no partner. The brace that lacks one is likely
/// to be the first inner one whose seeming partner is indented less than it is.
fn unclosed(cursor: &Cursor<'_>, start: usize) -> Slip {
    let mut open: Vec<usize> = Vec::new();
    let mut culprit = start;
    for (position, token) in cursor.tokens[..cursor.position()]
        .iter()
        .enumerate()
        .skip(start)
    {
        if token.is("{") {
            open.push(position);
        } else if token.is("}")
            && let Some(partner) = open.pop()
            && token.starts_line
            && token.indent < cursor.tokens[partner].indent
        {
            culprit = partner;
            break;
        }
    }
    let place = match cursor.peek() {
        next if next.is_word(&["else"]) => {
            format!(" before the `else` of line {}", next.at.line)
        }
        _ => " where its block ends".to_owned(),
    };
    Slip::new(
        Code::Unclosed,
        cursor.tokens[culprit].at,
        format!("this `{{` is never closed; add a `}}`{place}"),
    )
    .with(fixes::closing_by_layout(cursor.tokens, culprit, "}"))
}

/// Takes `end`, `end if;`, `End Monitor;` or the like, if it closes what `head` has started.
pub fn eat_end(cursor: &mut Cursor<'_>, head: &Token) -> bool {
    let token = cursor.peek();
    let named = match token.key.strip_prefix("end") {
        Some("") if cursor.has_word(1) => cursor.ahead(1).key.as_str(),
        other => other.unwrap_or_default(),
    };
    let is_keyword = ["if", "while", "for", "process", "monitor", "procedure"].contains(&named);
    let is_ours = if is_keyword && named != head.key {
        head.key == "else" && named == "if" || head.is("{")
    } else {
        is_keyword || !token.starts_line || token.indent >= head.indent
    };
    if !is_at_end_word(cursor) || !is_ours {
        return false;
    }
    cursor.skip(1);
    while cursor.has_word(0) && !cursor.peek().is_word(&["else", "end"]) {
        cursor.skip(1);
    }
    cursor.eat_any(&[";", "."]);
    true
}

/// The body of the statement that `head` starts: a block in any spelling, or one statement.
pub fn body(parser: &mut Parser<'_>, head: &Token) -> Result<Block> {
    let mut block = Vec::from_iter(outline::before_body(parser, head)?);
    block.extend(body_proper(parser, head)?);
    block.extend(outline::before_else(parser)?);
    Ok(block)
}

fn body_proper(parser: &mut Parser<'_>, head: &Token) -> Result<Block> {
    let has_colon = parser.cursor.eat_any(&[":", "::"]);
    parser.cursor.eat_arrow();
    if parser.cursor.peek().is_word(&["then", "entonces"])
        || parser.cursor.peek().is_word(&["do"])
            && !parser.cursor.peek().starts_line
            && !guarded::starts_do_statement(parser)
    {
        parser.cursor.skip(1);
    }
    let next = parser.cursor.ahead(1);
    let has_more = next.is("{") || next.starts_line && next.indent > head.indent && !next.is("}");
    if parser.cursor.peek().is(";") && has_more && !head.is_word(&["while"]) {
        parser.cursor.skip(1);
    }
    if parser.cursor.peek().is("{") {
        return Ok(braced(parser));
    }
    if parser.cursor.peek().is_word(&["begin"]) {
        return begun(parser);
    }
    let mut block = Vec::new();
    let token = parser.cursor.peek();
    if token.is(";") && (!token.starts_line || head.is_word(&["while"])) {
        if !head.is_word(&["while"]) {
            parser.log.warnings.push(empty_body(token));
        }
        parser.cursor.skip(1);
    } else if token.starts_line && token.indent > head.indent && !is_at_closer(parser) {
        block = indented(parser, head, has_colon);
    } else if token.starts_line && has_comment_as_body(parser, head) {
        take_comments(parser, &|token| token.indent <= head.indent, &mut block);
    } else if is_at_closer(parser) {
        return Err(Slip::new(
            Code::EmptyBody,
            head.at,
            format!(
                "this `{}` has no body; write a statement, a block or `skip`",
                parser.cursor.written(head)
            ),
        ));
    } else if token.starts_line && parser.notation.syntax.indents_bodies {
        let text = format!(
            "nothing shows where the body of this `{}` ends; indent its lines",
            parser.cursor.written(head)
        );
        return Err(Slip::new(Code::EmptyBody, head.at, text));
    } else if has_colon && !token.starts_line {
        // As in Python, all of the line belongs to it. So do the lines that stand under that.
        block = statements(parser, |token| {
            token.starts_line && token.offset <= head.offset
        });
    } else {
        statement_into(parser, &mut block);
    }
    Ok(block)
}

/// Whether a comment stands where the body should, and the next statement is not indented.
pub fn has_comment_as_body(parser: &Parser<'_>, head: &Token) -> bool {
    let mut comments = parser.cursor.peek().comments.iter();
    comments.any(|comment| {
        comment.is_alone && comment.offset > head.indent
            || !comment.is_alone && is_at_closer(parser)
    })
}

fn begun(parser: &mut Parser<'_>) -> Result<Block> {
    let begin = parser.cursor.next();
    let block = statements(parser, |_| false);
    if !is_at_end_word(&parser.cursor) {
        return Err(Slip::new(
            Code::Unclosed,
            begin.at,
            "this `begin` has no `end`; add one",
        ));
    }
    parser.cursor.skip(1);
    if parser.cursor.has_word(0) && !parser.cursor.peek().is_word(&["else", "end"]) {
        parser.cursor.skip(1);
    }
    parser.cursor.eat(".");
    Ok(block)
}

/// The lines that are indented under a head.
pub fn indented(parser: &mut Parser<'_>, head: &Token, has_colon: bool) -> Block {
    let indent = parser.cursor.peek().indent;
    let block = statements(parser, |token| token.starts_line && token.indent < indent);
    let mut lines = block
        .iter()
        .filter(|stmt| !matches!(stmt.kind, StmtKind::Comment));
    let is_closed = is_at_end_word(&parser.cursor) && !parser.notation.syntax.has_begin_and_end
        || parser.cursor.peek().is_word(&["else", "fi", "od"]);
    if let Some(second) = lines.nth(1)
        && !has_colon
        && !parser.notation.syntax.indents_bodies
        && !is_closed
    {
        let text = format!(
            "this is taken as a part of the `{}` of line {}, because it is indented under that; \
             put the body in {} to say so",
            parser.cursor.written(head),
            head.at.line,
            parser.notation.phrases.block
        );
        parser.log.warn(Code::DecidedByLayout, second.at, text);
    }
    block
}

/// The body of a process, a procedure or a monitor. Without braces it runs to an `end`, to the
/// next of its kind, or as far as it is indented.
pub fn unit_body(parser: &mut Parser<'_>, head: &Token) -> Result<Block> {
    while parser.cursor.eat_any(&[":", "::", ";"]) || parser.cursor.eat_word(&["is"]) {}
    if parser.cursor.peek().is("{") {
        return Ok(braced(parser));
    }
    let is_indented = (parser.cursor.peek().indent > head.indent
        || !parser.cursor.peek().starts_line)
        && !parser.notation.syntax.has_flat_processes;
    let ends = |token: &Token| is_indented && token.starts_line && token.indent <= head.indent;
    let mut block = statements(parser, |token| ends(token) || token.is_word(&["begin"]));
    if parser.cursor.peek().is_word(&["begin"]) {
        block.extend(begun(parser)?);
    } else {
        eat_end(&mut parser.cursor, head);
    }
    Ok(block)
}
