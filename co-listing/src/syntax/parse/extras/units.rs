//! Pascal's procedures, functions, processes and monitors.

use super::lower::{NOTHING, implied, starts_processes};
use super::sections::Shape;
use crate::message::{Code, Slip};
use crate::syntax::ast::{Arm, Block, Direction, Expr, Name, Param, Process, Stmt, StmtKind, Type};
use crate::syntax::lex::Token;
use crate::syntax::parse::cursor::Cursor;
use crate::syntax::parse::extras::{clauses, lower, sections, slides};
use crate::syntax::parse::{Parser, Result, body, header};

const ROUTINES: &[&str] = &[
    "procedure",
    "function",
    "atomic",
    "procedimiento",
    "funcion",
];
const UNITS: &[&str] = &["process", "proceso", "monitor"];

fn is_declaration(stmt: &Stmt) -> bool {
    matches!(stmt.kind, StmtKind::Declare(_) | StmtKind::Comment)
}

/// A process starts by itself, unless it waits for a `cobegin` to name it.
pub fn pascal_process(parser: &mut Parser<'_>, start: usize, head: &Token) -> Result<Stmt> {
    let is_started = parser
        .overview
        .started
        .contains(parser.cursor.peek().key.as_str())
        && !parser.cursor.has_sign(1, &["["]);
    if parser.notation.is_compiled || is_started {
        return routine(parser, start, head);
    }
    let mut name = header::unit_name(parser, "the name of the process")?;
    let (quantifiers, mut body) = slides::family(parser, &mut name)?;
    let is_daemon = parser.cursor.tokens[start].key == "daemon";
    parser.headed(start, |parser| {
        body.extend(routine_body(parser, head)?);
        let arm = Arm { quantifiers, body };
        Ok(StmtKind::Process(Process {
            name,
            is_daemon,
            arm,
            count: None,
        }))
    })
}

/// A procedure or a function, after its keyword.
pub fn routine(parser: &mut Parser<'_>, start: usize, head: &Token) -> Result<Stmt> {
    let name = parser.name("the name of the procedure")?;
    let mut params = Vec::new();
    if parser.cursor.has_sign(0, &["("]) {
        params = match parser.attempt(|parser| parser.bracketed(pascal_params)) {
            Some(params) => params,
            None => parser.bracketed(header::params)?,
        };
    }
    let mut result = Shape::plain(Type::Unsaid);
    if parser.cursor.has_sign(0, &[":"])
        && parser.cursor.has_word(1)
        && parser.cursor.ahead(1).key != "begin"
    {
        parser.cursor.skip(1);
        result = sections::pascal_type(parser)?;
    }
    parser.headed(start, |parser| {
        parser.cursor.eat(";");
        if parser.cursor.eat_word(&["forward"]) {
            return Ok(NOTHING);
        }
        let variable = result_of(&parser.cursor, head, &name);
        parser.declared.result.clone_from(&variable);
        let body = routine_body(parser, head);
        parser.declared.result = None;
        let mut body = body?;
        if let Some(variable) = variable {
            let end = parser.cursor.previous().at;
            body.push(implied(
                end,
                "end",
                StmtKind::Return(Some(Expr::named(&variable))),
            ));
            let decl = sections::variable_of(parser, variable, &result, None);
            body.insert(
                0,
                implied(name.at, &name.text, StmtKind::Declare(vec![decl])),
            );
        }
        Ok(lower::procedure_of(parser, start, name, params, body))
    })
}

/// The variable that gives a function its value, if the body ahead assigns to its name or to an
/// undeclared `result`.
fn result_of(cursor: &Cursor<'_>, head: &Token, function: &Name) -> Option<Name> {
    let rest = cursor.tokens[cursor.position()..].windows(3);
    let own = rest.take_while(|part| !part[0].is_word(ROUTINES) && !part[0].is_word(UNITS));
    let has = |key: &str, signs: &[&str]| {
        own.clone()
            .any(|part| part[1].key == key && part[2].is_any(signs))
    };
    if !head.is_word(&["function", "funcion"]) {
        None
    } else if has(&function.key, &[":=", "="]) {
        Some(function.clone())
    } else {
        (has("result", &[":="])
            && !has("result", &[":", ","])
            && !own.clone().any(|part| part[1].key == "return"))
        .then(|| Name::new("result", function.at))
    }
}

/// `a, b : integer; var c : boolean`.
fn pascal_params(parser: &mut Parser<'_>) -> Result<Vec<Param>> {
    let mut params = Vec::new();
    while !parser.cursor.peek().is(")") {
        let mut names = Vec::new();
        let mut direction = Direction::In;
        while names.is_empty() || parser.cursor.eat(",") {
            if parser.cursor.eat_word(&["var"]) {
                direction = Direction::Reference;
            }
            names.push((parser.name("the name of a parameter")?, direction));
        }
        let shape = if parser.cursor.eat(":") {
            sections::pascal_type(parser)?
        } else {
            Shape::plain(Type::Unsaid)
        };
        for (name, direction) in names {
            params.push(Param {
                name,
                ty: shape.ty.clone(),
                is_array: !shape.dimensions.is_empty(),
                direction: Some(direction),
            });
        }
        if !parser.cursor.eat_any(&[";", ","]) {
            break;
        }
    }
    Ok(params)
}

/// Declarations, and then `begin ... end`. A student may leave those two words out.
fn routine_body(parser: &mut Parser<'_>, head: &Token) -> Result<Block> {
    while parser.cursor.eat_any(&[";", ":", "::"]) {}
    let ends =
        |token: &Token| token.key == "begin" || token.is_word(ROUTINES) || token.is_word(UNITS);
    let mut block = parser.with(parser.code_context(), |parser| {
        body::statements(parser, ends)
    });
    let only_declares = block.iter().all(is_declaration);
    if parser.cursor.peek().key == "begin" && (only_declares || !parser.notation.is_compiled) {
        block.retain(|stmt| !matches!(stmt.kind, StmtKind::Comment));
        block.extend(clauses::compound_block(parser)?);
    } else if parser.cursor.peek().is_word(ROUTINES) && only_declares {
        let text = format!(
            "a procedure inside a {} is not read; move it above that, and pass it what it needs",
            head.key
        );
        return Err(parser.cursor.error(Code::NotRead, text));
    } else if parser.notation.is_compiled && !parser.cursor.has_given_up() {
        return Err(Slip::new(
            Code::Expected,
            head.at,
            format!(
                "the statements of this {} need `begin` and `end` round them; add those",
                head.key
            ),
        ));
    } else if body::is_at_end_word(&parser.cursor) && parser.cursor.peek().indent >= head.indent {
        clauses::skip_end(parser);
    }
    Ok(block)
}

/// A monitor's declarations, procedures and initial block, which may come first. Its own last
/// `end` may be missing.
pub fn monitor_parts(parser: &mut Parser<'_>) -> Result<Block> {
    while parser.cursor.eat_any(&[";", ":", "::"]) {}
    let wraps_all = parser.cursor.ahead(1).is_word(&["var", "const", "export"])
        || parser.cursor.ahead(1).is_word(ROUTINES);
    if parser.cursor.peek().key == "begin" && wraps_all {
        parser.cursor.skip(1);
    }
    let mut block = Vec::new();
    loop {
        block.extend(body::statements(parser, |token| {
            token.key == "begin" || token.is_word(UNITS)
        }));
        if parser.cursor.peek().key != "begin" {
            break;
        }
        let start = parser.cursor.position();
        let setup = clauses::compound_block(parser)?;
        if starts_processes(&setup) && !parser.cursor.has_given_up() {
            // That was the main block.
            parser.cursor.go_back(start);
            return Ok(block);
        }
        let is_last = block
            .iter()
            .any(|stmt| matches!(stmt.kind, StmtKind::Procedure(_)));
        block.extend(
            setup
                .into_iter()
                .filter(|stmt| !matches!(stmt.kind, StmtKind::Comment)),
        );
        while parser.cursor.eat(";") {}
        if is_last || parser.notation.is_compiled {
            break;
        }
    }
    if body::is_at_end_word(&parser.cursor) {
        clauses::skip_end(parser);
    }
    Ok(block)
}
