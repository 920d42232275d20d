//! Single statements.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{quote, quote_spanned};

use super::course::atomic::tried;
use super::fold::{Folds, Start};
use super::loans::Temporaries;
use super::tokens::option;
use super::{Expander, marks};
use crate::ast::{Source, Value, any_word, word};
use crate::resolve::tree::{
    Binding, Block, Expr, ExprKind, Let, Observer, Section, Sharing, Stmt, StmtKind,
};

impl Expander {
    /// A statement that starts at `mark`. If it binds names, `mark` moves above them.
    pub fn statement(&mut self, stmt: &Stmt, mark: &mut Ident) -> TokenStream {
        let outer_forks = self.here().forks.clone();
        let forks = stmt.opens_forks.then(|| self.open_forks(stmt.source.span));
        let code = match &stmt.label {
            Some(label) => self.labelled(stmt, label, mark),
            None => self.statement_proper(stmt, mark),
        };
        self.here().forks = outer_forks;
        quote!(#forks #code)
    }

    fn labelled(&mut self, stmt: &Stmt, label: &Ident, mark: &mut Ident) -> TokenStream {
        let (span, name) = (stmt.source.span, word(label));
        self.add_claim(&quote!(Label(#name)), span, heading(stmt));
        self.heavy += 1;
        let has_test = match &stmt.kind {
            StmtKind::Expr(
                Expr {
                    kind: ExprKind::If(conditional),
                    ..
                },
                _,
            ) => !conditional.test.has_let(),
            StmtKind::Expr(
                Expr {
                    kind: ExprKind::Loop(_),
                    ..
                },
                _,
            ) => true,
            _ => false,
        };
        self.label_of_test = has_test.then(|| label.clone());
        let code = self.statement_proper(stmt, mark);
        let (guard, start) = (self.fresh("label"), marks::labelled(label));
        if has_test {
            code
        } else if stmt.gives_value() {
            code!(span => let #guard = #start; #code)
        } else {
            code!(span =>
                let #guard = #start;
                #code
                #[allow(unreachable_code)]
                ::core::mem::drop(#guard);
            )
        }
    }

    fn statement_proper(&mut self, stmt: &Stmt, mark: &mut Ident) -> TokenStream {
        let attrs = &stmt.attrs;
        match &stmt.kind {
            StmtKind::Item => {
                self.heavy += 1;
                let tokens = &stmt.source.tokens;
                quote!(#attrs #(#tokens)*)
            }
            StmtKind::Unreachable => code!(stmt.source.span => __co::never()),
            StmtKind::Tried { has_matched } => tried(*has_matched, stmt.source.span),
            StmtKind::Let(local) => self.local(stmt, local, mark),
            StmtKind::Declare(None) => self.binding(stmt, &[], mark, |_| TokenStream::new()),
            StmtKind::Declare(Some(decl)) => {
                let names = std::slice::from_ref(&decl.binding);
                self.binding(stmt, names, mark, |this| this.declaration(decl))
            }
            StmtKind::Monitor(monitor) => {
                let names = std::slice::from_ref(&monitor.binding);
                self.binding(stmt, names, mark, |this| this.monitor(monitor))
            }
            StmtKind::Resource(resource) => {
                let names = std::slice::from_ref(&resource.binding);
                self.binding(stmt, names, mark, |this| this.resource(resource))
            }
            // The value of a closure is part of the statement that calls it, with braces or
            // without.
            StmtKind::Expr(value, Value::Kept) if !self.is_folding() && !value.is_step() => {
                let code = self.action(stmt, mark);
                quote!(#attrs #code)
            }
            _ => {
                let start = Start::of_statement(stmt, heading(stmt), mark);
                let action =
                    |this: &mut Self| this.unless_removed(stmt, |this| this.action(stmt, mark));
                let (before, code) = self.announced(&start, action);
                quote!(#before #attrs #code)
            }
        }
    }

    /// Code of a statement. If a `#[cfg]` may remove that, its loans must go with it.
    fn unless_removed(
        &mut self,
        stmt: &Stmt,
        expand: impl FnOnce(&mut Self) -> TokenStream,
    ) -> TokenStream {
        if !stmt.attrs.to_string().contains("cfg") {
            return expand(self);
        }
        let (loans, code) = self.apart_from_loans(expand);
        if loans.is_empty() {
            code
        } else {
            code!(stmt.source.span => { #loans #code })
        }
    }

    /// A statement that binds `names`.
    fn binding(
        &mut self,
        stmt: &Stmt,
        names: &[Binding],
        mark: &mut Ident,
        expand: impl FnOnce(&mut Self) -> TokenStream,
    ) -> TokenStream {
        let start = Start::of_statement(stmt, &stmt.source.text, mark);
        let (before, code) = self.announced(&start, expand);
        let (after, above) = self.keep(names, mark, mark);
        *mark = above;
        quote!(#before #code #after)
    }

    fn local(&mut self, stmt: &Stmt, local: &Let, mark: &mut Ident) -> TokenStream {
        let at = mark.clone();
        let recorded = if local.is_complete {
            &local.bindings[..]
        } else {
            &[]
        };
        let code = self.binding(stmt, recorded, mark, |this| {
            let value = local
                .init
                .as_ref()
                .map(|init| this.unless_removed(stmt, |this| this.initial_value(local, init, &at)));
            let value = value.iter();
            let otherwise = local
                .otherwise
                .as_ref()
                .map(|block| this.inner_block(block));
            let otherwise = otherwise.iter();
            let attrs = &stmt.attrs;
            let pattern = &local.pattern.tokens;
            let ty = local.ty.iter();
            quote_spanned!(stmt.source.span =>
                #attrs let #pattern #(: #ty)* #(= #value)* #(else #otherwise)*;
            )
        });
        if local.is_complete {
            return code;
        }
        let (slots, above) = self.unrecorded(&local.bindings, &at);
        *mark = above;
        quote!(#code #slots)
    }

    fn initial_value(&mut self, local: &Let, init: &Expr, mark: &Ident) -> TokenStream {
        let position = self.loans.position();
        let code = match &init.kind {
            ExprKind::Closure(closure) if local.ty.is_none() => self.named_closure(closure, local),
            ExprKind::If(_) | ExprKind::Match(..) | ExprKind::Block { .. } | ExprKind::Loop(_)
                if local.otherwise.is_none() =>
            {
                self.owning(init, mark)
            }
            ExprKind::Method(_) | ExprKind::Call(_) if local.pattern.moves => {
                self.value_whose(Temporaries::End, init)
            }
            _ if init.sharing == Sharing::Field && self.binds_variable(local) => self.moved(init),
            _ => self.scrutinee(init, &[&local.pattern]),
        };
        let names = local.bindings.iter().map(|binding| binding.origin.id);
        self.loans.hold(position, init, &Vec::from_iter(names));
        self.note_source(&local.bindings, init);
        code
    }

    /// Whether the text shows that the `let` is for a `Shared` itself, and not for its value.
    fn binds_variable(&self, local: &Let) -> bool {
        if let Some(ty) = &local.ty {
            return any_word(ty.clone(), &mut |word| word == "Shared");
        }
        let is_receiver =
            |name: &Ident| self.file_says(|items| items.moves.is_receiver(&word(name)));
        matches!(&local.bindings[..], [only] if local.pattern.whole && is_receiver(&only.ident))
    }

    /// A statement that binds nothing.
    fn action(&mut self, stmt: &Stmt, mark: &Ident) -> TokenStream {
        let source = &stmt.source;
        let span = source.span;
        self.claim(stmt);
        match &stmt.kind {
            StmtKind::Expr(expr, Value::Kept) => self.owning(expr, mark),
            StmtKind::Expr(expr, Value::Dropped) => {
                let code = self.owning(expr, mark);
                quote_spanned!(span => #code;)
            }
            StmtKind::Skip => code!(span => __co::skip();),
            StmtKind::Temporal(_) => code!(span => {};),
            StmtKind::Critical(section, body) => {
                self.critical(section.as_ref(), body.as_ref(), span, mark)
            }
            StmtKind::Noncritical(body) => self.noncritical(body.as_ref(), span, mark),
            StmtKind::Assert(condition) => self.assertion(condition, source),
            StmtKind::Invariant(observer) => self.observer("Invariant", observer, source),
            StmtKind::Bound(observer) => self.observer("Bound", observer, source),
            StmtKind::Reach(point) => {
                let point = word(point);
                marks::mark(span, &code!(span => Reach(#point)))
            }
            StmtKind::LeadsTo { from, to, .. } => {
                let from = word(from);
                let to = word(to);
                marks::mark(span, &code!(span => LeadsTo { from: #from, to: #to }))
            }
            StmtKind::Processes(processes) => self.processes(processes, source),
            StmtKind::Barrier => self.ready_barrier(source),
            StmtKind::Region(region) => self.region(region, source),
            StmtKind::Send {
                synchronous,
                message,
            } => self.send(message, *synchronous, source),
            StmtKind::Receive(message) => self.receive(message, source),
            StmtKind::Port(used) => self.port_statement(used, source, mark),
            StmtKind::Guarded(guarded) => self.guarded(guarded, source, mark),
            StmtKind::Let(_)
            | StmtKind::Item
            | StmtKind::Unreachable
            | StmtKind::Tried { .. }
            | StmtKind::Declare(_)
            | StmtKind::Monitor(_)
            | StmtKind::Resource(_) => {
                unreachable!("`statement_proper` expands those that bind names")
            }
        }
    }

    fn critical(
        &mut self,
        section: Option<&Section>,
        body: Option<&Block>,
        span: Span,
        mark: &Ident,
    ) -> TokenStream {
        self.note_critical();
        let enter = match section {
            None => quote_spanned!(span => __co::Critical::enter()),
            Some(Section {
                is_reading,
                name,
                indices,
            }) => {
                let mode = if *is_reading {
                    quote!(Reading)
                } else {
                    quote!(Critical)
                };
                let indices = self.integers(indices);
                quote_spanned!(span => __co::Critical::named(__co::Mode::#mode, #name, #indices))
            }
        };
        let body = body.map(|body| self.block(body, mark)).into_iter();
        code!(span => { let __critical = #enter; #(#body;)* };)
    }

    fn noncritical(&mut self, body: Option<&Block>, span: Span, mark: &Ident) -> TokenStream {
        let body = body.map(|body| self.block(body, mark)).into_iter();
        let rested = marks::mark(span, &quote!(Rested));
        self.heavy += 1;
        self.note_mark();
        code!(span => { __co::noncritical(); #(#body;)* #rested };)
    }

    fn assertion(&mut self, condition: &Expr, source: &Source) -> TokenStream {
        let begin = self.begin_assertion(source);
        let condition = self.unfolded(|this| this.value(condition));
        let claim = source.text.trim_start_matches("assert").trim();
        let message = format!("assertion failed: {claim}");
        let fail = quote_spanned!(source.span => __co::fail(#message));
        code!(source.span => { #begin if __co::not(#condition) { #fail } };)
    }

    /// Makes the rest of the block one action, which loads all that an assertion reads.
    pub fn begin_assertion(&mut self, source: &Source) -> TokenStream {
        let site = self.site(source);
        code!(source.span =>
            let __action = __co::Action::begin(__co::Kind::Assert, __co::Site::label(#site));
        )
    }

    fn observer(&mut self, role: &str, observer: &Observer, source: &Source) -> TokenStream {
        let site = self.site(source);
        let role = Ident::new(role, source.span);
        let holds = self.fresh("holds");
        let condition = self.with_folds(Folds::None, |this| this.condition(&observer.condition));
        self.heavy += 1;
        let lending = observer.may_lend.then(|| self.lending_scope(source.span));
        let (declaration, scope) = lending.unzip();
        let scope = option(scope.map(|name| quote!(&#name)));
        code!(source.span =>
            let #holds = || -> bool { #condition };
            #declaration
            let __observer = __co::Observer::new(#site, __co::Role::#role, &#holds, #scope);
        )
    }

    /// A condition that is tested any number of times.
    pub fn condition(&mut self, condition: &Expr) -> TokenStream {
        let outer = std::mem::replace(&mut self.here().in_condition, true);
        let code = self.unfolded(|this| this.with_own_loans(|this| this.test(condition)));
        self.here().in_condition = outer;
        code
    }
}

/// The part of a statement that its own steps belong to: a branch's or a loop's head.
fn heading(stmt: &Stmt) -> &str {
    let text = &stmt.source.text;
    let StmtKind::Expr(expr, _) = &stmt.kind else {
        return text;
    };
    match &expr.kind {
        ExprKind::If(conditional) => &conditional.source.text,
        ExprKind::Loop(looping) => &looping.source.text,
        ExprKind::Match(..) => text.split(" {").next().unwrap_or_default(),
        _ => text,
    }
}
