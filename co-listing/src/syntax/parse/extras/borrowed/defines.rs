//! `#define`. One of figures and constants is a constant, and any other is put in place of its
//! uses.

use crate::message::{Code, Slip};
use crate::syntax::ast::{Decl, Expr, ExprKind, Name, Stmt, StmtKind, Type};
use crate::syntax::lex::Kind;
use crate::syntax::parse::declare::known_type;
use crate::syntax::parse::expr::lists;
use crate::syntax::parse::extras::lower::NOTHING;
use crate::syntax::parse::{DEEPEST, Parser, Result, expr};

pub struct Macro {
    /// `None` if it is used without parentheses.
    params: Option<Vec<Name>>,
    value: Expr,
}

pub fn define(parser: &mut Parser<'_>) -> Result<Stmt> {
    let start = parser.cursor.position();
    parser.cursor.skip(1);
    let name = parser.name("a name")?;
    if known_type(&name.key).is_some() || ["true", "false", "null"].contains(&name.key.as_str()) {
        while !parser.cursor.peek().starts_line {
            parser.cursor.skip(1);
        }
        return parser.headed(start, |_| Ok(NOTHING));
    }
    let has_params = parser.cursor.has_sign(0, &["("])
        && parser.cursor.previous().bytes.end == parser.cursor.peek().bytes.start;
    let params = has_params
        .then(|| parser.bracketed(|parser| parser.list(|parser| parser.name("a parameter"))))
        .transpose()?;
    if parser.cursor.has_sign(0, &["="]) {
        parser.cursor.skip(1);
    }
    let value = (!parser.cursor.peek().starts_line)
        .then(|| expr::value(parser))
        .transpose()?;
    let is_variable = |part: &&Expr| {
        part.name()
            .is_some_and(|name| name.text.contains(char::is_lowercase) && name.key != "n")
    };
    let kind = match value {
        Some(value)
            if params.is_some() || !value.is_formula() || value.all().iter().any(is_variable) =>
        {
            parser.macros.insert(name.text, Macro { params, value });
            NOTHING
        }
        value => StmtKind::Declare(vec![Decl {
            is_constant: true,
            ..Decl::plain(name, Type::Unsaid, value)
        }]),
    };
    crate::syntax::parse::extras::ended(parser, start, kind)
}

/// What the name here stands for, if it is a macro's.
pub fn expansion(parser: &mut Parser<'_>) -> Result<Option<Expr>> {
    let token = parser.cursor.peek();
    let word = parser.cursor.written(token);
    let Some(Macro { params, value }) =
        parser.macros.get(word).filter(|_| token.kind == Kind::Word)
    else {
        return Ok(None);
    };
    let (params, mut value) = (params.clone(), value.clone());
    parser.cursor.skip(1);
    if let Some(params) = params {
        let args = if parser.cursor.peek().is("(") {
            lists::arguments(parser)?
        } else {
            Vec::new()
        };
        if args.len() != params.len() {
            let text = format!(
                "`{word}` has {} parameter(s); give an argument for each",
                params.len()
            );
            return Err(Slip::new(Code::ArgumentCount, token.at, text));
        }
        value.rewrite(&mut |part| {
            if let ExprKind::Name(name) = &part.kind
                && let Some(position) = params.iter().position(|param| param.text == name.text)
            {
                *part = args[position].clone();
            }
        });
    }
    if value.all().len() > DEEPEST {
        let text = format!(
            "`{word}` stands for more than {DEEPEST} parts, which is the limit; make it a function"
        );
        return Err(Slip::new(Code::PastLimit, token.at, text));
    }
    Ok(Some(Expr {
        at: token.at,
        ..value
    }))
}
