//! Expressions. `lists` reads what stands between their brackets.

pub mod lists;

use super::extras::borrowed::defines;
use super::extras::slides::with_span;
use super::{Context, Parser, Result};
use crate::message::Code;
use crate::syntax::ast::{Assign, Call, Expr, ExprKind, Operator, Repeated};
use crate::syntax::lex::Kind;
use crate::syntax::parse::extras::slides;
use crate::syntax::parse::{guarded, stmt};
use crate::text::vocabulary;

const OR: u8 = 1;
const AND: u8 = 2;
const COMPARE: u8 = 3;
/// The loosest operator that can stand in a range's end.
pub const BITS: u8 = 4;
pub const SHIFT: u8 = 5;
const SUM: u8 = 6;
const PRODUCT: u8 = 7;
const POWER: u8 = 8;

/// Words that end an expression or start a statement, and so are no operand.
const NO_OPERANDS: &[&str] = &[
    "oc",
    "coend",
    "else",
    "fi",
    "od",
    "ni",
    "skip",
    "critical",
    "noncritical",
    "while",
    "for",
    "if",
    "co",
    "process",
    "to",
    "by",
    "st",
    "downto",
    "do",
    "then",
    "and",
    "or",
    "send",
    "receive",
    "recieve",
    "await",
    "return",
    "break",
    "mod",
];

pub const NULLS: &[&str] = &["null", "nil", "none"];

/// An expression, or an assignment.
pub fn expr(parser: &mut Parser<'_>) -> Result<Expr> {
    let target = binary(parser, OR)?;
    assignment(parser, target)
}

/// An expression in which `=` compares and `||` is logical.
pub fn condition(parser: &mut Parser<'_>) -> Result<Expr> {
    let context = Context {
        in_condition: true,
        in_arm: false,
        ..parser.context
    };
    parser.with(context, |parser| binary(parser, OR))
}

/// What follows a target, if it is assigned.
pub fn assignment(parser: &mut Parser<'_>, target: Expr) -> Result<Expr> {
    let operator = match parser.cursor.peek().kind {
        _ if parser.cursor.peek().starts_line => return Ok(target),
        Kind::Sign("=" | ":=") => None,
        Kind::Sign("+=") => Some(Operator::Add),
        Kind::Sign("-=") => Some(Operator::Subtract),
        Kind::Sign("*=") => Some(Operator::Multiply),
        Kind::Sign("/=") => Some(Operator::Divide),
        Kind::Sign("%=") => Some(Operator::Remainder),
        _ => return Ok(target),
    };
    parser.cursor.skip(1);
    let context = Context {
        in_condition: parser.context.in_condition || parser.notation.syntax.has_begin_and_end,
        ..parser.context
    };
    let value = parser.nested(|parser| parser.with(context, value))?;
    Ok(Expr::assign(target, operator, value))
}

/// The right side of `=`, which may be a list, or be left to a comment or to prose.
pub fn value(parser: &mut Parser<'_>) -> Result<Expr> {
    let token = parser.cursor.peek();
    let unsaid = Expr::new(parser.cursor.previous().at, ExprKind::Unsaid);
    let has_comment = token
        .comments
        .first()
        .is_some_and(|comment| !comment.is_alone);
    if has_comment && (token.starts_line || token.is(";")) {
        return Ok(unsaid);
    }
    // `[n] 0`, with no parentheses round it.
    if token.is("[")
        && !parser.context.in_brackets
        && parser.cursor.past_brackets(0).is_some_and(|after| {
            starts_operand(parser, after) && !parser.cursor.ahead(after).starts_line
        })
    {
        let counts = lists::arguments(parser)?;
        let value = unary(parser)?;
        return Ok(Expr::new(
            token.at,
            ExprKind::List(vec![Repeated { counts, value }]),
        ));
    }
    // `set of int`.
    if token.kind == Kind::Word && parser.cursor.has_word(1) && parser.cursor.ahead(1).key == "of" {
        while !stmt::ends_statement(parser, 0) {
            parser.cursor.skip(1);
        }
        return Ok(unsaid);
    }
    if token.is_any(&["{", "["]) {
        let mut runs = parser.bracketed(lists::runs)?;
        // Python's `[0] * n`.
        if let [only] = &mut runs[..]
            && parser.cursor.has_sign(0, &["*"])
        {
            parser.cursor.skip(1);
            only.counts.push(binary(parser, POWER)?);
        }
        return Ok(Expr::new(token.at, ExprKind::List(runs)));
    }
    if token.is("[]") {
        parser.cursor.skip(1);
        return Ok(Expr::new(token.at, ExprKind::List(Vec::new())));
    }
    if token.is("<")
        && parser.cursor.has_word(1)
        && parser
            .cursor
            .rest_of_line()
            .iter()
            .any(|later| later.is(">"))
    {
        while !parser.cursor.next().is(">") {}
        return Ok(unsaid);
    }
    let first = expr(parser)?;
    if parser.cursor.has_word(0)
        && parser.cursor.peek().key == "if"
        && parser
            .cursor
            .rest_of_line()
            .iter()
            .any(|later| later.key == "else")
    {
        parser.cursor.skip(1);
        let test = condition(parser)?;
        if !parser.cursor.eat_word(&["else"]) {
            return Err(parser.cursor.expected("the `else` of `x if B else y`"));
        }
        let other = parser.nested(value)?;
        return Ok(Expr::new(
            first.at,
            ExprKind::Conditional(vec![test, first, other]),
        ));
    }
    if !parser.cursor.has_sign(0, &["?"]) {
        return Ok(first);
    }
    parser.cursor.skip(1);
    let one = parser.nested(value)?;
    if !parser.cursor.eat(":") {
        return Err(parser.cursor.expected("the `:` of `B ? x : y`"));
    }
    let other = parser.nested(value)?;
    Ok(Expr::new(
        first.at,
        ExprKind::Conditional(vec![first, one, other]),
    ))
}

/// `if B { x } else { y }` as a value.
fn if_value(parser: &mut Parser<'_>) -> Result<Expr> {
    let at = parser.cursor.next().at;
    let mut parts = vec![condition(parser)?];
    for is_last in [false, true] {
        if !parser.cursor.peek().is("{") {
            return Err(parser
                .cursor
                .expected("a value in braces, as in `if B { x } else { y }`"));
        }
        parts.push(parser.bracketed(expr)?);
        if !is_last && !parser.cursor.eat_word(&["else"]) {
            return Err(parser.cursor.expected("`else`"));
        }
    }
    Ok(Expr::new(at, ExprKind::Conditional(parts)))
}

pub fn starts_operand(parser: &Parser<'_>, count: usize) -> bool {
    let token = parser.cursor.ahead(count);
    match token.kind {
        Kind::Word => {
            // Tanenbaum calls a parameter `process`.
            let is_name = token.key == "process"
                && parser
                    .cursor
                    .has_sign(count + 1, &[";", "]", ")", "&&", "||"]);
            !parser.is_reserved(token)
                && (parser.notation.is_compiled || is_name || !token.is_word(NO_OPERANDS))
        }
        Kind::Int(_) | Kind::Real(_) | Kind::Text(_) => true,
        Kind::Sign("*") => parser.notation.syntax.has_pointers,
        Kind::Sign(sign) => ["(", "-", "!", "¬"].contains(&sign),
        Kind::Other | Kind::End => false,
    }
}

/// Whether the `>` here closes an atomic action. It compares only if an operand follows, and
/// the action can still be closed after that.
pub fn is_at_closing_angle(parser: &Parser<'_>) -> bool {
    let cursor = &parser.cursor;
    if cursor.peek().is("⟩") {
        return true;
    }
    if !parser.context.in_action || !cursor.peek().is(">") {
        return false;
    }
    if !starts_operand(parser, 1)
        || cursor.ahead(1).starts_line
        || !cursor.previous().ends_operand()
    {
        return true;
    }
    let later = cursor.rest_of_line()[1..]
        .iter()
        .take_while(|token| !token.is_any(&["<", "||"]));
    let has_closer = later.into_iter().any(|token| token.is(">"));
    let is_assigned = cursor.has_sign(2, &["=", ":=", "+=", "-=", "++", "--"]);
    is_assigned || !has_closer && (!parser.context.in_condition || cursor.previous().is(")"))
}

/// Whether the operator at a line's start goes on with the expression above, under which it is
/// indented.
fn is_wrapped(parser: &Parser<'_>, sign: &str) -> bool {
    let cursor = &parser.cursor;
    let is_operator = [
        "+", "-", "*", "/", "%", "mod", "div", "==", "!=", "<=", ">=",
    ]
    .contains(&sign);
    // After the `)` of a head, or before two words, it starts a line of prose.
    let may_be_prose = parser.context.in_condition
        || cursor.has_word(1) && cursor.has_word(2) && starts_operand(parser, 2);
    is_operator && !may_be_prose && cursor.peek().indent > parser.statement_indent
}

/// The binary operator here, with its precedence and its number of tokens.
fn infix(parser: &Parser<'_>) -> Option<(Operator, u8, usize)> {
    let cursor = &parser.cursor;
    let token = cursor.peek();
    let Context {
        in_brackets,
        in_condition,
        in_arm,
        ..
    } = parser.context;
    let sign = match (&token.kind, token.key.as_str()) {
        (Kind::Sign("||"), _) if in_arm => return None,
        (Kind::Sign(sign), _) => sign,
        (_, "and") => "&&",
        (_, "or") => "||",
        (_, word @ ("mod" | "div" | "xor")) => word,
        _ => return None,
    };
    let continues =
        in_brackets && sign != "<" || ["&&", "||"].contains(&sign) || is_wrapped(parser, sign);
    if token.starts_line && !continues || is_at_closing_angle(parser) {
        return None;
    }
    let is_doubled = cursor.ahead(1).is(">") && cursor.is_attached(1) && starts_operand(parser, 2);
    let (operator, level) = match sign {
        ">" if is_doubled => return Some((Operator::ShiftRight, SHIFT, 2)),
        "||" => (Operator::Or, OR),
        "|" => (Operator::BitOr, OR),
        "&&" if guarded::starts_transfer(parser, 1) => return None,
        "&&" => (Operator::And, AND),
        "&" => (Operator::BitAnd, AND),
        "==" => (Operator::Equal, COMPARE),
        "=" if in_condition && cursor.ahead(1).is("!") && cursor.is_attached(1) => {
            return Some((Operator::Unequal, COMPARE, 2));
        }
        "=" if in_condition => (Operator::Equal, COMPARE),
        "!=" => (Operator::Unequal, COMPARE),
        "/=" if in_condition => (Operator::Unequal, COMPARE),
        "<" if cursor.ahead(1).is_word(&["await"]) => return None,
        "<" => (Operator::Less, COMPARE),
        "<=" => (Operator::AtMost, COMPARE),
        ">" => (Operator::Greater, COMPARE),
        ">=" => (Operator::AtLeast, COMPARE),
        "=>" if in_brackets => (Operator::AtLeast, COMPARE),
        "xor" => (Operator::Xor, BITS),
        "<<" => (Operator::ShiftLeft, SHIFT),
        "+" => (Operator::Add, SUM),
        "-" => (Operator::Subtract, SUM),
        "*" => (Operator::Multiply, PRODUCT),
        "/" | "div" => (Operator::Divide, PRODUCT),
        "%" => (Operator::Remainder, PRODUCT),
        "mod" if parser.notation.syntax.mod_keeps_sign => (Operator::Remainder, PRODUCT),
        "mod" => (Operator::Modulo, PRODUCT),
        "^" => (Operator::Power, POWER),
        _ => return None,
    };
    Some((operator, level, 1))
}

/// An expression whose operators bind at least as tightly as `least`.
pub fn binary(parser: &mut Parser<'_>, least: u8) -> Result<Expr> {
    let depth = parser.depth;
    let parsed = chain(parser, least);
    parser.depth = depth;
    parsed
}

fn chain(parser: &mut Parser<'_>, least: u8) -> Result<Expr> {
    let mut left = unary(parser)?;
    let mut has_compared = false;
    while let Some((operator, level, length)) = infix(parser).filter(|found| found.1 >= least) {
        if level == COMPARE && has_compared {
            return Err(parser.cursor.error(
                Code::ChainedComparison,
                "comparisons cannot be chained; write `a < b and b < c`",
            ));
        }
        has_compared = level == COMPARE;
        let at = parser.cursor.peek().at;
        if operator == Operator::Unequal && length == 2 {
            parser
                .log
                .warn(Code::Precedence, at, "`=!` is taken as `!=`; write that");
        }
        let is_ticket_order = matches!(parser.cursor.written(parser.cursor.peek()), "≪" | "<<")
            && parser.notation.syntax.assigns_by_arrow;
        parser.cursor.skip(length);
        parser.deepen()?;
        let is_bare = matches!(parser.cursor.peek().kind, Kind::Int(_));
        let right = binary(parser, if level == POWER { level } else { level + 1 })?;
        if is_ticket_order && let Some(order) = slides::ticket_order(&left, &right) {
            left = order;
            continue;
        }
        left = slides::combined(parser, operator, at, left, right, level == SUM && is_bare);
    }
    Ok(left)
}

pub fn unary(parser: &mut Parser<'_>) -> Result<Expr> {
    let token = parser.cursor.peek();
    let operand = |parser: &mut Parser<'_>, least| {
        parser.cursor.skip(1);
        parser.nested(|parser| binary(parser, least)).map(Box::new)
    };
    let kind = match token.kind {
        Kind::Word if token.key == "not" && starts_operand(parser, 1) => {
            ExprKind::Not(operand(parser, COMPARE)?)
        }
        Kind::Sign("¬") => ExprKind::Not(operand(parser, COMPARE)?),
        Kind::Sign("!") => ExprKind::Not(operand(parser, u8::MAX)?),
        Kind::Sign("-") => match *operand(parser, POWER)? {
            Expr {
                kind: ExprKind::Int(number),
                ..
            } => ExprKind::Int(-number),
            other => ExprKind::Negate(Box::new(other)),
        },
        Kind::Sign("*") if parser.notation.syntax.has_pointers => {
            return Ok(*operand(parser, u8::MAX)?);
        }
        Kind::Sign("+" | "&") => return Ok(*operand(parser, u8::MAX)?),
        Kind::Sign(sign @ ("++" | "--")) => {
            return Ok(step(*operand(parser, u8::MAX)?, sign, false));
        }
        _ => {
            let start = parser.cursor.position();
            let base = primary(parser)?;
            return postfix(parser, base, start);
        }
    };
    Ok(Expr::new(token.at, kind))
}

pub fn primary(parser: &mut Parser<'_>) -> Result<Expr> {
    let token = parser.cursor.peek();
    let kind = match (&token.kind, token.key.as_str()) {
        (Kind::Sign("(" | "⟨"), _) => return parser.bracketed(lists::parenthesised),
        (Kind::Int(number), _) => ExprKind::Int(*number),
        (Kind::Real(number), _) => ExprKind::Real(*number),
        (Kind::Text(text), _) => ExprKind::Text(text.clone()),
        (Kind::Sign("..." | ".." | "?"), _) => {
            while parser.cursor.has_sign(1, &["...", "..", ".", "?"]) {
                parser.cursor.skip(1);
            }
            ExprKind::Unsaid
        }
        (_, "true" | "verdadero") => ExprKind::Bool(true),
        (_, "false" | "falso") => ExprKind::Bool(false),
        _ if token.is_word(NULLS) && !parser.overview.defines_null => ExprKind::Null,
        _ if ["∅", "Ø"].contains(&parser.cursor.written(token)) => ExprKind::Null,
        (_, "if") if !token.starts_line => return parser.nested(if_value),
        (_, "new" | "call") if parser.cursor.has_word(1) => {
            parser.cursor.skip(1);
            return parser.nested(primary);
        }
        // `empty q`.
        (_, "empty") if parser.cursor.has_word(1) && starts_operand(parser, 1) => {
            let start = parser.cursor.position();
            let callee = Box::new(Expr::named(&parser.name("a name")?));
            let args = vec![parser.nested(unary)?];
            let text = parser.cursor.since(start);
            return Ok(Expr::new(
                token.at,
                ExprKind::Call(Call { callee, args, text }),
            ));
        }
        (_, "max" | "min")
            if parser.notation.syntax.has_sets && parser.cursor.has_sign(1, &["{"]) =>
        {
            return slides::extreme_of_set(parser);
        }
        _ if let Some(expanded) = defines::expansion(parser)? => return Ok(expanded),
        (Kind::Word, _) if starts_operand(parser, 0) => {
            return Ok(Expr::named(&parser.name("a name")?));
        }
        (Kind::Other, _) if parser.cursor.written(token).starts_with(['"', '“', '\'']) => {
            return Err(parser.cursor.error(
                Code::Unclosed,
                "this text never ends; close it with a quote on its line",
            ));
        }
        _ => return Err(parser.cursor.expected("a value")),
    };
    parser.cursor.skip(1);
    Ok(Expr::new(token.at, kind))
}

/// Calls, indices, fields and `++` after an operand that starts at the token `start`.
pub fn postfix(parser: &mut Parser<'_>, mut base: Expr, start: usize) -> Result<Expr> {
    loop {
        let at = base.at;
        let token = parser.cursor.peek();
        let is_place =
            base.root().is_some() || matches!(base.kind, ExprKind::Call(_) | ExprKind::Field(..));
        let kind = match token.kind {
            _ if token.starts_line => return Ok(base),
            Kind::Sign("(")
                if base.root().is_some() || matches!(base.kind, ExprKind::Field(..)) =>
            {
                call(parser, base, start)?
            }
            // `while true()`.
            Kind::Sign("(") if parser.cursor.ahead(1).is(")") => {
                parser.cursor.skip(2);
                continue;
            }
            // `a[*]` is all of the array.
            Kind::Sign("[")
                if parser.cursor.has_sign(1, &["*"])
                    && parser.cursor.has_sign(2, &["]"])
                    && parser.context.in_brackets =>
            {
                parser.cursor.skip(3);
                continue;
            }
            Kind::Sign("[") if is_place => {
                ExprKind::Index(Box::new(base), lists::arguments(parser)?)
            }
            Kind::Sign("[]") if base.name().is_some() && parser.cursor.has_sign(1, &[",", ")"]) => {
                parser.cursor.skip(1);
                continue;
            }
            Kind::Sign(sign @ ("." | "->"))
                if is_place
                    && parser.cursor.has_word(1)
                    && (sign == "." || parser.notation.syntax.has_pointers) =>
            {
                parser.cursor.skip(1);
                ExprKind::Field(Box::new(base), parser.name("a field")?)
            }
            Kind::Sign("--")
                if parser.cursor.arrow_at(0).is_some() && !parser.context.in_action =>
            {
                return Ok(base);
            }
            Kind::Sign(sign @ ("++" | "--")) if base.root().is_some() => {
                parser.cursor.skip(1);
                return Ok(step(base, sign, true));
            }
            _ => return Ok(base),
        };
        parser.deepen()?;
        base = Expr::new(at, kind);
    }
}

fn call(parser: &mut Parser<'_>, callee: Expr, start: usize) -> Result<ExprKind> {
    let args = if callee.name().is_some()
        && vocabulary::DELAYS.has(&parser.cursor.previous().key)
        && !parser.overview.occurrences.contains_key("wakeup")
        && !parser.notation.is_compiled
        && !(parser.cursor.has_word(1) && parser.cursor.has_sign(2, &[")"]))
    {
        parser.cursor.skip_brackets()?;
        Vec::new()
    } else {
        with_span(lists::arguments(parser)?)
    };
    Ok(ExprKind::Call(Call {
        callee: Box::new(callee),
        args,
        text: parser.cursor.since(start),
    }))
}

/// `target++` or the like.
fn step(target: Expr, sign: &str, is_postfix: bool) -> Expr {
    let at = target.at;
    let operator = if sign == "++" {
        Operator::Add
    } else {
        Operator::Subtract
    };
    let assign = Assign {
        target: Box::new(target),
        operator: Some(operator),
        value: Box::new(Expr::new(at, ExprKind::Int(1))),
        is_postfix,
    };
    Expr::new(at, ExprKind::Assign(assign))
}
