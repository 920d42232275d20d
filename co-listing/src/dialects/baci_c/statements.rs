//! BACI's C--. It has met a compiler, so nothing is guessed from its layout.

use crate::message::{Code, Slip};
use crate::syntax::ast::{
    Block, Decl, Dimension, Direction, Domain, Expr, ExprKind, Loop, Monitor, Operator, Param,
    Quantifier, Stmt, StmtKind, Type,
};
use crate::syntax::lex::Kind;
use crate::syntax::parse::control::looping;
use crate::syntax::parse::expr::SHIFT;
use crate::syntax::parse::extras::borrowed::switch::{require, switch};
use crate::syntax::parse::extras::lower::{NOTHING, one_arm_each, printing};
use crate::syntax::parse::extras::sections::Shape;
use crate::syntax::parse::extras::{lower, sections};
use crate::syntax::parse::{Context, Parser, Result, body, control, expr, range, stmt};

const TYPES: &[&str] = &[
    "int",
    "char",
    "void",
    "bool",
    "string",
    "semaphore",
    "binarysem",
    "condition",
];

pub(super) fn c_statement(parser: &mut Parser<'_>) -> Result<Stmt> {
    let start = parser.cursor.position();
    let word = parser.cursor.written(parser.cursor.peek());
    let kind = match word {
        "{" => return parser.headed(start, |parser| c_block(parser).map(StmtKind::Block)),
        "if" | "while" | "for" | "switch" => return c_control(parser, word),
        "do" => {
            parser.cursor.skip(1);
            let body = c_body(parser)?;
            if parser.cursor.written(parser.cursor.peek()) != "while" {
                return Err(parser
                    .cursor
                    .expected("`while (B);` after the body of a `do`"));
            }
            return control::tested_last(parser, body);
        }
        "cobegin" => {
            parser.cursor.skip(1);
            return parser.headed(start, |parser| {
                Ok(StmtKind::Co(one_arm_each(c_block(parser)?)))
            });
        }
        "monitor" if parser.cursor.has_word(1) => return c_monitor(parser),
        "init" if parser.cursor.ahead(1).is("{") => {
            parser.cursor.skip(1);
            return parser.headed(start, |parser| c_block(parser).map(StmtKind::Block));
        }
        _ if starts_c_function(parser) => return c_function(parser),
        "const" | "typedef" => c_declaration(parser)?,
        _ if starts_c_type(parser, 0) => c_declaration(parser)?,
        "cout" => cout(parser)?,
        _ if parser
            .overview
            .routines
            .contains(parser.cursor.peek().key.as_str()) =>
        {
            StmtKind::Expr(expr::expr(parser)?)
        }
        "critical" | "noncritical" if stmt::starts_section(parser) => return stmt::section(parser),
        "return" | "break" | "continue" | "assert" | "invariant" | "bound"
            if let Some(kind) = stmt::keyword_statement(parser)? =>
        {
            kind
        }
        _ if parser.cursor.peek().kind == Kind::Word
            && parser.cursor.has_word(1)
            && parser.cursor.ahead(1).at.line == parser.cursor.peek().at.line =>
        {
            return Err(parser.cursor.error(
                Code::UnknownType,
                format!(
                    "`{word}` is no type; C-- has `int`, `char`, `string`, `semaphore`, \
                     `binarysem` and `condition`"
                ),
            ));
        }
        _ => StmtKind::Expr(expr::expr(parser)?),
    };
    let stmt = parser.headed(start, |_| Ok(kind))?;
    require(&mut parser.cursor, ";")?;
    Ok(stmt)
}

fn c_block(parser: &mut Parser<'_>) -> Result<Block> {
    let open = parser.cursor.peek();
    require(&mut parser.cursor, "{")?;
    let block = body::statements(parser, |_| false);
    if parser.cursor.eat("}") {
        Ok(block)
    } else if parser.cursor.is_at_end() {
        Err(Slip::new(
            Code::Unclosed,
            open.at,
            "this `{` is never closed; add the `}` that is missing",
        ))
    } else {
        Err(parser.cursor.error(
            Code::StrayCloser,
            format!(
                "this `{}` belongs to no `if` or `switch`; put the statements before it in braces",
                parser.cursor.written(parser.cursor.peek())
            ),
        ))
    }
}

fn c_body(parser: &mut Parser<'_>) -> Result<Block> {
    if parser.cursor.peek().is("{") {
        return c_block(parser);
    }
    let mut block = Vec::new();
    if !parser.cursor.eat(";") {
        body::statement_into(parser, &mut block);
    }
    Ok(block)
}

fn c_control(parser: &mut Parser<'_>, word: &str) -> Result<Stmt> {
    let start = parser.cursor.position();
    parser.cursor.skip(1);
    if !parser.cursor.peek().is("(") {
        return Err(parser.cursor.expected(&format!("`(` after `{word}`")));
    }
    if word == "for" {
        let parts = parser.bracketed(control::loop_parts)?;
        return parser.headed(start, |parser| {
            let body = c_body(parser)?;
            Ok(match as_quantifier(parser, &parts) {
                Some(quantifier) => StmtKind::For(vec![quantifier], body),
                None => StmtKind::Loop(Loop { body, ..parts }),
            })
        });
    }
    let test = parser.bracketed(expr::expr)?;
    parser.headed(start, |parser| match word {
        "while" => Ok(looping(Some(test), c_body(parser)?, Vec::new())),
        "switch" => switch(parser, start, test),
        _ => {
            let then = c_body(parser)?;
            let otherwise = if parser.cursor.eat_word(&["else"]) {
                c_body(parser)?
            } else {
                Vec::new()
            };
            Ok(StmtKind::If {
                test,
                then,
                otherwise,
            })
        }
    })
}

/// `i = 0 to N - 1`, for `(i = 0; i < N; i++)` with a constant `N`.
fn as_quantifier(parser: &Parser<'_>, parts: &Loop) -> Option<Quantifier> {
    let ([init], [step]) = (&parts.init[..], &parts.step[..]) else {
        return None;
    };
    let (StmtKind::Expr(init), StmtKind::Expr(step)) = (&init.kind, &step.kind) else {
        return None;
    };
    let (ExprKind::Assign(init), ExprKind::Assign(step)) = (&init.kind, &step.kind) else {
        return None;
    };
    let ExprKind::Binary(operator, tested, end) = &parts.test.as_ref()?.kind else {
        return None;
    };
    let name = init.target.name()?;
    let is_counter = |expr: &Expr| expr.name().is_some_and(|own| own.text == name.text);
    let is_constant = matches!(end.kind, ExprKind::Int(_))
        || end
            .name()
            .is_some_and(|end| parser.declared.constants.contains(&end.text));
    let counts = init.operator.is_none()
        && step.operator == Some(Operator::Add)
        && matches!(step.value.kind, ExprKind::Int(1));
    let last = match operator {
        Operator::AtMost => (**end).clone(),
        Operator::Less => Expr::binary(
            Operator::Subtract,
            (**end).clone(),
            Expr::new(end.at, ExprKind::Int(1)),
        ),
        _ => return None,
    };
    let domain = Domain::Steps {
        first: (*init.value).clone(),
        last,
        by: None,
    };
    (counts && is_constant && is_counter(tested) && is_counter(&step.target)).then(|| Quantifier {
        name: name.clone(),
        domain,
        such_that: None,
    })
}

fn cout(parser: &mut Parser<'_>) -> Result<StmtKind> {
    parser.cursor.skip(1);
    let mut parts = Vec::new();
    while parser.cursor.eat("<<") {
        parts.push(if parser.cursor.peek().key == "endl" {
            Expr::new(parser.cursor.next().at, ExprKind::Text("\n".to_owned()))
        } else {
            expr::binary(parser, SHIFT + 1)?
        });
    }
    Ok(printing(parts))
}

fn starts_c_type(parser: &Parser<'_>, count: usize) -> bool {
    let cursor = &parser.cursor;
    let token = cursor.ahead(count);
    let is_type =
        TYPES.contains(&cursor.written(token)) || parser.declared.aliases.contains_key(&token.key);
    is_type
        && (cursor.has_word(count + 1)
            || cursor.has_sign(count + 1, &["&"])
            || token.key == "string")
}

fn c_type(parser: &mut Parser<'_>) -> Result<Shape> {
    let token = parser.cursor.peek();
    if !TYPES.contains(&parser.cursor.written(token))
        && !parser.declared.aliases.contains_key(&token.key)
    {
        return Err(parser.cursor.expected("a type, such as `int`"));
    }
    parser.cursor.skip(1);
    if token.key == "string" && parser.cursor.peek().is("[") {
        parser.cursor.skip_brackets()?;
    }
    Ok(sections::type_named(parser, &token.key).unwrap_or(Shape::plain(Type::Unsaid)))
}

fn c_declaration(parser: &mut Parser<'_>) -> Result<StmtKind> {
    let is_alias = parser.cursor.eat_word(&["typedef"]);
    let is_constant = parser.cursor.eat_word(&["const"]);
    let base = if is_constant && !starts_c_type(parser, 0) {
        Shape::plain(Type::Int)
    } else {
        c_type(parser)?
    };
    let mut decls = Vec::new();
    loop {
        let name = parser.name("the name of a variable")?;
        let mut shape = base.clone();
        shape.dimensions.splice(..0, range::dimensions(parser)?);
        if is_alias && shape.dimensions.len() <= 4 {
            parser.declared.aliases.insert(name.key, shape);
            return Ok(NOTHING);
        }
        let init = if parser.cursor.eat("=") {
            Some(expr::value(parser)?)
        } else {
            None
        };
        if let (
            [unsaid @ Dimension::Unsaid],
            Some(Expr {
                kind: ExprKind::List(runs),
                ..
            }),
        ) = (&mut shape.dimensions[..], &init)
        {
            *unsaid = Dimension::Count(Expr::new(name.at, ExprKind::Int(runs.len() as i64)));
        }
        if is_constant {
            parser.declared.constants.insert(name.text.clone());
        }
        decls.push(Decl {
            is_constant,
            ..sections::variable_of(parser, name, &shape, init)
        });
        if !parser.cursor.eat(",") {
            return Ok(StmtKind::Declare(decls));
        }
    }
}

fn starts_c_function(parser: &Parser<'_>) -> bool {
    let cursor = &parser.cursor;
    let first = usize::from(cursor.peek().key == "atomic");
    if starts_c_type(parser, first) {
        return cursor.ahead(first + 2).is("(");
    }
    !parser.context.in_code
        && cursor.ahead(first).kind == Kind::Word
        && cursor.ahead(first + 1).is("(")
        && cursor
            .past_brackets(first + 1)
            .is_some_and(|after| cursor.ahead(after).is("{"))
}

/// A function. The body of `main` is the listing's own code.
fn c_function(parser: &mut Parser<'_>) -> Result<Stmt> {
    let start = parser.cursor.position();
    if parser.context.in_code {
        return Err(parser.cursor.error(
            Code::Misplaced,
            "a function cannot stand inside another; add the `}` that is missing before it",
        ));
    }
    parser.cursor.eat_word(&["atomic"]);
    if starts_c_type(parser, 0) {
        c_type(parser)?;
    }
    let name = parser.name("the name of the function")?;
    if parser
        .cursor
        .past_brackets(0)
        .is_some_and(|after| parser.cursor.ahead(after).is(";"))
    {
        parser.cursor.skip_brackets()?;
        return parser.headed(start, |_| Ok(NOTHING));
    }
    let params = parser.bracketed(|parser| {
        parser.cursor.eat_word(&["void"]);
        parser.list(c_param)
    })?;
    parser.headed(start, |parser| {
        let body = parser.with(parser.code_context(), c_block)?;
        Ok(match name.text.as_str() {
            "main" => StmtKind::Block(body),
            _ => lower::procedure_of(parser, start, name, params, body),
        })
    })
}

fn c_param(parser: &mut Parser<'_>) -> Result<Param> {
    parser.cursor.eat_word(&["const"]);
    let shape = c_type(parser)?;
    let is_reference = parser.cursor.eat("&");
    let name = parser.name("the name of a parameter")?;
    let has_brackets = !range::dimensions(parser)?.is_empty();
    let direction = if is_reference || has_brackets {
        Direction::Reference
    } else {
        Direction::In
    };
    Ok(Param {
        name,
        is_array: has_brackets || !shape.dimensions.is_empty(),
        ty: shape.ty,
        direction: Some(direction),
    })
}

fn c_monitor(parser: &mut Parser<'_>) -> Result<Stmt> {
    let start = parser.cursor.position();
    parser.cursor.skip(1);
    let name = parser.name("the name of the monitor")?;
    parser.headed(start, |parser| {
        let context = Context {
            in_monitor: true,
            ..Context::default()
        };
        let body = parser.with(context, c_block)?;
        Ok(StmtKind::Monitor(Box::new(Monitor {
            name,
            index: None,
            discipline: None,
            entry: None,
            body,
        })))
    })
}
