//! Atomic actions and awaits.

use proc_macro2::{Ident, Span, TokenStream};
use quote::quote_spanned;

use crate::ast::Source;
use crate::expand::Expander;
use crate::expand::flow::branch::span_of_if;
use crate::expand::fold::Folds;
use crate::resolve::tree::{Block, Expr, ExprKind};

impl Expander {
    pub fn atomic(
        &mut self,
        source: &Source,
        condition: Option<&Expr>,
        body: &Block,
        mark: &Ident,
    ) -> TokenStream {
        let span = source.span;
        let site = self.site(source);
        self.heavy += 1;
        if let Some(condition) = condition.filter(|condition| condition.has_let()) {
            let matches = self.rehearsal(condition);
            let body = self.block(body, mark);
            return code!(span => {
                let mut __attempt = __co::Attempt::begin(__co::Site::label(#site), #matches);
                // Without a body, a `mut` in the pattern is for the statements that follow. And
                // clippy's `is_some()` would make an await of it that may change nothing.
                #[allow(unused_mut, clippy::redundant_pattern_matching)]
                #body
            });
        }
        let action = self.fresh("action");
        let wait = condition.map(|condition| {
            let test = self.condition(condition);
            let hint = equality_hint(condition);
            code!(span =>
                while __co::not(#test) { #hint if !#action.wait() { break; } }
                #action.pass();
            )
        });
        let body = self.block(body, mark);
        let kind = Ident::new(if wait.is_some() { "Await" } else { "Atomic" }, span);
        code!(span => {
            #[allow(unused_mut)]
            let mut #action = __co::Action::begin(__co::Kind::#kind, __co::Site::label(#site));
            #wait
            #body
        })
    }

    /// The closure that tells a run whether the patterns of an `await let` would match. It is an
    /// `Fn`, so the compiler refuses a change of a local. No check calls it.
    fn rehearsal(&mut self, condition: &Expr) -> TokenStream {
        let span = condition.span;
        let prologue = std::mem::take(&mut self.prologue);
        let closure = self.closure.take();
        let (loans, test) = self.with_folds(Folds::None, |this| {
            this.apart_from_loans(|this| this.test(condition))
        });
        self.prologue = prologue;
        self.closure = closure;
        let choice =
            quote_spanned!(span_of_if(condition, span) => if #test { true } else { false });
        code!(span => || {
            #loans
            // The real test has these warnings too, where they are due.
            #[allow(unused, irrefutable_let_patterns, clippy::all, clippy::pedantic)]
            let __matches = #choice;
            __matches
        })
    }
}

/// Tells the action of an `await let` how its real test has come out.
pub fn tried(has_matched: bool, span: Span) -> TokenStream {
    if has_matched {
        code!(span => __attempt.matched();)
    } else {
        code!(span => __attempt.failed())
    }
}

/// For `await x == i`, tells the runtime the one value that is worth a wake-up.
fn equality_hint(condition: &Expr) -> Option<TokenStream> {
    let ExprKind::Binary(left, op, right) = &condition.unparenthesised().kind else {
        return None;
    };
    if op.text != "==" {
        return None;
    }
    let one = &left.name()?.ident;
    let other = &right.name()?.ident;
    Some(code!(op.span =>
        __co::Equality(&#one, &#other).announce();
        __co::Equality(&#other, &#one).announce();
    ))
}
