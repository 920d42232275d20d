//! Loops.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{quote, quote_spanned};

use super::branch::span_of_if;
use crate::ast::Pattern;
use crate::expand::Expander;
use crate::expand::fold::{Folds, Start};
use crate::expand::loans::Construct;
use crate::expand::marks::{self, LoopMarks};
use crate::expand::tokens::option;
use crate::resolve::tree::{Branch, Domain, Expr, ExprKind, Head, Loop, Repetition};

impl Expander {
    pub fn domain(&mut self, domain: &Domain) -> TokenStream {
        match domain {
            Domain::Iterator(iterator) => self
                .viewed(iterator)
                .unwrap_or_else(|| self.value(iterator)),
            Domain::Steps { first, last, by } => {
                let first = self.value(first);
                let last = self.value(last);
                let by = by.as_ref().map_or(quote!(1), |by| self.value(by));
                quote_spanned!(domain.span() => __co::steps(#first, #last, #by))
            }
        }
    }

    pub fn looping(&mut self, looping: &Loop) -> TokenStream {
        // A borrow from before the loop is needed again in the next round.
        self.as_operand(|this| this.with_plain_copy(looping))
    }

    fn with_plain_copy(&mut self, looping: &Loop) -> TokenStream {
        let heavy = self.heavy;
        let has_label = self.label_of_test.is_some();
        let folded = self.one_loop(looping);
        let is_light = self.heavy == heavy && !has_label;
        self.heavy = heavy + 1;
        if !is_light || !self.is_folding() {
            return folded;
        }
        // An innermost loop over plain Rust gets a copy without folds, so a run pays nothing.
        self.is_copy = true;
        let plain = self.with_folds(Folds::None, |this| this.one_loop(looping));
        self.is_copy = false;
        code!(looping.source.span => if __f.on { #folded } else { #plain })
    }

    fn one_loop(&mut self, looping: &Loop) -> TokenStream {
        let point = self.label_of_test.take();
        let point = point.as_ref();
        match &looping.head {
            Head::For(pattern, domain) => self.for_loop(looping, point, pattern, domain),
            Head::Repeat(repetition) => {
                let Some(init) = &repetition.init else {
                    return self.repetition(looping, point, repetition);
                };
                let (take, mark) = self.mark();
                let init = self.statements(init, &mark);
                let rounds = self.repetition(looping, point, repetition);
                code!(looping.source.span => { #take #init #rounds })
            }
        }
    }

    fn for_loop(
        &mut self,
        looping: &Loop,
        point: Option<&Ident>,
        pattern: &Pattern,
        domain: &Domain,
    ) -> TokenStream {
        let span = looping.source.span;
        let label = label(looping);
        let pattern = &pattern.tokens;
        let statement = self.statement_mark();
        let (take, base) = self.mark();
        let position = self.loans.position();
        let iterator = self.domain(domain);
        let head = self.loans.head(position, Construct::For);
        let going_on = self.loans.before_rounds(&head);
        let round = self.fresh("mark");
        let signs = self.here().signs;
        let (keep, mark) = self.keep(&looping.round.bindings, &statement, &round);
        let Branch { bindings, body } = &looping.round;
        let body = self.in_branch(&head, bindings, |this| this.block(body, &mark));
        let is_counted = matches!(domain, Domain::Steps { .. });
        let use_counter = is_counted.then(|| code!(span => let _ = #pattern;));
        let point = passed(point);
        let body = code!(span => #use_counter #going_on #keep #point #body;);
        let LoopMarks {
            start,
            round: tries,
            ..
        } = self.loop_marks(signs, looping.shape, span);
        let poll = self
            .may_be_endless(domain)
            .then(|| code!(span => __co::poll();));
        if !self.is_folding() {
            let rounds = code!(span => { #poll #tries #body });
            return code!(span => { #start #label for #pattern in #iterator #rounds });
        }
        let site = self.site(&looping.source);
        let rounds = code!(span => {
            #poll
            let #round = __f.fold(__co::Fold::Turn(#base));
            #tries #body
            #[allow(unreachable_code)]
            __f.fold(__co::Fold::Rewind { position: #round, site: #site });
        });
        // What the iterator borrows stays lent, below the mark, until the last round has ended.
        let items = Ident::new("__items", Span::mixed_site().located_at(domain.span()));
        code!(span => {
            #start
            match #iterator { #items => { #take #label for #pattern in #items #rounds } };
        })
    }

    /// Whether each round should ask if the run is over. A loop without folds asks only if it is
    /// plainly endless, since it is there for speed.
    fn may_be_endless(&self, domain: &Domain) -> bool {
        match domain {
            Domain::Steps { .. } => false,
            Domain::Iterator(iterator) => match &iterator.kind {
                ExprKind::Range(_, _, end) => end.is_none(),
                _ => self.is_folding(),
            },
        }
    }

    /// `loop`, `while`, and the loop of `for (init; test; step)`.
    fn repetition(
        &mut self,
        looping: &Loop,
        point: Option<&Ident>,
        repetition: &Repetition,
    ) -> TokenStream {
        let Loop { source, shape, .. } = looping;
        let span = source.span;
        let is_busy = repetition.is_busy;
        let test = repetition.test.as_deref();
        let (take, mark) = self.mark();
        let signs = self.here().signs;
        let step = repetition.step.as_ref().map(|step| {
            let step = self.block(step, &mark);
            code!(span => if ::core::mem::replace(&mut __again, true) { #step; })
        });
        let start = Start::of_round(*shape, source, &mark);
        let position = self.loans.position();
        let (head, condition) = self.announced(&start, |this| {
            test.map(|test| marks::labelled_test(point, test, this.test(test)))
        });
        let point = passed(point.filter(|_| test.is_none_or(Expr::has_let)));
        let loans = self.loans.head(position, Construct::While);
        let stores = self.loans.before_test(&loans);
        let round = match test {
            Some(test) => {
                let body = if is_busy {
                    code!(span => { if !__spin.pause() { break; } })
                } else {
                    let expand = |this: &mut Self| this.tested_branch(test, &looping.round, &mark);
                    self.in_branch(&loans, &looping.round.bindings, expand)
                        .into()
                };
                quote_spanned!(span_of_if(test, span) => if #condition #body else { break })
            }
            None if is_busy => code!(span => __spin.pause();),
            None => {
                let body = self.block(&looping.round.body, &mark);
                code!(span => #body;)
            }
        };
        let LoopMarks {
            start,
            round: tries,
            holds,
        } = self.loop_marks(signs, *shape, span);
        let is_endless = test.is_none_or(Expr::is_true) && !shape.is_left;
        let endless = is_endless.then(|| marks::mark(span, &code!(span => Endless)));
        let is_counted = is_endless && !is_busy && !holds && shape.is_outermost;
        let count = is_counted.then(|| code!(span => __co::round();));
        let spin = is_busy.then(|| {
            let may_sleep =
                test.is_some_and(|test| depends_only_on_variables(test) && !test.is_true());
            let site = option(may_sleep.then(|| self.site(source)));
            code!(span => let mut __spin = __co::Spin::new(#site);)
        });
        let again = step
            .is_some()
            .then(|| code!(span => let mut __again = false;));
        let poll = (!is_busy).then(|| code!(span => __co::poll();));
        let label = label(looping);
        code!(span => {
            #take #start #endless #spin #again
            #label loop { #stores #poll #step #head #count #tries #point #round }
        })
    }
}

/// Passes the `name:` of a loop, in a round that has no plain test.
fn passed(point: Option<&Ident>) -> Option<TokenStream> {
    let start = marks::labelled(point?);
    Some(quote!(::core::mem::drop(#start);))
}

/// The loop's label with its colon, if it has one.
fn label(looping: &Loop) -> Option<TokenStream> {
    let label = &looping.label;
    (!label.is_empty()).then(|| quote!(#label:))
}

/// A method such as `is_empty` on a type that is not the notation's may read state that no store of
/// ours changes.
fn depends_only_on_variables(condition: &Expr) -> bool {
    let is_ours =
        |expr: &Expr| matches!(expr.kind, ExprKind::Slice { .. }) || expr.declared.is_some();
    condition.only_reads()
        && condition.all(&|part| match &part.kind {
            ExprKind::Method(method) => is_ours(&method.receiver),
            ExprKind::Call(call) => call.args.iter().all(is_ours),
            _ => true,
        })
}
