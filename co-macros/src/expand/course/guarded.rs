//! Guarded `if`, `do` and `in`: one action picks a ready guard and takes its message.

use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;

use crate::ast::Source;
use crate::expand::Expander;
use crate::expand::fold::Start;
use crate::expand::marks::{self, LoopMarks};
use crate::expand::tokens::{bundle, option, result_type};
use crate::resolve::tree::{Accept, Expr, Guard, Guarded, Input};

/// The code of one guard.
struct Alternative {
    /// Whether it may be picked at all.
    is_open: TokenStream,
    /// The channel that it takes a message from.
    channel: Option<TokenStream>,
    /// Where that message stands in the channel, if there is one yet.
    position: TokenStream,
    body: TokenStream,
}

impl Expander {
    pub fn guarded(&mut self, guarded: &Guarded, source: &Source, mark: &Ident) -> TokenStream {
        let span = source.span;
        let guards = &guarded.guards;
        self.heavy += 1;
        let first_guard = source.text.split("->").next().unwrap_or_default().trim();
        let header = Source {
            text: format!("{first_guard} -> ..."),
            ..source.clone()
        };
        let Some(shape) = guarded.repeats else {
            let selection = self.selection(guards, &header, mark, &quote!({}));
            return quote!(#selection;);
        };
        let (take, mark) = self.mark();
        let signs = self.here().signs;
        let (head, selection) = self.announced(&Start::of_round(shape, &header, &mark), |this| {
            this.selection(guards, &header, &mark, &quote!(break))
        });
        let is_always_open = |guard: &Guard| guard.condition.as_ref().is_none_or(Expr::is_true);
        let is_endless = !shape.is_left && guards.iter().any(is_always_open);
        let endless = is_endless.then(|| marks::mark(span, &code!(span => Endless)));
        let LoopMarks { start, round, .. } = self.loop_marks(signs, shape, span);
        code!(span => { #take #start #endless loop { __co::poll(); #round #head #selection; } };)
    }

    /// Picks a guard and runs its body, or `otherwise` if all are closed.
    fn selection(
        &mut self,
        guards: &[Guard],
        source: &Source,
        mark: &Ident,
        otherwise: &TokenStream,
    ) -> TokenStream {
        let span = source.span;
        let site = self.site(source);
        let mut letters = Vec::new();
        let mut offers = Vec::new();
        let mut takes = Vec::new();
        let mut bodies = Vec::new();
        for (index, guard) in guards.iter().enumerate() {
            let letter = self.fresh("letter");
            let taken = code!(span => #letter.expect("the guard took its message"));
            let Alternative {
                is_open,
                channel,
                position,
                body,
            } = match &guard.input {
                Some(Input::Accept(accept)) => self.accept(guard, accept, &taken, &site),
                _ => self.alternative(guard, &taken, span, mark),
            };
            offers.push(code!(span => if #is_open { __guards.offer(#index, #position); }));
            if let Some(channel) = channel {
                takes.push(code!(span => if __guard == #index {
                    #letter = ::core::option::Option::Some(#channel.__take(__position));
                }));
                letters.push(letter);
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

    /// The condition of a guard, which is `true` if it has none.
    fn guard_condition(&mut self, guard: &Guard) -> TokenStream {
        guard
            .condition
            .as_ref()
            .map_or(quote!(true), |condition| self.condition(condition))
    }

    /// A guard of `if` or `do`. `taken` is the code of the letter that it has taken.
    fn alternative(
        &mut self,
        guard: &Guard,
        taken: &TokenStream,
        span: Span,
        mark: &Ident,
    ) -> Alternative {
        let is_open = self.guard_condition(guard);
        let Some(Input::Receive(message)) = &guard.input else {
            return Alternative {
                is_open,
                channel: None,
                position: option(Some(quote!(0))),
                body: self.block(&guard.body, mark).into(),
            };
        };
        let channel = self.channel(&message.channel);
        let unpack = self.unpack(message, &quote!(#taken.0));
        let body = self.block(&guard.body, mark);
        Alternative {
            is_open,
            position: code!(span => (!#channel.is_empty()).then_some(0)),
            channel: Some(channel),
            body: code!(span => { #unpack #body }),
        }
    }

    /// A guard of `in`. Its condition picks among the calls, so the guard itself is always open.
    fn accept(
        &mut self,
        guard: &Guard,
        accept: &Accept,
        taken: &TokenStream,
        site: &TokenStream,
    ) -> Alternative {
        let span = accept.operation.span;
        let operation = self.place(&accept.operation);
        let params = accept.params.iter().map(|param| &param.ident);
        let pattern = bundle(&Vec::from_iter(params.map(|param| quote!(mut #param))));
        let allow = quote!(#[allow(unused_mut, unused_variables, unused_labels, unreachable_code)]);
        let accepts = self.guard_condition(guard);
        let rank = accept
            .by
            .as_ref()
            .map_or(quote!(0), |by| self.condition(by));
        let position = code!(span => #operation.__calls().__find(|__call| {
            #allow let #pattern = __call;
            (#accepts).then(|| __co::Integer::int(#rank))
        }));
        let label = accept.exit.from.label();
        let returns = result_type(accept.exit.result.as_ref());
        let (slots, mark) = self.unrecorded(&accept.params, &self.statement_mark());
        let body = self.statements(&guard.body, &mark);
        let body = code!(span => {
            #allow let __co::Letter(#pattern, __caller) = #taken;
            #allow let __result: #returns = #label: { #slots #body };
            #operation.__reply(__co::Site::label(#site), __caller, __result);
        });
        Alternative {
            is_open: quote!(true),
            channel: Some(code!(span => #operation.__calls())),
            position,
            body,
        }
    }
}
