//! Closures inside a body.

use proc_macro2::{Delimiter, TokenStream};
use quote::quote;

use crate::ast::{Block, Expr, ExprKind, Pattern, Source, Stmt, StmtKind};
use crate::expand::expr::in_block;
use crate::expand::fold::{Effect, pin};
use crate::expand::scope::Role;
use crate::expand::{Expander, group};

/// A closure that says one of these may run for long, and so gets a frame with folds of its own.
const LONG: &[&str] = &[
    "loop", "while", "for", "co", "cobegin", "process", "program", "shared", "atomic", "fork",
];

/// Whether the expression is an assignment or a test, which at statement grain is a step of its own.
pub fn is_statement(expr: &Expr) -> bool {
    matches!(
        expr.kind,
        ExprKind::Assign(..) | ExprKind::If(..) | ExprKind::Match(..)
    )
}

impl Expander {
    /// A closure, and the effects that the code which calls it must announce.
    pub fn closure(
        &mut self,
        head: &TokenStream,
        params: &[(Pattern, Option<TokenStream>)],
        body: &Expr,
        source: &Source,
    ) -> (TokenStream, Vec<Effect>) {
        self.heavy += 1;
        if LONG.iter().any(|word| source.mentions(word)) {
            let body = self.framed_body(params, body, source);
            return (quote!(#head #body), Vec::new());
        }
        let loops = std::mem::take(&mut self.here().loops);
        let exit = self.here().exit.take();
        let role = std::mem::replace(&mut self.here().role, Role::Closure);
        let (code, effects, before) = self.frameless(|this| {
            let code = this.scoped(|this| {
                let (_, mark) = this.parameters(params);
                this.owning(body, &mark)
            });
            let boundary = if is_statement(body) {
                this.boundary(source)
            } else {
                TokenStream::new()
            };
            this.here().role = role;
            if boundary.is_empty() {
                code
            } else {
                code!(body.span => { #boundary #code })
            }
        });
        self.here().loops = loops;
        self.here().exit = exit;
        (in_block(&before, quote!(#head #code), source.span), effects)
    }

    fn framed_body(
        &mut self,
        params: &[(Pattern, Option<TokenStream>)],
        body: &Expr,
        source: &Source,
    ) -> TokenStream {
        let block = match &body.kind {
            ExprKind::Block(prefix, block) if prefix.is_empty() => block.clone(),
            _ => {
                let kind = StmtKind::Expr(body.clone(), false);
                Block {
                    span: body.span,
                    stmts: vec![Stmt {
                        attrs: TokenStream::new(),
                        source: source.clone(),
                        kind,
                    }],
                }
            }
        };
        // The types of untyped parameters may be inferred only after the closure, too late for tags.
        let typed = params
            .iter()
            .all(|(pattern, ty)| ty.is_some() || pattern.names.is_empty());
        let code = self.with_tags(|this| {
            let (code, frame) = this.frame(Role::Closure, |this| {
                let pin = (!typed).then(|| pin("a closure with untyped parameters", None));
                this.folding = typed;
                this.bare = !typed;
                let (params, mark) = this.parameters(params);
                let body = this.statements(&block, &mark);
                quote!(#pin #params #body)
            });
            this.adopt_inputs(frame.outer);
            code
        });
        group(Delimiter::Brace, block.span, code).into()
    }
}
