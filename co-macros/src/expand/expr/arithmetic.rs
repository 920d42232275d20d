//! Operators that can panic. They must do so in every profile, and name the user's line.
//!
//! Each stays Rust's own operator, on two hidden names, so that types are inferred as before. Those
//! names have the operator's span: rustc blames the whole macro call for an expression with any other.

use proc_macro2::{Ident, TokenStream};
use quote::{quote, quote_spanned};

use crate::ast::{Expr, ExprKind, Operator, Type};
use crate::expand::Expander;
use crate::expand::expr::unparenthesised;
use crate::expand::scope::{Kind, any, only_reads, root};

/// The runtime's name for an operator that wraps silently in a release build.
fn wrapping(op: Operator) -> Option<Ident> {
    let name = match op.text.trim_end_matches('=') {
        "+" => "Add",
        "-" => "Subtract",
        "*" => "Multiply",
        "<<" => "ShiftLeft",
        ">>" => "ShiftRight",
        _ => return None,
    };
    Some(Ident::new(name, op.span))
}

fn can_panic(op: Operator) -> bool {
    wrapping(op).is_some() || ["/", "%"].contains(&op.text.trim_end_matches('='))
}

impl Expander {
    /// Whether the compiler works the expression out, and so reports its overflow itself.
    fn is_constant(&self, expr: &Expr) -> bool {
        !any(expr, &mut |part| match &part.kind {
            ExprKind::Name(name) => !matches!(self.kind(name), Kind::Item),
            kind => !matches!(
                kind,
                ExprKind::Verbatim(_)
                    | ExprKind::Paren(_)
                    | ExprKind::Unary(..)
                    | ExprKind::Binary(..)
                    | ExprKind::Cast(..)
            ),
        })
    }

    /// Whether an operand may be a shared variable of an integer type other than `int`.
    fn may_be_other_shared(&self, operand: &Expr) -> bool {
        any(operand, &mut |part| match self.declared_type(part) {
            Some((Type::Int, _)) => false,
            _ => self.is_cell(part) || self.is_inside_cell(part) || self.may_be_outer_shared(part),
        })
    }

    fn may_be_outer_shared(&self, operand: &Expr) -> bool {
        matches!(
            root(operand).map(|name| self.kind(name)),
            Some(Kind::Undecided)
        )
    }

    /// Whether an operand is no number, and needs the type that its operator expects of it.
    fn needs_its_operator(&self, operand: &Expr) -> bool {
        match &unparenthesised(operand).kind {
            ExprKind::Name(name) => matches!(self.kind(name), Kind::Local(local) if local.is_alias),
            kind => matches!(kind, ExprKind::Closure { .. }),
        }
    }

    /// Whether it could show which side of `target op= value` is evaluated first. Rust takes the
    /// value first for numbers, and the target for all else.
    fn order_may_show(&self, target: &Expr, value: &Expr) -> bool {
        let is_indexed = any(target, &mut |part| matches!(part.kind, ExprKind::Index(..)));
        let mut may_change_index = |part: &Expr| match &part.kind {
            ExprKind::Borrow(_, is_mutable, _) => *is_mutable,
            kind => matches!(
                kind,
                ExprKind::Block(..) | ExprKind::If(..) | ExprKind::Match(..)
            ),
        };
        !only_reads(value)
            && (!only_reads(target) || is_indexed && any(value, &mut may_change_index))
    }

    /// The test for overflow. Any `int` gets it, and so does any integer beside a shared variable.
    fn overflow_guard(
        &self,
        op: Operator,
        operands: [&Expr; 2],
        left: &TokenStream,
    ) -> Option<TokenStream> {
        let operator = wrapping(op)?;
        let is_any_type = operands
            .iter()
            .any(|operand| self.may_be_other_shared(operand));
        let guard = Ident::new(if is_any_type { "guard_shared" } else { "guard" }, op.span);
        Some(quote_spanned!(op.span => __co::#guard(__co::Operator::#operator, #left, &__right);))
    }

    /// `left op right`, of which `code` are the values.
    pub fn operation(
        &self,
        [left, right]: [&Expr; 2],
        op: Operator,
        code: [TokenStream; 2],
    ) -> TokenStream {
        let [first, second] = code;
        let is_double = self.is_double(left) || self.is_double(right);
        if !can_panic(op)
            || is_double
            || self.needs_its_operator(right)
            || self.is_constant(left) && self.is_constant(right)
        {
            return quote!(#first #op #second);
        }
        let guard = self.overflow_guard(op, [left, right], &quote_spanned!(op.span => &__left));
        let names = quote_spanned!(op.span => (__left, __right));
        let result = quote_spanned!(op.span => __left #op __right);
        code!(op.span => (match (#first, #second) { #names => { #guard #result } }))
    }

    /// The statement `target op value`, of which `code` are the place and the value.
    pub fn update(
        &self,
        [target, value]: [&Expr; 2],
        op: Operator,
        code: [TokenStream; 2],
    ) -> TokenStream {
        let [place, second] = code;
        let is_static = root(target).is_some_and(|name| matches!(self.kind(name), Kind::Item));
        let is_plain = self.declared_type(target).is_none()
            && !self.is_inside_cell(target)
            && !self.is_undecided(target);
        let is_rusts =
            self.needs_its_operator(value) || is_plain && self.order_may_show(target, value);
        if !can_panic(op) || is_static || is_rusts || self.is_double(target) {
            return code!(op.span => #place #op #second;);
        }
        let guard = self.overflow_guard(op, [target, value], &quote_spanned!(op.span => &*__left));
        let names = quote_spanned!(op.span => (__right, __left));
        let result = quote_spanned!(op.span => *__left #op __right;);
        code!(op.span => match (#second, &mut #place) { #names => { #guard #result } };)
    }

    /// `-operand`, of which `code` is the value.
    pub fn negation(&self, op: Operator, operand: &Expr, code: &TokenStream) -> TokenStream {
        if self.is_double(operand) || self.is_constant(operand) {
            return quote!(#op #code);
        }
        let name = Ident::new("__operand", op.span);
        let is_any_type = self.may_be_other_shared(operand);
        let result =
            quote_spanned!(op.span => __co::guard_negation(&#name, #is_any_type); #op #name);
        code!(op.span => (match #code { #name => { #result } }))
    }
}
