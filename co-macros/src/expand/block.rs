//! Sequences of statements.

use proc_macro2::{Delimiter, Ident, TokenStream, TokenTree};
use quote::{quote, quote_spanned};

use super::closure::is_statement;
use super::declare::Storage;
use super::marks::{self, Signed, with_announcements};
use super::pattern::extends_temporaries;
use super::procedure::{Routine, declared_names};
use super::scope::{Kind, Role};
use super::{Expander, group};
use crate::ast::{Block, Expr, ExprKind, Pattern, Source, Stmt, StmtKind, word};

/// Whether a statement between two processes leaves them starting together.
fn is_declarative(stmt: &Stmt) -> bool {
    matches!(
        stmt.kind,
        StmtKind::Processes(_)
            | StmtKind::Declare(..)
            | StmtKind::Procedure(_)
            | StmtKind::Monitor(_)
            | StmtKind::Resource(..)
            | StmtKind::Item(_)
            | StmtKind::Invariant(_)
            | StmtKind::Bound(_)
            | StmtKind::LeadsTo(..)
    )
}

/// What a block's statements need to know of it.
#[derive(Clone, Copy, PartialEq)]
pub enum Level {
    Inner,
    /// Its declarations are shared.
    Listing,
}

impl Expander {
    /// A block that is a statement's own, so that its statements take over the statement's mark.
    pub(super) fn block(&mut self, block: &Block, mark: &Ident) -> TokenTree {
        group(Delimiter::Brace, block.span, self.statements(block, mark))
    }

    pub(super) fn statements(&mut self, block: &Block, mark: &Ident) -> TokenStream {
        let in_listing = self.frames.iter().all(|frame| {
            matches!(
                frame.role,
                Role::Main | Role::Function | Role::Listing | Role::Closure
            )
        });
        let starts_processes = || {
            ["process", "Process", "Thread", "co", "cobegin", "COBEGIN"]
                .iter()
                .any(|word| block.mentions(word))
        };
        self.statements_at(
            block,
            mark,
            if in_listing && starts_processes() {
                Level::Listing
            } else {
                Level::Inner
            },
        )
    }

    pub(super) fn statements_at(
        &mut self,
        block: &Block,
        mark: &Ident,
        level: Level,
    ) -> TokenStream {
        self.scoped(|this| this.sequence(block, mark, level).0)
    }

    /// Expands statements in the current scope, and returns the mark after them.
    pub(super) fn sequence(
        &mut self,
        block: &Block,
        mark: &Ident,
        level: Level,
    ) -> (TokenStream, Ident) {
        let afterwards = self.afterwards.take();
        let (declarations, mut routines) = self.predeclare(block);
        let mut mark = mark.clone();
        let mut waiting = Vec::new();
        let mut hoisted = Vec::new();
        let mut statements = Vec::new();
        for (index, stmt) in block.stmts.iter().enumerate() {
            let before = self.here().signs;
            let mut code = self.define_due(&mut routines, index);
            self.note_macro(stmt);
            if let StmtKind::Processes(_) = &stmt.kind {
                waiting.push(stmt);
                let following: Vec<&Stmt> = block.stmts[index + 1..]
                    .iter()
                    .take_while(|next| is_declarative(next))
                    .collect();
                if !following
                    .iter()
                    .any(|next| matches!(next.kind, StmtKind::Processes(_)))
                {
                    hoisted = properties_of_processes(&following, &routines);
                    for property in &hoisted {
                        code.extend(self.statement(property, &mut mark, level));
                    }
                    let processes = std::mem::take(&mut waiting);
                    let rest = afterwards
                        .as_ref()
                        .map(|afterwards| (&block.stmts[index + 1..], afterwards));
                    let (before, start) =
                        self.announced("At", &mark, &processes[0].source, |this| {
                            this.processes(&processes, rest)
                        });
                    code.extend(quote!(#before #start));
                }
            } else if !hoisted.iter().any(|property| std::ptr::eq(*property, stmt)) {
                self.afterwards = afterwards
                    .as_ref()
                    .and_then(|own| own.of_listing(stmt, &block.stmts[index + 1..]));
                code.extend(self.statement(stmt, &mut mark, level));
            }
            let rests = matches!(stmt.kind, StmtKind::Noncritical(_));
            statements.push(Signed {
                code,
                before,
                after: self.here().signs,
                rests,
                guard: self.fresh("followed"),
            });
        }
        let code = with_announcements(statements, block.span);
        let last = self.define_due(&mut routines, block.stmts.len());
        (quote!(#declarations #code #last), mark)
    }

    /// Notes a nested `process!` or `shared!`, so that its import counts as used.
    fn note_macro(&mut self, stmt: &Stmt) {
        if let (
            StmtKind::Processes(_) | StmtKind::Declare(_, true),
            [path @ .., TokenTree::Punct(bang), _]
            | [path @ .., TokenTree::Punct(bang), _, TokenTree::Punct(_)],
        ) = (&stmt.kind, &stmt.source.tokens[..])
            && bang.as_char() == '!'
        {
            self.named.push(path.iter().cloned().collect());
        }
    }

    fn statement(&mut self, stmt: &Stmt, mark: &mut Ident, level: Level) -> TokenStream {
        let Stmt {
            attrs,
            source,
            kind,
        } = stmt;
        match kind {
            StmtKind::Item(_) => {
                self.heavy += 1;
                let tokens = &source.tokens;
                return quote!(#attrs #(#tokens)*);
            }
            StmtKind::Procedure(_) => return TokenStream::new(),
            StmtKind::Declare(decls, shared) => {
                let storage = if *shared || level == Level::Listing {
                    Storage::Shared
                } else {
                    Storage::Local
                };
                return decls
                    .iter()
                    .map(|decl| self.binding(source, mark, |this| this.declaration(decl, storage)))
                    .collect();
            }
            StmtKind::Monitor(monitor) => {
                return self.binding(source, mark, |this| this.monitor(monitor));
            }
            StmtKind::Resource(name, decls) => {
                return self.binding(source, mark, |this| this.resource(name, decls));
            }
            _ => {}
        }
        let outer_forks = self.here().forks.clone();
        let forks = self.open_forks(stmt);
        let at = mark.clone();
        let code = match kind {
            StmtKind::Let {
                pattern,
                ty,
                init,
                otherwise,
            } => {
                let conditional = attrs.to_string().contains("cfg");
                let code = self.binding(source, mark, |this| {
                    let (code, names) = this.local(
                        pattern,
                        ty.as_ref(),
                        init.as_ref(),
                        otherwise.as_ref(),
                        &at,
                        source,
                    );
                    let unseen = conditional || init.is_none();
                    (
                        quote!(#attrs #code),
                        if unseen { Vec::new() } else { names },
                    )
                });
                if conditional || init.is_none() {
                    let mut names = self.names_of(pattern, ty.as_ref(), None);
                    for (_, kind) in &mut names {
                        if let Kind::Local(local) = kind {
                            local.mutable |= conditional;
                        }
                    }
                    let (slots, above) = self.unrecorded(names, &at);
                    *mark = above;
                    quote!(#code #slots)
                } else {
                    code
                }
            }
            // The value of a closure is part of the statement that calls it, with braces or without.
            StmtKind::Expr(value, false) if !self.folding && !is_statement(value) => {
                let code = self.action(stmt, &at);
                quote!(#attrs #code)
            }
            _ => {
                let (before, code) =
                    self.announced("At", &at, &heading(stmt), |this| this.action(stmt, &at));
                quote!(#before #attrs #code)
            }
        };
        self.here().forks = outer_forks;
        quote!(#forks #code)
    }

    /// A statement that binds the names which `expand` returns.
    pub(super) fn binding(
        &mut self,
        source: &Source,
        mark: &mut Ident,
        expand: impl FnOnce(&mut Self) -> (TokenStream, Vec<(Ident, Kind)>),
    ) -> TokenStream {
        let (before, (code, names)) = self.announced("At", mark, source, expand);
        let (after, above) = self.keep(names, mark, mark);
        *mark = above;
        quote!(#before #code #after)
    }

    fn local(
        &mut self,
        pattern: &Pattern,
        ty: Option<&TokenStream>,
        init: Option<&Expr>,
        otherwise: Option<&Block>,
        mark: &Ident,
        source: &Source,
    ) -> (TokenStream, Vec<(Ident, Kind)>) {
        let mut effects = None;
        let mut has_critical = false;
        let value = init.map(|init| match &init.kind {
            ExprKind::Closure {
                head,
                params,
                body,
                source,
            } if ty.is_none() => {
                // Its marks are passed where it is called.
                let signs = self.here().signs;
                let (code, own) = self.closure(head, params, body, source);
                has_critical =
                    std::mem::replace(&mut self.here().signs, signs).has_section_since(signs);
                effects = Some(own);
                code
            }
            ExprKind::If(..) | ExprKind::Match(..) | ExprKind::Block(..) | ExprKind::Loop(_)
                if otherwise.is_none() =>
            {
                self.owning(init, mark)
            }
            _ => self.scrutinee(init, &[pattern]),
        });
        let otherwise = otherwise.map(|block| self.inner_block(block)).into_iter();
        let (tokens, ty_iter, value) = (&pattern.tokens, ty.iter(), value.iter());
        let mut names = self.names_of(pattern, ty, init);
        if let (Some(init), [(_, Kind::Local(local))]) = (init, &mut names[..]) {
            local.wholly_plain |=
                matches!(&init.kind, ExprKind::Name(_) | ExprKind::Index(..)) && self.is_cell(init);
            local.closure = effects;
            local.has_critical = has_critical;
        }
        if init.is_some_and(|init| {
            extends_temporaries(init, !pattern.moves && !pattern.names.is_empty())
        }) {
            // They live as long as a local does, and one may have a destructor.
            names.push((self.fresh("temporaries"), Kind::Item));
        }
        (
            quote_spanned!(source.span => let #tokens #(: #ty_iter)* #(= #value)* #(else #otherwise)*;),
            names,
        )
    }

    /// A block in the middle of an expression.
    pub(super) fn inner_block(&mut self, block: &Block) -> TokenTree {
        let (take, mark) = self.mark_above_operands();
        let body = self.statements(block, &mark);
        group(Delimiter::Brace, block.span, quote!(#take #body))
    }

    /// A statement that binds nothing.
    fn action(&mut self, stmt: &Stmt, mark: &Ident) -> TokenStream {
        let (source, span) = (&stmt.source, stmt.source.span);
        self.claim(&stmt.kind, source);
        match &stmt.kind {
            StmtKind::Expr(expr, dropped) => {
                let code = self.owning(expr, mark);
                if *dropped {
                    quote_spanned!(span => #code;)
                } else {
                    code
                }
            }
            StmtKind::Skip => code!(span => __co::skip();),
            StmtKind::Critical(section, body) => {
                self.forbid_in_condition(span);
                self.note_critical();
                let enter = match section {
                    None => quote_spanned!(span => __co::Critical::enter()),
                    Some(section) => {
                        let name = crate::ast::word(&section.name);
                        let mode = if section.is_reading {
                            quote!(Reading)
                        } else {
                            quote!(Critical)
                        };
                        let indices = self.values(&section.indices);
                        quote_spanned!(span => __co::Critical::named(__co::Mode::#mode, #name, &[#(__co::Integer::int(#indices)),*]))
                    }
                };
                let body = body.as_ref().map(|body| self.block(body, mark)).into_iter();
                code!(span => { let __critical = #enter; #(#body;)* };)
            }
            StmtKind::Noncritical(body) => {
                self.forbid_in_action(span, "rest in `noncritical`");
                let body = body.as_ref().map(|body| self.block(body, mark)).into_iter();
                let rested = marks::mark(span, &quote!(Rested));
                self.heavy += 1;
                self.note_mark();
                code!(span => { __co::noncritical(); #(#body;)* #rested };)
            }
            StmtKind::Assert(condition) => {
                let (site, condition) = (
                    self.site(source),
                    self.unfolded(|this| this.value(condition)),
                );
                let message = format!(
                    "assertion failed: {}",
                    source.text.trim_start_matches("assert").trim()
                );
                let fail = quote_spanned!(span => __co::fail(#message));
                code!(span => { let __action = __co::Action::begin(__co::Kind::Assert, __co::Site::label(#site)); if __co::not(#condition) { #fail } };)
            }
            StmtKind::Invariant(condition) => self.observer("Invariant", condition, source),
            StmtKind::Bound(condition) => self.observer("Bound", condition, source),
            StmtKind::Reach(point) => {
                let point = word(point);
                code!(span => __co::mark(__co::Mark::Reach(#point));)
            }
            StmtKind::LeadsTo(from, to) => {
                let (from, to) = (word(from), word(to));
                code!(span => __co::mark(__co::Mark::LeadsTo(#from, #to));)
            }
            StmtKind::Barrier => self.ready_barrier(source),
            StmtKind::Region {
                resource,
                condition,
                body,
            } => self.region(resource, condition.as_ref(), body, source),
            StmtKind::Send {
                synchronous,
                message,
            } => self.send(message, *synchronous, source),
            StmtKind::Receive(message) => self.receive(message, source),
            StmtKind::Guarded { repeats, guards } => self.guarded(guards, *repeats, source, mark),
            _ => unreachable!("statements that bind names are expanded by `statement`"),
        }
    }

    fn observer(&mut self, role: &str, condition: &Expr, source: &Source) -> TokenStream {
        let (site, role, holds) = (
            self.site(source),
            Ident::new(role, source.span),
            self.fresh("holds"),
        );
        let condition = self.bare(|this| this.condition(condition));
        self.heavy += 1;
        let (declaration, scope) = match self.lending_scope(source.span) {
            Some((declaration, name)) => {
                (declaration, quote!(::core::option::Option::Some(&#name)))
            }
            None => (TokenStream::new(), quote!(::core::option::Option::None)),
        };
        code!(source.span =>
            let #holds = || -> bool { #condition };
            #declaration
            let __observer = __co::Observer::new(#site, __co::Role::#role, &#holds, #scope);
        )
    }

    /// A condition that is tested any number of times.
    pub(super) fn condition(&mut self, condition: &Expr) -> TokenStream {
        let outer = std::mem::replace(&mut self.here().in_condition, true);
        let code = self.unfolded(|this| this.test(condition));
        self.here().in_condition = outer;
        code
    }
}

/// The part of a statement that its own steps belong to: a branch's or a loop's head.
fn heading(stmt: &Stmt) -> Source {
    let text = match &stmt.kind {
        StmtKind::Expr(
            Expr {
                kind: ExprKind::If(test, ..),
                ..
            },
            _,
        ) => &test.source.text,
        StmtKind::Expr(
            Expr {
                kind: ExprKind::Loop(looping),
                ..
            },
            _,
        ) => &looping.source.text,
        StmtKind::Expr(
            Expr {
                kind: ExprKind::Match(..),
                ..
            },
            _,
        ) => stmt.source.text.split(" {").next().unwrap_or_default(),
        _ => &stmt.source.text,
    };
    Source {
        span: stmt.source.span,
        text: text.to_owned(),
        tokens: Vec::new(),
    }
}

pub(super) fn is_property(stmt: &Stmt) -> bool {
    matches!(
        stmt.kind,
        StmtKind::Invariant(_) | StmtKind::Bound(_) | StmtKind::LeadsTo(..)
    )
}

/// The properties among the declarations after the last process, which still speak of it. One that
/// needs a variable declared there cannot: that variable exists only when the processes have ended.
fn properties_of_processes<'a>(following: &[&'a Stmt], undefined: &[Routine<'_>]) -> Vec<&'a Stmt> {
    let mut late: Vec<String> = undefined.iter().map(Routine::name).collect();
    let mut properties = Vec::new();
    for &stmt in following {
        late.extend(declared_names(stmt).into_iter().map(word));
        if is_property(stmt)
            && (matches!(stmt.kind, StmtKind::LeadsTo(..))
                || !late.iter().any(|name| stmt.source.mentions(name)))
        {
            properties.push(stmt);
        }
    }
    properties
}
