//! Operands: names, literals, groups, closures and macro calls.

use proc_macro2::{Delimiter, Group, Ident, TokenStream, TokenTree};
use quote::quote;
use syn::{Error, Result};

use crate::ast::{Closure, Expr, ExprKind, FieldValue, Macro, MacroArg, RustParam, Value};
use crate::parse::cursor::{is_braced, is_sign};
use crate::parse::expr::COMPARE;
use crate::parse::{Context, Parser, rust};

impl Parser {
    pub fn primary(&mut self) -> Result<Expr> {
        let start = self.at;
        let span = self.span();
        let kind = match self.peek().cloned() {
            Some(TokenTree::Literal(_)) => {
                self.at += 1;
                ExprKind::Verbatim(self.since(start))
            }
            Some(TokenTree::Group(group)) => {
                self.at += 1;
                return Ok(Expr {
                    span: group.span(),
                    kind: self.grouped(&group)?,
                });
            }
            Some(TokenTree::Ident(ident)) => self.worded(&ident)?,
            _ => match self.op_at(0) {
                Some("|" | "||") => self.closure()?,
                Some("'") => self.labelled()?,
                Some("<") if self.starts_action() => self.angle_action()?,
                Some("<" | "<<" | "::") => self.pathed()?,
                Some("#") if !self.attributes().is_empty() => return self.primary(),
                _ => return Err(self.missing_operand()),
            },
        };
        Ok(Expr { span, kind })
    }

    fn missing_operand(&self) -> Error {
        match self.peek() {
            Some(_) if self.is_op("#") => self.error("a comment starts with `//` here, not `#`"),
            Some(token) => self.error(format!("expected an expression, found `{token}`")),
            None => self.error("the expression is not finished; an operand is missing"),
        }
    }

    fn grouped(&mut self, group: &Group) -> Result<ExprKind> {
        let inner = Context {
            condition: self.context.condition,
            ..Context::default()
        };
        match group.delimiter() {
            Delimiter::Parenthesis => {
                self.within(group, |parser| parser.with(inner, Parser::parenthesised))
            }
            Delimiter::Bracket => self.within(group, Parser::bracketed),
            // What a `macro_rules!` has matched comes in invisible delimiters.
            Delimiter::None if let Ok(expr) = self.within(group, Parser::expr) => {
                Ok(ExprKind::Paren(Box::new(expr)))
            }
            Delimiter::None | Delimiter::Brace => Ok(ExprKind::Block {
                prefix: TokenStream::new(),
                block: self.braced(group)?,
            }),
        }
    }

    fn parenthesised(&mut self) -> Result<ExprKind> {
        let mut items = self.list(Parser::expr)?;
        let ends_with_comma = self.tokens.last().is_some_and(|last| is_sign(last, ','));
        if items.len() == 1 && !ends_with_comma {
            Ok(ExprKind::Paren(Box::new(items.remove(0))))
        } else {
            Ok(ExprKind::Tuple(items))
        }
    }

    fn bracketed(&mut self) -> Result<ExprKind> {
        let mut items = self.list(Parser::expr)?;
        if items.len() != 1 || !self.eat(";") {
            return Ok(ExprKind::Array(items));
        }
        let start = std::mem::replace(&mut self.at, self.tokens.len());
        Ok(ExprKind::Repeat {
            item: Box::new(items.remove(0)),
            count: self.since(start),
        })
    }

    fn worded(&mut self, ident: &Ident) -> Result<ExprKind> {
        let start = self.at;
        let word = ident.to_string();
        let own = self.is_declared(&word);
        let before_name = self.is_before_name() && self.starts_operand(1);
        let before_block = self.group_at(1, Delimiter::Brace).is_some();
        let is_value = |parser: &Parser| {
            !matches!(parser.op_at(1), Some(";" | "'" | ",")) && parser.tokens.len() > start + 1
                || !parser.is_statement_start()
        };
        Ok(match word.as_str() {
            word if own
                && rust::SLIDE_NAMES.contains(&word)
                && (word != "continue" || is_value(self)) =>
            {
                ExprKind::Name(self.name("a name")?)
            }
            "if" => self.conditional()?,
            "match" => self.matching()?,
            "while" | "loop" | "for" if self.op_at(1) != Some("<") => {
                self.looping(TokenStream::new())?
            }
            "break" | "continue" | "return" => self.jump(ident)?,
            "move" if self.op_at(1).is_some() => self.closure()?,
            "let" => {
                self.at += 1;
                let pattern = self.pattern(true)?;
                self.expect("=", "after the pattern")?;
                let context = Context {
                    condition: false,
                    ..self.context
                };
                ExprKind::Let(
                    pattern,
                    Box::new(self.with(context, |parser| parser.binary(COMPARE))?),
                )
            }
            "unsafe" => {
                self.at += 1;
                ExprKind::Block {
                    prefix: self.since(start),
                    block: self.block()?,
                }
            }
            "async" | "const" | "for" => {
                let block = self.tokens[start..].iter().position(is_braced);
                self.at += 1 + block
                    .ok_or_else(|| self.error(format!("expected a block after `{word}`")))?;
                ExprKind::Verbatim(self.since(start))
            }
            "true" | "false" | "_" | "TRUE" | "FALSE" if !own => {
                self.at += 1;
                let lower = Ident::new(&word.to_lowercase(), ident.span());
                ExprKind::Verbatim(quote!(#lower))
            }
            "await" => {
                return Err(self.error(
                    "`await` must come first in its atomic action, as in `<await (B) S>`; start a \
                        new action for it",
                ));
            }
            "call" if before_name => {
                self.at += 1;
                return Ok(self.primary()?.kind);
            }
            "fork" if before_name || before_block && !self.context.before_body => {
                self.at += 1;
                let body = self.binary(COMPARE + 1)?;
                ExprKind::Fork(self.source(start + 1), Box::new(body))
            }
            "join" if before_name => {
                self.at += 1;
                let receiver = Box::new(self.binary(u8::MAX)?);
                ExprKind::Method {
                    receiver,
                    name: ident.clone(),
                    generics: TokenStream::new(),
                    parens: ident.span(),
                    args: Vec::new(),
                }
            }
            "self" | "Self" | "crate" | "super" => self.pathed()?,
            word if rust::is_keyword(word) => {
                let advice = if rust::SLIDE_NAMES.contains(&word) {
                    "; declare it first if it is a variable"
                } else {
                    ""
                };
                return Err(self.error(format!(
                    "expected an expression, found the keyword `{word}`{advice}"
                )));
            }
            _ => self.pathed()?,
        })
    }

    pub fn at_word_operator(&self, ahead: usize) -> bool {
        self.word_at(ahead).is_some_and(|word| {
            ["and", "or", "mod", "xor", "as"].contains(&word.to_lowercase().as_str())
        })
    }

    /// Whether the previous token ends a statement or a header.
    fn is_statement_start(&self) -> bool {
        match self.at.checked_sub(1).map(|before| &self.tokens[before]) {
            Some(TokenTree::Punct(punct)) => matches!(punct.as_char(), ';' | '>'),
            Some(TokenTree::Ident(ident)) => ident == "else",
            Some(_) => true,
            None => {
                !self.context.condition && self.end.source_text().is_none_or(|closer| closer == "}")
            }
        }
    }

    /// A name or path, or the macro call or struct literal that starts with one.
    fn pathed(&mut self) -> Result<ExprKind> {
        let start = self.at;
        let path = if self.word_at(0).is_some() && self.op_at(1) != Some("::") {
            self.at += 1;
            self.since(start)
        } else {
            self.path()?
        };
        let last = self.tokens[self.at - 1].clone();
        if self.is_op("!")
            && let Some(TokenTree::Group(group)) = self.tokens.get(self.at + 1).cloned()
        {
            self.at += 2;
            return self.macro_call(start, path, last.to_string(), group);
        }
        let names_type = last.to_string().starts_with(|c: char| !c.is_lowercase())
            && !self.is_declared(&last.to_string());
        if names_type
            && !self.context.before_body
            && let Some(group) = self.eat_group(Delimiter::Brace)
        {
            return self.within(&group, |parser| parser.struct_fields(path));
        }
        Ok(match last {
            TokenTree::Ident(name) if self.at == start + 1 => ExprKind::Name(name),
            _ => ExprKind::Verbatim(path),
        })
    }

    fn struct_fields(&mut self, path: TokenStream) -> Result<ExprKind> {
        let mut fields = Vec::new();
        let mut rest = None;
        while !self.attributes().is_empty() || self.peek().is_some() {
            if self.eat("..") {
                rest = Some(Box::new(self.expr()?));
                break;
            }
            let member = self
                .peek()
                .cloned()
                .ok_or_else(|| self.error("expected a field"))?;
            if self.op_at(1) == Some(":") {
                self.at += 2;
            } else if self.tokens.len() > self.at + 1 && self.op_at(1) != Some(",") {
                return Err(self.error(format!(
                    "expected a field of the struct `{path}`; to declare a process, write \
                        `process {path} {{ ... }}`"
                )));
            }
            let value = self.expr()?;
            fields.push(FieldValue { member, value });
            if !self.eat(",") {
                break;
            }
        }
        Ok(ExprKind::Struct { path, fields, rest })
    }

    fn macro_call(
        &mut self,
        start: usize,
        path: TokenStream,
        name: String,
        group: Group,
    ) -> Result<ExprKind> {
        let source = self.source(start);
        let ours = match name.as_str() {
            "co" => self.within(&group, |parser| parser.co_macro(source, Value::Dropped))?,
            "co_values" => self.within(&group, |parser| parser.co_macro(source, Value::Kept))?,
            "atomic" => self.within(&group, |parser| parser.atomic_macro(Some(source)))?,
            "program" => ExprKind::Program(self.braced(&group)?),
            _ => {
                let args = self.within(&group, |parser| parser.macro_arguments(&name));
                let formats = [
                    "print",
                    "println",
                    "format",
                    "assert",
                    "assert_eq",
                    "assert_ne",
                ]
                .contains(&name.as_str());
                let args = if formats { Some(args?) } else { args.ok() };
                return Ok(ExprKind::Macro(Macro {
                    path,
                    name,
                    group,
                    source,
                    args,
                }));
            }
        };
        let value = Box::new(Expr {
            span: group.span(),
            kind: ours,
        });
        Ok(ExprKind::Named { path, value })
    }

    fn macro_arguments(&mut self, name: &str) -> Result<Vec<MacroArg>> {
        let mut args = Vec::new();
        while self.peek().is_some() {
            let start = self.at;
            let is_condition = args.is_empty() && name.ends_with("assert");
            if !is_condition && self.word_at(0).is_some() && self.op_at(1) == Some("=") {
                self.at += 2;
            }
            let before = self.since(start);
            let context = Context {
                condition: is_condition,
                ..Context::default()
            };
            let value = self.with(context, |parser| parser.test(Parser::expr))?;
            let end = self.at;
            if name == "matches" {
                self.at = self.tokens.len();
            }
            let more = self.eat(",") || self.eat(";");
            args.push(MacroArg {
                before,
                value,
                after: self.since(end),
            });
            if !more {
                break;
            }
        }
        Ok(args)
    }

    fn closure(&mut self) -> Result<ExprKind> {
        let start = self.at;
        let mut params = Vec::new();
        self.eat_word(&["move"]);
        if !self.eat_char('|') {
            return Err(self.error("expected `|` to start the closure's parameters"));
        }
        while !self.eat_char('|') {
            let pattern = self.pattern(false)?;
            let ty = if self.eat(":") {
                Some(self.rust_type()?)
            } else {
                None
            };
            params.push(RustParam { pattern, ty });
            self.eat(",");
        }
        if self.eat("->") {
            self.rust_type()?;
        }
        let head = self.since(start);
        let body = self.with(
            Context {
                condition: false,
                ..self.context
            },
            Parser::expr,
        )?;
        Ok(ExprKind::Closure(Closure {
            head,
            params,
            body: Box::new(body),
            source: self.source(start),
        }))
    }
}
