//! Expressions. This file has operators and places; the others have assignments, calls, closures,
//! Rust's macros and the checks of types. This folder may use all of the resolver.

mod assign;
mod call;
mod closure;
pub mod macros;
mod types;
mod word;

use proc_macro2::{Span, TokenStream};

use super::Resolver;
use super::tree::{Expr, ExprKind, FieldValue, Kind};
use crate::ast::{self, ExprKind as Written, Type};

impl Resolver {
    pub fn expr(&mut self, expr: &ast::Expr) -> Expr {
        let kind = self.expr_kind(expr);
        self.resolved_as(expr, kind)
    }

    pub fn exprs(&mut self, exprs: &[ast::Expr]) -> Vec<Expr> {
        exprs.iter().map(|expr| self.expr(expr)).collect()
    }

    pub fn boxed(&mut self, expr: &ast::Expr) -> Box<Expr> {
        Box::new(self.expr(expr))
    }

    pub fn optional(&mut self, expr: &Option<Box<ast::Expr>>) -> Option<Box<Expr>> {
        expr.as_ref().map(|expr| self.boxed(expr))
    }

    /// Adds what the names in sight show of `written`. After a misuse there is no `kind`, and the
    /// result only fills a gap in a tree that nothing will read.
    pub fn resolved_as(&self, written: &ast::Expr, kind: Option<ExprKind>) -> Expr {
        Expr {
            span: written.span,
            kind: kind.unwrap_or(ExprKind::Verbatim(TokenStream::new())),
            declared: self.declared(written),
            sharing: self.sharing(written),
        }
    }

    fn expr_kind(&mut self, expr: &ast::Expr) -> Option<ExprKind> {
        Some(match &expr.kind {
            Written::Name(name) => self.variable(name)?,
            Written::Verbatim(tokens) => ExprKind::Verbatim(tokens.clone()),
            Written::Paren(inner) => ExprKind::Paren(self.boxed(inner)),
            Written::Tuple(items) => ExprKind::Tuple(self.exprs(items)),
            Written::Array(items) => ExprKind::Array(self.exprs(items)),
            Written::Repeat { item, count } => ExprKind::Repeat {
                item: self.boxed(item),
                count: count.clone(),
            },
            Written::Unary("not", operand) => ExprKind::Unary("not", Box::new(self.test(operand))),
            Written::Unary(op, operand) => ExprKind::Unary(op, self.boxed(operand)),
            Written::Borrow {
                tokens,
                is_mutable,
                place,
            } => self.borrow(tokens, *is_mutable, place)?,
            Written::Binary(left, op, right) => {
                self.warn_of_operator(left, *op, right);
                let left = self.boxed(left);
                let right = self.boxed(right);
                self.check_operands(&left, *op, &right);
                ExprKind::Binary(left, *op, right)
            }
            Written::Assign(target, op, value) => self.assignment(target, *op, value)?,
            Written::Range(start, op, end) => {
                ExprKind::Range(self.optional(start), *op, self.optional(end))
            }
            Written::Cast { value, ty } => ExprKind::Cast {
                value: self.boxed(value),
                ty: ty.clone(),
            },
            Written::Field { base, member } => self.field(base, member, expr.span)?,
            Written::Index {
                base,
                brackets,
                indices,
            } => self.index(base, *brackets, indices)?,
            Written::Slice { .. } => {
                let message = "a slice such as `a[1:n]` can only stand in `max`, `min` or `sum`";
                return self.refuse(expr.span, message);
            }
            Written::Call {
                callee,
                parens,
                args,
            } => ExprKind::Call(self.call(callee, *parens, args)?),
            Written::Method {
                receiver,
                name,
                generics,
                parens,
                args,
            } => ExprKind::Method(self.method(receiver, name, generics, *parens, args)?),
            Written::Try { value, question } => {
                if let Some(Type::Channel(_) | Type::Handle(_)) = self.single_type(value) {
                    let message = "`?` takes from a process; from a channel write `receive c(x)`";
                    return self.refuse(*question, message);
                }
                self.forbid_leaving_attempt(*question, "?");
                self.leave_frame(*question, "?");
                ExprKind::Try {
                    value: self.boxed(value),
                    question: *question,
                }
            }
            Written::Struct { path, fields, rest } => ExprKind::Struct {
                path: path.clone(),
                fields: fields.iter().map(|field| self.field_value(field)).collect(),
                rest: self.optional(rest),
            },
            Written::Macro(call) => ExprKind::Macro(self.macro_call(call)),
            Written::Closure(closure) => ExprKind::Closure(self.closure(closure)),
            Written::Block { prefix, block } => ExprKind::Block {
                prefix: prefix.clone(),
                block: self.labelled_block(prefix, block),
            },
            Written::Let(pattern, value) => {
                let value = self.expr(value);
                self.bind_pattern(pattern, None);
                ExprKind::Let(pattern.clone(), Box::new(value))
            }
            Written::If {
                test,
                then,
                otherwise,
            } => ExprKind::If(self.conditional(test, then, otherwise.as_ref())),
            Written::Match(value, arms) => self.matching(value, arms),
            Written::Loop(looping) => ExprKind::Loop(self.looping(looping)),
            Written::Jump {
                keyword,
                label,
                value,
            } => self.jump(keyword, label, value),
            Written::Atomic {
                source,
                condition,
                body,
            } => self.atomic(source, condition.as_deref(), body),
            Written::Co(source, arms, values) => {
                ExprKind::Co(source.clone(), self.co(source.span, arms, *values))
            }
            Written::Program(body) => self.program(body),
            Written::Fork(source, body) => ExprKind::Fork(self.fork(source, body)?),
            Written::Named { path, value } => {
                self.nested_macros.push(path.clone());
                self.expr_kind(value)?
            }
        })
    }

    fn variable(&mut self, ident: &proc_macro2::Ident) -> Option<ExprKind> {
        let name = self.use_name(ident);
        if let Kind::Procedure(_) | Kind::Monitor(_) | Kind::Resource(_) = name.kind {
            let message = format!(
                "`{ident}` is not a value; call it as `p(...)` or `M.p(...)`, or enter it with \
                 `region`"
            );
            return self.refuse(ident.span(), message);
        }
        Some(ExprKind::Name(name))
    }

    fn borrow(
        &mut self,
        tokens: &TokenStream,
        is_mutable: bool,
        place: &ast::Expr,
    ) -> Option<ExprKind> {
        if is_mutable {
            self.forbid_change_in_attempt(place);
        }
        let is_whole = matches!(&place.kind, Written::Name(name) if self.look_up(name).kind.is_shared_or_object());
        if is_mutable && is_whole && !self.sharing(place).is_shared() {
            let message = "a shared array, a semaphore or a channel cannot be borrowed mutably, \
                and needs no `mut` to be used; pass it with `&`";
            return self.refuse(place.span, message);
        }
        Some(ExprKind::Borrow {
            tokens: tokens.clone(),
            is_mutable,
            place: self.boxed(place),
        })
    }

    fn field(&mut self, base: &ast::Expr, member: &TokenStream, span: Span) -> Option<ExprKind> {
        if let Written::Name(name) = &base.kind
            && let Kind::Monitor(_) | Kind::Resource(_) = self.look_up(name).kind
        {
            let message = format!(
                "the variables of `{name}` are private; use them in its procedures or regions"
            );
            return self.refuse(span, message);
        }
        if let Written::Name(name) = &base.kind
            && self.find(&ast::word(name)).is_none()
            && self.is_process(name)
            && self.is_unknown_outside(name)
        {
            let message = format!(
                "the variables of the process `{name}` are its own; to share one, declare it at \
                 the top of the `program!`"
            );
            return self.refuse(span, message);
        }
        Some(ExprKind::Field {
            base: self.boxed(base),
            member: member.clone(),
        })
    }

    fn field_value(&mut self, field: &ast::FieldValue) -> FieldValue {
        FieldValue {
            member: field.member.clone(),
            value: self.expr(&field.value),
        }
    }

    fn index(
        &mut self,
        mut base: &ast::Expr,
        brackets: Span,
        indices: &[ast::Expr],
    ) -> Option<ExprKind> {
        // `c[i][j]` is `c[i, j]` where `c` is declared with two dimensions.
        let mut indices: Vec<&ast::Expr> = indices.iter().collect();
        while let Written::Index {
            base: array,
            indices: earlier,
            ..
        } = &base.kind
            && self.dimensions(base) > 0
        {
            indices.splice(0..0, earlier);
            base = array;
        }
        let dimensions = self.dimensions(base);
        let base = self.boxed(base);
        if dimensions > 0 && dimensions != indices.len() {
            let message = format!(
                "this array has {dimensions} dimension(s); give one index for each, as in `a[i]` \
                 or `c[i, j]`"
            );
            return self.refuse(brackets, message);
        }
        if let (Some(name), Some(ty)) = (base.name(), base.single_type())
            && (ty.is_number() || ty.is_object() || matches!(ty, Type::Bool))
        {
            let name = &name.ident;
            let message = format!(
                "`{name}` is {}, and no array; leave out the index, or declare `{name}[n]`",
                ty.described()
            );
            return self.refuse(brackets, message);
        }
        let index = if dimensions > 0 {
            Self::subscript
        } else {
            Self::expr
        };
        let indices = indices.into_iter().map(|one| index(self, one)).collect();
        Some(ExprKind::Index {
            base,
            brackets,
            indices,
        })
    }
}
