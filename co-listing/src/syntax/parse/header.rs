//! Processes, monitors, resources and procedures: the units that have a header and a body.

use cobegin_runtime::run::settings::Entry;

use super::declare::known_type;
use super::{Context, Parser, Result};
use crate::message::{Code, Slip};
use crate::syntax::ast::{
    Arm, Direction, Domain, Expr, Monitor, Name, Param, Process, Quantifier, Stmt, StmtKind, Type,
};
use crate::syntax::lex::{Kind, Token};
use crate::syntax::parse::cursor::Cursor;
use crate::syntax::parse::extras::borrowed::objects::lock_type;
use crate::syntax::parse::extras::{lower, slides, units};
use crate::syntax::parse::{body, declare, expr, range};
use crate::text::spelling::is_near;
use crate::text::vocabulary;

#[derive(Clone, Copy, PartialEq)]
pub enum Unit {
    Process,
    Monitor,
    Procedure,
}

/// The unit that a word starts, and whether it is spelt as it should be.
fn unit_of(token: &Token) -> Option<(Unit, bool)> {
    Some(match token.key.as_str() {
        "process" | "thread" | "proceso" => (Unit::Process, true),
        "monitor" => (Unit::Monitor, true),
        "procedure" | "proc" | "function" | "def" | "void" | "func" | "procedimiento"
        | "funcion" => (Unit::Procedure, true),
        key if !key.starts_with(['p', 'm']) || key.ends_with(['a', 'o']) || key == "procesar" => {
            return None;
        }
        key if is_near(key, "process") || key == "procces" => (Unit::Process, false),
        key if is_near(key, "procedure") => (Unit::Procedure, false),
        key if is_near(key, "monitor") => (Unit::Monitor, false),
        _ => return None,
    })
}

/// The unit whose header starts here, and the number of words before its keyword.
fn unit_here(parser: &Parser<'_>) -> Option<(Unit, usize)> {
    let cursor = &parser.cursor;
    let before = usize::from(cursor.peek().is_word(&[
        "daemon",
        "fifo",
        "unordered",
        "public",
        "private",
        "atomic",
    ]));
    let (unit, is_exact) = unit_of(cursor.ahead(before))?;
    let after = cursor.ahead(before + 2);
    let has_head = after.starts_line || after.is_any(&["{", "[", "[]", "(", ":", "::"]);
    let is_sure = is_exact && cursor.ahead(before).key != "proceso";
    let is_named = cursor.has_word(before + 1)
        || is_sure && matches!(cursor.ahead(before + 1).kind, Kind::Int(_));
    (is_named
        && (is_exact || !parser.notation.is_compiled)
        && (is_sure
            || is_exact && parser.notation.syntax.has_begin_and_end
            || has_head && !(after.starts_line && parser.context.in_code)))
        .then_some((unit, before))
}

/// Whether a header starts here that cannot stand inside the current process or procedure.
pub fn starts_unit(parser: &Parser<'_>) -> bool {
    match unit_here(parser) {
        Some((Unit::Procedure, _)) => parser.context.in_monitor,
        found => found.is_some(),
    }
}

/// Whether any starts here that has a keyword, or that defines a word.
pub fn starts_any_unit(parser: &Parser<'_>) -> bool {
    unit_here(parser).is_some() || starts_definition(parser)
}

/// A process, a monitor, a resource or a procedure, if one starts here.
pub fn unit(parser: &mut Parser<'_>) -> Result<Option<Stmt>> {
    let start = parser.cursor.position();
    let first = parser.cursor.peek();
    if first.key == "resource" && parser.cursor.has_word(1) && parser.cursor.ahead(2).is("{") {
        parser.cursor.skip(1);
        let name = parser.name("a name")?;
        return parser
            .headed(start, |parser| {
                Ok(StmtKind::Resource(name, body::braced(parser)))
            })
            .map(Some);
    }
    if starts_definition(parser) {
        return procedure(parser, start, first).map(Some);
    }
    let Some((unit, before)) = unit_here(parser) else {
        return typed_procedure(parser);
    };
    parser.cursor.skip(before);
    let head = parser.cursor.next();
    if unit_of(head).is_some_and(|(_, is_exact)| !is_exact) {
        let meant = match unit {
            Unit::Process => "process",
            Unit::Monitor => "monitor",
            Unit::Procedure => "procedure",
        };
        let text = format!("`{}` is taken as `{meant}`", parser.cursor.written(head));
        let slip = Slip::new(Code::MisspeltKeyword, head.at, text);
        parser.log.warnings.push(slip.replacing(meant));
    }
    let has_parameters = parser.cursor.has_sign(1, &["("]) && !has_range(&parser.cursor);
    if unit == Unit::Process
        && parser.context.in_monitor
        && !parser.context.in_code
        && head.indent > 0
        && has_parameters
    {
        let text = "a monitor holds procedures, and no process; write `procedure`";
        parser.report(Slip::new(Code::Misplaced, head.at, text).replacing("procedure"));
        return procedure(parser, start, head).map(Some);
    }
    match unit {
        Unit::Process if parser.notation.syntax.has_begin_and_end => {
            units::pascal_process(parser, start, head)
        }
        Unit::Procedure if parser.notation.syntax.has_begin_and_end => {
            units::routine(parser, start, head)
        }
        Unit::Process => process(parser, start, head, first.key == "daemon"),
        Unit::Monitor => monitor(parser, start, head),
        Unit::Procedure => {
            if parser.cursor.has_word(1) && parser.cursor.ahead(2).is("(") {
                parser.cursor.skip(1);
            }
            procedure(parser, start, head)
        }
    }
    .map(Some)
}

/// Whether a word is defined here as slides do it: by `SIGNAL:` and its statements, or by
/// `TS(lock): < ... >`.
pub fn starts_definition(parser: &Parser<'_>) -> bool {
    let (cursor, first) = (&parser.cursor, parser.cursor.peek());
    let Context {
        in_code,
        in_monitor,
        ..
    } = parser.context;
    if in_code || in_monitor || parser.notation.is_compiled || first.kind != Kind::Word {
        return false;
    }
    if cursor.has_sign(1, &["("]) {
        let is_action = |after: usize| {
            cursor.has_sign(after, &[":"]) && cursor.ahead(after + 1).is_any(&["<", "⟨"])
        };
        return cursor.past_brackets(1).is_some_and(is_action);
    }
    cursor.has_sign(1, &[":"])
        && parser.overview.commands.contains(first.key.as_str())
        && !parser.overview.jumps.contains(first.key.as_str())
        && known_type(&cursor.ahead(2).key).is_none()
}

/// Whether the rest of the line holds a range.
pub fn has_range(cursor: &Cursor<'_>) -> bool {
    let mut head = cursor
        .rest_of_line()
        .iter()
        .take_while(|token| !token.is(")"));
    head.any(|token| token.is_any(&["..", "..."]) || token.is_word(&["to"]))
}

/// `int f(int x) { ... }`, or in a monitor `f(int x) { ... }`.
fn typed_procedure(parser: &mut Parser<'_>) -> Result<Option<Stmt>> {
    let start = parser.cursor.position();
    let head = parser.cursor.peek();
    let has_type = parser.cursor.has_word(1)
        && !matches!(
            known_type(&head.key),
            Some(Type::Channel(_) | Type::Operation(_))
        );
    let open = 1 + usize::from(has_type);
    // Slides also write `bool TS(bool b); { ... }` and `sort(v) = { ... }`.
    let between = if has_type && known_type(&head.key).is_some() {
        ";"
    } else {
        "="
    };
    let has_body = |after: usize| {
        let has_sign = !parser.context.in_code && parser.cursor.ahead(after).is(between);
        parser.cursor.ahead(after + usize::from(has_sign)).is("{")
    };
    let is_header = head.kind == Kind::Word
        && expr::starts_operand(parser, 0)
        && parser.cursor.has_sign(open, &["("])
        && parser.cursor.past_brackets(open).is_some_and(has_body)
        && (!parser.context.in_code || has_type && known_type(&head.key).is_some());
    if !is_header {
        return Ok(None);
    }
    parser.cursor.skip(usize::from(has_type));
    procedure(parser, start, head).map(Some)
}

/// The name of a process or a monitor, which may be a number or have one apart from it.
pub fn unit_name(parser: &mut Parser<'_>, what: &str) -> Result<Name> {
    let token = parser.cursor.peek();
    let mut name = match token.kind {
        Kind::Int(_) => Name::new("P", token.at),
        _ => parser.name(what)?,
    };
    while !parser.cursor.peek().starts_line
        && !parser.notation.is_compiled
        && (matches!(parser.cursor.peek().kind, Kind::Int(_))
            || parser.cursor.has_word(0) && parser.cursor.has_sign(1, &["{", "[", "(", ":", "::"]))
    {
        let part = parser.cursor.next();
        name.text += parser.cursor.written(part);
        name.key += &parser.cursor.written(part).to_lowercase();
    }
    Ok(name)
}

/// The brackets after the name of a process or a monitor.
pub fn members(parser: &mut Parser<'_>) -> Result<Vec<Quantifier>> {
    let mut all = Vec::new();
    loop {
        if parser.cursor.has_sign(0, &["[]"]) {
            parser.cursor.skip(1);
        } else if parser.cursor.has_sign(0, &["("]) && parser.cursor.ahead(1).is(")") {
            parser.cursor.skip(2);
        } else if parser.cursor.has_sign(0, &["(", "["]) && has_only_index(&parser.cursor) {
            all.push(parser.bracketed(lone_index)?);
        } else if parser.cursor.has_sign(0, &["(", "["]) {
            all.extend(range::quantifiers(parser)?);
        } else {
            return Ok(all);
        }
    }
}

/// Whether `[i]` or `(int id)` stands here, which names an index and gives no range.
pub fn has_only_index(cursor: &Cursor<'_>) -> bool {
    let typed = usize::from(cursor.ahead(1).key == "int" && cursor.has_word(2));
    vocabulary::INDICES.has(&cursor.ahead(1 + typed).key)
        && cursor.ahead(2 + typed).is_any(&[")", "]"])
}

fn lone_index(parser: &mut Parser<'_>) -> Result<Quantifier> {
    parser.cursor.eat_word(&["int"]);
    let name = parser.name("an index")?;

    let domain = Domain::Count(Expr::named(&Name::new("N", name.at)));
    Ok(Quantifier {
        name,
        domain,
        such_that: None,
    })
}

fn process(parser: &mut Parser<'_>, start: usize, head: &Token, is_daemon: bool) -> Result<Stmt> {
    let mut name = unit_name(parser, "the name of the process")?;
    let (quantifiers, mut body) = slides::family(parser, &mut name)?;
    parser.headed(start, |parser| {
        body.extend(parser.with(parser.code_context(), |parser| {
            body::unit_body(parser, head)
        })?);
        let arm = Arm { quantifiers, body };
        Ok(StmtKind::Process(Process {
            name,
            is_daemon,
            arm,
            count: None,
        }))
    })
}

pub fn monitor(parser: &mut Parser<'_>, start: usize, head: &Token) -> Result<Stmt> {
    let entry = match parser.cursor.tokens[start].key.as_str() {
        "fifo" => Some(Entry::Fifo),
        "unordered" => Some(Entry::Any),
        _ => None,
    };
    let name = unit_name(parser, "the name of the monitor")?;
    let mut members = members(parser)?;
    if members.len() > 1 {
        return Err(parser.cursor.error(
            Code::IndexCount,
            "an array of monitors has one index; number them in one row",
        ));
    }
    let mut discipline = None;
    if parser.cursor.has_sign(0, &[":"]) && parser.cursor.has_word(1) {
        parser.cursor.skip(1);
        let mut written = parser.name("a discipline")?;
        while parser.cursor.has_word(0) || parser.cursor.has_sign(0, &["-"]) {
            written.text += parser.cursor.written(parser.cursor.peek());
            parser.cursor.skip(1);
        }
        discipline = Some(written);
    }
    parser.headed(start, |parser| {
        let context = Context {
            in_monitor: true,
            ..Context::default()
        };
        let body = parser.with(context, |parser| {
            if parser.notation.syntax.has_begin_and_end {
                units::monitor_parts(parser)
            } else {
                body::unit_body(parser, head)
            }
        })?;
        let index = members.pop();
        Ok(StmtKind::Monitor(Box::new(Monitor {
            name,
            index,
            discipline,
            entry,
            body,
        })))
    })
}

/// A procedure, from its name on.
pub fn procedure(parser: &mut Parser<'_>, start: usize, head: &Token) -> Result<Stmt> {
    let name = parser.name("the name of the procedure")?;
    let has_params = parser.cursor.has_sign(0, &["("]);
    let params = if has_params {
        parser.bracketed(params)?
    } else {
        Vec::new()
    };
    parser.cursor.eat("=");
    if parser.cursor.eat_arrow()
        || parser.cursor.eat_word(&["returns"])
        || parser.cursor.tokens[start].at != name.at
            && parser.cursor.has_sign(0, &[":"])
            && parser.cursor.has_word(1)
            && !parser.cursor.ahead(1).is_word(&["return"])
            && parser.cursor.eat(":")
    {
        declare::written_type(parser)?;
    }
    parser.headed(start, |parser| {
        let body = parser.with(parser.code_context(), |parser| {
            body::unit_body(parser, head)
        })?;
        Ok(lower::procedure_of(parser, start, name, params, body))
    })
}

pub fn params(parser: &mut Parser<'_>) -> Result<Vec<Param>> {
    let mut params: Vec<Param> = Vec::new();
    // In `a, b: in int` the names before the colon share what follows it.
    let mut bare = 0;
    if parser.cursor.ahead(1).is(")") {
        parser.cursor.eat_word(&["void"]);
    }
    while !parser.cursor.peek().is(")") {
        let start = parser.cursor.position();
        let param = param(parser)?;
        let has_colon = parser.cursor.tokens[start..parser.cursor.position()]
            .iter()
            .any(|token| token.is(":"));
        let count = params.len();
        for earlier in params[count - bare..].iter_mut().filter(|_| has_colon) {
            earlier.ty = param.ty.clone();
            earlier.direction = param.direction;
        }
        bare = if parser.cursor.position() == start + 1 {
            bare + 1
        } else {
            0
        };
        params.push(param);
        if !parser.cursor.eat_any(&[",", ";"]) {
            break;
        }
    }
    Ok(params)
}

/// One parameter: its words may stand in any order, as in `IN int a`, `a: int out` or `a`.
fn param(parser: &mut Parser<'_>) -> Result<Param> {
    let mut direction = None;
    let mut words: Vec<Name> = Vec::new();
    let mut before_colon = None;
    let mut is_array = false;
    while !parser.cursor.peek().is_any(&[",", ";", ")", "{"]) && !parser.cursor.is_at_end() {
        let token = parser.cursor.peek();
        let is_name = words.len() < 2
            && parser.cursor.ahead(1).is_any(&[",", ";", ")", ":"])
            && before_colon.is_none()
            && direction.is_some();
        let stated = match token.key.as_str() {
            _ if is_name && words.is_empty() => None,
            "in" | "val" => Some(Direction::In),
            "out" | "res" if token.key == "out" || parser.cursor.has_word(1) => {
                Some(Direction::Out)
            }
            "inout" => Some(Direction::InOut),
            "var" | "ref" => Some(Direction::Alias),
            _ if token.is("*") && parser.notation.syntax.has_pointers => Some(Direction::Alias),
            _ => token.is("&").then_some(Direction::Alias),
        };
        if let Some(stated) = stated {
            let is_both = direction.is_some_and(|earlier| earlier != stated);
            direction = Some(if is_both { Direction::InOut } else { stated });
        } else if token.kind == Kind::Word {
            words.push(parser.name("a name")?);
            continue;
        } else if token.is_any(&["[", "("]) {
            is_array |= token.is("[");
            parser.cursor.skip_brackets()?;
            continue;
        } else if token.is("<") {
            while !parser.cursor.peek().is(">") && !parser.cursor.peek().starts_line {
                parser.cursor.skip(1);
            }
        } else if !token.is_any(&[":", "[]", "/", "*", "-"]) {
            return Err(parser
                .cursor
                .expected("a parameter, such as `int x` or `x: out int`"));
        }
        is_array |= token.is("[]");
        if token.is(":") {
            before_colon = Some(words.len());
        }
        parser.cursor.skip(1);
    }
    let count = before_colon
        .filter(|&count| count > 0)
        .unwrap_or(words.len());
    let Some(mut position) = count.checked_sub(1) else {
        return Err(parser.cursor.expected("the name of a parameter"));
    };
    // `a int`.
    if position > 0
        && before_colon.is_none()
        && known_type(&words[0].key).is_none()
        && matches!(
            known_type(&words[position].key),
            Some(Type::Int | Type::Bool | Type::Real)
        )
    {
        position = 0;
    }
    let name = words.remove(position);
    let ty = words.first().map_or(Type::Unsaid, |word| {
        known_type(&word.key)
            .or(lock_type(&word.key))
            .unwrap_or(Type::Opaque)
    });
    Ok(Param {
        name,
        ty,
        is_array,
        direction,
    })
}
