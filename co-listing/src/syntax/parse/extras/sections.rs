//! Pascal's declarations: the items of a `const`, `type` or `var` section, and their types.

use std::collections::{HashMap, HashSet};

use super::lower::NOTHING;
use crate::message::{Code, Slip};
use crate::syntax::ast::{Decl, Dimension, Expr, ExprKind, Name, Stmt, StmtKind, Type};
use crate::syntax::lex::Kind;
use crate::syntax::parse::cursor::Cursor;
use crate::syntax::parse::declare::known_type;
use crate::syntax::parse::expr::BITS;
use crate::syntax::parse::{Parser, Result, declare, expr, extras};

/// The most names of one item.
const MOST_NAMES: usize = 200;

#[derive(Clone, Copy, PartialEq)]
enum Part {
    Constants,
    Types,
    Variables,
}

/// A type, with all that it gives to a variable.
#[derive(Clone)]
pub struct Shape {
    pub ty: Type,
    pub dimensions: Vec<Dimension>,
    /// The first value of a subrange or an enumeration.
    pub first: Option<Expr>,
    /// The values of a subrange.
    range: Option<Dimension>,
}

impl Shape {
    pub fn plain(ty: Type) -> Shape {
        Shape {
            ty,
            dimensions: Vec::new(),
            first: None,
            range: None,
        }
    }

    /// That of an enumeration with these values.
    pub fn of_symbols(names: &[Name]) -> Shape {
        Shape {
            first: names.first().map(Expr::named),
            ..Shape::plain(Type::Text)
        }
    }
}

/// What the declarations so far have said, by folded names.
#[derive(Default)]
pub struct Declared {
    /// The section that the next item would belong to.
    part: Option<Part>,
    pub aliases: HashMap<String, Shape>,
    /// The first dimension of each array.
    pub arrays: HashMap<String, Dimension>,
    pub constants: HashSet<String>,
    pub symbols: Vec<Name>,
    /// The variable that holds the result of the function which is being read.
    pub result: Option<Name>,
}

/// The type that a word names, by a declaration or by itself.
pub fn type_named(parser: &Parser<'_>, key: &str) -> Option<Shape> {
    let own = match key {
        "binarysem" => Some(Type::Semaphore {
            waking: None,
            is_binary: true,
        }),
        _ => known_type(key),
    };
    parser
        .declared
        .aliases
        .get(key)
        .cloned()
        .or(own.map(Shape::plain))
}

/// A variable of this type. A compiler sets what is given no value to zero.
pub fn variable_of(parser: &mut Parser<'_>, name: Name, shape: &Shape, init: Option<Expr>) -> Decl {
    let zero = match shape.ty {
        _ if !parser.notation.is_compiled => None,
        Type::Int | Type::Real | Type::Semaphore { .. } => Some(ExprKind::Int(0)),
        Type::Bool => Some(ExprKind::Bool(false)),
        _ => None,
    };
    let init = init
        .or(shape.first.clone())
        .or(zero.map(|zero| Expr::new(name.at, zero)));
    if let Some(first) = shape.dimensions.first() {
        parser
            .declared
            .arrays
            .insert(name.key.clone(), first.clone());
    }
    Decl {
        dimensions: shape.dimensions.clone(),
        ..Decl::plain(name, shape.ty.clone(), init)
    }
}

/// How far ahead the `:` stands, if `a, b :` starts that far ahead.
fn colon_after_names(cursor: &Cursor<'_>, first: usize) -> Option<usize> {
    let mut count = first;
    while cursor.ahead(count).kind == Kind::Word
        && cursor.ahead(count + 1).is(",")
        && count < 2 * MOST_NAMES
    {
        count += 2;
    }
    (cursor.ahead(count).kind == Kind::Word && cursor.ahead(count + 1).is(":")).then_some(count + 1)
}

/// One item of a section, with the word that opens the section if it is the first.
pub fn section_item(parser: &mut Parser<'_>) -> Result<Option<Stmt>> {
    let opened = match parser.cursor.peek().key.as_str() {
        "const" => Some(Part::Constants),
        "type" => Some(Part::Types),
        "var" => Some(Part::Variables),
        _ => None,
    };
    let first = usize::from(opened.is_some());
    let part = opened.or(parser.declared.part.take());
    let colon = colon_after_names(&parser.cursor, first).filter(|&colon| {
        let ty = parser.cursor.ahead(colon + 1);
        part.is_some() || ty.key == "array" || type_named(parser, &ty.key).is_some()
    });
    let is_equation = parser.cursor.ahead(first).kind == Kind::Word
        && parser.cursor.ahead(first + 1).is_any(&["=", ":="]);
    let start = parser.cursor.position();
    let kind = match part {
        _ if colon.is_some() => {
            parser.cursor.skip(first);
            variables(parser, part == Some(Part::Constants))?
        }
        Some(part @ (Part::Constants | Part::Types)) if is_equation => {
            parser.cursor.skip(first);
            equation(parser, part)?
        }
        _ => return Ok(None),
    };
    parser.declared.part = part;
    extras::ended(parser, start, kind).map(Some)
}

/// `N = 3` or `Row = array[1..N] of integer`.
fn equation(parser: &mut Parser<'_>, part: Part) -> Result<StmtKind> {
    let name = parser.name("a name")?;
    parser.cursor.skip(1);
    if part == Part::Types {
        let shape = pascal_type(parser)?;
        parser.declared.aliases.insert(name.key, shape);
        return Ok(NOTHING);
    }
    let decl = Decl::plain(name, Type::Unsaid, Some(expr::value(parser)?));
    Ok(StmtKind::Declare(vec![Decl {
        is_constant: true,
        ..decl
    }]))
}

/// `a, b : integer := 0`, or with a value for each name.
fn variables(parser: &mut Parser<'_>, is_constant: bool) -> Result<StmtKind> {
    let names = parser.list(|parser| parser.name("a name"))?;
    parser.cursor.skip(1);
    let shape = pascal_type(parser)?;
    let mut values = Vec::new();
    if parser.cursor.eat_any(&[":=", "="]) {
        values.push(expr::value(parser)?);
        while parser.cursor.peek().is(",") && colon_after_names(&parser.cursor, 1).is_none() {
            parser.cursor.skip(1);
            values.push(expr::value(parser)?);
        }
    }
    let is_array = !shape.dimensions.is_empty();
    match &mut values[..] {
        [
            Expr {
                kind: ExprKind::Tuple(parts),
                ..
            },
        ] if !is_array && names.len() > 1 => values = std::mem::take(parts),
        [first, _, ..] if is_array && names.len() == 1 => {
            values = vec![Expr::new(first.at, ExprKind::Tuple(values))]
        }
        _ => {}
    }
    if values.len() > 1 && values.len() != names.len() {
        return Err(Slip::new(
            Code::ValueCount,
            values[0].at,
            format!(
                "these are {} values for {} name(s); give one for each, or one for all",
                values.len(),
                names.len()
            ),
        ));
    }
    let mut decls = Vec::new();
    for (position, name) in names.into_iter().enumerate() {
        let init = values.get(position).or(values.first()).cloned();
        decls.push(Decl {
            is_constant,
            ..variable_of(parser, name, &shape, init)
        });
    }
    Ok(StmtKind::Declare(decls))
}

pub fn pascal_type(parser: &mut Parser<'_>) -> Result<Shape> {
    let token = parser.cursor.peek();
    let is_enumeration = token.is("(")
        && parser.cursor.ahead(1).kind == Kind::Word
        && parser.cursor.ahead(2).is_any(&[",", ")"]);
    if is_enumeration {
        let names =
            parser.bracketed(|parser| parser.list(|parser| parser.name("the name of a value")))?;
        let shape = Shape::of_symbols(&names);
        parser.declared.symbols.extend(names);
        return Ok(shape);
    }
    if token.is("(") {
        return parser.bracketed(pascal_type);
    }
    if parser.cursor.eat_any(&["...", ".."]) {
        return Ok(Shape::plain(Type::Opaque));
    }
    if token.key == "record" {
        return Err(parser.cursor.error(
            Code::NotRead,
            "a `record` is not read; declare a variable or an array for each of its fields",
        ));
    }
    if parser.cursor.eat_word(&["array"]) {
        return array_type(parser);
    }
    if token.kind != Kind::Word || parser.cursor.has_sign(1, &["..", "...", "+", "-"]) {
        return match index_range(parser)? {
            Dimension::Between(first, last) => Ok(Shape {
                first: Some(first.clone()),
                range: Some(Dimension::Between(first, last)),
                ..Shape::plain(Type::Int)
            }),
            _ => Err(Slip::new(
                Code::Expected,
                token.at,
                "expected a type, such as `integer` or `0..3`",
            )),
        };
    }
    let Some(shape) = parser.declared.aliases.get(&token.key).cloned() else {
        let named = type_named(parser, &token.key).filter(|_| token.key == "binarysem");
        let (ty, dimensions) = declare::written_type(parser)?;
        let is_text = ty == Type::Text;
        return Ok(named.unwrap_or(Shape {
            dimensions: if is_text { Vec::new() } else { dimensions },
            ..Shape::plain(ty)
        }));
    };
    parser.cursor.skip(1);
    Ok(shape)
}

/// What follows `array`.
fn array_type(parser: &mut Parser<'_>) -> Result<Shape> {
    let mut dimensions = Vec::new();
    while parser.cursor.peek().is_any(&["[", "("]) {
        dimensions.extend(parser.bracketed(|parser| parser.list(index_range))?);
    }
    if dimensions.is_empty() {
        parser.cursor.eat("[]");
        dimensions.push(Dimension::Unsaid);
    }
    if !parser.cursor.eat_word(&["of", "de"]) {
        return Err(parser.cursor.expected("`of` and the type of the elements"));
    }
    let mut shape = parser.nested(pascal_type)?;
    dimensions.append(&mut shape.dimensions);
    if dimensions.len() > 4 {
        return Err(parser
            .cursor
            .error(Code::PastLimit, "an array has at most four dimensions"));
    }
    Ok(Shape {
        dimensions,
        ..shape
    })
}

/// `1..n`, `1, ..., n`, `n`, or the name of a subrange.
fn index_range(parser: &mut Parser<'_>) -> Result<Dimension> {
    if let Some(range) = parser
        .declared
        .aliases
        .get(&parser.cursor.peek().key)
        .and_then(|shape| shape.range.clone())
    {
        parser.cursor.skip(1);
        return Ok(range);
    }
    let first = expr::binary(parser, BITS)?;
    let is_elided = parser.cursor.peek().is(",") && parser.cursor.ahead(1).is_any(&["...", ".."]);
    parser.cursor.skip(usize::from(is_elided));
    if !parser.cursor.eat_any(&["..", "...", ":"]) {
        return Ok(Dimension::Count(first));
    }
    if is_elided {
        parser.cursor.eat(",");
    }
    Ok(Dimension::Between(first, expr::binary(parser, BITS)?))
}
