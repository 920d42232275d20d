//! Declarations of variables, arrays and the blocking constructs' objects.

use proc_macro2::{Delimiter, Group, TokenTree};
use syn::{Error, Result};

use super::Parser;
use super::cursor::is_sign;
use super::expr::OR;
use super::types::simple_type;
use crate::ast::{Decl, Dimension, Expr, Init, Repeated, StmtKind, Type, Waking};

impl Parser {
    pub fn declaration(&mut self) -> Result<Option<StmtKind>> {
        let word = self.word_at(0).unwrap_or_default();
        let names_next = self.is_before_name();
        let semaphore = self.kind_of_semaphore();
        let is_typed = |ahead| {
            self.word_at(ahead)
                .as_deref()
                .and_then(simple_type)
                .is_some()
        };
        let (ty, constant) = match word.as_str() {
            "const" if names_next => {
                self.at += 1;
                let ty = self.attempt(Parser::type_before_name);
                (ty.unwrap_or(Type::Inferred), true)
            }
            "var" | "chan" | "op" | "barrier" if names_next => {
                self.at += 1;
                let ty = match word.as_str() {
                    "var" => Type::Inferred,
                    "chan" => Type::Channel(Vec::new()),
                    "op" => Type::Operation {
                        fields: Vec::new(),
                        result: None,
                    },
                    _ => Type::Barrier,
                };
                (ty, false)
            }
            _ if let Some(ty) = semaphore => (ty, false),
            "queue" if self.op_at(1) == Some("<") && !self.is_declared("queue") => {
                (self.any_type()?, false)
            }
            "queue" if names_next => {
                self.at += 1;
                (Type::Queue(Box::new(Type::Inferred)), false)
            }
            _ if is_typed(0) && names_next => (self.any_type()?, false),
            _ if is_typed(0)
                && !self.is_declared(&word)
                && self.group_at(1, Delimiter::Bracket).is_some()
                && self.word_at(2).is_some() =>
            {
                return Err(self.error(format!("the size follows the name: write `{word} a[n];`")));
            }
            _ if !word.is_empty() && self.op_at(1) == Some(":") && is_typed(2) => {
                (Type::Inferred, false)
            }
            _ => match self.attempt(Parser::type_before_name) {
                Some(ty) => (ty, false),
                None => return Ok(None),
            },
        };
        let mut decls = vec![self.declarator(&ty, constant)?];
        while self.eat(",") {
            decls.push(self.declarator(&ty, constant)?);
        }
        // In `var a, b: bool` the type comes last and is that of all.
        for at in (1..decls.len()).rev() {
            if matches!(
                (&decls[at - 1].ty, &decls[at - 1].init),
                (Type::Inferred, Init::None)
            ) {
                decls[at - 1].ty = decls[at].ty.clone();
            }
        }
        self.end_statement()?;
        Ok(Some(StmtKind::Declare(decls)))
    }

    /// Takes `sem` with the words before it that say its kind, if there are any.
    fn kind_of_semaphore(&mut self) -> Option<Type> {
        let words = (0..).map_while(|ahead| self.word_at(ahead));
        let is_kind = |word: &String| ["fifo", "handoff", "binary"].contains(&word.as_str());
        let kinds: Vec<String> = words.take_while(is_kind).collect();
        // Alone on its line, such a word may be a statement of its own.
        let is_broken = kinds != ["fifo"] && (1..=kinds.len()).any(|at| self.starts_line(at));
        let is_semaphore = matches!(self.word_at(kinds.len())?.as_str(), "sem" | "semaphore");
        if kinds.is_empty() || is_broken || !is_semaphore {
            return None;
        }
        self.at += kinds.len() + 1;
        let has = |kind| kinds.iter().any(|word| word == kind);
        // A `fifo` semaphore hands off too, to its oldest waiter.
        let waking = if has("fifo") {
            Waking::Fifo
        } else if has("handoff") {
            Waking::HandOff
        } else {
            Waking::Weak
        };
        Some(Type::Semaphore {
            waking,
            is_binary: has("binary"),
        })
    }

    fn declarator(&mut self, ty: &Type, constant: bool) -> Result<Decl> {
        let name = self.new_name("the name of a variable")?;
        let mut ty = ty.clone();
        let mut dimensions = Vec::new();
        while let Some(group) = self
            .group_at(0, Delimiter::Bracket)
            .filter(|_| !self.starts_line(0))
        {
            self.at += 1;
            if group.stream().is_empty() {
                return Err(Error::new(
                    group.span(),
                    format!("the array needs a size: write `{name}[n]` or `{name}[1:n]`"),
                ));
            }
            dimensions.extend(self.within(&group, |parser| parser.list(Parser::dimension))?);
        }
        let mut init = Init::None;
        match &mut ty {
            Type::Inferred if self.eat(":") => ty = self.any_type()?,
            Type::Channel(fields) => *fields = self.field_types()?,
            Type::Operation { fields, result } => {
                *fields = self.field_types()?;
                *result = self.result_type()?.map(Box::new);
            }
            Type::Barrier => {
                let size = self.expect_group(
                    Delimiter::Parenthesis,
                    &format!("the number of processes, as in `barrier {name}(n);`"),
                )?;
                init = Init::Value(self.within(&size, Parser::expr)?);
            }
            _ => {}
        }
        if self.eat("=") || self.eat(":=") {
            init = self.initialiser(dimensions.is_empty())?;
        }
        if constant && matches!(init, Init::None) {
            return Err(Error::new(
                name.span(),
                format!("a constant needs its value: write `const {name} = 3;`"),
            ));
        }
        if dimensions.len() > 4 {
            return Err(Error::new(
                name.span(),
                "an array has at most four dimensions",
            ));
        }
        Ok(Decl {
            name,
            ty,
            constant,
            dimensions,
            init,
        })
    }

    pub fn field_types(&mut self) -> Result<Vec<Type>> {
        let group = self.expect_group(
            Delimiter::Parenthesis,
            "the types of the fields, as in `(int, bool)`, or `()` for none",
        )?;
        self.within(&group, |parser| {
            parser.list(|parser| {
                if parser.op_at(1) == Some(":") {
                    parser.at += 2;
                }
                let ty = parser.any_type()?;
                parser.at += usize::from(parser.word_at(0).is_some());
                Ok(ty)
            })
        })
    }

    pub fn result_type(&mut self) -> Result<Option<Type>> {
        if self.eat("->") || self.eat(":") || self.eat_word(&["returns"]) {
            self.any_type().map(Some)
        } else {
            Ok(None)
        }
    }

    pub fn dimension(&mut self) -> Result<Dimension> {
        let has_range = self.tokens[self.at..]
            .iter()
            .skip(2)
            .any(|token| is_sign(token, '.'));
        let is_named = self.word_at(0).is_some()
            && (self.op_at(1) == Some("=")
                || self.op_at(1) == Some(":")
                    && has_range
                    && !self.is_declared(&self.word_at(0).unwrap_or_default()));
        let name = if is_named {
            Some(self.new_name("the index")?)
        } else {
            None
        };
        self.at += usize::from(is_named);
        let first = self.binary(OR)?;
        if self.eat(":") || self.eat("..") || self.eat("..=") || self.eat_word(&["to"]) {
            let last = self.binary(OR)?;
            Ok(Dimension {
                name,
                first: Some(first),
                last,
            })
        } else {
            Ok(Dimension {
                name,
                first: None,
                last: first,
            })
        }
    }

    fn initialiser(&mut self, scalar: bool) -> Result<Init> {
        let Some(group) = self.list_group().filter(|_| !scalar) else {
            return Ok(Init::Value(self.expr()?));
        };
        self.at += 1;
        let mut values = Vec::new();
        self.values(&group, &[], &mut values)?;
        Ok(Init::List(values))
    }

    /// The group here, if it lists an array's values.
    fn list_group(&self) -> Option<Group> {
        let Some(TokenTree::Group(group)) = self.peek() else {
            return None;
        };
        let is_list = group
            .stream()
            .into_iter()
            .enumerate()
            .any(|(at, token)| match token {
                TokenTree::Punct(punct) => punct.as_char() == ',',
                TokenTree::Group(inner) => at == 0 && inner.delimiter() == Delimiter::Bracket,
                _ => false,
            });
        (is_list || matches!(group.delimiter(), Delimiter::Brace | Delimiter::Bracket))
            .then(|| group.clone())
    }

    fn values(&self, group: &Group, counts: &[Expr], values: &mut Vec<Repeated>) -> Result<()> {
        let before = values.len();
        self.within(group, |parser| {
            parser.list(|parser| {
                let mut counts = counts.to_vec();
                while let Some(count) = parser
                    .group_at(0, Delimiter::Bracket)
                    .filter(|_| parser.starts_operand(1))
                {
                    parser.at += 1;
                    counts.extend(parser.arguments(&count)?);
                }
                if let Some(inner) = parser.list_group() {
                    parser.at += 1;
                    return parser.values(&inner, &counts, values);
                }
                let value = parser.expr()?;
                values.push(Repeated { counts, value });
                Ok(())
            })
        })?;
        if !counts.is_empty() && values.len() > before + 1 {
            return Err(Error::new(
                group.span(),
                "only a single value can be repeated; write the rows out",
            ));
        }
        Ok(())
    }

    pub fn shared_macro(&mut self) -> Result<Vec<Decl>> {
        let mut all = Vec::new();
        while !self.attributes().is_empty() || self.peek().is_some() {
            if self.eat_word(&["let"]) {
                self.eat_word(&["mut"]);
                let name = self.new_name("the name of a variable")?;
                let ty = if self.eat(":") {
                    Type::Rust(self.rust_type()?)
                } else {
                    Type::Inferred
                };
                if !self.eat_char('=') {
                    return Err(self.error(format!(
                        "a shared variable needs its first value: write `let {name}: T = value;`"
                    )));
                }
                all.push(Decl::variable(name, ty, self.expr()?));
                self.end_statement()?;
            } else if let Some(StmtKind::Declare(decls)) = self.declaration()? {
                all.extend(decls);
            } else if !self.eat(";") {
                return Err(self.error(
                    "`shared!` holds only declarations, such as `int x = 0;` or `let \
                        name: T = value;`",
                ));
            }
        }
        Ok(all)
    }
}
