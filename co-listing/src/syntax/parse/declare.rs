//! Declarations of variables, arrays, queues and the blocking constructs' objects.

use super::{Parser, Result};
use crate::notation::Waking;
use crate::syntax::ast::{Decl, Dimension, Expr, ExprKind, StmtKind, Type};
use crate::syntax::lex::Kind;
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
    let is_ordered = vocabulary::ORDERED_TYPES.has(key);
    Some(match key {
        "int" | "integer" | "entero" | "long" | "short" | "byte" | "nat" | "natural" => Type::Int,
        "bool" | "boolean" | "booleano" | "bit" => Type::Bool,
        "double" | "real" | "float" => Type::Real,
        "string" | "text" | "texto" | "str" | "char" => Type::Text,
        "sem" | "semaphore" | "semaforo" | "sem_t" => Type::Semaphore {
            waking: None,
            is_binary: false,
        },
        "cond" | "condition" | "condicion" => Type::Condition,
        "chan" | "channel" | "canal" => Type::Channel(None),
        "op" => Type::Operation(None),
        "barrier" => Type::Barrier,
        "var" => Type::Unsaid,
        _ if vocabulary::QUEUE_TYPES.has(key) => Type::Queue { is_ordered },
        _ => return None,
    })
}

impl Parser<'_> {
    pub fn declaration(&mut self) -> Result<Option<StmtKind>> {
        let start = self.cursor.position();
        if let Some(kind) = self.type_definition()? {
            return Ok(Some(kind));
        }
        while self.cursor.peek().is_word(MODIFIERS) && self.cursor.has_word(1) {
            self.cursor.skip(1);
        }
        let is_constant =
            self.cursor.peek().is_word(&["const", "final", "constant"]) && self.cursor.has_word(1);
        self.cursor.skip(usize::from(is_constant));
        let leading = match self.attempt(Parser::type_before_name) {
            Some(leading) => leading,
            None if is_constant || self.starts_typed_names() => (Type::Unsaid, Vec::new()),
            None => {
                self.cursor.go_back(start);
                return Ok(None);
            }
        };
        let mut decls = self.declarators(leading)?;
        for decl in &mut decls {
            decl.is_constant = is_constant;
        }
        Ok(Some(StmtKind::Declare(decls)))
    }

    /// `type T = ...`, `enum T { ... }` and `struct T { ... }`, of which only the values of an
    /// enumeration matter.
    fn type_definition(&mut self) -> Result<Option<StmtKind>> {
        let is_alias = self.cursor.peek().is_word(&["type", "typedef"]) && self.cursor.has_word(1);
        let has_braces = self.cursor.peek().is_word(&["enum", "struct", "record"])
            && self.cursor.has_word(1)
            && self.cursor.ahead(2).is_any(&["{", "(", "="]);
        let line = self.cursor.rest_of_line();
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
        self.cursor.skip(2);
        while !self.cursor.is_at_end()
            && (depth > 0 || !self.ends_statement(0) || self.cursor.peek().is("{"))
        {
            depth += i32::from(self.cursor.peek().is_any(&["{", "("]))
                - i32::from(self.cursor.peek().is_any(&["}", ")"]));
            if is_enum && depth > 0 && self.cursor.peek().kind == Kind::Word {
                names.push(self.name("a name")?);
            } else {
                self.cursor.skip(1);
            }
        }
        Ok(Some(StmtKind::Symbols(names)))
    }

    /// Whether `a, b: int` starts here.
    fn starts_typed_names(&self) -> bool {
        let mut count = 1;
        while self.cursor.has_sign(count, &[","]) && self.cursor.has_word(count + 1) && count < 20 {
            count += 2;
        }
        if self.cursor.has_sign(count, &["["]) {
            count = self.cursor.past_brackets(count).unwrap_or(count);
        }
        self.cursor.peek().kind == Kind::Word
            && self.cursor.has_sign(count, &[":"])
            && self.cursor.has_word(count + 1)
            && (self.ends_statement(count + 2)
                || self
                    .cursor
                    .has_sign(count + 2, &["=", ":=", "[", "[]", "<", ","])
                || known_type(&self.cursor.ahead(count + 1).key).is_some())
    }

    /// A type that a name follows, with the dimensions that stand between them.
    pub fn type_before_name(&mut self) -> Result<(Type, Vec<Dimension>)> {
        let first = self.cursor.peek();
        let (ty, dimensions) = self.written_type()?;
        let is_known = ty != Type::Opaque;
        // `cola Carta q`, `array int a[n]`, `cola ordenada q`.
        let has_item =
            self.cursor.has_word(1) && !self.ends_statement(1) && self.cursor.has_word(0);
        let mut ty = ty;
        if has_item
            && (matches!(ty, Type::Queue { .. }) || vocabulary::BEFORE_ITEM_TYPES.has(&first.key))
        {
            let item = self.cursor.next();
            ty = match (ty, known_type(&format!("cola{}", item.key))) {
                (Type::Queue { is_ordered: false }, Some(queue)) => queue,
                (queue @ Type::Queue { .. }, _) => queue,
                _ => known_type(&item.key).unwrap_or(Type::Opaque),
            };
        }
        let name = self.cursor.peek();
        let can_follow = self.ends_statement(1)
            || self
                .cursor
                .has_sign(1, &["=", ":=", ",", "[", "[]", "(", ":", "<", ")"]);
        if !self.cursor.has_word(0)
            || name.is_word(KEYWORDS)
            || self.is_reserved(name)
            || !can_follow && !is_known
        {
            return Err(self.cursor.expected("a name"));
        }
        // Two words alone are prose if the second occurs nowhere else.
        let is_unused =
            self.overview.occurrences.get(name.key.as_str()) == Some(&1) && self.context.in_code;
        let is_bare = self.ends_statement(1) && self.cursor.previous().at == first.at;
        let is_section = vocabulary::SECTION_NOUNS.has(&name.key);
        if !is_known
            && is_bare
            && (is_section
                || is_unused && vocabulary::is_verb(self.cursor.written(first), &first.key))
        {
            return Err(self.cursor.expected("a type"));
        }
        Ok((ty, dimensions))
    }

    /// A type, with its item's type and its dimensions.
    pub fn written_type(&mut self) -> Result<(Type, Vec<Dimension>)> {
        if let Some(semaphore) = self.kind_of_semaphore() {
            return Ok((semaphore, self.dimensions()?));
        }
        if self.cursor.peek().is("(")
            && self.cursor.has_word(1)
            && known_type(&self.cursor.ahead(1).key).is_some()
        {
            self.cursor.skip_brackets()?;
            return Ok((Type::Opaque, Vec::new()));
        }
        if self.cursor.peek().kind != Kind::Word
            || !self.starts_operand(0)
            || self.cursor.peek().is_word(&[
                "call", "not", "return", "fork", "join", "let", "goto", "new",
            ])
        {
            return Err(self.cursor.expected("a type"));
        }
        let word = self.cursor.next();
        let mut ty = known_type(&word.key).unwrap_or(Type::Opaque);
        self.skip_item_type()?;
        if matches!(ty, Type::Queue { .. }) && self.cursor.has_sign(0, &["("]) {
            self.cursor.skip_brackets()?;
        }
        let is_item =
            self.cursor.has_sign(0, &["["]) && known_type(&self.cursor.ahead(1).key).is_some();
        if is_item {
            self.cursor.skip_brackets()?;
        }
        let dimensions = self.dimensions()?;
        if self.cursor.eat_word(&["of", "de"]) && self.cursor.has_word(0) {
            let (item, _) = self.nested(Parser::written_type)?;
            if ty == Type::Opaque {
                ty = item;
            }
        }
        Ok((ty, dimensions))
    }

    /// Takes the `<T>` of `queue<T>`.
    fn skip_item_type(&mut self) -> Result<()> {
        if !self.cursor.has_sign(0, &["<"]) {
            return Ok(());
        }
        let mut depth = 0;
        for (count, token) in self.cursor.rest_of_line().iter().enumerate() {
            depth += i32::from(token.is("<")) - i32::from(token.is(">"));
            if depth == 0 {
                self.cursor.skip(count + 1);
                return Ok(());
            }
            if token.kind != Kind::Word && !token.is_any(&["<", ">", "(", ")", ",", "[]"]) {
                break;
            }
        }
        Err(self.cursor.expected("`>` after the type of the items"))
    }

    /// Takes `sem` with the words before it that say its kind, if there are any.
    fn kind_of_semaphore(&mut self) -> Option<Type> {
        let is_kind =
            |token: &&crate::syntax::lex::Token| token.is_word(&["fifo", "handoff", "binary"]);
        let kinds: Vec<_> = self.cursor.upcoming().iter().take_while(is_kind).collect();
        if kinds.is_empty()
            || !self
                .cursor
                .ahead(kinds.len())
                .is_word(&["sem", "semaphore"])
        {
            return None;
        }
        self.cursor.skip(kinds.len() + 1);
        let has = |kind| kinds.iter().any(|token| token.key == kind);
        let waking = match (has("fifo"), has("handoff")) {
            (true, _) => Some(Waking::Fifo),
            (false, true) => Some(Waking::HandOff),
            (false, false) => None,
        };
        Some(Type::Semaphore {
            waking,
            is_binary: has("binary"),
        })
    }

    fn declarators(&mut self, mut leading: (Type, Vec<Dimension>)) -> Result<Vec<Decl>> {
        let mut decls = vec![self.declarator(&leading)?];
        while self.cursor.peek().is(",") && self.cursor.ahead(1).kind == Kind::Word {
            self.cursor.skip(1);
            if self.cursor.has_word(1)
                && let Some(next) = self.attempt(Parser::type_before_name)
            {
                leading = next;
            }
            decls.push(self.declarator(&leading)?);
        }
        // In `a, b: bool` the type comes last and is that of all.
        for at in (1..decls.len()).rev() {
            if decls[at - 1].ty == Type::Unsaid && decls[at - 1].init.is_none() {
                decls[at - 1].ty = decls[at].ty.clone();
            }
        }
        Ok(decls)
    }

    fn declarator(&mut self, (ty, leading): &(Type, Vec<Dimension>)) -> Result<Decl> {
        let mut decl = Decl::plain(self.name("the name of a variable")?, ty.clone(), None);
        decl.dimensions = self.dimensions()?;
        if decl.dimensions.is_empty() {
            decl.dimensions.clone_from(leading);
        }
        if *ty == Type::Unsaid && self.cursor.has_sign(0, &[":"]) {
            self.cursor.skip(1);
            let (ty, dimensions) = self.written_type()?;
            decl.ty = ty;
            decl.dimensions.extend(dimensions);
        }
        if matches!(decl.ty, Type::Queue { .. }) {
            self.skip_item_type()?;
        }
        while self.cursor.has_sign(0, &["("]) {
            self.after_name(&mut decl)?;
            decl.dimensions.extend(self.dimensions()?);
        }
        if matches!(decl.ty, Type::Operation(_))
            && (self.cursor.eat_arrow()
                || self.cursor.eat(":")
                || self.cursor.eat_word(&["returns"]))
        {
            self.written_type()?;
        }
        if self.cursor.has_sign(0, &["=", ":="])
            || ty.is_object() && self.cursor.has_sign(0, &[":"])
        {
            self.cursor.skip(1);
            decl.init = Some(self.value()?);
        } else if self.cursor.has_sign(0, &["{"]) {
            decl.init = Some(self.value()?);
        }
        if decl.init.is_some()
            && self.cursor.has_word(0)
            && !self.ends_statement(0)
            && !decl.ty.is_object()
            && self.cursor.previous().kind == Kind::Word
        {
            // The value is prose.
            self.prose()?;
            decl.init = Some(Expr::new(decl.name.at, ExprKind::Unsaid));
        }
        Ok(decl)
    }

    /// The parentheses after a declared name: a message's fields, a size, or the first values.
    fn after_name(&mut self, decl: &mut Decl) -> Result<()> {
        let is_size = self.cursor.has_sign(2, &[")"]) && {
            let inner = self.cursor.ahead(1);
            matches!(inner.kind, Kind::Int(_))
                || inner.kind == Kind::Word && inner.key.len() == 1 && inner.key != "t"
        };
        match &mut decl.ty {
            Type::Channel(count) | Type::Operation(count) => {
                let after = self.cursor.past_brackets(0).unwrap_or(2);
                let commas = self
                    .cursor
                    .upcoming()
                    .iter()
                    .take(after)
                    .filter(|token| token.is_any(&[",", ";"]));
                *count = Some(if after <= 2 { 0 } else { commas.count() + 1 });
                self.cursor.skip_brackets()
            }
            Type::Queue { .. } if is_size => {
                decl.dimensions.push(Dimension::Count(self.primary()?));
                Ok(())
            }
            Type::Semaphore { .. } | Type::Barrier | Type::Int | Type::Bool => {
                decl.init = Some(self.primary()?);
                Ok(())
            }
            _ if self.cursor.ahead(1).is("[") => {
                decl.init = Some(self.primary()?);
                Ok(())
            }
            _ => self.cursor.skip_brackets(),
        }
    }
}
