//! Guarded `if`, `do` and `in`: one action picks a ready guard and takes its message.

use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;

use crate::ast::Source;
use crate::expand::Expander;
use crate::expand::fold::Start;
use crate::expand::marks::{self, LoopMarks};
use crate::expand::tokens::{bundle, option, result_type};
use crate::resolve::tree::{Accept, Expr, Guard, Guarded, Message, Transfer};

/// The code of one guard.
pub struct Alternative {
    /// Whether it may be picked at all.
    pub is_open: TokenStream,
    /// Where the messages stand that it could take, or the wishes that it could grant.
    pub positions: TokenStream,
    /// Takes or grants the one at `__position`. Its value is the guard's *letter*.
    pub take: Option<TokenStream>,
    pub wish: Option<Wish>,
    pub body: TokenStream,
}

/// The parts of an input that an output guard must be able to see.
pub struct Wish {
    pub port: Ident,
    pub switchboard: Ident,
    pub end: TokenStream,
}

/// The letter that the guard which was picked has taken.
fn taken(letter: &Ident, span: Span) -> TokenStream {
    code!(span => #letter.expect("the guard took its message"))
}

/// The message in that letter.
pub fn message_of(letter: &Ident, span: Span) -> TokenStream {
    let letter = taken(letter, span);
    quote!(#letter.0)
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
    pub fn selection(
        &mut self,
        guards: &[Guard],
        source: &Source,
        mark: &Ident,
        otherwise: &TokenStream,
    ) -> TokenStream {
        let span = source.span;
        let site = self.site(source);
        let mut alternatives = Vec::new();
        let mut letters = Vec::new();
        let mut offers = TokenStream::new();
        let mut takes = Vec::new();
        let mut bodies = Vec::new();
        for (index, guard) in guards.iter().enumerate() {
            let letter = self.fresh("letter");
            let alternative = match &guard.transfer {
                Some(Transfer::Accept(accept)) => self.accept(guard, accept, &letter, &site),
                Some(Transfer::Receive(message)) => self.receiving(guard, message, &letter, mark),
                Some(Transfer::Port(used)) => self.port_guard(guard, used, &letter, mark),
                None => self.plain_guard(guard, mark),
            };
            let Alternative {
                is_open,
                positions,
                take,
                body,
                ..
            } = &alternative;
            offers.extend(code!(span => if #is_open { __guards.offer(#index, #positions); }));
            if let Some(take) = take {
                takes.push(code!(span => if __guard == #index {
                    #letter = ::core::option::Option::Some(#take);
                }));
                letters.push(letter);
            }
            bodies.push(code!(span => ::core::option::Option::Some(#index) => { #body; }));
            alternatives.push(alternative);
        }
        let Wishing {
            before,
            offers,
            after,
        } = wishing(&alternatives, offers, &site, span);
        let kind = Ident::new(
            if letters.is_empty() {
                "Operation"
            } else {
                "Waiting"
            },
            span,
        );
        let texts = guards.iter().map(|guard| &guard.text);
        code!(span => {
            #before
            #(#[allow(unused)] let mut #letters = ::core::option::Option::None;)*
            let mut __action = __co::Action::begin(__co::Kind::#kind, __co::Site::label(#site));
            let __picked = loop {
                let mut __guards = __co::Guards::default();
                #offers
                let __ready = __guards.pick(|__guard| [#(#texts),*][__guard]);
                if let ::core::option::Option::Some(__ready) = __ready {
                    let __guard = __ready.guard;
                    let __position = __ready.position;
                    __action.pass();
                    #(#takes)*
                    break ::core::option::Option::Some(__guard);
                }
                if !__guards.open || !__action.wait() {
                    break ::core::option::Option::None;
                }
            };
            #after
            ::core::mem::drop(__action);
            match __picked {
                #(#bodies)*
                _ => #otherwise,
            }
        })
    }

    /// The condition of a guard, which is `true` if it has none.
    pub fn guard_condition(&mut self, guard: &Guard) -> TokenStream {
        guard
            .condition
            .as_ref()
            .map_or(quote!(true), |condition| self.condition(condition))
    }

    /// A guard that is only a condition.
    fn plain_guard(&mut self, guard: &Guard, mark: &Ident) -> Alternative {
        Alternative {
            is_open: self.guard_condition(guard),
            positions: option(Some(quote!(0))),
            take: None,
            wish: None,
            body: self.block(&guard.body, mark).into(),
        }
    }

    /// A guard with a `receive`.
    fn receiving(
        &mut self,
        guard: &Guard,
        message: &Message,
        letter: &Ident,
        mark: &Ident,
    ) -> Alternative {
        let span = message.channel.span;
        let is_open = self.guard_condition(guard);
        let channel = self.unfolded(|this| this.channel(&message.channel));
        let unpack = self.unpack(&message.args, &message_of(letter, span), span);
        let body = self.block(&guard.body, mark);
        Alternative {
            is_open,
            positions: code!(span => #channel.__oldest()),
            take: Some(code!(span => #channel.__remove(__position))),
            wish: None,
            body: code!(span => { #unpack #body }),
        }
    }

    /// A guard of `in`. Its condition picks among the calls, so the guard itself is always open.
    fn accept(
        &mut self,
        guard: &Guard,
        accept: &Accept,
        letter: &Ident,
        site: &TokenStream,
    ) -> Alternative {
        let span = accept.operation.span;
        let taken = taken(letter, span);
        let operation = self.place(&accept.operation);
        let params = accept.params.iter().map(|param| &param.ident);
        let pattern = bundle(&Vec::from_iter(params.map(|param| quote!(mut #param))));
        let allow = quote!(#[allow(unused_mut, unused_variables, unused_labels, unreachable_code)]);
        let accepts = self.guard_condition(guard);
        let rank = accept
            .by
            .as_ref()
            .map_or(quote!(0), |by| self.condition(by));
        let positions = if guard.condition.is_none() && accept.by.is_none() {
            code!(span => #operation.__calls().__oldest())
        } else {
            code!(span => #operation.__calls().__find(|__call| {
                #allow let #pattern = __call;
                (#accepts).then(|| __co::Integer::int(#rank))
            }))
        };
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
            positions,
            take: Some(code!(span => #operation.__calls().__remove(__position))),
            wish: None,
            body,
        }
    }
}

/// What a selection does so that output guards can meet its inputs.
struct Wishing {
    /// The action that leaves the wishes.
    before: TokenStream,
    /// Offers only the guard whose wish has been granted, if there is one.
    offers: TokenStream,
    /// Takes the wishes back.
    after: TokenStream,
}

fn wishing(
    alternatives: &[Alternative],
    mut offers: TokenStream,
    site: &TokenStream,
    span: Span,
) -> Wishing {
    let mut wishes = Vec::new();
    let mut promises = Vec::new();
    let mut board = None;
    for (index, alternative) in alternatives.iter().enumerate() {
        if let Some(Wish {
            port,
            switchboard,
            end,
        }) = &alternative.wish
        {
            let is_open = &alternative.is_open;
            wishes.push(code!(span => if #is_open { #switchboard.add(#port.wish(#index, #end)); }));
            promises.push(code!(span => if __granted == #index {
                __guards.offer(#index, #port.promised());
            }));
            board = Some(switchboard);
        }
    }
    let mut before = TokenStream::new();
    let mut after = TokenStream::new();
    if let Some(switchboard) = board {
        before = code!(span => {
            let __action = __co::Action::begin(__co::Kind::Operation, __co::Site::label(#site));
            #(#wishes)*
        });
        offers = code!(span => match #switchboard.granted() {
            ::core::option::Option::Some(__granted) => { #(#promises)* }
            ::core::option::Option::None => { #offers }
        });
        after = code!(span => __action.pass(); #switchboard.withdraw(););
    }
    Wishing {
        before,
        offers,
        after,
    }
}
