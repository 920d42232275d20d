//! Operators that a reader of mathematics takes for something else.

use proc_macro2::TokenTree;

use crate::ast::{Expr, ExprKind, Macro, Operator};
use crate::resolve::Resolver;

impl Resolver {
    pub fn warn_of_operator(&mut self, left: &Expr, op: Operator, right: &Expr) {
        if is_power(left, op, right) {
            let text = "`^` is exclusive or, and no power; write `1 << k` for a power of two, \
                        `x.pow(k)` for another, or `xor` if that is meant";
            self.warn(op.span, text);
        }
        if let ("+" | "-", ExprKind::Binary(dividend, inner, divisor)) = (op.text, &right.kind) {
            // `sum + x mod 10` is likely to be meant as it binds, and so is any `%` of a variable.
            let is_suspect = match inner.text {
                "mod" => decimal(dividend).is_some() || decimal(divisor).is_none(),
                "%" => decimal(dividend).is_some(),
                _ => false,
            };
            if is_suspect {
                let Operator { text: sign, .. } = op;
                let modulo = inner.text;
                let text = format!(
                    "`{modulo}` binds like `*`, so `i {sign} 1 {modulo} n` is `i {sign} (1 \
                     {modulo} n)`; write `(i {sign} 1) {modulo} n`, or put in the other \
                     parentheses if that is meant"
                );
                self.warn(inner.span, text);
            }
        }
    }

    /// `assert !(B);` is a call of Rust's macro, which asserts the opposite.
    pub fn warn_of_macro(&mut self, call: &Macro) {
        if let [TokenTree::Ident(name), bang, _] = &call.source.tokens[..]
            && name == "assert"
            && name.span().end().line == bang.span().start().line
            && name.span().end().column < bang.span().start().column
        {
            let text = "this is Rust's `assert!(B)`, so it claims that `B` is true; write \
                        `assert not (B);` for the opposite, or remove the space";
            self.warn(bang.span(), text);
        }
    }
}

/// Whether it reads as `2 ^ k` or `x ^ 2`. A mask is written in binary or hexadecimal.
fn is_power(left: &Expr, op: Operator, right: &Expr) -> bool {
    let mut base = left;
    while let ExprKind::Binary(_, _, last) = &base.kind {
        base = last;
    }
    let mut exponent = right;
    while let ExprKind::Binary(first, ..) = &exponent.kind {
        exponent = first;
    }
    op.text == "^"
        && op.span.source_text().as_deref() == Some("^")
        && (matches!(decimal(base), Some(2..=10)) || decimal(exponent) == Some(2))
}

/// The value of a literal that has only digits.
fn decimal(value: &Expr) -> Option<u64> {
    match &value.kind {
        ExprKind::Verbatim(tokens) => tokens.to_string().parse().ok(),
        _ => None,
    }
}
