//! Calls: the course's own words, procedures, and Rust's functions and methods.

use proc_macro2::{Delimiter, Ident, Span, TokenStream};
use quote::{quote, quote_spanned};

use crate::ast::{Expr, ExprKind, Source, Type, word};
use crate::expand::expr::{in_block, preceded};
use crate::expand::fold::Use;
use crate::expand::scope::{Kind, Local, READERS, root};
use crate::expand::{Expander, group};
use crate::file::File;

/// Functions of the prelude whose first argument is the variable itself.
const INSTRUCTIONS: &[&str] = &[
    "TS",
    "FA",
    "swap",
    "CAS",
    "LL",
    "SC",
    "fetch_op",
    "push",
    "pop",
    "empty",
    "P",
    "V",
    "sem_wait",
    "sem_signal",
    "load_acquire",
    "store_release",
    "load_sync",
    "store_sync",
];

/// Other functions that every program has.
const BUILT_IN: &[&str] = &[
    "write",
    "max",
    "min",
    "log",
    "delay",
    "choose",
    "fence",
    "read_fence",
    "write_fence",
    "param",
    "variant",
    "drop",
    "processors",
    "disable_interrupts",
    "enable_interrupts",
    "count_accesses",
    "detect_deadlock",
];

/// Methods that take their receiver by value, and so get a copy of a shared one.
const CONSUMERS: &[&str] = &[
    "unwrap",
    "expect",
    "unwrap_or",
    "unwrap_or_else",
    "unwrap_or_default",
    "into_iter",
    "into",
    "map",
    "map_or",
    "and_then",
    "ok",
    "ok_or",
    "is_some_and",
    "is_none_or",
];

impl Expander {
    /// A call's site, whose text is put together again from its parts.
    pub fn call_site(&mut self, span: Span, text: String) -> TokenStream {
        self.site(&Source {
            span,
            text,
            tokens: Vec::new(),
        })
    }

    fn arguments(&mut self, args: &[Expr], callee: &str) -> Vec<TokenStream> {
        let argument = |arg: &Expr| match &arg.kind {
            ExprKind::Borrow(tokens, false, place) => self.borrow(tokens, false, place, callee),
            _ if root(arg).is_some() => self.taken(arg, callee),
            _ => self.value(arg),
        };
        args.iter().map(argument).collect()
    }

    pub fn call(&mut self, callee: &Expr, parens: Span, args: &[Expr]) -> TokenStream {
        if let Some((ty, 0)) = self.declared_type(callee) {
            match ty {
                Type::Barrier => return self.barrier_call(callee, parens, args),
                Type::Operation(fields, _) => {
                    return self.operation_call(callee, &fields, parens, args);
                }
                _ => {}
            }
        }
        let mut before = TokenStream::new();
        let (function, text) = match &callee.kind {
            ExprKind::Name(name) => {
                let text = word(name);
                match self.kind(name) {
                    Kind::Procedure(signature) => {
                        return self.procedure_call(&signature, None, callee.span, parens, args);
                    }
                    Kind::Local(_) => {
                        self.mention(name);
                        before = self.touch(callee, &quote!(#name), Use::Receiver, "");
                    }
                    _ if self.find(&text).is_some()
                        && !matches!(self.kind(name), Kind::Shared(..) | Kind::Object(..)) => {}
                    _ => {
                        if self.may_be_closure(name) {
                            self.pin(&text, Some(&text));
                        }
                        if let Some(code) = self.course_call(name, parens, args) {
                            return code;
                        }
                    }
                }
                (quote!(#name), text)
            }
            ExprKind::Verbatim(path) => (
                path.clone(),
                path.clone()
                    .into_iter()
                    .last()
                    .map(|last| last.to_string())
                    .unwrap_or_default(),
            ),
            _ => {
                let place = self.place(callee);
                before = self.touch(callee, &place, Use::Receiver, "");
                (place, String::new())
            }
        };
        match root(callee).map(|name| self.kind(name)) {
            Some(Kind::Local(Local {
                has_critical: true, ..
            })) => self.note_critical(),
            Some(Kind::Local(_)) => self.note_mark(),
            _ => self.note_call(&text, callee.span),
        }
        self.calls_out |= text.starts_with(char::is_lowercase)
            && !BUILT_IN.contains(&text.as_str())
            && text != "new";
        match (text.as_str(), args.first().map(|arg| &arg.kind)) {
            ("param", Some(ExprKind::Verbatim(name))) => {
                _ = self
                    .params
                    .insert(name.to_string().trim_matches('"').to_owned())
            }
            ("param", _) => self.calls_out = true,
            ("variant", _) => _ = self.params.insert("variant".to_owned()),
            _ => {}
        }
        let args = self.arguments(args, &text);
        let args = group(Delimiter::Parenthesis, parens, quote!(#(#args),*));
        preceded(&before, quote!(#function #args), callee.span)
    }

    /// Whether a name that is not in sight may be a local of the plain function around the macro.
    fn may_be_closure(&self, name: &Ident) -> bool {
        let text = word(name);
        if !matches!(self.kind(name), Kind::Undecided) {
            return false;
        }
        match File::of(name.span()).and_then(|file| file.may_bind(name.span(), &text)) {
            Some(may_bind) => may_bind,
            None => !INSTRUCTIONS.contains(&text.as_str()) && !BUILT_IN.contains(&text.as_str()),
        }
    }

    /// A call of a course word that the user has not given another meaning in sight.
    fn course_call(&mut self, name: &Ident, parens: Span, args: &[Expr]) -> Option<TokenStream> {
        let (text, span) = (word(name), name.span());
        let (first, rest) = args.split_first()?;
        let ty = self.declared_type(first);
        match (text.as_str(), &ty, rest) {
            ("max" | "min" | "sum", ..)
                if rest.is_empty()
                    && (matches!(first.kind, ExprKind::Slice(..))
                        || matches!(ty, Some((_, 1..)))) =>
            {
                return Some(self.reduction(name, first));
            }
            (
                "wait" | "signal" | "signal_all" | "signalAll" | "empty" | "minrank",
                Some((Type::Condition, 0)),
                _,
            ) => {
                return Some(self.condition_call(name, first, rest));
            }
            ("wait" | "signal", Some((Type::Semaphore { .. }, 0)), _) => {
                return Some(self.error(
                    span,
                    format!("`{text}` is for a monitor's conditions; on a semaphore write `P(s)` and `V(s)`"),
                ));
            }
            ("wait" | "signal" | "signal_all", _, _)
                if self.is_condition_misused(first, ty.is_some()) =>
            {
                return Some(
                    self.error(first.span, format!("`{text}` takes a condition variable, inside a procedure of its monitor: `monitor M {{ cond c; procedure p() {{ {text}(c); }} }}`; elsewhere use `await` or a semaphore")),
                );
            }
            ("empty", Some((Type::Channel(_), 0)), []) => {
                let channel = self.place(first);
                return Some(code!(span => #channel.is_empty()));
            }
            ("push" | "pop" | "empty", Some((Type::Queue(_), 0)), _) => {
                return Some(self.method(first, name, &TokenStream::new(), rest));
            }
            ("pop", None, [target]) if self.is_undecided(first) => {
                return Some(self.pop_into(target, |this| {
                    this.course_call(name, parens, &args[..1])
                        .unwrap_or_default()
                }));
            }
            ("write", _, [_, ..]) if matches!(&first.kind, ExprKind::Verbatim(text) if text.to_string().starts_with('"')) =>
            {
                let (format, args) = (
                    vec!["{}"; args.len()].join(" "),
                    args.iter().map(|arg| self.operand(arg)).collect::<Vec<_>>(),
                );
                return Some(
                    code!(span => __co::print(::core::format_args!(#format, #(#args),*), true)),
                );
            }
            _ if !INSTRUCTIONS.contains(&text.as_str()) => return None,
            _ => {}
        }
        if !["empty", "load_acquire", "load_sync"].contains(&text.as_str())
            && (self.is_cell(first)
                || self.is_undecided(first)
                || matches!(ty, Some((Type::Semaphore { .. }, _))))
        {
            self.forbid_in_condition(span);
        }
        if matches!(text.as_str(), "P" | "sem_wait")
            && matches!(ty, Some((Type::Semaphore { .. }, _)))
        {
            self.forbid_in_action(span, "wait on a semaphore");
        }
        if matches!(
            (text.as_str(), &ty),
            ("P" | "V", Some((Type::Semaphore { .. }, 1..)))
        ) {
            return Some(self.error(
                first.span,
                format!("this is an array of semaphores; pick one, as in `{text}(s[i])`"),
            ));
        }
        let place = |this: &mut Self| this.place(first);
        let first = match &first.kind {
            ExprKind::Name(_) if self.is_cell(first) || self.is_undecided(first) => {
                let place = place(self);
                self.touch_early(first, Use::Move, &text);
                code!(span => #place.__pass())
            }
            ExprKind::Index(..) | ExprKind::Field(..)
                if self.is_cell(first)
                    || self.is_undecided(first)
                    || matches!(ty, Some((Type::Semaphore { .. }, _))) =>
            {
                let place = place(self);
                let before = self.touch(first, &place, Use::Read, &text);
                in_block(&before, code!(span => __co::Place(&#place).pass()), span)
            }
            _ => self.arguments(&args[..1], &text).remove(0),
        };
        let ty = ty.map(|(ty, _)| ty).filter(|_| text != "fetch_op");
        let rest: Vec<_> = rest
            .iter()
            .map(|arg| self.value_as(arg, ty.as_ref()))
            .collect();
        let args = group(Delimiter::Parenthesis, parens, quote!(#first #(, #rest)*));
        Some(quote!(#name #args))
    }

    /// Whether `wait` or `signal` of this can only be the course's, and not a function of the user's.
    fn is_condition_misused(&mut self, argument: &Expr, is_declared: bool) -> bool {
        let is_sealed =
            root(argument).is_some_and(|name| matches!(self.kind(name), Kind::Sealed(_)));
        let file = File::of(argument.span);
        is_sealed
            || is_declared
                && (self.here().monitor.is_some()
                    || file.is_some_and(|file| !file.may_define(&["wait", "signal", "signal_all"])))
    }

    fn pop_into(
        &mut self,
        target: &Expr,
        pop: impl FnOnce(&mut Self) -> TokenStream,
    ) -> TokenStream {
        let (item, pop) = (self.fresh("item"), pop(self));
        let assign = self.assign_from(target, &item);
        code!(target.span => { let #item = #pop; #assign })
    }

    fn reduction(&mut self, name: &Ident, array: &Expr) -> TokenStream {
        let span = name.span();
        let elements = match &array.kind {
            ExprKind::Slice(base, first, last) => {
                let index = self.fresh("index");
                let element = Expr {
                    span,
                    kind: ExprKind::Index(
                        base.clone(),
                        span,
                        vec![crate::expand::expr::assign::verbatim(&index)],
                    ),
                };
                let (first, last, element) =
                    (self.value(first), self.value(last), self.operand(&element));
                code!(span => __co::steps(#first, #last, 1).map(|#index| ::core::clone::Clone::clone(&#element)))
            }
            _ => {
                let array = self.place(array);
                code!(span => #array.iter().map(|__element| __co::Place(__element).copy()))
            }
        };
        let operands = code!(span => __left, __right);
        let sum = quote_spanned!(span => __co::sum(#operands));
        let (none, combine) = match word(name).as_str() {
            "sum" => (
                quote!(::core::option::Option::Some(
                    ::core::default::Default::default()
                )),
                code!(span => |__left, __right| #sum),
            ),
            _ => (quote!(::core::option::Option::None), quote!(__co::#name)),
        };
        quote_spanned!(span => __co::reduce(#elements, #none, #combine))
    }

    pub fn method(
        &mut self,
        receiver: &Expr,
        name: &Ident,
        generics: &TokenStream,
        args: &[Expr],
    ) -> TokenStream {
        let (text, span) = (word(name), name.span());
        if let Some(Kind::Monitor(monitor)) = root(receiver).map(|name| self.kind(name)) {
            return self.monitor_call(&monitor, receiver, name, args);
        }
        let ty = self.declared_type(receiver);
        match (&ty, text.as_str(), args) {
            (Some((Type::Condition, 0)), ..) => return self.condition_call(name, receiver, args),
            (Some((Type::Queue(_), 0)), "pop", [target]) => {
                return self.pop_into(target, |this| this.method(receiver, name, generics, &[]));
            }
            (Some((Type::Queue(_), 0)), "push" | "pop", _) => self.forbid_in_condition(span),
            _ => {}
        }
        let args = match &ty {
            Some((Type::Queue(item), 0)) => args
                .iter()
                .map(|arg| self.value_as(arg, Some(item)))
                .collect(),
            _ => self.arguments(args, &text),
        };
        if ty.is_some() && !matches!(ty, Some((Type::Rust(_) | Type::Inferred, _)))
            || self.is_wholly_plain(receiver)
        {
            self.note_mark();
        } else {
            self.note_call(&text, span);
        }
        let call = quote_spanned!(span => .#name #generics(#(#args),*));
        let is = |names: &[&str]| names.contains(&text.as_str());
        if self.is_cell(receiver) || self.is_inside_cell(receiver) {
            let own = self.is_cell(receiver)
                && (matches!(ty, Some((Type::Queue(_), _)))
                    && is(&["push", "pop", "empty", "is_empty", "len"])
                    || is(&["set", "update"])
                    || text == "get" && args.is_empty());
            let receiver = if own {
                self.place(receiver)
            } else if is(CONSUMERS) {
                self.value(receiver)
            } else {
                self.opened(receiver)
            };
            return quote!(#receiver #call);
        }
        if root(receiver).is_none() {
            let receiver = self.place(receiver);
            return quote!(#receiver #call);
        }
        let place = self.place(receiver);
        match (&ty, text.as_str()) {
            (Some((Type::Queue(_), 0)), "push" | "pop") => {
                let before = self.look(receiver);
                let after = self.record(receiver, Use::Mutate);
                return code!(span => ({ #before }, #place #call, { #after }).1);
            }
            // The notation's own methods of its own types.
            (Some((Type::Queue(_), 0) | (_, 1..)), "empty" | "is_empty" | "len") => {
                return quote!(#place #call);
            }
            _ => {}
        }
        let before = self.touch(receiver, &place, Use::Receiver, &text);
        let borrows = [
            "value", "iter", "chars", "first", "last", "keys", "values", "front", "back", "as_str",
        ];
        let is_unknown =
            matches!(&receiver.kind, ExprKind::Name(name) if self.find(&word(name)).is_none());
        let peeks = is(READERS) && !is(&borrows) && is_unknown && self.is_undecided(receiver);
        let receiver = if peeks { self.operand(receiver) } else { place };
        preceded(&before, quote!(#receiver #call), span)
    }

    /// A shared value, or a part of it, that is stored back if the method borrows it mutably.
    fn opened(&mut self, place: &Expr) -> TokenStream {
        match &place.kind {
            _ if self.is_cell(place) => {
                let cell = self.place(place);
                code!(place.span => (*#cell.__open()))
            }
            ExprKind::Field(base, member) => {
                let base = self.opened(base);
                quote!(#base #member)
            }
            ExprKind::Index(base, _, indices) => {
                let (base, indices) = (self.opened(base), self.values(indices));
                quote_spanned!(place.span => #base[#(#indices),*])
            }
            ExprKind::Paren(inner) => self.opened(inner),
            _ => unreachable!("the place lies inside a shared variable"),
        }
    }

    fn barrier_call(&mut self, barrier: &Expr, parens: Span, args: &[Expr]) -> TokenStream {
        self.forbid_in_action(barrier.span, "wait at a barrier");
        let site = self.call_site(barrier.span, written(barrier, parens));
        let (barrier, args) = (self.place(barrier), self.values(args));
        code!(parens => { #(let _ = #args;)* #barrier.wait(#site) })
    }
}

/// A call as the user wrote it.
pub fn written(callee: &Expr, parens: Span) -> String {
    let name = match &callee.kind {
        ExprKind::Index(base, brackets, _) => written(base, *brackets),
        _ => root(callee).map(word).unwrap_or_default(),
    };
    name + &parens
        .source_text()
        .filter(|text| text.starts_with(['(', '[']))
        .unwrap_or_default()
}
