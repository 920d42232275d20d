//! The types that a listing defines: `typedef`, `enum`, `struct` and a small `class`.

use std::collections::{HashMap, HashSet};

use crate::syntax::ast::{Decl, Domain, Procedure, Stmt, StmtKind, Type};
use crate::syntax::parse::extras::ended;
use crate::syntax::parse::extras::lower::NOTHING;
use crate::syntax::parse::extras::sections::Shape;
use crate::syntax::parse::{Parser, Result, body, declare};

/// A `struct` or a `class`.
#[derive(Clone, Default)]
pub struct Record {
    pub fields: Vec<Decl>,
    /// Each has `self` first. `__init__` makes the fields.
    pub methods: Vec<Procedure>,
}

/// What the top of a listing has said beside its statements, by folded names.
#[derive(Default)]
pub struct Kinds {
    pub records: HashMap<String, Record>,
    /// The record that each such variable is one of.
    pub instances: HashMap<String, String>,
    /// The variables that are declared `local`, so that each process has its own.
    pub locals: HashSet<String>,
    /// Whether it says `typedef int semaphore`, so that one starts at zero as any `int` does.
    pub has_plain_semaphores: bool,
    /// The functions that their headers call processes.
    pub processes: HashSet<String>,
    /// The indices that a header or its comment lists.
    pub members: HashMap<String, Domain>,
}

impl Kinds {
    /// The books' own `semaphore` stays the notation's.
    fn add_record(&mut self, key: &str, record: Record) {
        if !matches!(declare::known_type(key), Some(Type::Semaphore { .. })) {
            self.records.insert(key.to_owned(), record);
        }
    }

    /// Notes the variables of a statement that starts with this word.
    pub fn note_instances(&mut self, word: &str, stmt: &Stmt) {
        let StmtKind::Declare(decls) = &stmt.kind else {
            return;
        };
        for key in decls.iter().map(|decl| decl.name.key.clone()) {
            if word == "local" {
                self.locals.insert(key);
            } else if self.records.contains_key(word) {
                self.instances.insert(key, word.to_owned());
            }
        }
    }
}

/// The definition of a record or of `semaphore`, with any variables of it, if one starts here.
pub fn definition(parser: &mut Parser<'_>, kinds: &mut Kinds) -> Result<Option<Stmt>> {
    let (start, head) = (parser.cursor.position(), parser.cursor.peek());
    let is_alias = head.key == "typedef";
    let before = usize::from(is_alias);
    if is_alias && parser.cursor.ahead(2).key == "semaphore" {
        kinds.has_plain_semaphores = true;
        parser.cursor.skip(3);
        return ended(parser, start, NOTHING).map(Some);
    }
    if head.key == "class"
        && parser
            .cursor
            .rest_of_line()
            .last()
            .is_some_and(|last| last.is(":"))
    {
        let name = parser.cursor.ahead(1).key.clone();
        parser.cursor.skip(parser.cursor.rest_of_line().len());
        let methods = body::unit_body(parser, head)?
            .into_iter()
            .filter_map(|stmt| match stmt.kind {
                StmtKind::Procedure(method) => Some(method),
                _ => None,
            });
        kinds.records.insert(
            name,
            Record {
                fields: Vec::new(),
                methods: methods.collect(),
            },
        );
        return parser.headed(start, |_| Ok(NOTHING)).map(Some);
    }
    if parser.cursor.ahead(before).key != "struct" {
        return Ok(None);
    }
    let has_tag = parser.cursor.has_word(before + 1);
    if !parser
        .cursor
        .ahead(before + 1 + usize::from(has_tag))
        .is("{")
    {
        // `struct Account mine;` declares as `Account mine;` does.
        parser.cursor.skip(usize::from(!is_alias));
        return Ok(None);
    }
    let mut key = if has_tag {
        parser.cursor.ahead(before + 1).key.clone()
    } else {
        format!("{:?}", head.at)
    };
    parser.cursor.skip(before + 2 + usize::from(has_tag));
    let record = Record {
        fields: fields(parser),
        methods: Vec::new(),
    };
    kinds.add_record(&key, record.clone());
    let mut kind = NOTHING;
    if is_alias {
        key = parser.name("the name of the type")?.key;
        kinds.add_record(&key, record);
    } else if parser.cursor.has_word(0) {
        kind = StmtKind::Declare(declare::declarators(parser, (Type::Opaque, Vec::new()))?);
    }

    let stmt = ended(parser, start, kind)?;
    kinds.note_instances(&key, &stmt);
    Ok(Some(stmt))
}

/// The fields up to a `}`. One that is no plain variable is left out, and so has unknown values.
fn fields(parser: &mut Parser<'_>) -> Vec<Decl> {
    let mut all = Vec::new();
    while !parser.cursor.eat("}") && !parser.cursor.is_at_end() {
        if let Some(Some(StmtKind::Declare(decls))) = parser.attempt(declare::declaration) {
            all.extend(decls);
        }
        while !parser.cursor.eat(";") && !parser.cursor.peek().is("}") && !parser.cursor.is_at_end()
        {
            parser.cursor.skip(1);
        }
    }
    // A name of 20 characters is one value.
    all.iter_mut()
        .filter(|field| field.ty == Type::Text)
        .for_each(|field| field.dimensions.clear());
    all
}

/// An `enum`, or variables of one, which start at its first value.
pub fn enumerated(parser: &mut Parser<'_>) -> Result<Option<StmtKind>> {
    let is_alias = parser.cursor.peek().key == "typedef";
    let before = usize::from(is_alias);
    let has_tag = parser.cursor.has_word(before + 1);
    let is_enum = parser.cursor.ahead(before).key == "enum";
    let shape = if is_enum
        && parser
            .cursor
            .ahead(before + 1 + usize::from(has_tag))
            .is("{")
    {
        let tag = has_tag.then(|| parser.cursor.ahead(before + 1).key.clone());
        parser.cursor.skip(before + 1 + usize::from(has_tag));
        let names =
            parser.bracketed(|parser| parser.list(|parser| parser.name("the name of a value")))?;
        let shape = Shape::of_symbols(&names);
        parser.declared.symbols.extend(names);
        let alias = if is_alias {
            Some(parser.name("the name of the type")?.key)
        } else {
            None
        };
        for key in [tag, alias].into_iter().flatten() {
            parser.declared.aliases.insert(key, shape.clone());
        }
        shape
    } else {
        let word = usize::from(is_enum);
        let is_variable = parser.cursor.has_word(word + 1)
            && !parser.cursor.has_sign(word + 2, &["("])
            && !parser.notation.syntax.has_begin_and_end;
        let Some(shape) = parser
            .declared
            .aliases
            .get(&parser.cursor.ahead(word).key)
            .filter(|_| is_variable)
            .cloned()
        else {
            return Ok(None);
        };
        parser.cursor.skip(word + 1);
        shape
    };
    if !parser.cursor.has_word(0) {
        return Ok(Some(NOTHING));
    }
    let mut decls = declare::declarators(parser, (shape.ty, Vec::new()))?;
    for decl in decls.iter_mut().filter(|decl| decl.init.is_none()) {
        decl.init.clone_from(&shape.first);
    }
    Ok(Some(StmtKind::Declare(decls)))
}
