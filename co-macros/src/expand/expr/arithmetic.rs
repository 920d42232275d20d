//! Operators that can panic. They must do so in every profile, and name the user's line.
//!
//! Each stays Rust's own operator, on two hidden names, so that types are inferred as before. Those
//! names have the operator's span: rustc blames the whole macro call for an expression with any
//! other.

use proc_macro2::{Ident, TokenStream};
use quote::{quote, quote_spanned};

use crate::ast::{Operator, Type};
use crate::resolve::tree::{Expr, ExprKind, Kind, Name, Sharing};

/// `left op right`, of which `code` are the values.
pub fn operation([left, right]: [&Expr; 2], op: Operator, code: [TokenStream; 2]) -> TokenStream {
    let [first, second] = code;
    let is_double = left.is_double() || right.is_double();
    let is_constant = left.is_constant() && right.is_constant();
    if !can_panic(op) || is_double || is_constant || needs_its_operator(right) {
        return quote!(#first #op #second);
    }
    let guard = overflow_guard(op, [left, right], &quote_spanned!(op.span => &__left));
    let names = quote_spanned!(op.span => (__left, __right));
    let result = quote_spanned!(op.span => __left #op __right);
    code!(op.span => (match (#first, #second) { #names => { #guard #result } }))
}

/// The statement `target op value`, of which `code` are the place and the value.
pub fn update([target, value]: [&Expr; 2], op: Operator, code: [TokenStream; 2]) -> TokenStream {
    let [place, second] = code;
    let is_static = target
        .root()
        .is_some_and(|name| matches!(name.kind, Kind::Item));
    let is_plain = target.declared.is_none() && target.sharing == Sharing::Plain;
    let is_rusts = needs_its_operator(value) || is_plain && order_may_show(target, value);
    if !can_panic(op) || is_static || is_rusts || target.is_double() {
        return code!(op.span => #place #op #second;);
    }
    let guard = overflow_guard(op, [target, value], &quote_spanned!(op.span => &*__left));
    let names = quote_spanned!(op.span => (__right, __left));
    let result = quote_spanned!(op.span => *__left #op __right;);
    code!(op.span => match (#second, &mut #place) { #names => { #guard #result } };)
}

/// `-operand`, of which `code` is the value.
pub fn negation(op: Operator, operand: &Expr, code: &TokenStream) -> TokenStream {
    if operand.is_double() || operand.is_constant() {
        return quote!(#op #code);
    }
    let name = Ident::new("__operand", op.span);
    let is_any_type = may_be_other_shared(operand);
    let result = quote_spanned!(op.span => __co::guard_negation(&#name, #is_any_type); #op #name);
    code!(op.span => (match #code { #name => { #result } }))
}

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

/// The test for overflow. Any `int` gets it, and so does any integer beside a shared variable.
fn overflow_guard(op: Operator, operands: [&Expr; 2], left: &TokenStream) -> Option<TokenStream> {
    let operator = wrapping(op)?;
    let is_any_type = operands.into_iter().any(may_be_other_shared);
    let guard = Ident::new(if is_any_type { "guard_shared" } else { "guard" }, op.span);
    Some(quote_spanned!(op.span => __co::#guard(__co::Operator::#operator, #left, &__right);))
}

/// Whether an operand may be a shared variable of an integer type other than `int`.
fn may_be_other_shared(operand: &Expr) -> bool {
    operand.any(&|part| {
        let is_int = matches!(part.element_type(), Some(Type::Int));
        let is_outer = part
            .root()
            .is_some_and(|name| matches!(name.kind, Kind::Undecided));
        !is_int && (part.sharing.is_shared() || is_outer)
    })
}

/// Whether an operand is no number, and needs the type that its operator expects of it.
fn needs_its_operator(operand: &Expr) -> bool {
    let operand = operand.unparenthesised();
    operand.name().is_some_and(Name::is_alias) || matches!(operand.kind, ExprKind::Closure(_))
}

/// Whether it could show which side of `target op= value` is evaluated first. Rust takes the
/// value first for numbers, and the target for all else.
fn order_may_show(target: &Expr, value: &Expr) -> bool {
    let is_indexed = target.any(&|part| matches!(part.kind, ExprKind::Index { .. }));
    let may_change_index = value.any(&|part| match &part.kind {
        ExprKind::Borrow { is_mutable, .. } => *is_mutable,
        kind => matches!(
            kind,
            ExprKind::Block { .. } | ExprKind::If(_) | ExprKind::Match(..)
        ),
    });
    !value.only_reads() && (!target.only_reads() || is_indexed && may_change_index)
}
