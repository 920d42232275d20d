//! The statements that only these notations have.

use super::calls::function_called;
use super::{monitors, types};
use crate::message::{Code, Slip};
use crate::syntax::ast::{
    Arm, Block, Decl, Dimension, Domain, Expr, ExprKind, Name, Operator, Quantifier, QueueOrder,
    Stmt, StmtKind, Type,
};
use crate::syntax::lex::{Kind, Token};
use crate::syntax::parse::declare::known_type;
use crate::syntax::parse::extras::borrowed::objects::lock_type;
use crate::syntax::parse::extras::lower::{NOTHING, implied, one_arm_each};
use crate::syntax::parse::extras::{ended, keyword_led};
use crate::syntax::parse::{Parser, Result, body, declare, expr, stmt};

pub fn statement(parser: &mut Parser<'_>) -> Result<Option<Stmt>> {
    let (start, token) = (parser.cursor.position(), parser.cursor.peek());
    if let Some(stmt) = monitors::statement(parser)? {
        return Ok(Some(stmt));
    }
    let cursor = &parser.cursor;
    let syntax = &parser.notation.syntax;
    let is_named = cursor.has_word(1);
    let kind = match token.key.as_str() {
        "cobegin" | "parbegin" => return together(parser),
        "do" if cursor
            .rest_of_line()
            .iter()
            .take(6)
            .any(|later| later.key == "times") =>
        {
            return times(parser).map(Some);
        }
        "for" if cursor.ahead(1).key == "all" && cursor.ahead(2).key == "other" => {
            return all_others(parser).map(Some);
        }
        "initially" if is_named => {
            parser.cursor.skip(1);
            return parser.nested(stmt::statement).map(Some);
        }
        "using" | "import" if is_named && !parser.context.in_code => {
            parser.cursor.skip(parser.cursor.rest_of_line().len());
            return parser.headed(start, |_| Ok(NOTHING)).map(Some);
        }
        "local" if is_named && !cursor.has_word(2) => {
            parser.cursor.skip(1);
            StmtKind::Declare(declare::declarators(parser, (Type::Unsaid, Vec::new()))?)
        }
        "print" if is_named && syntax.indents_bodies && !cursor.has_word(2) => {
            StmtKind::Expr(stmt::call_without_parentheses(parser)?)
        }
        _ if let Some(length) = bracketed_words(parser) => {
            parser.cursor.skip(length);
            StmtKind::Prose
        }
        _ if token.is("*")
            && syntax.has_pointers
            && is_named
            && cursor.has_sign(2, &["=", "+=", "-="]) =>
        {
            StmtKind::Expr(expr::expr(parser)?)
        }
        _ if let Some(decl) = empty_queue(parser) => StmtKind::Declare(vec![decl]),
        _ if syntax.has_pointers && is_pointer(parser) => pointer(parser)?,
        _ if !parser.context.in_code && is_described(parser) => described(parser)?,
        _ if syntax.has_tables
            && token
                .label
                .as_ref()
                .is_some_and(|label| label.starts_with(char::is_alphabetic))
            && is_assignment(parser) =>
        {
            let assignment = StmtKind::Expr(expr::expr(parser)?);
            let stmt = parser.headed(start, |_| Ok(assignment))?;
            StmtKind::Atomic(None, vec![stmt])
        }
        _ if let Some(kind) = types::enumerated(parser)? => kind,
        _ if syntax.has_begin_and_end => return keyword_led(parser),
        _ => return Ok(None),
    };
    ended(parser, start, kind).map(Some)
}

/// How many tokens `[eat the soup]` or `<critical section>` has, if such stands here.
fn bracketed_words(parser: &Parser<'_>) -> Option<usize> {
    let line = parser.cursor.rest_of_line();
    let is_word = |token: &&Token| {
        matches!(token.kind, Kind::Word | Kind::Int(_)) && token.key != "await"
            || token.is_any(&["-", ",", "..."])
    };
    let words = line[1..].iter().take_while(is_word).count();
    let closer = line.get(words + 1)?;
    let is_closed = line[0].is("[") && closer.is("]") && words > 0
        || line[0].is("<")
            && closer.is(">")
            && (words > 1 || words == 1 && !line[1].key.is_ascii());
    (is_closed && stmt::ends_statement(parser, words + 2)).then_some(words + 2)
}

/// Takes `infinite queue of items buffer ← empty queue`, if such stands here.
fn empty_queue(parser: &mut Parser<'_>) -> Option<Decl> {
    let line = parser.cursor.rest_of_line();
    let words = line
        .iter()
        .take_while(|token| token.kind == Kind::Word)
        .count();
    let [_, .., name] = &line[..words] else {
        return None;
    };
    let is_empty = matches!(&line[words..], [sign, empty, rest @ ..]
        if sign.is(":=") && empty.key == "empty" && rest.iter().all(|last| last.key == "queue"));
    if !is_empty || !parser.notation.syntax.has_tables {
        return None;
    }
    parser.cursor.skip(line.len());
    let name = Name::new(parser.cursor.written(name), name.at);
    Some(Decl::plain(name, Type::Queue(QueueOrder::Arrival), None))
}

/// Whether it stores a value that calls nothing which could wait.
fn is_assignment(parser: &Parser<'_>) -> bool {
    let line = parser.cursor.rest_of_line();
    let calls = line.windows(2).any(|pair| {
        pair[0].kind == Kind::Word && pair[1].is("(") && !pair[0].is_word(&["max", "min", "mod"])
    });
    let after = if parser.cursor.has_sign(1, &["["]) {
        parser.cursor.past_brackets(1)
    } else {
        Some(1)
    };
    let enters = line
        .iter()
        .any(|token| token.is(".") || parser.overview.routines.contains(token.key.as_str()));
    line[0].kind == Kind::Word
        && !calls
        && !enters
        && after.is_some_and(|after| parser.cursor.has_sign(after, &[":=", "="]))
}

fn is_pointer(parser: &Parser<'_>) -> bool {
    let key = &parser.cursor.peek().key;
    known_type(key).or(lock_type(key)).is_some()
        && parser.cursor.has_sign(1, &["*", "&"])
        && parser.cursor.has_word(2)
        && !parser.cursor.has_sign(3, &["("])
}

/// `Semaphore *s = new Semaphore(1)`. Any other pointer could come to mean several variables.
fn pointer(parser: &mut Parser<'_>) -> Result<StmtKind> {
    let word = parser.cursor.next();
    let ty = known_type(&word.key)
        .or(lock_type(&word.key))
        .unwrap_or(Type::Opaque);
    let is_made = parser.cursor.has_sign(2, &[";"]) || parser.cursor.ahead(3).key == "new";
    if !ty.is_object() || parser.context.in_code || !is_made {
        let text = "only a parameter can be a pointer or a reference; use the variable itself, or \
            an index into an array";
        return Err(Slip::new(Code::NotRead, parser.cursor.peek().at, text));
    }
    parser.cursor.skip(1);
    declare::declarators(parser, (ty, Vec::new())).map(StmtKind::Declare)
}

/// Whether `n = the number of threads` stands here.
fn is_described(parser: &Parser<'_>) -> bool {
    matches!(parser.cursor.rest_of_line(), [name, sign, words @ ..]
        if name.kind == Kind::Word && sign.is("=") && words.len() >= 3
            && words.iter().all(|word| word.kind == Kind::Word
                && !word.is_word(&["and", "or", "not", "mod", "div", "if"])))
}

fn described(parser: &mut Parser<'_>) -> Result<StmtKind> {
    let length = parser.cursor.rest_of_line().len();
    let decl = Decl::plain(parser.name("a name")?, Type::Int, None);
    parser.cursor.skip(length - 1);
    Ok(StmtKind::Declare(vec![Decl {
        is_constant: true,
        ..decl
    }]))
}

/// `do 10 times`.
fn times(parser: &mut Parser<'_>) -> Result<Stmt> {
    let (start, head) = (parser.cursor.position(), parser.cursor.next());
    let domain = Domain::Count(expr::binary(parser, expr::BITS)?);
    if !parser.cursor.eat_word(&["times"]) {
        return Err(parser.cursor.expected("`times`"));
    }
    let name = Name {
        text: "round".to_owned(),
        key: " round".to_owned(),
        at: head.at,
    };
    parser.headed(start, |parser| {
        Ok(StmtKind::For(
            vec![Quantifier {
                name,
                domain,
                such_that: None,
            }],
            body::body(parser, head)?,
        ))
    })
}

/// `for all other processes j`, which goes through the indices of the first array but `i`.
fn all_others(parser: &mut Parser<'_>) -> Result<Stmt> {
    let (start, head) = (parser.cursor.position(), parser.cursor.peek());
    parser.cursor.skip(3);
    parser.cursor.eat_word(&["processes"]);
    let name = parser.name("the name of an index, such as `j`")?;
    let domain = match parser.declared.arrays.iter().min_by_key(|(name, _)| *name) {
        Some((_, Dimension::Between(first, last))) => Domain::Steps {
            first: first.clone(),
            last: last.clone(),
            by: None,
        },
        Some((_, Dimension::Count(count))) => Domain::Count(count.clone()),
        _ => {
            let text = "no array shows which processes there are; write `for j from 1 to n`";
            return Err(Slip::new(Code::Expected, head.at, text));
        }
    };
    let own = Expr::named(&Name::new("i", head.at));
    let such_that = Some(Expr::binary(Operator::Unequal, Expr::named(&name), own));
    parser.headed(start, |parser| {
        Ok(StmtKind::For(
            vec![Quantifier {
                name,
                domain,
                such_that,
            }],
            body::body(parser, head)?,
        ))
    })
}

/// `parbegin(a, b)`, or a `cobegin` in which each statement is a process.
fn together(parser: &mut Parser<'_>) -> Result<Option<Stmt>> {
    let (start, head) = (parser.cursor.position(), parser.cursor.peek());
    let mut inside = parser
        .cursor
        .upcoming()
        .iter()
        .take_while(|token| !token.is_word(&["coend", "parend"]));
    if head.key == "cobegin"
        && inside.any(|token| {
            token.is_any(&["||", "//"]) && (token.starts_line || !parser.context.in_code)
        })
        && !parser.cursor.ahead(1).is("{")
    {
        return Ok(None);
    }
    parser.cursor.skip(1);
    if parser.cursor.has_sign(0, &["("]) {
        let arms = parser.bracketed(listed_arms)?;
        return ended(parser, start, StmtKind::Co(arms)).map(Some);
    }
    parser.cursor.eat(":");
    let has_end = parser
        .cursor
        .upcoming()
        .iter()
        .any(|token| token.is_word(&["coend", "parend"]));
    let stmt = parser.headed(start, |parser| {
        let has_braces = parser.cursor.peek().is("{") && !has_end;
        let mut block = parser.with(parser.code_context(), |parser| match has_braces {
            true => body::braced(parser),
            false => body::statements(parser, |_| false),
        });
        if !parser.cursor.eat_word(&["coend", "parend"]) && !has_braces {
            let text = format!(
                "this `{}` has no end; add `coend` after the last process",
                head.key
            );
            return Err(Slip::new(Code::Unclosed, head.at, text));
        }
        block.retain(|stmt| !matches!(stmt.kind, StmtKind::Comment));
        if let [
            Stmt {
                kind: StmtKind::Block(inner),
                ..
            },
        ] = &mut block[..]
        {
            block = std::mem::take(inner);
        }
        Ok(StmtKind::Co(one_arm_each(block)))
    });
    stmt.map(Some)
}

/// `a, b(1)`, or `P(1), P(2), ..., P(n)` for a family.
fn listed_arms(parser: &mut Parser<'_>) -> Result<Vec<Arm>> {
    let calls: Block = parser.list(|parser| {
        let start = parser.cursor.position();
        let call = expr::unary(parser)?;
        parser.headed(start, |_| Ok(StmtKind::Expr(call)))
    })?;
    let mut arms: Vec<Arm> = Vec::new();
    let mut calls = calls.into_iter();
    while let Some(stmt) = calls.next() {
        if !matches!(
            stmt.kind,
            StmtKind::Expr(Expr {
                kind: ExprKind::Unsaid,
                ..
            })
        ) {
            arms.push(Arm {
                quantifiers: Vec::new(),
                body: vec![stmt],
            });
            continue;
        }
        let family = calls.next().and_then(|last| family(&mut arms, &last));
        arms.push(family.ok_or_else(|| {
            let text = "the dots must stand between calls of one function, as in `P(1), ..., P(n)`";
            Slip::new(Code::Expected, stmt.at, text)
        })?);
    }
    Ok(arms)
}

/// The family that ends with this call, and starts with those of its function at the end of `arms`.
fn family(arms: &mut Vec<Arm>, last: &Stmt) -> Option<Arm> {
    let (function, [end]) = function_called(last)? else {
        return None;
    };
    let argument = |arm: &Arm| match function_called(&arm.body[0])? {
        (own, [only]) if own.key == function.key && arm.quantifiers.is_empty() => {
            Some(only.clone())
        }
        _ => None,
    };
    let earlier = arms.iter().rev().map_while(argument).collect::<Vec<_>>();
    arms.truncate(arms.len() - earlier.len());
    let domain = Domain::Steps {
        first: earlier.last()?.clone(),
        last: end.clone(),
        by: None,
    };
    let index = Name {
        text: "i".to_owned(),
        key: " index".to_owned(),
        at: last.at,
    };
    let text = format!("{}(i)", function.text);
    let call = Expr::call(Expr::named(function), vec![Expr::named(&index)], &text);
    Some(Arm {
        quantifiers: vec![Quantifier {
            name: index,
            domain,
            such_that: None,
        }],
        body: vec![implied(last.at, &text, StmtKind::Expr(call))],
    })
}
