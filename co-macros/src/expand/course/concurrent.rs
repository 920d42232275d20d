//! `co`, processes and listings.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{quote, quote_spanned};

use super::monitor::resource_outcome;
use super::port::{declare_member, declare_ports};
use crate::ast::Source;
use crate::expand::Expander;
use crate::expand::declare::outcome;
use crate::expand::fold::{Folds, Outer};
use crate::expand::tokens::{in_block, option};
use crate::resolve::tree::{Arm, Block, Kind, Processes, Quantifier, Rest, Role};

/// An expanded arm or family.
struct Started {
    /// Statements that must come before the group.
    before: TokenStream,
    /// The runtime's group of processes.
    group: TokenStream,
    outer: Outer,
    /// In a `co_values!`, what it has given once it has ended.
    value: Option<TokenStream>,
}

/// The members of a family.
struct Members {
    /// The runtime's `Domain`.
    domain: TokenStream,
    /// Takes one of its items apart.
    pattern: TokenStream,
}

impl Expander {
    pub fn co(&mut self, source: &Source, arms: &[Arm]) -> TokenStream {
        let started = arms.iter().map(|arm| self.arm(arm)).collect();
        self.start("co", source, started, None)
    }

    pub fn processes(&mut self, processes: &Processes, source: &Source) -> TokenStream {
        let started = processes.arms.iter().map(|arm| self.arm(arm)).collect();
        let rest = option(processes.rest.as_ref().map(|rest| self.rest(rest)));
        let code = self.start("processes", source, started, Some(rest));
        if processes.ports.is_empty() {
            return quote!(#code;);
        }
        let ports = declare_ports(&processes.ports, source.span);
        quote!({ #ports #code };)
    }

    /// Calls the runtime's `function` on the groups, and on a `last` argument if it takes one.
    fn start(
        &mut self,
        function: &str,
        source: &Source,
        started: Vec<Started>,
        last: Option<TokenStream>,
    ) -> TokenStream {
        let span = source.span;
        let mut before: TokenStream = started.iter().map(|arm| arm.before.clone()).collect();
        let mut groups = Vec::new();
        let mut values = Vec::new();
        for arm in started {
            before.extend(self.adopt(arm.outer));
            groups.push(arm.group);
            values.extend(arm.value);
        }
        let site = self.site(source);
        let function = Ident::new(function, span);
        let start =
            quote_spanned!(span => __co::#function(#site, &[#(__co::arms(&#groups)),*], #last));
        let value = match &values[..] {
            [] => None,
            [only] => Some(only.clone()),
            _ => Some(code!(span => (#(#values),*))),
        };
        code!(span => { #before #start; #value })
    }

    fn arm(&mut self, arm: &Arm) -> Started {
        let span = arm.body.span;
        let name = &arm.name;
        let role = Ident::new(if arm.is_daemon { "Daemon" } else { "Process" }, span);
        let mut barrier = self.here().barrier.clone();
        let given = arm.gives_value.then(|| self.fresh("given"));
        let value = given.as_ref().map(|given| code!(span => #given.take()));
        if arm.quantifiers.is_empty() {
            let (mut code, outer) = self.arm_body(arm, barrier);
            let mut before = TokenStream::new();
            if let Some(given) = given {
                before = code!(span => let #given = __co::ArmValue::empty(););
                code = code!(span => #given.give({ #code }));
            }
            let group = code!(span => __co::single(#name, __co::Role::#role, || { #code }));
            return Started {
                before,
                group,
                outer,
                value,
            };
        }
        let Members { domain, pattern } = if arm.is_grid {
            self.grid(&arm.quantifiers)
        } else {
            self.unfolded(|this| this.collected(&arm.quantifiers))
        };
        let members = self.fresh("domain");
        let mut before = code!(span => let #members = #domain;);
        if arm.has_barrier {
            let own = barrier.insert(self.fresh("barrier"));
            let size = code!(span => __co::Domain::count(&#members).max(1));
            before.extend(code!(span => let #own = __co::ReadyBarrier::new("barrier", #size);));
        }
        let (code, outer) = self.arm_body(arm, barrier);
        let body = match given {
            Some(given) => {
                before.extend(code!(span =>
                    let #given = __co::FamilyValues::of(&#members);
                    let #members = __co::Numbered(#members);
                ));
                let give = code!(span => #given.give(__number, { #code }));
                code!(span => |#[allow(unused_variables)] (__number, #pattern)| #give)
            }
            None => code!(span => |#[allow(unused_variables)] #pattern| { #code }),
        };
        let group = code!(span => __co::family(#name, __co::Role::#role, #members, #body));
        Started {
            before,
            group,
            outer,
            value,
        }
    }

    fn arm_body(&mut self, arm: &Arm, barrier: Option<Ident>) -> (TokenStream, Outer) {
        let span = arm.body.span;
        self.frame(arm.role, |this| {
            this.here().barrier = barrier;
            let (params, mark) = this.given(&arm.bindings);
            let member = arm
                .company
                .map(|company| declare_member(company, &arm.bindings, span));
            let site = this.site_at(span, "");
            let body = this.process_body(&arm.body, &mark);
            if arm.gives_value {
                // The parent sees only the key with which the arm ends, so the value gets a slot.
                let value = Ident::new("__value", Span::mixed_site().located_at(span));
                let (keep, above) = this.keep_hidden(&value, &mark);
                return code!(span =>
                    #params #member
                    let #value = { #body };
                    #[allow(unreachable_code)]
                    { #keep __f.fold(__co::Fold::At { position: #above, site: #site }); #value }
                );
            }
            code!(span =>
                #params #member { #body };
                #[allow(unreachable_code)]
                __f.fold(__co::Fold::At { position: #mark, site: #site });
            )
        })
    }

    /// Members that are computed from their number, so that a large family needs no list.
    fn grid(&mut self, quantifiers: &[Quantifier]) -> Members {
        let nest = |outer, inner| quote!((#outer, #inner));
        let patterns = quantifiers
            .iter()
            .map(|quantifier| quantifier.pattern.tokens.clone());
        let ranges = quantifiers.iter().map(|quantifier| {
            let range = self.domain(&quantifier.domain);
            quote!(__co::Ranged(#range))
        });
        Members {
            domain: ranges.reduce(nest).unwrap_or_default(),
            pattern: patterns.reduce(nest).unwrap_or_default(),
        }
    }

    /// Members that nested loops collect.
    fn collected(&mut self, quantifiers: &[Quantifier]) -> Members {
        let span = quantifiers[0].source.span;
        let names = quantifiers
            .iter()
            .flat_map(|quantifier| &quantifier.pattern.names);
        let idents: Vec<&Ident> = names.clone().map(|name| &name.ident).collect();
        let mut loops = Vec::new();
        for quantifier in quantifiers {
            let iterator = self.domain(&quantifier.domain);
            let test = quantifier
                .such_that
                .as_ref()
                .map_or(quote!(true), |test| self.test(test));
            loops.push((&quantifier.pattern.tokens, iterator, test));
        }
        let push =
            quote_spanned!(span => push(&[#(__co::Shown(&#idents).label()),*], (#(#idents,)*)));
        let mut fill = code!(span => __items.#push;);
        for (pattern, iterator, test) in loops.into_iter().rev() {
            fill = code!(span =>
                #[allow(unused_mut)]
                for #pattern in #iterator { __co::show_life(); if #test { #fill } }
            );
        }
        let mutable = names.map(|name| name.is_mutable.then(|| quote!(mut)));
        Members {
            domain: code!(span => { let mut __items = __co::Collected::EMPTY; #fill __items }),
            pattern: quote!((#(#mutable #idents,)*)),
        }
    }

    /// `barrier;`
    pub fn ready_barrier(&mut self, source: &Source) -> TokenStream {
        let barrier = self.here().barrier.clone();
        let site = self.site(source);
        self.heavy += 1;
        code!(source.span => #barrier.wait(#site);)
    }

    /// A closure for all that `main` has left to do after its daemons.
    fn rest(&mut self, rest: &Rest) -> TokenStream {
        let span = Span::call_site();
        let outcomes = rest.outcomes.iter().map(|binding| match &binding.kind {
            Kind::Monitor(monitor) => monitor.outcome(),
            Kind::Resource(variables) => resource_outcome(&binding.ident, variables),
            _ => outcome(&binding.ident, span),
        });
        let (code, _) = self.listing_frame(&rest.block, Folds::None);
        code!(span => &|| { #(#outcomes)* #code })
    }

    /// `program!` among the statements of `main`, where it is a plain block.
    pub fn program_in_main(&mut self, body: &Block, mark: &Ident) -> TokenStream {
        self.heavy += 1;
        let code = self.with_claims(|this| this.statements(body, mark));
        code!(body.span => { #code })
    }

    /// `program!` anywhere else.
    pub fn program_in_frame(&mut self, body: &Block) -> TokenStream {
        let (code, outer) = self.listing_frame(body, Folds::Own);
        let before = self.adopt(outer);
        self.note_mark();
        in_block(
            &before,
            code!(body.span => __co::program(|| { #code })),
            body.span,
        )
    }

    fn listing_frame(&mut self, body: &Block, folds: Folds) -> (TokenStream, Outer) {
        self.frame(Role::Listing, |this| {
            let (take, mark) = this.mark();
            let statements = |this: &mut Self| this.statements(body, &mark);
            let body = this.with_claims(|this| this.with_folds(folds, statements));
            quote!(#take #body)
        })
    }
}
