//! BACI's C--. It has met a compiler, so nothing is guessed from its layout.

use crate::message::Code;
use crate::message::Slip;
use crate::syntax::ast::{
    Block, Decl, Dimension, Direction, Domain, Expr, ExprKind, Loop, Monitor, Operator, Param,
    Quantifier, Stmt, StmtKind, Type,
};
use crate::syntax::lex::Kind;
use crate::syntax::parse::control::looping;
use crate::syntax::parse::expr::SHIFT;
use crate::syntax::parse::extras::lower::{Case, NOTHING, one_arm_each, printing};
use crate::syntax::parse::extras::sections::Shape;
use crate::syntax::parse::{Context, Parser, Result};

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

/// Whether a `break` in the block would leave the `switch` round it.
fn breaks(block: &[Stmt]) -> bool {
    block.iter().any(|stmt| match &stmt.kind {
        StmtKind::Break => true,
        StmtKind::Block(inner) => breaks(inner),
        StmtKind::If {
            then, otherwise, ..
        } => breaks(then) || breaks(otherwise),
        _ => false,
    })
}

impl Parser<'_> {
    pub(super) fn c_statement(&mut self) -> Result<Stmt> {
        let start = self.cursor.position();
        let word = self.cursor.written(self.cursor.peek());
        let kind = match word {
            "{" => return self.headed(start, |this| this.c_block().map(StmtKind::Block)),
            "if" | "while" | "for" | "switch" => return self.c_control(word),
            "do" => {
                self.cursor.skip(1);
                let body = self.c_body()?;
                if self.cursor.written(self.cursor.peek()) != "while" {
                    return Err(self
                        .cursor
                        .expected("`while (B);` after the body of a `do`"));
                }
                return self.tested_last(body);
            }
            "cobegin" => {
                self.cursor.skip(1);
                return self.headed(start, |this| {
                    Ok(StmtKind::Co(one_arm_each(this.c_block()?)))
                });
            }
            "monitor" if self.cursor.has_word(1) => return self.c_monitor(),
            "init" if self.cursor.ahead(1).is("{") => {
                self.cursor.skip(1);
                return self.headed(start, |this| this.c_block().map(StmtKind::Block));
            }
            _ if self.starts_c_function() => return self.c_function(),
            "const" | "typedef" => self.c_declaration()?,
            _ if self.starts_c_type(0) => self.c_declaration()?,
            "cout" => self.cout()?,
            _ if self
                .overview
                .routines
                .contains(self.cursor.peek().key.as_str()) =>
            {
                StmtKind::Expr(self.expr()?)
            }
            "critical" | "noncritical" if self.starts_section() => return self.section(),
            "return" | "break" | "continue" | "assert" | "invariant" | "bound"
                if let Some(kind) = self.keyword_statement()? =>
            {
                kind
            }
            _ if self.cursor.peek().kind == Kind::Word
                && self.cursor.has_word(1)
                && self.cursor.ahead(1).at.line == self.cursor.peek().at.line =>
            {
                return Err(self.cursor.error(
                    Code::UnknownType,
                    format!(
                        "`{word}` is no type; C-- has `int`, `char`, `string`, `semaphore`, \
                         `binarysem` and `condition`"
                    ),
                ));
            }
            _ => StmtKind::Expr(self.expr()?),
        };
        let stmt = self.headed(start, |_| Ok(kind))?;
        self.require(";")?;
        Ok(stmt)
    }

    fn require(&mut self, sign: &str) -> Result<()> {
        if self.cursor.eat(sign) {
            return Ok(());
        }
        let last = self.cursor.previous();
        let text = format!("expected `{sign}` after `{}`", self.cursor.written(last));
        Err(Slip::new(Code::Expected, last.at, text).appending(sign))
    }

    fn c_block(&mut self) -> Result<Block> {
        let open = self.cursor.peek();
        self.require("{")?;
        let block = self.statements(|_| false);
        if self.cursor.eat("}") {
            Ok(block)
        } else if self.cursor.is_at_end() {
            Err(Slip::new(
                Code::Unclosed,
                open.at,
                "this `{` is never closed; add the `}` that is missing",
            ))
        } else {
            Err(self.cursor.error(Code::StrayCloser, format!(
                "this `{}` belongs to no `if` or `switch`; put the statements before it in braces",
                self.cursor.written(self.cursor.peek())
            )))
        }
    }

    fn c_body(&mut self) -> Result<Block> {
        if self.cursor.peek().is("{") {
            return self.c_block();
        }
        let mut block = Vec::new();
        if !self.cursor.eat(";") {
            self.statement_into(&mut block);
        }
        Ok(block)
    }

    fn c_control(&mut self, word: &str) -> Result<Stmt> {
        let start = self.cursor.position();
        self.cursor.skip(1);
        if !self.cursor.peek().is("(") {
            return Err(self.cursor.expected(&format!("`(` after `{word}`")));
        }
        if word == "for" {
            let parts = self.bracketed(Parser::loop_parts)?;
            return self.headed(start, |this| {
                let body = this.c_body()?;
                Ok(match this.as_quantifier(&parts) {
                    Some(quantifier) => StmtKind::For(vec![quantifier], body),
                    None => StmtKind::Loop(Loop { body, ..parts }),
                })
            });
        }
        let test = self.bracketed(Parser::expr)?;
        self.headed(start, |this| match word {
            "while" => Ok(looping(Some(test), this.c_body()?, Vec::new())),
            "switch" => this.switch(start, test),
            _ => {
                let then = this.c_body()?;
                let otherwise = if this.cursor.eat_word(&["else"]) {
                    this.c_body()?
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
    fn as_quantifier(&self, parts: &Loop) -> Option<Quantifier> {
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
                .is_some_and(|end| self.declared.constants.contains(&end.text));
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
        (counts && is_constant && is_counter(tested) && is_counter(&step.target)).then(|| {
            Quantifier {
                name: name.clone(),
                domain,
                such_that: None,
            }
        })
    }

    fn switch(&mut self, start: usize, selector: Expr) -> Result<StmtKind> {
        self.require("{")?;
        let mut cases = Vec::new();
        let mut otherwise = Vec::new();
        while !self.cursor.eat("}") {
            let head = self.cursor.peek();
            let mut labels = Vec::new();
            let mut is_default = false;
            while self.cursor.peek().is_word(&["case", "default"]) {
                if self.cursor.next().key == "case" {
                    labels.push(self.binary(0)?);
                } else {
                    is_default = true;
                }
                self.require(":")?;
            }
            if labels.is_empty() && !is_default {
                return Err(self.cursor.expected("`case`, `default` or `}`"));
            }
            let mut body = self.statements(|_| false);
            body.retain(|stmt| !matches!(stmt.kind, StmtKind::Comment));
            if let [
                Stmt {
                    kind: StmtKind::Block(inner),
                    ..
                },
            ] = &mut body[..]
            {
                body = std::mem::take(inner);
            }
            let ends = body
                .pop_if(|last| matches!(last.kind, StmtKind::Break))
                .is_some()
                || body.last().is_some_and(|last| {
                    matches!(last.kind, StmtKind::Return(_) | StmtKind::Continue)
                });
            if !ends && !self.cursor.peek().is("}") || breaks(&body) {
                let text = "a case that goes on into the next, or is left halfway, is not read; \
                            end it with its only `break`";
                return Err(Slip::new(Code::NotRead, head.at, text));
            }
            if is_default {
                otherwise = body;
            } else {
                cases.push(Case { labels, body });
            }
        }
        self.choice(start, selector, cases, otherwise)
    }

    fn cout(&mut self) -> Result<StmtKind> {
        self.cursor.skip(1);
        let mut parts = Vec::new();
        while self.cursor.eat("<<") {
            parts.push(if self.cursor.peek().key == "endl" {
                Expr::new(self.cursor.next().at, ExprKind::Text("\n".to_owned()))
            } else {
                self.binary(SHIFT + 1)?
            });
        }
        Ok(printing(parts))
    }

    fn starts_c_type(&self, count: usize) -> bool {
        let token = self.cursor.ahead(count);
        let is_type = TYPES.contains(&self.cursor.written(token))
            || self.declared.aliases.contains_key(&token.key);
        is_type
            && (self.cursor.has_word(count + 1)
                || self.cursor.has_sign(count + 1, &["&"])
                || token.key == "string")
    }

    fn c_type(&mut self) -> Result<Shape> {
        let token = self.cursor.peek();
        if !TYPES.contains(&self.cursor.written(token))
            && !self.declared.aliases.contains_key(&token.key)
        {
            return Err(self.cursor.expected("a type, such as `int`"));
        }
        self.cursor.skip(1);
        if token.key == "string" && self.cursor.peek().is("[") {
            self.cursor.skip_brackets()?;
        }
        Ok(self
            .type_named(&token.key)
            .unwrap_or(Shape::plain(Type::Unsaid)))
    }

    fn c_declaration(&mut self) -> Result<StmtKind> {
        let is_alias = self.cursor.eat_word(&["typedef"]);
        let is_constant = self.cursor.eat_word(&["const"]);
        let base = if is_constant && !self.starts_c_type(0) {
            Shape::plain(Type::Int)
        } else {
            self.c_type()?
        };
        let mut decls = Vec::new();
        loop {
            let name = self.name("the name of a variable")?;
            let mut shape = base.clone();
            shape.dimensions.splice(..0, self.dimensions()?);
            if is_alias && shape.dimensions.len() <= 4 {
                self.declared.aliases.insert(name.key, shape);
                return Ok(NOTHING);
            }
            let init = if self.cursor.eat("=") {
                Some(self.value()?)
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
                self.declared.constants.insert(name.text.clone());
            }
            decls.push(Decl {
                is_constant,
                ..self.variable_of(name, &shape, init)
            });
            if !self.cursor.eat(",") {
                return Ok(StmtKind::Declare(decls));
            }
        }
    }

    fn starts_c_function(&self) -> bool {
        let first = usize::from(self.cursor.peek().key == "atomic");
        if self.starts_c_type(first) {
            return self.cursor.ahead(first + 2).is("(");
        }
        !self.context.in_code
            && self.cursor.ahead(first).kind == Kind::Word
            && self.cursor.ahead(first + 1).is("(")
            && self
                .cursor
                .past_brackets(first + 1)
                .is_some_and(|after| self.cursor.ahead(after).is("{"))
    }

    /// A function. The body of `main` is the listing's own code.
    fn c_function(&mut self) -> Result<Stmt> {
        let start = self.cursor.position();
        if self.context.in_code {
            return Err(self.cursor.error(
                Code::Misplaced,
                "a function cannot stand inside another; add the `}` that is missing before it",
            ));
        }
        self.cursor.eat_word(&["atomic"]);
        if self.starts_c_type(0) {
            self.c_type()?;
        }
        let name = self.name("the name of the function")?;
        if self
            .cursor
            .past_brackets(0)
            .is_some_and(|after| self.cursor.ahead(after).is(";"))
        {
            self.cursor.skip_brackets()?;
            return self.headed(start, |_| Ok(NOTHING));
        }
        let params = self.bracketed(|this| {
            this.cursor.eat_word(&["void"]);
            this.list(Parser::c_param)
        })?;
        self.headed(start, |this| {
            let body = this.with(this.code_context(), Parser::c_block)?;
            Ok(match name.text.as_str() {
                "main" => StmtKind::Block(body),
                _ => this.procedure_of(start, name, params, body),
            })
        })
    }

    fn c_param(&mut self) -> Result<Param> {
        self.cursor.eat_word(&["const"]);
        let shape = self.c_type()?;
        let is_reference = self.cursor.eat("&");
        let name = self.name("the name of a parameter")?;
        let has_brackets = !self.dimensions()?.is_empty();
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

    fn c_monitor(&mut self) -> Result<Stmt> {
        let start = self.cursor.position();
        self.cursor.skip(1);
        let name = self.name("the name of the monitor")?;
        self.headed(start, |this| {
            let context = Context {
                in_monitor: true,
                ..Context::default()
            };
            let body = this.with(context, Parser::c_block)?;
            Ok(StmtKind::Monitor(Box::new(Monitor {
                name,
                index: None,
                discipline: None,
                entry: None,
                body,
            })))
        })
    }
}
