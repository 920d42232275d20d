//! Monitors and regions. Each is a tuple: the runtime's lock, and then the guarded variables.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};

use super::procedure::Entering;
use crate::ast::{Discipline, Entry, Source, Type, word};
use crate::expand::Expander;
use crate::expand::declare::owner;
use crate::expand::tokens::{default_of, hidden};
use crate::resolve::tree::{
    Binding, ConditionCall, ExprKind, Instance, Kind, Method, Monitor, MonitorInfo, Region,
    Resource, Setup, Signature,
};

impl MonitorInfo {
    /// The hidden array of its instances, which has one unless the monitor is an array.
    fn instances(&self) -> Ident {
        hidden("monitor", self.number)
    }

    /// Makes the last values of its variables a part of the program's outcome.
    pub(super) fn outcome(&self) -> TokenStream {
        let span = self.name.span();
        let instances = self.instances();
        let text = word(&self.name);
        let label = if self.is_array {
            code!(span => __name)
        } else {
            quote!(#text)
        };
        let each = guarded_outcome(&self.variables(), &label, &code!(span => __instance));
        code!(span =>
            let __outcome = #instances.__each(|__name, __instance| #each);
        )
    }
}

impl Instance {
    /// Gives the variables their names again, at the start of a procedure, unless one of its
    /// parameters hides them.
    pub(super) fn open(&self, params: &[Binding]) -> TokenStream {
        let span = self.monitor.name.span();
        let instances = self.monitor.instances();
        let mut names = Vec::new();
        let mut in_sight = Vec::new();
        for variable in &self.variables {
            if params.iter().any(|param| param.ident == variable.ident) {
                names.push(quote!(_));
            } else {
                names.push(variable.ident.to_token_stream());
                in_sight.push(variable.clone());
            }
        }
        let constants = copy_constants(&in_sight, span);
        code!(span => let (_, #(#names),*) = &#instances[__index]; #constants)
    }
}

impl Expander {
    pub fn monitor(&mut self, monitor: &Monitor) -> TokenStream {
        let info = &monitor.info;
        let span = info.name.span();
        let text = word(&info.name);
        let instances = info.instances();
        let bounds = match &monitor.bounds {
            Some(bounds) => self.bounds(bounds),
            None => quote!(__co::Bounds::count(1)),
        };
        let index = monitor.index.iter();
        let setup = self.unfolded(|this| this.setup(&monitor.setup, &instances));
        let label = if info.is_array {
            code!(span => __name)
        } else {
            quote!(#text)
        };
        let discipline = match &info.discipline {
            Discipline::Continue => quote_spanned!(span => Continue),
            Discipline::Exit => quote_spanned!(span => Exit),
            Discipline::Wait => quote_spanned!(span => Wait),
            Discipline::UrgentWait => quote_spanned!(span => UrgentWait),
            Discipline::Chosen(name) => code!(span => __named(#name)),
        };
        let entry = monitor.entry.map(|entry| match entry {
            Entry::Fifo => code!(span => .with_entry(__co::Entry::Fifo)),
            Entry::Any => code!(span => .with_entry(__co::Entry::Any)),
        });
        let owners = owners(&monitor.variables);
        let make = code!(span => |__name, ()| {
            #(let #index = __name.index();)*
            #setup
            (__co::Monitor::new(#label, __co::Discipline::#discipline, ()) #entry, #(#owners),*)
        });
        let array = quote_spanned!(span =>
            __co::Array::declare(#text, [#bounds], __co::Fill::All(()), #make)
        );
        let outcome = monitor.is_outcome.then(|| info.outcome());
        code!(span => let #instances = #array; #outcome)
    }

    /// It has no folds, so it never uses its `mark`.
    fn setup(&mut self, setup: &[Setup], mark: &Ident) -> TokenStream {
        let mut code = TokenStream::new();
        for part in setup {
            code.extend(match part {
                Setup::Declare(decl) => self.declaration(decl),
                Setup::Run(block) => {
                    let statement = self.statements(block, mark);
                    quote!(#statement;)
                }
            });
        }
        code
    }

    /// `M.p(x)` or `M[i].p(x)`.
    pub fn monitor_call(
        &mut self,
        monitor: &MonitorInfo,
        signature: &Signature,
        call: &Method,
    ) -> TokenStream {
        let Method {
            receiver,
            name,
            args,
            ..
        } = call;
        let span = name.span();
        let mut written = monitor.name.to_string();
        let mut index = quote!(0_i64);
        if let ExprKind::Index {
            brackets, indices, ..
        } = &receiver.kind
        {
            written.push_str(&brackets.source_text().unwrap_or_default());
            index = self.value(&indices[0]);
        }
        let dots = if args.is_empty() { "" } else { "..." };
        let site = self.site_at(receiver.span, &format!("{written}.{}({dots})", word(name)));
        if let Some(name) = receiver.root() {
            self.mention(name);
        }
        let instances = monitor.instances();
        let inside = self.fresh("inside");
        let at = code!(span => __at);
        let instance = quote_spanned!(span => #instances[#at]);
        let entering = Entering {
            statement: code!(span => let #inside = #instance.0.__call(#site);),
            arguments: code!(span => &#inside, #at,),
        };
        let call = self.procedure_call(signature, Some(entering), span, args);
        code!(span => ({ let #at = __co::Integer::int(#index); #call }))
    }

    /// `wait(c)`, `c.signal()` and the like.
    pub fn condition_call(&mut self, call: &ConditionCall, method: &Method) -> TokenStream {
        let span = method.name.span();
        let condition = self.reference(&method.receiver);
        let args = self.values(&method.args);
        let inside = code!(span => __inside);
        let signal = quote_spanned!(span => #inside.signal(#condition));
        match call {
            ConditionCall::Wait => quote_spanned!(span => #inside.wait(#condition)),
            ConditionCall::WaitRanked => {
                quote_spanned!(span => #inside.wait_ranked(#condition, #(#args)*))
            }
            ConditionCall::Signal => signal,
            ConditionCall::SignalMayExit(exit) => {
                let label = exit.as_ref().map(|exit| exit.from.label());
                let result = exit.as_ref().and_then(|exit| exit.result.as_ref());
                let hidden = Span::mixed_site().located_at(span);
                let result = default_of(result.unwrap_or(&Type::Inferred), hidden);
                code!(span => {
                    #signal;
                    if #inside.__has_left() { break #label #result; }
                })
            }
            ConditionCall::SignalAll => quote_spanned!(span => #inside.signal_all(#condition)),
            ConditionCall::IsEmpty => code!(span => __co::Condition::is_empty(#condition)),
            ConditionCall::HasQueue => {
                code!(span => __co::not(__co::Condition::is_empty(#condition)))
            }
            ConditionCall::MinRank => quote_spanned!(span => __co::Condition::minrank(#condition)),
        }
    }

    pub fn resource(&mut self, resource: &Resource) -> TokenStream {
        let name = &resource.binding.ident;
        let text = word(name);
        let whole = owner(name);
        let decls = resource.decls.iter().map(|decl| self.declaration(decl));
        let owners = owners(&resource.variables);
        let outcome = resource
            .is_outcome
            .then(|| resource_outcome(name, &resource.variables));
        code!(name.span() =>
            let #whole = { #(#decls)* (__co::Resource::new(#text, ()), #(#owners),*) };
            #outcome
        )
    }

    pub fn region(&mut self, region: &Region, source: &Source) -> TokenStream {
        let span = source.span;
        self.heavy += 1;
        self.mention(&region.resource);
        let header = source.text.split('{').next().unwrap_or_default().trim();
        let site = self.site_at(span, header);
        let whole = owner(&region.resource.ident);
        let names = region.variables.iter().map(|variable| &variable.ident);
        let constants = copy_constants(&region.variables, span);
        let condition = region
            .condition
            .as_ref()
            .map_or(quote!(true), |test| self.condition(test));
        let body = self.inner_block(&region.body);
        code!(span => {
            #[allow(unused_variables, non_snake_case)]
            let (__resource, #(#names),*) = &#whole;
            #constants
            let __region = __resource.__enter(#site, || #condition);
            #body;
        };)
    }
}

/// Makes the last values of a resource's variables a part of the program's outcome.
pub(super) fn resource_outcome(name: &Ident, variables: &[Binding]) -> TokenStream {
    let text = word(name);
    let whole = owner(name);
    let all = guarded_outcome(variables, &quote!(#text), &quote!(#whole));
    code!(name.span() => let __outcome = #all;)
}

/// A value that puts the variables in the tuple `whole` into the outcome, as `label.x`.
fn guarded_outcome(variables: &[Binding], label: &TokenStream, whole: &TokenStream) -> TokenStream {
    let mut parts = Vec::new();
    for (index, variable) in variables.iter().enumerate() {
        if let Kind::Shared(_) = variable.kind {
            let text = word(&variable.ident);
            let field = syn::Index::from(index + 1);
            parts.push(code!(variable.ident.span() =>
                __co::TopLevel::new(::core::format_args!("{}.{}", #label, #text), &#whole.#field)
            ));
        }
    }
    quote!((#(#parts,)*))
}

/// The locals that own guarded variables. A constant owns itself.
fn owners(variables: &[Binding]) -> Vec<Ident> {
    let owner = |variable: &Binding| match variable.kind.local() {
        Some(_) => variable.ident.clone(),
        None => owner(&variable.ident),
    };
    variables.iter().map(owner).collect()
}

/// Turns the references to constants, which a pattern has made, into their values.
fn copy_constants(variables: &[Binding], span: Span) -> TokenStream {
    let constants = variables
        .iter()
        .filter(|variable| variable.kind.local().is_some());
    let names = constants.map(|constant| &constant.ident);
    code!(span => #(let #names = ::core::clone::Clone::clone(#names);)*)
}
