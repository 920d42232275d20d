//! What pseudocode borrows from C, Java and Python: `defines`, `jumps` to `labels`, `objects` with
//! constructors, the `switch`, and here `try`.

pub mod defines;
pub mod jumps;
pub mod labels;
pub mod objects;
pub mod switch;

use super::clauses;

use super::lower::implied;
use crate::message::{Code, Slip};
use crate::syntax::ast::{Block, Decl, Expr, Name, Stmt, StmtKind, Type, walk};
use crate::syntax::lex::{Kind, Token};
use crate::syntax::parse::{Parser, Result, body, expr};
use crate::text::sections::section_in;

/// The most statements that a `finally` may add, with a copy at each way out of its `try`.
const MOST_COPIED: usize = 200;

/// The statement here, if it is a borrowed one.
pub fn statement(parser: &mut Parser<'_>) -> Result<Option<Stmt>> {
    let (cursor, start) = (&parser.cursor, parser.cursor.position());
    let has_block = |after: usize| cursor.ahead(after).is("{");
    match cursor.peek().key.as_str() {
        "#define" => defines::define(parser),
        "goto" if cursor.has_word(1) => jumps::goto(parser),
        "case"
            if cursor
                .rest_of_line()
                .iter()
                .skip(2)
                .take(8)
                .any(|token| token.key == "of") =>
        {
            clauses::case(parser)
        }
        "switch"
            if cursor.has_sign(1, &["("]) && cursor.past_brackets(1).is_some_and(has_block) =>
        {
            parser.cursor.skip(1);
            let selector = parser.bracketed(expr::expr)?;
            parser.headed(start, |parser| switch::switch(parser, start, selector))
        }
        "try" if has_block(1) => {
            parser.cursor.skip(1);
            parser.headed(start, attempt)
        }
        _ => return Ok(None),
    }
    .map(Some)
}

/// `<critical section>` or `[CS]`, whose brackets only say that it stands for some code. As an
/// atomic action it would hold under any lock.
pub fn bracketed_section(parser: &mut Parser<'_>) -> Result<Option<Stmt>> {
    let (line, start) = (parser.cursor.upcoming(), parser.cursor.position());
    let is_word = |token: &&Token| matches!(token.kind, Kind::Word | Kind::Int(_)) || token.is("-");
    if !parser.cursor.peek().is_any(&["<", "⟨", "["]) {
        return Ok(None);
    }
    let words = Vec::from_iter(
        line[1..]
            .iter()
            .take(6)
            .take_while(is_word)
            .map(|word| word.key.as_str()),
    );
    let is_closed = parser.cursor.has_sign(words.len() + 1, &[">", "⟩", "]"]);
    if !is_closed || words == ["critical"] || section_in(&words.join(" ")).is_none() {
        return Ok(None);
    }
    parser.cursor.skip(words.len() + 2);
    let stmt = parser.headed(start, |_| Ok(StmtKind::Prose))?;
    parser.cursor.eat(";");
    Ok(Some(stmt))
}

/// What follows `try`. Nothing in a listing throws, so no `catch` runs.
fn attempt(parser: &mut Parser<'_>) -> Result<StmtKind> {
    let mut block = body::braced(parser);
    while parser.cursor.peek().key == "catch" && parser.cursor.has_sign(1, &["("]) {
        let at = parser.cursor.next().at;
        parser.cursor.skip_brackets()?;
        if !parser.cursor.peek().is("{") {
            return Err(parser.cursor.expected("the braces of the `catch`"));
        }
        body::braced(parser);
        parser.log.assume(
            at.line,
            "Nothing is thrown, so this `catch` never runs.",
            "an `if`",
        );
    }
    if parser.cursor.peek().key == "finally" && parser.cursor.ahead(1).is("{") {
        let at = parser.cursor.next().at;
        let last = body::braced(parser);
        let copies = before_jumps(&mut block, &last, false);
        if copies * walk::statements(&last).len() > MOST_COPIED {
            let text = "this `try` has too many ways out for its `finally`; leave it in one place";
            return Err(Slip::new(Code::PastLimit, at, text));
        }
        block.extend(last);
    }
    Ok(StmtKind::Block(block))
}

/// Puts these statements before each jump out of the block, and tells how often.
fn before_jumps(block: &mut Block, last: &Block, in_loop: bool) -> usize {
    let mut copies = 0;
    for stmt in block {
        let mut jump = stmt.clone();
        let mut steps = match &mut jump.kind {
            // The result is worked out while the lock is still held.
            StmtKind::Return(Some(value)) => {
                let result = Name::new("the result", stmt.at);
                let first = std::mem::replace(value, Expr::named(&result));
                let decl = Decl::plain(result, Type::Unsaid, Some(first));
                vec![implied(stmt.at, &stmt.text, StmtKind::Declare(vec![decl]))]
            }
            StmtKind::Return(None) => Vec::new(),
            StmtKind::Break | StmtKind::Continue if !in_loop => Vec::new(),
            kind => {
                let in_loop = in_loop || matches!(kind, StmtKind::Loop(_) | StmtKind::For(..));
                let inner = stmt.blocks_mut().into_iter();
                copies += inner
                    .map(|inner| before_jumps(inner, last, in_loop))
                    .sum::<usize>();
                continue;
            }
        };
        copies += 1;
        if copies <= MOST_COPIED {
            steps.extend(last.iter().cloned().chain([jump]));
            stmt.kind = StmtKind::Block(steps);
        }
    }
    copies
}
