//! Branches and jumps.

use proc_macro2::{Delimiter, Ident, Span, TokenStream, TokenTree};
use quote::{quote, quote_spanned};

use crate::ast::Pattern;
use crate::expand::Expander;
use crate::expand::loans::Construct;
use crate::expand::marks::{labelled_test, with_withdrawals};
use crate::expand::tokens::group;
use crate::resolve::tree::{Branch, Exit, Expr, If, MatchArm, Served};

impl Expander {
    /// A branch that keeps the names which a pattern or a condition has bound for it.
    pub fn branch(&mut self, branch: &Branch) -> TokenTree {
        let statement = self.statement_mark();
        let (take, mark) = self.mark();
        let (keep, mark) = self.keep(&branch.bindings, &statement, &mark);
        let body = self.statements(&branch.body, &mark);
        group(
            Delimiter::Brace,
            branch.body.span,
            quote!(#take #keep #body),
        )
    }

    /// A branch that `test` chooses, in a statement that starts at `mark`.
    pub fn tested_branch(&mut self, test: &Expr, branch: &Branch, mark: &Ident) -> TokenTree {
        // The temporaries of an `if let` live on in its branches.
        if test.has_let() {
            self.branch(branch)
        } else {
            self.block(&branch.body, mark)
        }
    }

    pub fn conditional(&mut self, conditional: &If, mark: &Ident) -> TokenStream {
        let If {
            test,
            source,
            then,
            otherwise,
        } = conditional;
        let position = self.loans.position();
        let label = self.label_of_test.take();
        let condition = labelled_test(label.as_ref(), test, self.test(test));
        let head = self.loans.head(position, Construct::Choice);
        let mut branches = Vec::new();
        for branch in std::iter::once(then).chain(otherwise) {
            let expand = |this: &mut Self| this.tested_branch(test, branch, mark);
            branches
                .push(self.signed_branch(|this| this.in_branch(&head, &branch.bindings, expand)));
        }
        let mut otherwise = with_withdrawals(branches).into_iter();
        let then = otherwise.next();
        quote_spanned!(span_of_if(test, source.span) => if #condition #then #(else #otherwise)*)
    }

    pub fn matching(&mut self, value: &Expr, arms: &[MatchArm], span: Span) -> TokenStream {
        let patterns: Vec<&Pattern> = arms.iter().map(|arm| &arm.pattern).collect();
        let position = self.loans.position();
        let value = self.scrutinee(value, &patterns);
        let head = self.loans.head(position, Construct::Choice);
        let mut heads = Vec::new();
        let mut bodies = Vec::new();
        for MatchArm {
            attrs,
            pattern,
            guard,
            branch,
        } in arms
        {
            let guard = guard
                .as_ref()
                .map(|guard| self.unfolded(|this| this.match_guard(guard)));
            let guard = guard.iter();
            let pattern = &pattern.tokens;
            heads.push(quote!(#attrs #pattern #(if #guard)*));
            let expand = |this: &mut Self| this.branch(branch);
            bodies.push(self.signed_branch(|this| this.in_branch(&head, &branch.bindings, expand)));
        }
        let bodies = with_withdrawals(bodies);
        code!(span => match #value { #(#heads => #bodies,)* })
    }

    fn match_guard(&mut self, guard: &Expr) -> TokenStream {
        if guard.has_let() {
            self.value(guard)
        } else {
            self.with_own_loans(|this| this.value(guard))
        }
    }

    /// `return` in a procedure or a rendezvous, whose body is a labelled block.
    pub fn returning(&mut self, exit: &Exit, span: Span, value: Option<&Expr>) -> TokenStream {
        let label = exit.from.label();
        let value = value.map(|value| self.value_as(value, exit.result.as_ref()));
        code!(span => break #label #value)
    }
}

impl Served {
    /// The label of the block that `return` leaves.
    pub fn label(self) -> syn::Lifetime {
        let name = match self {
            Served::Procedure => "'procedure",
            Served::Rendezvous => "'rendezvous",
        };
        syn::Lifetime::new(name, Span::mixed_site())
    }
}

/// The span of an `if` that the user has written at `span`. With a hygienic one, lints about its
/// shape do not judge the course's spelling. A chain of `let`s needs the user's edition, though.
pub fn span_of_if(test: &Expr, span: Span) -> Span {
    if test.has_let() {
        span
    } else {
        Span::mixed_site().located_at(span)
    }
}
