//! What a slide leaves to its reader: the range of `i`, who `j` is, and what `...` stands for.

use super::lower::implied;
use crate::message::{At, Code};
use crate::syntax::ast::{
    Block, Decl, Dimension, Domain, Expr, ExprKind, Name, Operator, Quantifier, StmtKind, Type,
};
use crate::syntax::lex::{Kind, Token};
use crate::syntax::parse::cursor::Cursor;
use crate::syntax::parse::expr::lists;
use crate::syntax::parse::{Parser, Result, expr, header};

/// `a[1:n]`, for `a[1]` and `a[n]`.
fn span(first: &Expr, last: &Expr) -> Option<Expr> {
    let (ExprKind::Index(array, from), ExprKind::Index(other, to)) = (&first.kind, &last.kind)
    else {
        return None;
    };
    let ([from], [to]) = (&from[..], &to[..]) else {
        return None;
    };
    let range = Expr::new(
        from.at,
        ExprKind::Range(Box::new(from.clone()), Box::new(to.clone())),
    );
    (array.name()?.key == other.name()?.key)
        .then(|| Expr::new(first.at, ExprKind::Index(array.clone(), vec![range])))
}

/// The arguments, with `a[1], ..., a[n]` made `a[1:n]`.
pub fn with_span(args: Vec<Expr>) -> Vec<Expr> {
    match &args[..] {
        [
            first,
            ..,
            Expr {
                kind: ExprKind::Unsaid,
                ..
            },
            last,
        ] if let Some(all) = span(first, last) => vec![all],
        _ => args,
    }
}

/// `max{a[1], ..., a[n]}`.
pub fn extreme_of_set(parser: &mut Parser<'_>) -> Result<Expr> {
    let start = parser.cursor.position();
    let function = parser.name("a name")?;
    let args = with_span(lists::arguments(parser)?);
    Ok(Expr::call(
        Expr::named(&function),
        args,
        &parser.cursor.since(start),
    ))
}

/// `number[i] ≪ number[j]`, in which the indices break a tie.
pub fn ticket_order(left: &Expr, right: &Expr) -> Option<Expr> {
    let pair = |ticket: &Expr| match &ticket.kind {
        ExprKind::Index(_, indices) if indices.len() == 1 => Some(Expr::new(
            ticket.at,
            ExprKind::Tuple(vec![ticket.clone(), indices[0].clone()]),
        )),
        _ => None,
    };
    Some(Expr::binary(Operator::Less, pair(left)?, pair(right)?))
}

/// `left operator right` as a slide means it. `adds_figure` is for `i + 1 ...`.
pub fn combined(
    parser: &mut Parser<'_>,
    operator: Operator,
    at: At,
    left: Expr,
    right: Expr,
    adds_figure: bool,
) -> Expr {
    if let (Operator::Add, ExprKind::Binary(Operator::Add, first, dots)) = (operator, &left.kind)
        && matches!(dots.kind, ExprKind::Unsaid)
        && let Some(all) = span(first, &right)
    {
        return Expr::call(
            Expr::named(&Name::new("sum", left.at)),
            vec![all],
            "the sum",
        );
    }
    match right.kind {
        ExprKind::Int(1) if operator == Operator::Power => {
            parser.log.warn(
                Code::Precedence,
                at,
                "`^` is a power, but `^ 1` is taken as `xor 1`; write that",
            );
            Expr::binary(Operator::Xor, left, right)
        }
        ExprKind::Tuple(_) if operator == Operator::ShiftLeft => {
            Expr::binary(Operator::Less, left, right)
        }
        ExprKind::Binary(Operator::Modulo, figure, modulus)
            if adds_figure && parser.notation.syntax.mod_binds_last =>
        {
            parser.log.warn(
                Code::Precedence,
                at,
                "`i + 1 mod n` is taken as `(i + 1) mod n`, which most languages would not do; \
                 write that",
            );
            Expr::binary(
                Operator::Modulo,
                Expr::binary(operator, left, *figure),
                *modulus,
            )
        }
        ExprKind::Binary(Operator::Modulo | Operator::Remainder, ..) if adds_figure => {
            let text = "`mod` binds like `*`, so `i + 1 mod n` is `i + (1 mod n)`; write `(i + 1) \
                        mod n`";
            parser.log.warn(Code::Precedence, at, text);
            Expr::binary(operator, left, right)
        }
        _ => Expr::binary(operator, left, right),
    }
}

/// The rest of `a, b := 0`, which sets each, or of `a, b := 1, 2`.
pub fn assign_all(parser: &mut Parser<'_>, at: At, targets: Vec<Expr>) -> Result<StmtKind> {
    if !parser.cursor.eat_any(&[":=", "="]) {
        return Err(parser.cursor.expected("`:=`"));
    }
    let mut values = vec![expr::value(parser)?];
    while parser.cursor.has_sign(0, &[","]) {
        parser.cursor.skip(1);
        values.push(expr::value(parser)?);
    }
    let value = match <[Expr; 1]>::try_from(values) {
        Ok([only]) if matches!(only.kind, ExprKind::Int(_) | ExprKind::Bool(_)) => {
            Expr::new(only.at, ExprKind::Tuple(vec![only; targets.len()]))
        }
        Ok([only]) => only,
        Err(values) => Expr::new(at, ExprKind::Tuple(values)),
    };
    Ok(StmtKind::Expr(Expr::assign(
        Expr::new(at, ExprKind::Tuple(targets)),
        None,
        value,
    )))
}

/// The tokens from here to the next process.
fn own_tokens<'a>(cursor: &Cursor<'a>) -> &'a [Token] {
    let rest = &cursor.tokens[cursor.position()..];
    let end = rest
        .iter()
        .position(|token| token.is_word(&["process", "proceso", "thread"]));
    &rest[..end.unwrap_or(rest.len())]
}

/// The index of `P(i)`, `P(i : integer)` or `Pᵢ`, which give it no range.
fn open_index(parser: &mut Parser<'_>, process: &mut Name) -> Result<Option<Name>> {
    if let Some(stem) = process
        .text
        .strip_suffix("_i")
        .or(process.text.strip_suffix('ᵢ'))
        && !parser.cursor.has_sign(0, &["(", "["])
    {
        *process = Name::new(stem, process.at);
        return Ok(Some(Name::new("i", process.at)));
    }
    let has_type = parser.cursor.ahead(2).is(":")
        && parser.cursor.ahead(3).is_word(&["integer", "int"])
        && parser.cursor.ahead(4).is_any(&[")", "]"]);
    if !parser.cursor.has_sign(0, &["(", "["])
        || !(has_type || header::has_only_index(&parser.cursor))
    {
        return Ok(None);
    }
    let index = parser.bracketed(|parser| {
        parser.cursor.eat_word(&["int"]);
        let index = parser.name("an index")?;
        parser.cursor.skip(if has_type { 2 } else { 0 });
        Ok(index)
    });
    index.map(Some)
}

/// The quantifiers of a process's header, and the declaration of its `j`, if it has one.
pub fn family(parser: &mut Parser<'_>, process: &mut Name) -> Result<(Vec<Quantifier>, Block)> {
    let index = if parser.notation.syntax.has_open_families {
        open_index(parser, process)?
    } else {
        None
    };
    let Some(index) = index else {
        return Ok((header::members(parser)?, Vec::new()));
    };
    let at = index.at;
    let figure = |number| Expr::new(at, ExprKind::Int(number));
    let own = own_tokens(&parser.cursor);
    let mut uses_of_j = own.windows(2).filter(|pair| pair[0].key == "j").peekable();
    let has_other = index.key == "i"
        && uses_of_j.peek().is_some()
        && !uses_of_j.any(|pair| {
            pair[1].is_any(&[":", ":="])
                || pair[1].is(",") && parser.notation.syntax.has_begin_and_end
        });
    let is_pair = has_other
        || own.windows(3).any(|part| {
            part[0].kind == Kind::Int(1) && part[1].is("-") && part[2].key == index.key
        });
    let mut indexed = own
        .windows(3)
        .filter(|part| part[1].is("[") && part[2].key == index.key);
    let (first, last) = match indexed.find_map(|part| parser.declared.arrays.get(&part[0].key)) {
        Some(Dimension::Between(first, _)) if is_pair => (
            first.clone(),
            Expr::binary(Operator::Add, first.clone(), figure(1)),
        ),
        Some(Dimension::Between(first, last)) => (first.clone(), last.clone()),
        Some(Dimension::Count(count)) if !is_pair => (
            figure(0),
            Expr::binary(Operator::Subtract, count.clone(), figure(1)),
        ),
        _ if is_pair || parser.notation.syntax.prefers_pairs => (figure(0), figure(1)),
        _ => (
            figure(0),
            Expr::binary(
                Operator::Subtract,
                Expr::named(&Name::new("N", at)),
                figure(1),
            ),
        ),
    };
    let name = &process.text;
    let text = if has_other {
        format!("There are two of `{name}`, and `j` is the index of the other.")
    } else if is_pair || matches!(last.kind, ExprKind::Int(1)) {
        format!("There are two of `{name}`.")
    } else {
        format!(
            "There is one `{name}` for each value of `{}` that its arrays have, or else `N`.",
            index.text
        )
    };
    parser.log.assume(
        at.line,
        text,
        format!("a range, as in `{}[{} : 1..3]`", process.text, index.text),
    );
    let mut block = Vec::new();
    if has_other {
        let both = Expr::binary(Operator::Add, first.clone(), last.clone());
        let other = Expr::binary(Operator::Subtract, both, Expr::named(&index));
        let place = At {
            column: at.column + 1,
            ..at
        };
        block.push(implied(
            at,
            "j",
            StmtKind::Declare(vec![Decl::plain(
                Name::new("j", place),
                Type::Int,
                Some(other),
            )]),
        ));
    }
    let domain = Domain::Steps {
        first,
        last,
        by: None,
    };
    Ok((
        vec![Quantifier {
            name: index,
            domain,
            such_that: None,
        }],
        block,
    ))
}
