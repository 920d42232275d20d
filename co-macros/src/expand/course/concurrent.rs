//! `co`, processes, atomic actions, listings and fork.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{quote, quote_spanned};

use crate::ast::{Arm, Block, Domain, Expr, ExprKind, Quantifier, Source, Stmt, StmtKind, word};
use crate::expand::Expander;
use crate::expand::block::Level;
use crate::expand::course::rest::Afterwards;
use crate::expand::expr::{in_block, unparenthesised};
use crate::expand::scope::{Frame, Kind, Local, Role, root};
use crate::file::File;

/// An expanded arm or family.
struct Started {
    /// Statements that must come before the group.
    before: TokenStream,
    group: TokenStream,
    frame: Frame,
    quantified: bool,
}

/// Whether the block says `barrier;` outside any nested `co`.
fn says_barrier(tokens: &[proc_macro2::TokenTree]) -> bool {
    tokens.iter().enumerate().any(|(at, token)| match token {
        proc_macro2::TokenTree::Ident(ident) => {
            ident == "barrier"
                && tokens.get(at + 1).is_none_or(|next| {
                    next.to_string() == ";" || next.span().start().line > ident.span().end().line
                })
        }
        proc_macro2::TokenTree::Group(group) => {
            says_barrier(&group.stream().into_iter().collect::<Vec<_>>())
        }
        _ => false,
    })
}

impl Expander {
    pub fn co(&mut self, source: &Source, arms: &[Arm]) -> TokenStream {
        let name = |index: usize, arm: &Arm| {
            if arms.len() == 1 || !arm.quantifiers.is_empty() && index == 0 {
                "arm".to_owned()
            } else {
                format!("arm {}", index + 1)
            }
        };
        let started = arms
            .iter()
            .enumerate()
            .map(|(index, arm)| {
                self.arm(
                    &name(index, arm),
                    arm,
                    Role::Arm {
                        is_family: !arm.quantifiers.is_empty(),
                    },
                    false,
                )
            })
            .collect();
        self.start("co", source, started, None)
    }

    /// `rest` is what follows them in their block and after it, where that is known.
    pub fn processes(
        &mut self,
        stmts: &[&Stmt],
        rest: Option<(&[Stmt], &Afterwards)>,
    ) -> TokenStream {
        let mut has_daemons = false;
        let (mut started, mut names) = (Vec::new(), Vec::new());
        for stmt in stmts {
            let StmtKind::Processes(processes) = &stmt.kind else {
                continue;
            };
            for process in processes {
                let name = word(&process.name);
                if names.contains(&name) {
                    self.error(
                        process.name.span(),
                        format!(
                            "there is already a process `{name}`; rename one, or declare a family: `{name}[i = 1 to 2]`"
                        ),
                    );
                }
                let role = Role::Process {
                    is_family: !process.arm.quantifiers.is_empty(),
                };
                started.push(self.arm(&name, &process.arm, role, process.daemon));
                names.push(name);
                has_daemons |= process.daemon;
            }
        }
        let rest = match rest
            .filter(|_| has_daemons)
            .and_then(|(later, afterwards)| self.rest(later, afterwards))
        {
            Some(rest) => quote!(::core::option::Option::Some(#rest)),
            None => quote!(::core::option::Option::None),
        };
        let code = self.start("processes", &stmts[0].source, started, Some(rest));
        quote!(#code;)
    }

    fn start(
        &mut self,
        function: &str,
        source: &Source,
        started: Vec<Started>,
        rest: Option<TokenStream>,
    ) -> TokenStream {
        self.forbid_in_action(source.span, "start processes");
        for (index, arm) in started.iter().enumerate() {
            for name in &arm.frame.assigned {
                let is_rival = |(other, rival): &(usize, &Started)| {
                    *other != index && rival.frame.used.contains(name)
                };
                let rival = started.iter().enumerate().find(is_rival);
                if (arm.quantified || rival.is_some()) && self.is_plain_local(name) {
                    let first_writer = rival.is_none_or(|(other, rival)| {
                        other > index || !rival.frame.assigned.contains(name)
                    });
                    if first_writer {
                        let message = format!(
                            "`{name}` is a plain local, which one process at a time may use; to share it, declare it with `shared! {{ int {name} = 0; }}` or at the top of the `program!`"
                        );
                        self.error(name.span(), message);
                    }
                }
            }
        }
        let mut before: TokenStream = started.iter().map(|arm| arm.before.clone()).collect();
        let mut groups = Vec::new();
        for arm in started {
            before.extend(self.adopt(arm.frame.outer));
            groups.push(arm.group);
        }
        let (site, function) = (self.site(source), Ident::new(function, source.span));
        let start = quote_spanned!(source.span => __co::#function(#site, &[#(__co::arms(&#groups)),*], #rest));
        code!(source.span => { #before #start; })
    }

    fn is_plain_local(&self, name: &Ident) -> bool {
        match self.kind(name) {
            Kind::Local(Local { mutable, .. }) => mutable,
            Kind::Undecided if self.find(&word(name)).is_none() => File::of(name.span())
                .is_some_and(|file| file.declares_mutable(Span::call_site(), &word(name))),
            _ => false,
        }
    }

    fn arm(
        &mut self,
        name: &str,
        Arm { quantifiers, body }: &Arm,
        role: Role,
        daemon: bool,
    ) -> Started {
        let span = body.span;
        let (mut before, pattern, names) = self.family_domain(quantifiers);
        let domain = self.fresh("domain");
        let mut barrier = self.here().barrier.clone();
        if !quantifiers.is_empty() {
            before = code!(span => let #domain = #before;);
            if body
                .stmts
                .iter()
                .any(|stmt| says_barrier(&stmt.source.tokens))
            {
                let own = barrier.insert(self.fresh("barrier"));
                before.extend(
                    code!(span => let #own = __co::ReadyBarrier::new("barrier", __co::Domain::count(&#domain).max(1));),
                );
            }
        }
        let (code, frame) = self.frame(role, |this| {
            this.here().barrier = barrier;
            let (params, mark) = this.given(names);
            let mut body = body.clone();
            if let Some(Stmt { kind: StmtKind::Expr(_, dropped), .. }) = body.stmts.last_mut() {
                *dropped = true;
            }
            let site = this.call_site(span, String::new());
            let body = this.process_body(&body, &mark);
            code!(span => #params { #body }; #[allow(unreachable_code)] __f.fold(__co::Fold::At(#mark, #site));)
        });
        let role = Ident::new(if daemon { "Daemon" } else { "Process" }, span);
        let group = match quantifiers[..] {
            [] => code!(span => __co::single(#name, __co::Role::#role, || { #code })),
            _ => {
                code!(span => __co::family(#name, __co::Role::#role, #domain, |#[allow(unused_variables)] #pattern| { #code }))
            }
        };
        Started {
            before,
            group,
            frame,
            quantified: !quantifiers.is_empty(),
        }
    }

    /// The domain of a family, the pattern of one of its items, and the names that this binds.
    fn family_domain(
        &mut self,
        quantifiers: &[Quantifier],
    ) -> (TokenStream, TokenStream, Vec<(Ident, Kind)>) {
        let names: Vec<_> = quantifiers
            .iter()
            .flat_map(|quantifier| self.quantified(&quantifier.pattern, &quantifier.domain))
            .collect();
        let nest = |outer, inner| quote!((#outer, #inner));
        let is_plain_range = |(index, quantifier): (usize, &Quantifier)| {
            let is_range = match &quantifier.domain {
                Domain::Iterator(iterator) => {
                    matches!(
                        unparenthesised(iterator).kind,
                        ExprKind::Range(Some(_), _, Some(_))
                    )
                }
                Domain::Steps { .. } => true,
            };
            let mut earlier = quantifiers[..index]
                .iter()
                .flat_map(|earlier| &earlier.pattern.names);
            is_range
                && quantifier.such_that.is_none()
                && !earlier.any(|(name, _)| quantifier.source.mentions(&word(name)))
        };
        if quantifiers.iter().enumerate().all(is_plain_range) {
            let pattern = quantifiers
                .iter()
                .map(|quantifier| quantifier.pattern.tokens.clone())
                .reduce(nest)
                .unwrap_or_default();
            let ranges = quantifiers
                .iter()
                .map(|quantifier| self.domain(&quantifier.domain))
                .map(|range| quote!(__co::Ranged(#range)));
            return (ranges.reduce(nest).unwrap_or_default(), pattern, names);
        }
        let (span, idents) = (
            quantifiers[0].source.span,
            names.iter().map(|(name, _)| name).collect::<Vec<_>>(),
        );
        let mut loops = Vec::new();
        self.unfolded(|this| {
            this.scoped(|this| {
                for Quantifier {
                    pattern,
                    domain,
                    such_that,
                    ..
                } in quantifiers
                {
                    let iterator = this.domain(domain);
                    this.quantified(pattern, domain)
                        .into_iter()
                        .for_each(|(name, kind)| this.bind(&name, kind));
                    loops.push((
                        &pattern.tokens,
                        iterator,
                        such_that
                            .as_ref()
                            .map_or(quote!(true), |test| this.test(&test.expr)),
                    ));
                }
            })
        });
        let push =
            quote_spanned!(span => push(&[#(__co::Shown(&#idents).label()),*], (#(#idents,)*)));
        let push = code!(span => __items.#push;);
        let fill = loops.into_iter().rfold(push, |inner, (pattern, iterator, test)| {
            code!(span => #[allow(unused_mut)] for #pattern in #iterator { __co::show_life(); if #test { #inner } })
        });
        let params = quantifiers
            .iter()
            .flat_map(|quantifier| &quantifier.pattern.names)
            .map(|(name, mutable)| {
                if *mutable {
                    quote!(mut #name)
                } else {
                    quote!(#name)
                }
            });
        (
            code!(span => { let mut __items = __co::Collected::EMPTY; #fill __items }),
            quote!((#(#params,)*)),
            names,
        )
    }

    pub fn ready_barrier(&mut self, source: &Source) -> TokenStream {
        self.forbid_in_action(source.span, "wait at a barrier");
        let Some(barrier) = self.here().barrier.clone() else {
            return self.error(source.span, "`barrier;` belongs in a quantified `co` or process; elsewhere declare `barrier b(n);` and write `b(i);`");
        };
        let site = self.site(source);
        self.heavy += 1;
        code!(source.span => #barrier.wait(#site);)
    }

    pub fn atomic(
        &mut self,
        source: &Source,
        condition: Option<&Expr>,
        body: &Block,
        mark: &Ident,
    ) -> TokenStream {
        let (span, site, action) = (source.span, self.site(source), self.fresh("action"));
        self.heavy += 1;
        let wait = condition.map(|condition| {
            self.forbid_in_action(span, "hold another `await`");
            let (test, hint) = (self.condition(condition), self.equality_hint(condition));
            code!(span => while __co::not(#test) { #hint if !#action.wait() { break; } } #action.pass();)
        });
        let outer = std::mem::replace(&mut self.here().in_action, true);
        let body = self.block(body, mark);
        self.here().in_action = outer;
        let kind = Ident::new(if wait.is_some() { "Await" } else { "Atomic" }, span);
        code!(span => {
            #[allow(unused_mut)]
            let mut #action = __co::Action::begin(__co::Kind::#kind, __co::Site::label(#site));
            #wait
            #body
        })
    }

    /// For `await x == i`, tells the runtime the one value that is worth a wake-up.
    fn equality_hint(&self, condition: &Expr) -> Option<TokenStream> {
        let ExprKind::Binary(left, op, right) = &unparenthesised(condition).kind else {
            return None;
        };
        let (ExprKind::Name(one), ExprKind::Name(other), "==") = (&left.kind, &right.kind, op.text)
        else {
            return None;
        };
        Some(
            code!(op.span => __co::Equality(&#one, &#other).announce(); __co::Equality(&#other, &#one).announce();),
        )
    }

    pub fn program(&mut self, body: &Block, mark: &Ident) -> TokenStream {
        self.heavy += 1;
        if self.here().role == Role::Main && self.folding {
            let body_code = self.with_claims(|this| this.statements_at(body, mark, Level::Listing));
            return code!(body.span => { #body_code });
        }
        let (code, frame) = self.frame(Role::Listing, |this| {
            let (take, mark) = this.mark();
            let body = this.with_claims(|this| this.statements_at(body, &mark, Level::Listing));
            quote!(#take #body)
        });
        let before = self.adopt(frame.outer);
        self.note_mark();
        in_block(
            &before,
            code!(body.span => __co::program(|| { #code })),
            body.span,
        )
    }

    /// Opens a place to fork before a statement that forks. Its processes are joined, at the
    /// latest, at the end of the block that holds the `let`, or else the outermost statement.
    pub fn open_forks(&mut self, stmt: &Stmt) -> Option<TokenStream> {
        let binds = matches!(
            &stmt.kind,
            StmtKind::Let {
                init: Some(Expr {
                    kind: ExprKind::Fork(..),
                    ..
                }),
                ..
            }
        );
        let is_listing = |expr: &Expr| {
            matches!(
                &expr.kind,
                ExprKind::Program(_) | ExprKind::Co(..) | ExprKind::Named(..)
            )
        };
        let nests = matches!(&stmt.kind, StmtKind::Expr(expr, _) if is_listing(expr))
            || stmt.source.mentions("program");
        if !binds && (nests || self.here().forks.is_some() || !forks(&stmt.source.tokens)) {
            return None;
        }
        let (declaration, scope) = self.lending_scope(stmt.source.span)?;
        let name = self.fresh("forks");
        self.here().forks = Some(name.clone());
        Some(code!(stmt.source.span => #declaration let #name = __co::Forks::__within(&#scope);))
    }

    pub fn fork(&mut self, source: &Source, body: &Expr) -> TokenStream {
        let span = source.span;
        self.forbid_in_action(span, "start processes");
        let Some(forks) = self.here().forks.clone() else {
            if self.here().in_action {
                return TokenStream::new();
            }
            return self.error(
                span,
                "`fork` must stand in a statement of its own, as in `let t = fork f(x);`",
            );
        };
        // The forker evaluates the arguments, and the new process owns them.
        let (mut before, mut taken, mut body) = (TokenStream::new(), Vec::new(), body.clone());
        if let ExprKind::Call(_, _, args) = &mut body.kind {
            for arg in args
                .iter_mut()
                .filter(|arg| !matches!(arg.kind, ExprKind::Verbatim(_)))
            {
                let (name, is_object) = (
                    self.fresh("argument"),
                    root(arg).is_some_and(|name| matches!(self.kind(name), Kind::Object(..))),
                );
                let value = if is_object {
                    self.borrow(&quote!(&), false, arg, "")
                } else {
                    self.value(arg)
                };
                before.extend(code!(span => let #name = __co::Owned(#value);));
                *arg = crate::expand::expr::assign::verbatim(&name);
                taken.push(name);
            }
        }
        let name = if let ExprKind::Call(..) = body.kind {
            source.text.clone()
        } else {
            format!("fork of line {}", span.start().line)
        };
        let block = Block {
            span,
            stmts: vec![Stmt {
                attrs: TokenStream::new(),
                source: source.clone(),
                kind: StmtKind::Expr(body, false),
            }],
        };
        let (code, frame) = self.frame(Role::Forked, |this| {
            let (take, mark) = this.mark();
            let body = this.process_body(&block, &mark);
            quote!(#take #body)
        });
        before.extend(self.adopt(frame.outer));
        let body = code!(span => || { #(let #taken = #taken.into_inner();)* #code });
        let fork = quote_spanned!(span => #forks.fork(#name, #body));
        code!(Span::call_site() => ({ #before #fork }))
    }
}

/// Whether `fork` stands before a name or a block.
fn forks(tokens: &[proc_macro2::TokenTree]) -> bool {
    use proc_macro2::{Delimiter, TokenTree};
    tokens
        .iter()
        .enumerate()
        .any(|(at, token)| match (token, tokens.get(at + 1)) {
            (TokenTree::Group(group), _) => forks(&group.stream().into_iter().collect::<Vec<_>>()),
            (TokenTree::Ident(ident), Some(TokenTree::Group(next))) => {
                ident == "fork" && next.delimiter() == Delimiter::Brace
            }
            (TokenTree::Ident(ident), Some(TokenTree::Ident(_))) => ident == "fork",
            _ => false,
        })
}
