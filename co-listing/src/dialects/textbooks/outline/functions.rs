//! The header of a function at the top, which may turn out to be a process.

use super::super::calls;
use super::super::types::Kinds;
use super::loose::unnamed_thread;
use crate::message::At;
use crate::syntax::ast::{Domain, Expr, ExprKind, Name, Param, Stmt, Type};
use crate::syntax::lex::{Kind, Token};
use crate::syntax::parse::declare::known_type;
use crate::syntax::parse::extras::lower::{self, NOTHING};
use crate::syntax::parse::{Parser, Result, body, header};
use crate::text::vocabulary;

/// The most words before the parentheses of a header.
const MOST_WORDS: usize = 6;

const KEYWORDS: &[&str] = &["void", "def", "function", "procedure", "process", "thread"];

/// The words that start something else than a function, whatever follows them.
#[rustfmt::skip]
const OTHERS: &[&str] = &[
    "switch", "monitor", "resource", "region", "return", "co", "cobegin", "parbegin", "#define",
    "atomic", "critical", "noncritical", "reading", "await", "try", "synchronized", "case",
    "begin", "assert", "daemon", "chan", "op", "enum", "struct", "typedef", "type",
];

/// How many tokens stand before the parentheses of a header here, or before its brace.
fn leading(parser: &Parser<'_>) -> Option<usize> {
    let line = parser.cursor.rest_of_line();
    let is_part = |token: &&Token| token.kind == Kind::Word || token.is_any(&["*", "&", "[]"]);
    let count = line.iter().take_while(is_part).count();
    let is_other = vocabulary::CONTROLLING.has(&line[0].key) || line[0].is_word(OTHERS);
    let is_named = (1..=MOST_WORDS).contains(&count)
        && line[0].kind == Kind::Word
        && line[count - 1].kind == Kind::Word;
    (is_named && !is_other && !parser.notation.syntax.has_begin_and_end).then_some(count)
}

/// Whether a function's definition starts here. Among loose statements it needs a sign of its own.
pub fn starts_function(parser: &Parser<'_>, has_loose: bool) -> bool {
    let cursor = &parser.cursor;
    let Some(count) = leading(parser) else {
        return false;
    };
    let (first, name) = (cursor.peek(), cursor.ahead(count - 1));
    if !cursor.has_sign(count, &["("]) {
        let is_unnamed = count == 1
            && first.key == "thread"
            && (cursor.ahead(1).starts_line || cursor.has_sign(1, &[":"]));
        let has_keyword = first.is_word(KEYWORDS) && count > 1 || known_type(&first.key).is_some();
        return is_unnamed
            || count <= 2
                && cursor.ahead(count).is("{")
                && !has_keyword
                && !(has_loose && cursor.ahead(count).starts_line);
    }
    let Some(after) = cursor
        .past_brackets(count)
        .filter(|_| !header::has_range(cursor) || has_list(parser, count))
    else {
        return false;
    };
    let next = cursor.ahead(after);
    let is_verb = count == 1
        && calls::verb(&Name::new(&name.key, name.at)).is_some()
        && after > count + 2
        && !vocabulary::MEMBERS.has(&cursor.ahead(after - 2).key);
    let is_indented = next.starts_line && next.indent > first.indent;
    !is_verb
        && (next.is("{")
            && !(has_loose && count == 1 && next.starts_line && cursor.ahead(after + 2).is("}"))
            || next.key == "throws"
            || next.is(";") && count > 1 && cursor.ahead(after + 1).is("{")
            || next.is(":")
                && (cursor.ahead(after + 1).starts_line || cursor.ahead(after + 1).is("{"))
            || first.is_word(KEYWORDS) && count > 1 && !next.is(";")
            || is_indented && !has_loose && after == count + 2)
}

/// Whether the parentheses that far ahead hold `i = 1, 2, 3`.
fn has_list(parser: &Parser<'_>, open: usize) -> bool {
    parser.cursor.has_sign(open + 2, &["="]) && parser.cursor.has_sign(open + 4, &[","])
}

/// Takes `int produce(void);`, which only announces a function.
fn skip_prototype(parser: &mut Parser<'_>) -> bool {
    let cursor = &parser.cursor;
    let is_result = matches!(
        known_type(&cursor.peek().key),
        Some(Type::Int | Type::Bool | Type::Real | Type::Text)
    ) || cursor.peek().key == "void";
    let count =
        leading(parser).filter(|&count| is_result && count > 1 && cursor.has_sign(count, &["("]));
    let is_value = |count: usize| {
        matches!(cursor.ahead(count + 1).kind, Kind::Int(_))
            || cursor.ahead(count + 1).is_any(&["[", "-"])
            || cursor.ahead(count + 1).is_word(&["true", "false"])
    };
    let after = count
        .filter(|&count| !is_value(count))
        .and_then(|count| cursor.past_brackets(count));
    let end =
        after.filter(|&after| cursor.ahead(after).is(";") && !cursor.ahead(after + 1).is("{"));
    parser.cursor.skip(end.unwrap_or(0));
    end.is_some()
}

/// Takes the header of `main` and its brace.
pub fn skip_main(parser: &mut Parser<'_>) -> bool {
    let cursor = &parser.cursor;
    let count = leading(parser).filter(|&count| cursor.ahead(count - 1).key == "main");
    let after = count.and_then(|count| {
        if cursor.has_sign(count, &["("]) {
            cursor.past_brackets(count)
        } else {
            Some(count)
        }
    });
    let end = after.filter(|&after| cursor.ahead(after).is("{"));
    parser.cursor.skip(end.map_or(0, |end| end + 1));
    end.is_some()
}

/// The members that `i = 1, 2, 3` or `i = 0..4` lists, in a header or in a comment beside it.
fn listed(text: &str, at: At) -> Option<Domain> {
    let packed = text.replace(' ', "");
    let (_, rest) = packed.split_once("i=")?;
    let list = rest
        .split(|letter: char| !letter.is_ascii_digit() && !",.…~".contains(letter))
        .next()?;
    let mut numbers = list
        .split(|letter: char| !letter.is_ascii_digit())
        .filter_map(|number| number.parse().ok());
    let (first, last) = (numbers.next()?, numbers.next_back()?);
    let figure = |number| Expr::new(at, ExprKind::Int(number));
    (list.ends_with(char::is_numeric) && first < last).then(|| Domain::Steps {
        first: figure(first),
        last: figure(last),
        by: None,
    })
}

/// A function, a process or a prototype, if one starts here.
pub fn function(
    parser: &mut Parser<'_>,
    has_loose: bool,
    unnamed: &mut usize,
    kinds: &mut Kinds,
) -> Result<Option<Stmt>> {
    let (start, head) = (parser.cursor.position(), parser.cursor.peek());
    if skip_prototype(parser) {
        return parser.headed(start, |_| Ok(NOTHING)).map(Some);
    }
    let Some(count) = leading(parser).filter(|_| starts_function(parser, has_loose)) else {
        return Ok(None);
    };
    parser.cursor.skip(count - 1);
    let mut name = parser.name("a name")?;
    let has_params = parser.cursor.has_sign(0, &["("]);
    let is_process =
        !has_params || head.is_word(&["process", "thread"]) || name.key.starts_with("process_");
    if name.key == "thread" {
        name = unnamed_thread(name.at, unnamed);
    }
    let params = if has_list(parser, 0) {
        let index = Name::new(
            parser.cursor.written(parser.cursor.ahead(1)),
            parser.cursor.ahead(1).at,
        );
        parser.cursor.skip_brackets()?;
        vec![Param {
            name: index,
            ty: Type::Int,
            is_array: false,
            direction: None,
        }]
    } else if has_params {
        parser.bracketed(header::params)?
    } else {
        Vec::new()
    };
    while parser.cursor.peek().key == "throws" || parser.cursor.previous().key == "throws" {
        parser.cursor.skip(1);
    }
    let beside = parser
        .cursor
        .upcoming()
        .iter()
        .take(2)
        .flat_map(|token| &token.comments)
        .filter(|comment| comment.at.line == name.at.line);
    let mut texts = [parser.cursor.since(start)]
        .into_iter()
        .chain(beside.map(|comment| comment.text.clone()));
    if let Some(members) = texts.find_map(|text| listed(&text, name.at)) {
        kinds.members.insert(name.key.clone(), members);
    }
    kinds.processes.extend(is_process.then(|| name.key.clone()));
    parser
        .headed(start, |parser| {
            let body = parser.with(parser.code_context(), |parser| {
                body::unit_body(parser, head)
            })?;
            Ok(lower::procedure_of(parser, start, name, params, body))
        })
        .map(Some)
}
