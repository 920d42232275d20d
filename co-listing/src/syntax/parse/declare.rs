//! Declarations of variables, arrays, queues and the blocking constructs' objects.

use super::{Parser, Result};
use crate::notation::Waking;
use crate::syntax::ast::{Decl, Dimension, Expr, ExprKind, QueueOrder, Repeated, StmtKind, Type};
use crate::syntax::lex::Kind;
use crate::syntax::parse::cursor::Cursor;
use crate::syntax::parse::extras::borrowed::objects;
use crate::syntax::parse::{expr, range, stmt};
use crate::text::vocabulary;

/// Words that can stand before a declaration, and say nothing about it.
const MODIFIERS: &[&str] = &[
    "shared", "global", "static", "private", "public", "volatile", "unsigned", "local",
];

/// Words that no variable is called.
const KEYWORDS: &[&str] = &[
    "else", "then", "do", "oc", "od", "fi", "ni", "and", "or", "mod", "to", "if", "while",
];

/// The type that a word names, if it is one that has a meaning here.
pub fn known_type(key: &str) -> Option<Type> {
    let order = if vocabulary::ORDERED_TYPES.has(key) {
        QueueOrder::Unknown
    } else {
        QueueOrder::Arrival
    };
    Some(match key {
        "int" | "integer" | "entero" | "long" | "short" | "byte" | "nat" | "natural" => Type::Int,
        "bool" | "boolean" | "booleano" | "bit" => Type::Bool,
        "double" | "real" | "float" => Type::Real,
        "string" | "text" | "texto" | "str" | "char" => Type::Text,
        "sem" | "semaphore" | "semaforo" | "sem_t" => Type::Semaphore {
            waking: None,
            is_binary: false,
        },
        "binary_semaphore" | "binarysemaphore" => Type::Semaphore {
            waking: None,
            is_binary: true,
        },
        "cond" | "condition" | "condicion" | "cond_t" | "pthread_cond_t" | "condvar"
        | "condition_variable" => Type::Condition,
        "chan" | "channel" | "canal" => Type::Channel(None),
        "op" => Type::Operation(None),
        "barrier" => Type::Barrier,
        "var" => Type::Unsaid,
        _ if vocabulary::QUEUE_TYPES.has(key) => Type::Queue(order),
        _ if vocabulary::STACKS.has(key) => Type::Queue(QueueOrder::Reverse),
        _ => return None,
    })
}

pub fn declaration(parser: &mut Parser<'_>) -> Result<Option<StmtKind>> {
    let start = parser.cursor.position();
    if let Some(kind) = type_definition(parser)? {
        return Ok(Some(kind));
    }
    while parser.cursor.peek().is_word(MODIFIERS) && parser.cursor.has_word(1) {
        parser.cursor.skip(1);
    }
    // `int const n`.
    if parser.cursor.peek().key == "int" && parser.cursor.ahead(1).key == "const" {
        parser.cursor.skip(1);
    }
    let is_constant = parser
        .cursor
        .peek()
        .is_word(&["const", "final", "constant"])
        && parser.cursor.has_word(1);
    parser.cursor.skip(usize::from(is_constant));
    let leading = match parser.attempt(type_before_name) {
        Some(leading) => leading,
        None if is_constant || starts_typed_names(parser) => (Type::Unsaid, Vec::new()),
        None => {
            parser.cursor.go_back(start);
            return Ok(None);
        }
    };
    let mut decls = declarators(parser, leading)?;
    for decl in &mut decls {
        decl.is_constant = is_constant;
    }
    Ok(Some(StmtKind::Declare(decls)))
}

/// `type T = ...`, `enum T { ... }` and `struct T { ... }`, of which only the values of an
/// enumeration matter.
fn type_definition(parser: &mut Parser<'_>) -> Result<Option<StmtKind>> {
    let is_alias = parser.cursor.peek().is_word(&["type", "typedef"]) && parser.cursor.has_word(1);
    let has_braces = parser.cursor.peek().is_word(&["enum", "struct", "record"])
        && parser.cursor.has_word(1)
        && parser.cursor.ahead(2).is_any(&["{", "(", "="]);
    let line = parser.cursor.rest_of_line();
    if !(has_braces
        || is_alias
            && line
                .iter()
                .any(|token| token.is_any(&["=", "{"]) || token.key == "typedef"))
    {
        return Ok(None);
    }
    let is_enum = line.iter().any(|token| token.key == "enum");
    let mut names = Vec::new();
    let mut depth = 0;
    parser.cursor.skip(2);
    while !parser.cursor.is_at_end()
        && (depth > 0 || !stmt::ends_statement(parser, 0) || parser.cursor.peek().is("{"))
    {
        depth += i32::from(parser.cursor.peek().is_any(&["{", "("]))
            - i32::from(parser.cursor.peek().is_any(&["}", ")"]));
        if is_enum && depth > 0 && parser.cursor.peek().kind == Kind::Word {
            names.push(parser.name("a name")?);
        } else {
            parser.cursor.skip(1);
        }
    }
    Ok(Some(StmtKind::Symbols(names)))
}

/// Whether `a, b: int` starts here.
fn starts_typed_names(parser: &Parser<'_>) -> bool {
    let cursor = &parser.cursor;
    let mut count = 1;
    while cursor.has_sign(count, &[","]) && cursor.has_word(count + 1) && count < 20 {
        count += 2;
    }
    if cursor.has_sign(count, &["["]) {
        count = cursor.past_brackets(count).unwrap_or(count);
    }
    // In `name: x = 1` the `x` is no type if it is a variable, and its assignment must not be lost.
    let next = cursor.ahead(count + 1);
    let assigns = count == 1
        && known_type(&next.key).is_none()
        && parser.overview.colons.is_variable(next)
        && cursor.has_sign(3, &["=", ":="]);
    !assigns
        && cursor.peek().kind == Kind::Word
        && cursor.has_sign(count, &[":"])
        && cursor.has_word(count + 1)
        && (stmt::ends_statement(parser, count + 2)
            || cursor.has_sign(count + 2, &["=", ":=", "[", "[]", "<", ","])
            || known_type(&cursor.ahead(count + 1).key).is_some())
}

/// A type that a name follows, with the dimensions that stand between them.
pub fn type_before_name(parser: &mut Parser<'_>) -> Result<(Type, Vec<Dimension>)> {
    let first = parser.cursor.peek();
    let (ty, mut dimensions) = written_type(parser)?;
    let is_known = ty != Type::Opaque;
    // `cola Carta q`, `array int a[n]`, `cola ordenada q`.
    let has_item =
        parser.cursor.has_word(1) && !stmt::ends_statement(parser, 1) && parser.cursor.has_word(0);
    let mut ty = ty;
    if has_item && (matches!(ty, Type::Queue(_)) || vocabulary::BEFORE_ITEM_TYPES.has(&first.key)) {
        let item = parser.cursor.next();
        ty = match (ty, known_type(&format!("cola{}", item.key))) {
            (Type::Queue(QueueOrder::Arrival), Some(queue)) => queue,
            (queue @ Type::Queue(_), _) => queue,
            _ => known_type(&item.key).unwrap_or(Type::Opaque),
        };
    }
    // `bool array seen`.
    if has_item
        && is_known
        && !matches!(ty, Type::Queue(_))
        && parser.cursor.peek().is_word(&["array", "vector"])
    {
        parser.cursor.skip(1);
        dimensions.push(Dimension::Unsaid);
    }
    let name = parser.cursor.peek();
    let can_follow = stmt::ends_statement(parser, 1)
        || parser
            .cursor
            .has_sign(1, &["=", ":=", ",", "[", "[]", "(", ":", "<", ")"]);
    if !parser.cursor.has_word(0)
        || name.is_word(KEYWORDS)
        || parser.is_reserved(name)
        || !can_follow && !is_known
    {
        return Err(parser.cursor.expected("a name"));
    }
    // Two words alone are prose if the second occurs nowhere else.
    let is_unused =
        parser.overview.occurrences.get(name.key.as_str()) == Some(&1) && parser.context.in_code;
    let is_bare = stmt::ends_statement(parser, 1) && parser.cursor.previous().at == first.at;
    let is_section = vocabulary::SECTION_NOUNS.has(&name.key);
    if !is_known
        && is_bare
        && (is_section
            || is_unused && vocabulary::is_verb(parser.cursor.written(first), &first.key))
    {
        return Err(parser.cursor.expected("a type"));
    }
    Ok((ty, dimensions))
}

/// A type, with its item's type and its dimensions.
pub fn written_type(parser: &mut Parser<'_>) -> Result<(Type, Vec<Dimension>)> {
    if let Some(semaphore) = kind_of_semaphore(&mut parser.cursor) {
        return Ok((semaphore, range::dimensions(parser)?));
    }
    if parser.cursor.peek().is("(")
        && parser.cursor.has_word(1)
        && known_type(&parser.cursor.ahead(1).key).is_some()
    {
        parser.cursor.skip_brackets()?;
        return Ok((Type::Opaque, Vec::new()));
    }
    if parser.cursor.peek().kind != Kind::Word
        || !expr::starts_operand(parser, 0)
        || parser.cursor.peek().is_word(&[
            "call", "not", "return", "fork", "join", "let", "goto", "new",
        ])
    {
        return Err(parser.cursor.expected("a type"));
    }
    let word = parser.cursor.next();
    // In a process, `lock door` is prose.
    let lock = objects::lock_type(&word.key).filter(|_| !parser.context.in_code);
    let mut ty = known_type(&word.key).or(lock).unwrap_or(Type::Opaque);
    skip_item_type(&mut parser.cursor)?;
    if matches!(ty, Type::Queue(_)) && parser.cursor.has_sign(0, &["("]) {
        parser.cursor.skip_brackets()?;
    }
    let is_item =
        parser.cursor.has_sign(0, &["["]) && known_type(&parser.cursor.ahead(1).key).is_some();
    if is_item {
        parser.cursor.skip_brackets()?;
    }
    // `boolean array[1..n] wants`.
    let has_array = parser.cursor.peek().key == "array" && parser.cursor.has_sign(1, &["["]);
    if has_array
        && parser
            .cursor
            .past_brackets(1)
            .is_some_and(|after| parser.cursor.has_word(after))
    {
        parser.cursor.skip(1);
    }
    let dimensions = range::dimensions(parser)?;
    if parser.cursor.eat_word(&["of", "de"]) && parser.cursor.has_word(0) {
        let (item, _) = parser.nested(written_type)?;
        if ty == Type::Opaque {
            ty = item;
        }
    }
    Ok((ty, dimensions))
}

/// Takes the `<T>` of `queue<T>`.
fn skip_item_type(cursor: &mut Cursor<'_>) -> Result<()> {
    if !cursor.has_sign(0, &["<"]) {
        return Ok(());
    }
    let mut depth = 0;
    for (count, token) in cursor.rest_of_line().iter().enumerate() {
        depth += i32::from(token.is("<")) - i32::from(token.is(">"));
        if depth == 0 {
            cursor.skip(count + 1);
            return Ok(());
        }
        if token.kind != Kind::Word && !token.is_any(&["<", ">", "(", ")", ",", "[]"]) {
            break;
        }
    }
    Err(cursor.expected("`>` after the type of the items"))
}

/// Takes `sem` with the words before it that say its kind, if there are any.
fn kind_of_semaphore(cursor: &mut Cursor<'_>) -> Option<Type> {
    let is_kind = |token: &&crate::syntax::lex::Token| {
        token.is_word(&[
            "fifo", "strong", "handoff", "weak", "binary", "counting", "general",
        ])
    };
    let kinds: Vec<_> = cursor.upcoming().iter().take_while(is_kind).collect();
    if kinds.is_empty() || !cursor.ahead(kinds.len()).is_word(&["sem", "semaphore"]) {
        return None;
    }
    cursor.skip(kinds.len() + 1);
    let has = |kind| kinds.iter().any(|token| token.key == kind);
    let waking = match (has("fifo") || has("strong"), has("handoff")) {
        (true, _) => Some(Waking::Fifo),
        (false, true) => Some(Waking::HandOff),
        (false, false) => None,
    };
    Some(Type::Semaphore {
        waking,
        is_binary: has("binary"),
    })
}

pub fn declarators(
    parser: &mut Parser<'_>,
    mut leading: (Type, Vec<Dimension>),
) -> Result<Vec<Decl>> {
    let mut decls = vec![declarator(parser, &leading)?];
    while parser.cursor.peek().is(",") && parser.cursor.ahead(1).kind == Kind::Word {
        parser.cursor.skip(1);
        if parser.cursor.has_word(1)
            && let Some(next) = parser.attempt(type_before_name)
        {
            leading = next;
        }
        decls.push(declarator(parser, &leading)?);
    }
    // In `a, b: bool` the type comes last and is that of all.
    for at in (1..decls.len()).rev() {
        if decls[at - 1].ty == Type::Unsaid && decls[at - 1].init.is_none() {
            decls[at - 1].ty = decls[at].ty.clone();
        }
    }
    Ok(decls)
}

fn declarator(parser: &mut Parser<'_>, (ty, leading): &(Type, Vec<Dimension>)) -> Result<Decl> {
    let is_of_array = parser.cursor.previous().is_word(&["array", "vector"]);
    let mut decl = Decl::plain(parser.name("the name of a variable")?, ty.clone(), None);
    decl.dimensions = range::dimensions(parser)?;
    if decl.dimensions.is_empty() {
        decl.dimensions.clone_from(leading);
    }
    if *ty == Type::Unsaid && parser.cursor.has_sign(0, &[":"]) {
        parser.cursor.skip(1);
        let (ty, dimensions) = written_type(parser)?;
        decl.ty = ty;
        decl.dimensions.extend(dimensions);
    }
    if matches!(decl.ty, Type::Queue(_)) {
        skip_item_type(&mut parser.cursor)?;
    }
    while parser.cursor.has_sign(0, &["("]) {
        after_name(parser, &mut decl)?;
        decl.dimensions.extend(range::dimensions(parser)?);
    }
    if matches!(decl.ty, Type::Operation(_))
        && (parser.cursor.eat_arrow()
            || parser.cursor.eat(":")
            || parser.cursor.eat_word(&["returns"]))
    {
        written_type(parser)?;
    }
    if parser.cursor.has_sign(0, &["=", ":="])
        || ty.is_object() && parser.cursor.has_sign(0, &[":"])
    {
        parser.cursor.skip(1);
        // In `const int N = ;` the reader is to fill it in.
        let is_blank = !parser.context.in_code
            && parser.cursor.peek().is(";")
            && parser.cursor.peek().comments.is_empty()
            && !decl.name.text.contains(char::is_lowercase);
        decl.init = if is_blank {
            None
        } else {
            Some(expr::value(parser)?)
        };
    } else if parser.cursor.has_sign(0, &["{"]) {
        decl.init = Some(expr::value(parser)?);
    }
    if decl.init.is_some()
        && parser.cursor.has_word(0)
        && !stmt::ends_statement(parser, 0)
        && !decl.ty.is_object()
        && parser.cursor.previous().kind == Kind::Word
    {
        // The value is prose.
        stmt::prose(parser)?;
        decl.init = Some(Expr::new(decl.name.at, ExprKind::Unsaid));
    }
    if let (
        [Dimension::Unsaid],
        Some(Expr {
            kind: ExprKind::List(runs),
            ..
        }),
    ) = (&decl.dimensions[..], &decl.init)
        && is_of_array
        && let [Repeated { counts, .. }] = &runs[..]
        && let [count] = &counts[..]
    {
        decl.dimensions = vec![Dimension::Count(count.clone())];
    }
    objects::construct(&mut decl);
    Ok(decl)
}

/// The parentheses after a declared name: a message's fields, a size, or the first values.
fn after_name(parser: &mut Parser<'_>, decl: &mut Decl) -> Result<()> {
    let is_size = parser.cursor.has_sign(2, &[")"]) && {
        let inner = parser.cursor.ahead(1);
        matches!(inner.kind, Kind::Int(_))
            || inner.kind == Kind::Word && inner.key.len() == 1 && inner.key != "t"
    };
    match &mut decl.ty {
        Type::Channel(count) | Type::Operation(count) => {
            let after = parser.cursor.past_brackets(0).unwrap_or(2);
            let commas = parser
                .cursor
                .upcoming()
                .iter()
                .take(after)
                .filter(|token| token.is_any(&[",", ";"]));
            *count = Some(if after <= 2 { 0 } else { commas.count() + 1 });
            parser.cursor.skip_brackets()
        }
        Type::Queue(_) if is_size => {
            decl.dimensions
                .push(Dimension::Count(expr::primary(parser)?));
            Ok(())
        }
        Type::Semaphore { .. } | Type::Barrier | Type::Int | Type::Bool => {
            decl.init = Some(expr::primary(parser)?);
            Ok(())
        }
        _ if parser.cursor.ahead(1).is("[") => {
            decl.init = Some(expr::primary(parser)?);
            Ok(())
        }
        _ => parser.cursor.skip_brackets(),
    }
}
