//! Branches, loops and jumps.

use proc_macro2::{Delimiter, Ident, Span, TokenStream};
use quote::{quote, quote_spanned};

use super::expr::unparenthesised;
use super::marks::{LoopMarks, with_withdrawals};
use super::scope::{Kind, Local, LoopInfo, Role, any, only_reads};
use super::{Expander, group};
use crate::ast::{
    Block, Decl, Domain, Expr, ExprKind, Head, Init, Loop, MatchArm, Pattern, Stmt, StmtKind, Test,
    Type, word,
};

impl Expander {
    /// A branch that sees the names which a pattern or a condition has bound since `bound`.
    fn branch(&mut self, bound: usize, body: &Block) -> proc_macro2::TokenTree {
        let names = self
            .bindings
            .drain(bound..)
            .map(|binding| (binding.name, binding.kind))
            .collect();
        let statement = self.statement_mark();
        let (take, mark) = self.mark();
        let (keep, mark) = self.keep(names, &statement, &mark);
        let body_code = self.statements(body, &mark);
        self.bindings.truncate(bound);
        group(Delimiter::Brace, body.span, quote!(#take #keep #body_code))
    }

    pub(super) fn conditional(
        &mut self,
        test: &Test,
        then: &Block,
        otherwise: Option<&Block>,
        mark: &Ident,
    ) -> TokenStream {
        let bound = self.bindings.len();
        let condition = self.test(&test.expr);
        // The temporaries of an `if let` live on in its branches.
        let has_let = self.has_let(&test.expr);
        let mut branches = Vec::new();
        for block in std::iter::once(then).chain(otherwise) {
            branches.push(self.signed_branch(|this| {
                if has_let {
                    this.branch(bound, block)
                } else {
                    this.block(block, mark)
                }
            }));
        }
        let mut otherwise = with_withdrawals(branches).into_iter();
        let then = otherwise.next();
        // With this span, lints about the shape of an `if` do not judge the course's spelling.
        let span = if has_let {
            test.source.span
        } else {
            Span::mixed_site().located_at(test.source.span)
        };
        quote_spanned!(span => if #condition #then #(else #otherwise)*)
    }

    fn has_let(&self, condition: &Expr) -> bool {
        any(condition, &mut |part| {
            matches!(part.kind, ExprKind::Let(..))
        })
    }

    pub(super) fn matching(&mut self, value: &Expr, arms: &[MatchArm], span: Span) -> TokenStream {
        let value = self.scrutinee(
            value,
            &arms.iter().map(|arm| &arm.pattern).collect::<Vec<_>>(),
        );
        let mut heads = Vec::new();
        let mut bodies = Vec::new();
        for MatchArm {
            attrs,
            pattern,
            guard,
            body,
        } in arms
        {
            let bound = self.bindings.len();
            self.names_of(pattern, None, None)
                .into_iter()
                .for_each(|(name, kind)| self.bind(&name, kind));
            let guard = guard
                .as_ref()
                .map(|guard| self.unfolded(|this| this.value(guard)))
                .into_iter();
            let pattern = &pattern.tokens;
            heads.push(quote!(#attrs #pattern #(if #guard)*));
            bodies.push(self.signed_branch(|this| this.branch(bound, body)));
        }
        let bodies = with_withdrawals(bodies);
        code!(span => match #value { #(#heads => #bodies,)* })
    }

    /// The names that a quantifier binds.
    pub(super) fn quantified(&self, pattern: &Pattern, domain: &Domain) -> Vec<(Ident, Kind)> {
        let mut names = self.names_of(pattern, None, None);
        if let (Domain::Steps { .. }, [(_, kind)]) = (domain, &mut names[..]) {
            *kind = Kind::Local(Local {
                ty: Some((Type::Int, 0)),
                wholly_plain: true,
                ..Local::default()
            });
        }
        names
    }

    pub(super) fn domain(&mut self, domain: &Domain) -> TokenStream {
        match domain {
            Domain::Iterator(iterator) => self.value(iterator),
            Domain::Steps { first, last, by } => {
                let (span, first, last) = (first.span, self.value(first), self.value(last));
                let by = by.as_ref().map_or(quote!(1), |by| self.value(by));
                quote_spanned!(span => __co::steps(#first, #last, #by))
            }
        }
    }

    pub(super) fn looping(&mut self, looping: &Loop) -> TokenStream {
        let heavy = self.heavy;
        let folded = self.one_loop(looping);
        let is_light = std::mem::replace(&mut self.heavy, heavy + 1) == heavy;
        if !is_light || !self.folding {
            return folded;
        }
        // An innermost loop over plain Rust gets a copy without folds, so a run pays nothing.
        self.is_copy = true;
        let plain = self.bare(|this| this.one_loop(looping));
        self.is_copy = false;
        code!(looping.source.span => if __f.on { #folded } else { #plain })
    }

    fn one_loop(
        &mut self,
        Loop {
            label,
            source,
            head,
            body,
        }: &Loop,
    ) -> TokenStream {
        let span = source.span;
        let labelled = (!label.is_empty()).then(|| quote!(#label:));
        let (pattern, domain) = match head {
            Head::For(pattern, domain) => (pattern, domain),
            Head::Loop => return self.repetition(label, source, None, body, None),
            Head::While(test) => return self.repetition(label, source, Some(test), body, None),
            Head::Counted(init, test, step) => {
                return self.scoped(|this| {
                    let (take, mark) = this.mark();
                    let init = Block {
                        span,
                        stmts: vec![this.counter(init)],
                    };
                    let (init, _) = this.sequence(&init, &mark, super::block::Level::Inner);
                    let repetition = this.repetition(label, source, Some(test), body, Some(step));
                    code!(span => { #take #init #repetition })
                });
            }
        };
        let statement = self.statement_mark();
        let (take, base) = self.mark();
        let (iterator, tokens, round) = (self.domain(domain), &pattern.tokens, self.fresh("mark"));
        let names = self.quantified(pattern, domain);
        let signs = self.here().signs;
        let (code, _) = self.in_loop(label, |this| {
            let (keep, mark) = this.keep(names, &statement, &round);
            let body = this.block(body, &mark);
            let counter =
                matches!(domain, Domain::Steps { .. }).then(|| code!(span => let _ = #tokens;));
            code!(span => #counter #keep #body;)
        });
        let LoopMarks {
            start,
            round: tries,
            ..
        } = self.loop_marks(signs, &[body], span);
        let is_open = matches!(domain, Domain::Iterator(iterator) if matches!(iterator.kind, ExprKind::Range(_, _, None)));
        let is_bounded = !matches!(domain, Domain::Iterator(iterator) if !matches!(iterator.kind, ExprKind::Range(_, _, Some(_))));
        let poll = (!is_bounded && self.folding || is_open).then(|| code!(span => __co::poll();));
        let (turn, rewind) = self
            .folding
            .then(|| {
                let site = self.site(source);
                (
                    code!(span => let #round = __f.fold(__co::Fold::Turn(#base));),
                    code!(span => #[allow(unreachable_code)] __f.fold(__co::Fold::Rewind(#round, #site));),
                )
            })
            .unzip();
        let rounds = code!(span => { #poll #turn #tries #code #rewind });
        if !self.folding {
            return code!(span => { #start #labelled for #tokens in #iterator #rounds });
        }
        // What the iterator borrows stays lent, below the mark, until the last round has ended.
        let items = Ident::new(
            "__items",
            Span::mixed_site().located_at(domain_span(domain)),
        );
        code!(span => { #start match #iterator { #items => { #take #labelled for #tokens in #items #rounds } }; })
    }

    /// The first part of `for (i = 1; ...)`, which declares `i` unless something else has.
    fn counter(&self, init: &Stmt) -> Stmt {
        let StmtKind::Expr(
            Expr {
                kind: ExprKind::Assign(target, _, value),
                ..
            },
            _,
        ) = &init.kind
        else {
            return init.clone();
        };
        match &target.kind {
            ExprKind::Name(name) if self.find(&word(name)).is_none() => {
                let decl = Decl {
                    name: name.clone(),
                    ty: Type::Int,
                    constant: false,
                    dimensions: Vec::new(),
                    init: Init::Value((**value).clone()),
                };
                Stmt {
                    kind: StmtKind::Declare(vec![decl], false),
                    ..init.clone()
                }
            }
            _ => init.clone(),
        }
    }

    pub(super) fn in_loop<T>(
        &mut self,
        label: &TokenStream,
        expand: impl FnOnce(&mut Self) -> T,
    ) -> (T, LoopInfo) {
        self.here().loops.push(LoopInfo {
            label: label.to_string().replace(' ', ""),
            ..LoopInfo::default()
        });
        let expanded = self.scoped(expand);
        (
            expanded,
            self.here().loops.pop().expect("the loop was pushed"),
        )
    }

    /// `loop`, `while`, and the loop of `for (...; ...; ...)`.
    fn repetition(
        &mut self,
        label: &TokenStream,
        source: &crate::ast::Source,
        test: Option<&Test>,
        body: &Block,
        step: Option<&Stmt>,
    ) -> TokenStream {
        let span = source.span;
        let (take, mark) = self.mark();
        let is_true = |test: &Test| matches!(&unparenthesised(&test.expr).kind, ExprKind::Verbatim(tokens) if tokens.to_string() == "true");
        let is_busy = step.is_none()
            && body
                .stmts
                .iter()
                .all(|stmt| matches!(stmt.kind, StmtKind::Skip));
        if is_busy {
            self.forbid_in_action(span, "wait in a busy loop");
        }
        let signs = self.here().signs;
        let ((head, round), info) = self.in_loop(label, |this| {
            let step = step.map(|step| {
                let step = this.block(
                    &Block {
                        span,
                        stmts: vec![step.clone()],
                    },
                    &mark,
                );
                code!(span => if ::core::mem::replace(&mut __again, true) { #step; })
            });
            let bound = this.bindings.len();
            let (head, condition) = this.announced("Head", &mark, source, |this| {
                test.map(|test| this.test(&test.expr))
            });
            let body = match () {
                () if is_busy => code!(span => { if !__spin.pause() { break; } }),
                () if test.is_some_and(|test| this.has_let(&test.expr)) => {
                    this.branch(bound, body).into()
                }
                () => this.block(body, &mark).into(),
            };
            let keyword = test
                .filter(|test| this.has_let(&test.expr))
                .map_or(Span::mixed_site().located_at(span), |_| span);
            let round = match condition {
                Some(condition) => quote_spanned!(keyword => if #condition #body else { break }),
                None if is_busy => code!(span => __spin.pause();),
                None => code!(span => #body;),
            };
            (quote!(#step #head), round)
        });
        let LoopMarks {
            start,
            round: tries,
            holds,
        } = self.loop_marks(signs, &[body], span);
        let is_endless = test.is_none_or(is_true) && !info.is_left;
        let endless = is_endless.then(|| code!(span => __co::mark(__co::Mark::Endless);));
        let counts = (is_endless && !is_busy && !holds && self.here().loops.is_empty())
            .then(|| code!(span => __co::round();));
        let spin = is_busy.then(|| {
            let pure = test
                .filter(|test| self.sees_all_of(&test.expr) && !is_true(test))
                .map(|_| self.site(source));
            let pure = pure.map_or(
                quote!(::core::option::Option::None),
                |site| quote!(::core::option::Option::Some(#site)),
            );
            code!(span => let mut __spin = __co::Spin::new(#pure);)
        });
        let again = step.map(|_| code!(span => let mut __again = false;));
        let labelled = (!label.is_empty()).then(|| quote!(#label:));
        let poll = (!is_busy).then(|| code!(span => __co::poll();));
        let repetition = code!(span => #labelled loop { #poll #head #counts #tries #round });
        code!(span => { #take #start #endless #spin #again #repetition })
    }

    /// Whether a condition depends on nothing but variables. A method such as `is_empty` on a type
    /// that is not the notation's may read state that no store of ours changes.
    fn sees_all_of(&self, condition: &Expr) -> bool {
        let is_ours = |expr: &Expr| {
            matches!(expr.kind, ExprKind::Slice(..)) || self.declared_type(expr).is_some()
        };
        only_reads(condition)
            && !any(condition, &mut |part| match &part.kind {
                ExprKind::Method { receiver, .. } => !is_ours(receiver),
                ExprKind::Call(_, _, args) => !args.iter().all(is_ours),
                _ => false,
            })
    }

    /// Reports a jump out of code that runs as a closure of its own.
    pub(super) fn leave_frame(&mut self, span: Span, jump: &str) {
        let frame = self.here();
        frame.loops.iter_mut().for_each(|info| info.is_left = true);
        let what = match frame.role {
            Role::Arm { .. } => "an arm of a `co`, which runs beside the code around it",
            Role::Process { .. } | Role::Forked => {
                "a process, which runs beside the code around it"
            }
            Role::Listing => "this `program!`",
            Role::Procedure => "a procedure",
            _ => return,
        };
        self.error(
            span,
            format!("`{jump}` cannot leave {what}; store the result in a variable, and act on it afterwards"),
        );
    }

    pub(super) fn jump(
        &mut self,
        keyword: &Ident,
        label: &TokenStream,
        value: Option<&Expr>,
    ) -> TokenStream {
        let (span, wanted) = (keyword.span(), label.to_string().replace(' ', ""));
        let frame = self.here();
        if keyword == "return" {
            frame.loops.iter_mut().for_each(|info| info.is_left = true);
            if let Some(exit) = frame.exit.clone() {
                let (label, value) = (
                    exit.label,
                    value.map(|value| self.value_as(value, exit.result.as_ref())),
                );
                return code!(span => break #label #value);
            }
            if !matches!(frame.role, Role::Process { .. }) || value.is_some() {
                self.leave_frame(span, "return");
            }
        } else {
            let target = frame
                .loops
                .iter()
                .rposition(|info| wanted.is_empty() || info.label == wanted);
            let block = frame
                .labels
                .iter()
                .rfind(|block| !wanted.is_empty() && block.label == wanted);
            let loops_kept = target.map(|target| target + usize::from(keyword == "continue"));
            match loops_kept.max(block.map(|block| block.loops_around)) {
                Some(kept) => frame.loops[kept..]
                    .iter_mut()
                    .for_each(|info| info.is_left = true),
                None => self.leave_frame(span, &keyword.to_string()),
            }
        }
        let value = value.map(|value| self.value(value));
        quote!(#keyword #label #value)
    }
}

fn domain_span(domain: &Domain) -> Span {
    match domain {
        Domain::Iterator(iterator) => iterator.span,
        Domain::Steps { first, .. } => first.span,
    }
}
