//! The names that an `await let` without a body binds for the statements after it.

use proc_macro2::TokenStream;
use quote::quote;

use super::{Block, Expr, ExprKind, Let, Pattern, PatternName};

impl Expr {
    /// The patterns of its `let`s, if it is a condition.
    pub fn patterns(&self) -> Vec<&Pattern> {
        match &self.unparenthesised().kind {
            ExprKind::Let(pattern, _) => vec![pattern],
            ExprKind::Binary(left, op, right) if op.text == "&&" => {
                [left.patterns(), right.patterns()].concat()
            }
            _ => Vec::new(),
        }
    }

    /// Whether it is an await without a body.
    fn is_bare_await(&self) -> bool {
        match &self.kind {
            ExprKind::Named { value, .. } => value.is_bare_await(),
            ExprKind::Atomic {
                condition, body, ..
            } => condition.is_some() && body.stmts.is_empty(),
            _ => false,
        }
    }

    /// For `atomic!(await let Some((a, b)) = E)`, the statement that it stands for:
    /// `let (a, b,) = atomic!(await let Some((a, b)) = E => (a, b,));`.
    pub fn as_awaited_let(&self) -> Option<Let> {
        if !self.is_bare_await() {
            return None;
        }
        let mut init = self.clone();
        let action = match &mut init.kind {
            ExprKind::Named { value, .. } => &mut value.kind,
            kind => kind,
        };
        let ExprKind::Atomic {
            source,
            condition: Some(condition),
            body,
        } = action
        else {
            return None;
        };
        let mut names: Vec<PatternName> = Vec::new();
        for name in condition.patterns().iter().flat_map(|it| &it.names) {
            names.retain(|hidden| hidden.ident != name.ident);
            names.push(name.clone());
        }
        if names.is_empty() {
            return None;
        }
        let value = |name: &PatternName| Expr {
            span: name.ident.span(),
            kind: ExprKind::Name(name.ident.clone()),
        };
        let values = Expr {
            span: self.span,
            kind: ExprKind::Tuple(names.iter().map(value).collect()),
        };
        *body = Block::of_value(body.span, values, source.clone());
        let declare = |PatternName { ident, is_mutable }: &PatternName| {
            let mutable = is_mutable.then(|| quote!(mut));
            quote!(#mutable #ident,)
        };
        let declared: TokenStream = names.iter().map(declare).collect();
        Some(Let {
            pattern: Pattern {
                tokens: quote!((#declared)),
                names,
                moves: true,
                ..Pattern::default()
            },
            ty: None,
            init: Some(init),
            otherwise: None,
        })
    }
}
