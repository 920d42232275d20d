//! Expressions. This file has values and operators, and `place` has what can be loaded and stored.
//! This folder may use all of the expander.

mod arithmetic;
mod assign;
mod call;
mod closure;
mod macros;
mod method;
mod place;
mod shared;

use proc_macro2::{Delimiter, Ident, Span, TokenStream};
use quote::{quote, quote_spanned};

use super::Expander;
use super::loans::{Construct, Temporaries};
use super::tokens::group;
use crate::ast::{Operator, Pattern, Type};
use crate::resolve::tree::{Expr, ExprKind, FieldValue};

impl Expander {
    /// An expression's value.
    pub fn value(&mut self, expr: &Expr) -> TokenStream {
        self.value_whose(Temporaries::Live, expr)
    }

    /// The value of an expression whose temporaries do this.
    pub fn value_whose(&mut self, temporaries: Temporaries, expr: &Expr) -> TokenStream {
        if let ExprKind::Paren(inner) = &expr.kind {
            let code = self.value_whose(temporaries, inner);
            return code!(expr.span => (#code));
        }
        self.ending_loans(expr, temporaries, |this| this.as_written(expr))
    }

    /// An expression's value, with nothing around it. So a part of a temporary stays a place.
    pub fn as_written(&mut self, expr: &Expr) -> TokenStream {
        let span = expr.span;
        match &expr.kind {
            ExprKind::Paren(inner) => {
                let code = self.as_written(inner);
                code!(span => (#code))
            }
            ExprKind::Name(_)
            | ExprKind::Field { .. }
            | ExprKind::Index { .. }
            | ExprKind::Unary("*", _) => self.taken(expr, ""),
            ExprKind::Verbatim(tokens) => {
                // An `async` block stays as it is, and may use any local that it names.
                let first = tokens.clone().into_iter().next();
                if first.is_some_and(|first| first.to_string() == "async") {
                    self.pin("an `async` block", None);
                }
                tokens.clone()
            }
            ExprKind::Tuple(items) => {
                let items = self.values(items);
                group(Delimiter::Parenthesis, span, quote!(#(#items,)*)).into()
            }
            ExprKind::Array(items) => {
                let items = self.values(items);
                group(Delimiter::Bracket, span, quote!(#(#items),*)).into()
            }
            ExprKind::Repeat { item, count } => {
                let item = self.value(item);
                group(Delimiter::Bracket, span, quote!(#item; #count)).into()
            }
            ExprKind::Unary(text, operand) => self.unary(Operator { text, span }, operand),
            ExprKind::Borrow {
                tokens,
                is_mutable,
                place,
            } => self.borrow(tokens, *is_mutable, place, ""),
            ExprKind::Binary(left, op, right) => self.binary(left, *op, right),
            ExprKind::Assign(target, op, value) => self.assignment(target, *op, value),
            ExprKind::Range(start, op, end) => {
                let start = start.as_ref().map(|start| self.value(start));
                let end = end.as_ref().map(|end| self.value(end));
                quote!(#start #op #end)
            }
            ExprKind::Cast { value, ty } => {
                let value = self.value(value);
                code!(span => (#value as #ty))
            }
            ExprKind::Slice { .. } => unreachable!("a slice stands only in a reduction"),
            ExprKind::Call(call) => self.call(call),
            ExprKind::Method(method) => self.method(method),
            ExprKind::Try { value, question } => {
                let value = self.value(value);
                quote_spanned!(*question => #value?)
            }
            ExprKind::Struct { path, fields, rest } => {
                self.structure(path, fields, rest.as_deref(), span)
            }
            ExprKind::Macro(call) => self.macro_call(call),
            ExprKind::Closure(closure) => self.closure(closure),
            ExprKind::Let(pattern, value) => {
                let value = self.scrutinee(value, &[pattern]);
                let pattern = &pattern.tokens;
                quote_spanned!(span => let #pattern = #value)
            }
            ExprKind::Jump {
                keyword,
                label,
                value,
            } => {
                let value = value.as_ref().map(|value| self.value(value));
                quote!(#keyword #label #value)
            }
            ExprKind::Return {
                exit,
                keyword,
                value,
            } => self.returning(exit, *keyword, value.as_deref()),
            ExprKind::Fork(fork) => self.fork(fork),
            ExprKind::Block { .. }
            | ExprKind::If(_)
            | ExprKind::Match(..)
            | ExprKind::Loop(_)
            | ExprKind::Atomic { .. }
            | ExprKind::Co(..)
            | ExprKind::Program { .. } => {
                let (take, mark) = self.mark_above_operands();
                let code = self.as_operand(|this| this.owning(expr, &mark));
                code!(span => ({ #take #code }))
            }
        }
    }

    pub fn values(&mut self, exprs: &[Expr]) -> Vec<TokenStream> {
        exprs.iter().map(|expr| self.value(expr)).collect()
    }

    /// Indices of any integer type, as a slice of `int`s.
    pub fn integers(&mut self, indices: &[Expr]) -> TokenStream {
        let integers = indices.iter().map(|index| {
            let value = self.value(index);
            quote_spanned!(index.span => __co::Integer::int(#value))
        });
        quote!(&[#(#integers),*])
    }

    /// The value of an expression that is all of its statement, whose mark its blocks take over.
    pub fn owning(&mut self, expr: &Expr, mark: &Ident) -> TokenStream {
        match &expr.kind {
            ExprKind::Block { prefix, block } => {
                let head = self.loans.head(self.loans.position(), Construct::Choice);
                let block = self.in_branch(&head, &[], |this| this.block(block, mark));
                quote!(#prefix #block)
            }
            ExprKind::If(conditional) => self.conditional(conditional, mark),
            ExprKind::Match(value, arms) => self.matching(value, arms, expr.span),
            ExprKind::Loop(looping) => self.looping(looping),
            ExprKind::Atomic {
                source,
                condition,
                body,
            } => self.atomic(source, condition.as_deref(), body, mark),
            ExprKind::Co(source, arms) => self.co(source, arms),
            ExprKind::Program {
                body,
                has_own_frame: true,
            } => self.program_in_frame(body),
            ExprKind::Program { body, .. } => self.program_in_main(body, mark),
            _ => self.as_written(expr),
        }
    }

    /// A value for a variable of a course type, which accepts an integer as a `double` and a
    /// literal as a `string`, and shares a channel.
    pub fn value_as(&mut self, expr: &Expr, ty: Option<&Type>) -> TokenStream {
        if let (ExprKind::Tuple(values), Some(Type::Tuple(parts))) = (&expr.kind, ty) {
            let pairs = values.iter().zip(parts);
            let values = pairs.map(|(value, part)| self.value_as(value, Some(part)));
            return group(Delimiter::Parenthesis, expr.span, quote!(#(#values,)*)).into();
        }
        let takes_channel = |ty: &Type| {
            let is_ours = expr.single_type().is_some_and(Type::is_channel);
            matches!(ty, Type::Handle(_)) || ty.is_called_channel() && is_ours
        };
        if ty.is_some_and(takes_channel) && expr.root().is_some() && !expr.is_cell() {
            return self.same_channel(expr);
        }
        let code = match ty {
            None | Some(Type::Text) => self.value(expr),
            Some(_) => self.value_whose(Temporaries::End, expr),
        };
        match ty {
            Some(Type::Double) if !expr.is_double() => {
                code!(expr.span => __co::Number::double(#code))
            }
            Some(Type::Text) => code!(expr.span => ::std::string::String::from(#code)),
            _ => code,
        }
    }

    /// Another handle of the channel in a place, which keeps its own.
    fn same_channel(&mut self, place: &Expr) -> TokenStream {
        let code = self.operand(place);
        code!(place.span => __co::Channel::clone(&#code))
    }

    /// A condition, without the parentheses that the course puts around it.
    pub fn test(&mut self, expr: &Expr) -> TokenStream {
        let inner = expr.unparenthesised();
        let code = self.value_whose(Temporaries::End, inner);
        if inner.any(&|part| matches!(part.kind, ExprKind::Struct { .. })) {
            code!(expr.span => (#code))
        } else {
            code
        }
    }

    fn unary(&mut self, op: Operator, operand: &Expr) -> TokenStream {
        let code = self.value(operand);
        match op.text {
            "not" => code!(op.span => __co::not(#code)),
            "-" => arithmetic::negation(op, operand, &code),
            _ => quote!(#op #code),
        }
    }

    fn binary(&mut self, left: &Expr, op: Operator, right: &Expr) -> TokenStream {
        let compares = op.compares();
        let takes_doubles = compares || ["+", "-", "*", "/"].contains(&op.text);
        let has_double = takes_doubles && (left.is_double() || right.is_double());
        let side = |this: &mut Self, side: &Expr| {
            if has_double {
                this.value_as(side, Some(&Type::Double))
            } else if compares {
                this.operand(side)
            } else {
                this.value(side)
            }
        };
        let records = self.records;
        let first = side(self, left);
        let left_assigns = self.records > records;
        let second = side(self, right);
        let binds = left.has_let() || right.has_let();
        match op.text {
            "mod" => quote_spanned!(op.span => __co::modulo(#first, #second)),
            // Once the right side is reached, only the truth of the left side matters.
            "&&" | "||" if self.is_folding() && !left_assigns && !binds => {
                let (take, mark) = self.mark();
                let site = self.site_at(op.span, "");
                let rewind = code!(op.span => __co::Fold::Rewind { position: #mark, site: #site });
                code!(op.span => ({ #take (#first) #op { __f.fold(#rewind); #second } }))
            }
            _ => arithmetic::operation([left, right], op, [first, second]),
        }
    }

    fn structure(
        &mut self,
        path: &TokenStream,
        fields: &[FieldValue],
        rest: Option<&Expr>,
        span: Span,
    ) -> TokenStream {
        let mut code = TokenStream::new();
        let written = path.to_string();
        let owner = written.rsplit(':').next().unwrap_or_default().trim();
        for FieldValue { member, value } in fields {
            let moved = self.moved_into(owner, &member.to_string(), value);
            let value = moved.unwrap_or_else(|| self.value(value));
            code.extend(code!(span => #member: #value,));
        }
        if let Some(rest) = rest {
            let other_fields = Pattern {
                moves: true,
                ..Pattern::default()
            };
            let rest = self.scrutinee(rest, &[&other_fields]);
            code.extend(code!(span => ..#rest));
        }
        code!(span => #path { #code })
    }
}
