//! Blocks and statements, and Rust's branches and loops.

use proc_macro2::{Delimiter, TokenStream};
use quote::ToTokens;

use super::names::Kind;
use super::places::is_sign;
use super::{Sketcher, any, group};
use crate::ast::{
    Block, Decl, Domain, Expr, ExprKind, Head, Let, Loop, MatchArm, Pattern, Stmt, StmtKind, Type,
    Value,
};

impl Sketcher {
    /// A block with its value.
    pub(super) fn block(&mut self, block: &Block) -> TokenStream {
        self.scoped(|this| this.braced(block, Value::Kept))
    }

    /// A block without its value.
    pub(super) fn body(&mut self, block: &Block) -> TokenStream {
        self.scoped(|this| this.braced(block, Value::Dropped))
    }

    /// Procedures and monitors may be called above their text, and name what is declared below it.
    /// So their names come first, and their bodies last.
    fn braced(&mut self, block: &Block, value: Value) -> TokenStream {
        let mut code = TokenStream::new();
        for stmt in &block.stmts {
            code.extend(self.early(&stmt.kind));
        }
        let (late, in_place): (Vec<_>, Vec<_>) = block
            .stmts
            .iter()
            .partition(|stmt| matches!(stmt.kind, StmtKind::Procedure(_) | StmtKind::Monitor(_)));
        let tail = (!late.is_empty() && value == Value::Kept).then(any);
        let value = if late.is_empty() {
            value
        } else {
            Value::Dropped
        };
        for stmt in in_place.into_iter().chain(late) {
            code.extend(self.line(stmt, value));
        }
        code.extend(tail);
        group(Delimiter::Brace, block.span, code).into_token_stream()
    }

    /// A statement with its attributes and its end, in a block that does this with its value.
    fn line(&mut self, stmt: &Stmt, of_block: Value) -> TokenStream {
        let (attrs, tokens) = (&stmt.attrs, &stmt.source.tokens);
        if let StmtKind::Expr(expr, value) = &stmt.kind {
            if let Some(code) = self.awaited_let(expr) {
                return code;
            }
            if (*value, of_block) == (Value::Kept, Value::Kept) {
                let code = self.value(expr);
                return sketch!(#attrs #code);
            }
            let is_open = !tokens.last().is_some_and(|last| is_sign(last, ';'));
            let end = (!is_open || !needs_no_end(expr)).then(|| sketch!(;));
            let code = self.expr(expr);
            return sketch!(#attrs #code #end);
        }
        let code = self.statement(&stmt.kind);
        match &stmt.kind {
            StmtKind::Item(_) => sketch!(#attrs #(#tokens)*),
            // The name of our macro stays, so that it can be looked up.
            StmtKind::Shared(_) | StmtKind::Processes(_) => {
                let bang = tokens.iter().take(5).position(|token| is_sign(token, '!'));
                let path = bang.map(|bang| &tokens[..bang]);
                let seen = path.map(|path| sketch!(#(#path)*!(@seen);));
                sketch!(#seen #code)
            }
            _ => sketch!(#attrs #code),
        }
    }

    pub(super) fn binding(&mut self, binding: &Let) -> TokenStream {
        let Let {
            pattern,
            ty,
            init,
            otherwise,
        } = binding;
        let value = init.as_ref().map(|init| self.value(init)).into_iter();
        let otherwise = otherwise
            .as_ref()
            .map(|block| self.block(block))
            .into_iter();
        self.scope.bind_typed(pattern, ty.as_ref(), init.as_ref());
        let (pattern, ty) = (&pattern.tokens, ty.iter());
        sketch!(let #pattern #(: #ty)* #(= #value)* #(else #otherwise)*;)
    }

    pub(super) fn conditional(
        &mut self,
        test: &Expr,
        then: &Block,
        otherwise: Option<&Block>,
    ) -> TokenStream {
        let (test, then) = self.scoped(|this| match otherwise {
            Some(_) => (this.value(test), this.block(then)),
            None => (this.value(test), this.body(then)),
        });
        let otherwise = otherwise.map(|block| self.block(block)).into_iter();
        sketch!(if #test #then #(else #otherwise)*)
    }

    pub(super) fn matching(&mut self, scrutinee: &Expr, arms: &[MatchArm]) -> TokenStream {
        let scrutinee = self.value(scrutinee);
        let arms = arms.iter().map(|arm| {
            self.scoped(|this| {
                this.scope.bind(&arm.pattern, Kind::Plain);
                let guard = arm
                    .guard
                    .as_ref()
                    .map(|guard| this.value(guard))
                    .into_iter();
                let (attrs, pattern) = (&arm.attrs, &arm.pattern.tokens);
                let body = this.block(&arm.body);
                sketch!(#attrs #pattern #(if #guard)* => #body)
            })
        });
        sketch!(match #scrutinee { #(#arms)* })
    }

    pub(super) fn looping(&mut self, looping: &Loop) -> TokenStream {
        let label = &looping.label;
        let label = (!label.is_empty()).then(|| sketch!(#label:));
        let head = match &looping.head {
            Head::Loop => sketch!(loop),
            Head::While(test) => self.repeating(Some(&test.expr)),
            Head::For(pattern, domain) => self.ranging(pattern, domain),
            Head::Counted { init, test, step } => {
                let init = init.as_ref().map(|init| self.counter(init));
                let head = self.repeating(test.as_ref().map(|test| &*test.expr));
                let step = step.as_ref().map(|step| self.line(step, Value::Dropped));
                let body = self.body(&looping.body);
                return sketch!({ #init #label #head { #step #body } });
            }
        };
        let body = self.body(&looping.body);
        sketch!(#label #head #body)
    }

    /// What starts `for (i = 1; ...)`. It declares a name that is not in sight.
    fn counter(&mut self, init: &Stmt) -> TokenStream {
        if let StmtKind::Expr(Expr { kind, .. }, _) = &init.kind
            && let ExprKind::Assign(target, _, value) = kind
            && let ExprKind::Name(name) = &target.kind
            && !self.scope.has(name)
        {
            return self.local(&Decl::variable(name.clone(), Type::Int, (**value).clone()));
        }
        self.line(init, Value::Dropped)
    }

    /// The head of a loop with this test. In the notation, `while (true)` has no end.
    fn repeating(&mut self, test: Option<&Expr>) -> TokenStream {
        match test.filter(|test| !test.is_true()) {
            Some(test) => {
                let test = self.value(test);
                sketch!(while #test)
            }
            None => sketch!(loop),
        }
    }

    /// The head of a `for`, whose names are then in sight.
    pub(super) fn ranging(&mut self, pattern: &Pattern, domain: &Domain) -> TokenStream {
        let domain = match domain {
            Domain::Iterator(iterator) => self.value(iterator),
            Domain::Steps { first, last, by } => {
                let bounds = self.values([&**first, last].into_iter().chain(by.as_deref()));
                sketch!(::cobegin::__editor::steps((#bounds)))
            }
        };
        self.scope.bind(pattern, Kind::Plain);
        let pattern = &pattern.tokens;
        sketch!(for #pattern in #domain)
    }
}

/// Whether the sketch is a statement without a `;`. It then gets none, so that it is the same
/// whether or not the cursor's marker follows it.
fn needs_no_end(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Named { value, .. } => matches!(value.kind, ExprKind::Co(.., Value::Dropped)),
        kind => matches!(
            kind,
            ExprKind::If { .. }
                | ExprKind::Match(..)
                | ExprKind::Loop(_)
                | ExprKind::Block { .. }
                | ExprKind::Co(.., Value::Dropped)
        ),
    }
}
