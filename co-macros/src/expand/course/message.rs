//! Messages, guarded commands and rendezvous.

use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;

use crate::ast::{Expr, ExprKind, Guard, Input, Message, Source, Type};
use crate::expand::Expander;
use crate::expand::declare::bundle;
use crate::expand::expr::call::written;
use crate::expand::expr::unparenthesised;
use crate::expand::marks::LoopMarks;
use crate::expand::scope::{Exit, Kind, Local, root};

impl Expander {
    /// The channel that a message goes through, and the types of its fields if they are in sight.
    fn channel(&mut self, channel: &Expr) -> (TokenStream, Option<Vec<Type>>) {
        self.heavy += 1;
        let (ty, kind) = (
            self.declared_type(channel),
            root(channel).map(|name| self.kind(name)),
        );
        if let Some(Kind::Procedure(_)) = kind {
            return (
                self.error(
                    channel.span,
                    "a `proc` serves this operation, so it has no queue; write `call f(x)`, or `fork f(x)` not to wait",
                ),
                None,
            );
        }
        let place = self.place(channel);
        match ty {
            Some((Type::Channel(fields), 0)) => (place, Some(fields)),
            Some((Type::Operation(fields, _), 0)) => {
                (code!(channel.span => #place.__calls()), Some(fields))
            }
            Some((Type::Channel(_), _)) => (
                self.error(
                    channel.span,
                    "this is an array of channels; pick one, as in `c[i](x)`",
                ),
                None,
            ),
            Some((Type::Rust(_) | Type::Inferred, _)) | None => (place, None),
            Some(_) => (
                self.error(
                    channel.span,
                    "this is not a channel; declare one with `chan c(int);`",
                ),
                None,
            ),
        }
    }

    fn check_count(&mut self, channel: &Expr, fields: Option<&[Type]>, given: usize) {
        if let Some(fields) = fields.filter(|fields| fields.len() != given) {
            self.error(
                channel.span,
                format!(
                    "a message here has {} field(s), not {given}; give one for each declared type",
                    fields.len()
                ),
            );
        }
    }

    /// The arguments as one message.
    pub fn fields(
        &mut self,
        channel: &Expr,
        fields: Option<&[Type]>,
        args: &[Expr],
    ) -> TokenStream {
        self.check_count(channel, fields, args.len());
        bundle(
            args.iter()
                .enumerate()
                .map(|(index, arg)| self.value_as(arg, fields.and_then(|fields| fields.get(index))))
                .collect(),
        )
    }

    pub fn send(
        &mut self,
        Message { channel, args }: &Message,
        synchronous: bool,
        source: &Source,
    ) -> TokenStream {
        if synchronous {
            self.forbid_in_action(source.span, "wait for a receiver");
        }
        let (place, fields) = self.channel(channel);
        let (message, site) = (
            self.fields(channel, fields.as_deref(), args),
            self.site(source),
        );
        let send = Ident::new(
            if synchronous {
                "__synch_send"
            } else {
                "__send"
            },
            source.span,
        );
        code!(source.span => #place.#send(__co::Site::label(#site), #message);)
    }

    pub fn operation_call(
        &mut self,
        operation: &Expr,
        fields: &[Type],
        parens: Span,
        args: &[Expr],
    ) -> TokenStream {
        self.forbid_in_action(operation.span, "wait for a call to be served");
        let site = self.call_site(
            operation.span,
            format!("call {}", written(operation, parens)),
        );
        let (place, message) = (
            self.place(operation),
            self.fields(operation, Some(fields), args),
        );
        code!(operation.span => #place.__call(__co::Site::label(#site), #message))
    }

    /// Stores the fields of `message` in the user's variables.
    fn unpack(
        &mut self,
        Message { channel, args }: &Message,
        fields: Option<&[Type]>,
        message: TokenStream,
    ) -> TokenStream {
        self.check_count(channel, fields, args.len());
        let names: Vec<Ident> = args.iter().map(|_| self.fresh("field")).collect();
        let pattern = bundle(names.iter().map(|name| quote!(#name)).collect());
        let assignments = args
            .iter()
            .zip(&names)
            .map(|(target, name)| self.assign_from(target, name));
        code!(channel.span => let #pattern = #message; #(#assignments;)*)
    }

    pub fn receive(&mut self, message: &Message, source: &Source) -> TokenStream {
        self.forbid_in_action(source.span, "wait for a message");
        let ((place, fields), site) = (self.channel(&message.channel), self.site(source));
        let unpack = self.unpack(
            message,
            fields.as_deref(),
            code!(source.span => #place.__receive(__co::Site::label(#site))),
        );
        code!(source.span => { #unpack };)
    }

    /// Guarded `if`, `do` and `in`: one action picks a ready guard and takes its message.
    pub fn guarded(
        &mut self,
        guards: &[Guard],
        repeats: bool,
        source: &Source,
        mark: &Ident,
    ) -> TokenStream {
        let span = source.span;
        self.heavy += 1;
        if guards.iter().any(|guard| guard.input.is_some()) {
            self.forbid_in_action(span, "wait for a message");
        }
        let header = Source {
            text: format!(
                "{} -> ...",
                source.text.split("->").next().unwrap_or_default().trim()
            ),
            ..source.clone()
        };
        if !repeats {
            let selection = self.selection(guards, &header, mark, quote!({}));
            return quote!(#selection;);
        }
        let (take, mark) = self.mark();
        let signs = self.here().signs;
        let (round, info) = self.in_loop(&TokenStream::new(), |this| {
            let (head, selection) = this.announced("Head", &mark, &header, |this| {
                this.selection(guards, &header, &mark, quote!(break))
            });
            quote!(#head #selection;)
        });
        let is_true = |condition: &Expr| matches!(&unparenthesised(condition).kind, ExprKind::Verbatim(tokens) if tokens.to_string() == "true");
        let is_endless = !info.is_left
            && guards
                .iter()
                .any(|guard| guard.condition.as_ref().is_none_or(is_true));
        let endless = is_endless.then(|| code!(span => __co::mark(__co::Mark::Endless);));
        let LoopMarks {
            start,
            round: tries,
            ..
        } = self.loop_marks(
            signs,
            &Vec::from_iter(guards.iter().map(|guard| &guard.body)),
            span,
        );
        code!(span => { #take #start #endless loop { __co::poll(); #tries #round } };)
    }

    fn selection(
        &mut self,
        guards: &[Guard],
        source: &Source,
        mark: &Ident,
        otherwise: TokenStream,
    ) -> TokenStream {
        let (span, site) = (source.span, self.site(source));
        let (mut letters, mut offers, mut takes, mut bodies) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for (index, guard) in guards.iter().enumerate() {
            let letter = self.fresh("letter");
            let taken = code!(span => #letter.expect("the guard took its message"));
            let is_accept = matches!(guard.input, Some(Input::Accept { .. }));
            let open = guard
                .condition
                .as_ref()
                .filter(|_| !is_accept)
                .map_or(quote!(true), |condition| self.condition(condition));
            let (place, position, body) = match &guard.input {
                None => (
                    None,
                    quote!(::core::option::Option::Some(0)),
                    self.block(&guard.body, mark).into(),
                ),
                Some(Input::Receive(message)) => {
                    let (place, fields) = self.channel(&message.channel);
                    let (unpack, body) = (
                        self.unpack(message, fields.as_deref(), quote!(#taken.0)),
                        self.block(&guard.body, mark),
                    );
                    (
                        Some(place.clone()),
                        code!(span => (!#place.is_empty()).then_some(0)),
                        code!(span => { #unpack #body }),
                    )
                }
                Some(Input::Accept {
                    operation,
                    params,
                    by,
                }) => {
                    let (place, position, body) =
                        self.accept(guard, operation, params, by.as_ref(), &taken, &site);
                    (Some(place), position, body)
                }
            };
            offers.push(code!(span => if #open { __guards.offer(#index, #position); }));
            if let Some(place) = place {
                letters.push(letter.clone());
                takes.push(code!(span => if __guard == #index { #letter = ::core::option::Option::Some(#place.__take(__position)); }));
            }
            bodies.push(code!(span => ::core::option::Option::Some(#index) => { #body; }));
        }
        let kind = Ident::new(
            if letters.is_empty() {
                "Operation"
            } else {
                "Waiting"
            },
            span,
        );
        code!(span => {
            #(let mut #letters = ::core::option::Option::None;)*
            let mut __action = __co::Action::begin(__co::Kind::#kind, __co::Site::label(#site));
            let __picked = loop {
                let mut __guards = __co::Guards::default();
                #(#offers)*
                if let ::core::option::Option::Some((__guard, __position)) = __guards.pick() {
                    __action.pass();
                    #(#takes)*
                    break ::core::option::Option::Some(__guard);
                }
                if !__guards.open || !__action.wait() {
                    break ::core::option::Option::None;
                }
            };
            ::core::mem::drop(__action);
            match __picked {
                #(#bodies)*
                _ => #otherwise,
            }
        })
    }

    /// The queue of an `in` guard, the position of the call that it would serve, and its body.
    fn accept(
        &mut self,
        guard: &Guard,
        operation: &Expr,
        params: &[Ident],
        by: Option<&Expr>,
        taken: &TokenStream,
        site: &TokenStream,
    ) -> (TokenStream, TokenStream, TokenStream) {
        let span = operation.span;
        let Some((Type::Operation(fields, result), 0)) = self.declared_type(operation) else {
            let error = self
                .error(span, "`in` serves an operation that no `proc` serves; declare one with `op f(int) -> int;`");
            return (error.clone(), error.clone(), error);
        };
        self.check_count(operation, Some(&fields), params.len());
        let (place, pattern) = (
            self.place(operation),
            bundle(params.iter().map(|param| quote!(mut #param)).collect()),
        );
        let local = |ty: &Type| {
            Kind::Local(Local {
                mutable: true,
                ty: Some((ty.clone(), 0)),
                wholly_plain: true,
                ..Local::default()
            })
        };
        let names: Vec<_> = params
            .iter()
            .cloned()
            .zip(fields.iter().map(local))
            .collect();
        let allow = quote!(#[allow(unused_mut, unused_variables, unused_labels, unreachable_code)]);
        let position = self.scoped(|this| {
            names.iter().for_each(|(name, kind)| this.bind(name, kind.clone()));
            let accepts = guard.condition.as_ref().map_or(quote!(true), |condition| this.condition(condition));
            let rank = by.map_or(quote!(0), |by| this.condition(by));
            code!(span => #place.__calls().__find(|__call| { #allow let #pattern = __call; (#accepts).then(|| __co::Integer::int(#rank)) }))
        });
        let exit = Exit {
            label: syn::Lifetime::new("'rendezvous", Span::mixed_site()),
            result: result.as_deref().cloned(),
        };
        let (label, returns) = (
            exit.label.clone(),
            exit.result.as_ref().map_or(quote!(()), Type::tokens),
        );
        let mut served = guard.body.clone();
        if let Some(crate::ast::Stmt {
            kind: crate::ast::StmtKind::Expr(_, dropped),
            ..
        }) = served.stmts.last_mut()
        {
            *dropped |= result.is_none();
        }
        let outer = (
            self.here().exit.replace(exit),
            std::mem::take(&mut self.here().loops),
        );
        let body = self.scoped(|this| {
            let (params, mark) = this.unrecorded(names, &this.statement_mark());
            let body = this.statements(&served, &mark);
            quote!(#params #body)
        });
        (self.here().exit, self.here().loops) = outer;
        let body = code!(span => {
            #allow let __co::Letter(#pattern, __caller) = #taken;
            #allow let __result: #returns = #label: { #body };
            #place.__reply(__co::Site::label(#site), __caller, __result);
        });
        (code!(span => #place.__calls()), position, body)
    }
}
