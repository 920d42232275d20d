//! Monitors and regions: variables that one process at a time may use.

use super::Expander;
use super::block::Level;
use super::declare::{Storage, owner};
use super::procedure::Signature;
use super::scope::{Binding, Kind, Local};
use crate::ast::{
    Block, Decl, Discipline, Expr, ExprKind, Monitor, Source, Stmt, StmtKind, Type, word,
};
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use std::cell::RefCell;
use std::rc::Rc;

pub struct MonitorInfo {
    pub name: Ident,
    /// The array of its instances: each is the monitor proper, and its variables.
    pub instances: Ident,
    pub is_array: bool,
    pub discipline: Discipline,
    pub procedures: Vec<Rc<Signature>>,
    pub variables: RefCell<Vec<(Ident, Kind)>>,
}

impl Expander {
    /// Brings a monitor's variables and procedures into scope.
    pub(super) fn open_instance(&mut self, monitor: &MonitorInfo) -> TokenStream {
        let (variables, span, instances) = (
            monitor.variables.borrow().clone(),
            monitor.name.span(),
            &monitor.instances,
        );
        for signature in &monitor.procedures {
            self.bind(
                &syn::parse_str(&signature.name)
                    .unwrap_or_else(|_| Ident::new_raw(&signature.name, span)),
                Kind::Procedure(signature.clone()),
            );
        }
        variables
            .iter()
            .for_each(|(name, kind)| self.bind(name, kind.clone()));
        let names = variables.iter().map(|(name, _)| name);
        let constants = variables
            .iter()
            .filter(|(_, kind)| matches!(kind, Kind::Local(_)))
            .map(|(name, _)| name);
        code!(span => let (_, #(#names),*) = &#instances[__index]; #(let #constants = ::core::clone::Clone::clone(#constants);)*)
    }

    /// Under signal-and-exit nothing may follow a `signal`. `last` says whether the block ends the procedure.
    pub(super) fn check_signals_come_last(&mut self, block: &Block, last: bool, monitor: &Ident) {
        for (index, stmt) in block.stmts.iter().enumerate() {
            let next = block.stmts.get(index + 1);
            let returns = |next: &Stmt| matches!(&next.kind, StmtKind::Expr(Expr { kind: ExprKind::Jump(keyword, _, None), .. }, _) if keyword == "return");
            let ends = next.map_or(last, returns);
            let StmtKind::Expr(expr, _) = &stmt.kind else {
                continue;
            };
            match &expr.kind {
                ExprKind::If(_, then, otherwise) => std::iter::once(then)
                    .chain(otherwise)
                    .for_each(|block| self.check_signals_come_last(block, ends, monitor)),
                ExprKind::Match(_, arms) => arms
                    .iter()
                    .for_each(|arm| self.check_signals_come_last(&arm.body, ends, monitor)),
                ExprKind::Block(_, block) => self.check_signals_come_last(block, ends, monitor),
                ExprKind::Loop(looping) => {
                    self.check_signals_come_last(&looping.body, false, monitor)
                }
                ExprKind::Call(..) | ExprKind::Method { .. }
                    if !ends && stmt.source.mentions("signal") =>
                {
                    let span = next.map_or(stmt.source.span, |next| next.source.span);
                    self.error(span, format!("`{monitor}` is signal-and-exit, so nothing may follow a `signal`; make it the procedure's last statement, or choose `SC`, `SE` or `SU`"));
                }
                _ => {}
            }
        }
    }

    /// A monitor's instances. Its variables are sealed for the code that follows.
    pub(super) fn monitor(
        &mut self,
        Monitor {
            name,
            dimension,
            entry,
            body,
            ..
        }: &Monitor,
    ) -> (TokenStream, Vec<(Ident, Kind)>) {
        let Kind::Monitor(info) = self.kind(name) else {
            return (
                self.error(name.span(), "this name is taken; rename the monitor"),
                Vec::new(),
            );
        };
        let (span, text, instances) = (name.span(), word(name), &info.instances);
        let bounds = dimension
            .as_ref()
            .map_or(quote!(__co::Bounds::count(1)), |dimension| {
                self.bounds(dimension)
            });
        let index = dimension
            .as_ref()
            .and_then(|dimension| dimension.name.clone());
        let (start, mut variables) = (self.bindings.len(), Vec::new());
        let mut code = self.unfolded(|this| {
            let mut code: TokenStream = index.iter().map(|index| code!(span => let #index = __name.index();)).collect();
            index.iter().for_each(|index| this.bind(index, Kind::Local(Local { ty: Some((Type::Int, 0)), wholly_plain: true, ..Local::default() })));
            for stmt in &body.stmts {
                code.extend(match &stmt.kind {
                    StmtKind::Procedure(_) => TokenStream::new(),
                    StmtKind::Declare(decls, _) => this.guarded_variables(decls),
                    StmtKind::Invariant(_) => this.error(stmt.source.span, "a monitor's invariant need not hold while a process is inside; `assert` it at the end of each procedure"),
                    _ => this.statements_at(&Block { span, stmts: vec![stmt.clone()] }, instances, Level::Inner).into_iter().chain(quote!(;)).collect(),
                });
            }
            code
        });
        variables.extend(
            self.bindings
                .drain(start..)
                .map(|binding| (binding.name, binding.kind)),
        );
        let owners = variables.iter().map(|(name, kind)| {
            if let Kind::Local(_) = kind {
                name.clone()
            } else {
                owner(name)
            }
        });
        let (label, discipline) = (
            if info.is_array {
                code!(span => __name)
            } else {
                quote!(#text)
            },
            match &info.discipline {
                Discipline::Fixed(variant) => Ident::new(variant, span).into_token_stream(),
                Discipline::Chosen(name) => code!(span => __named(#name)),
            },
        );
        let entry = entry.map(|entry| Ident::new(entry, span)).into_iter();
        code.extend(code!(span => (__co::Monitor::new(#label, __co::Discipline::#discipline, ())#(.with_entry(__co::Entry::#entry))*, #(#owners),*)));
        self.seal(&variables, |variable| {
            format!("`{variable}` is private to the monitor `{name}`; use it through a procedure, as in `{name}.p()`")
        });
        info.variables.replace(variables);
        let make = code!(span => |__name, ()| { #code });
        let array = quote_spanned!(span => __co::Array::declare(#text, [#bounds], __co::Fill::All(()), #make));
        (
            code!(span => let #instances = #array;),
            vec![(name.clone(), Kind::Monitor(info.clone()))],
        )
    }

    fn guarded_variables(&mut self, decls: &[Decl]) -> TokenStream {
        let declare = |decl| {
            let (code, names) = self.declaration(decl, Storage::Guarded);
            names
                .into_iter()
                .for_each(|(name, kind)| self.bind(&name, kind));
            code
        };
        decls.iter().map(declare).collect()
    }

    /// Makes a use of these names an error, unless they mean something else here.
    fn seal(&mut self, variables: &[(Ident, Kind)], reason: impl Fn(&Ident) -> String) {
        for (name, _) in variables {
            if self.find(&word(name)).is_none() {
                self.bind(name, Kind::Sealed(reason(name)));
            }
        }
    }

    pub(super) fn monitor_call(
        &mut self,
        monitor: &MonitorInfo,
        receiver: &Expr,
        name: &Ident,
        args: &[Expr],
    ) -> TokenStream {
        let (span, text) = (name.span(), word(name));
        self.forbid_in_action(span, "enter a monitor");
        let Some(signature) = monitor
            .procedures
            .iter()
            .find(|signature| signature.name == text)
        else {
            let known: Vec<&str> = monitor
                .procedures
                .iter()
                .map(|signature| signature.name.as_str())
                .collect();
            return self.error(
                span,
                format!(
                    "the monitor `{}` has no procedure `{text}`; it has: {}",
                    monitor.name,
                    known.join(", ")
                ),
            );
        };
        let (index, brackets) = match (&receiver.kind, monitor.is_array) {
            (ExprKind::Name(_), false) => (quote!(0_i64), String::new()),
            (ExprKind::Index(_, brackets, indices), true) if indices.len() == 1 => (
                self.value(&indices[0]),
                brackets.source_text().unwrap_or_default(),
            ),
            _ => {
                return self.error(
                    receiver.span,
                    format!("call a monitor as `M.{text}(...)`, and one of an array as `M[i].{text}(...)`"),
                );
            }
        };
        let site = self.call_site(
            receiver.span,
            format!(
                "{}{brackets}.{text}({})",
                monitor.name,
                if args.is_empty() { "" } else { "..." }
            ),
        );
        self.mention(&monitor.name);
        let (instances, inside) = (&monitor.instances, self.fresh("inside"));
        let select = code!(span => let __at = __co::Integer::int(#index););
        let at = code!(span => __at);
        let instance = quote_spanned!(span => #instances[#at]);
        let enter = (
            code!(span => let #inside = #instance.0.__call(#site);),
            code!(span => &#inside, __at,),
        );
        let call = self.procedure_call(signature, Some(enter), span, span, args);
        code!(span => ({ #select #call }))
    }

    /// `wait(c)`, `c.signal()` and the like.
    pub(super) fn condition_call(
        &mut self,
        name: &Ident,
        condition: &Expr,
        args: &[Expr],
    ) -> TokenStream {
        let (span, text) = (name.span(), word(name));
        let Some(monitor) = self.here().monitor.clone() else {
            if !self.errors.is_empty() {
                return TokenStream::new();
            }
            return self.error(
                span,
                format!(
                    "`{text}` belongs in a procedure of the condition's monitor; elsewhere use `await` or a semaphore"
                ),
            );
        };
        let (condition, args, inside) = (
            self.borrow(&quote!(&), false, condition, ""),
            self.values(args),
            code!(span => __inside),
        );
        if text.starts_with("wait") || text.starts_with("signal") {
            self.forbid_in_action(span, "wait for or signal a condition");
        }
        match (text.as_str(), &args[..]) {
            ("wait", []) => quote_spanned!(span => #inside.wait(#condition)),
            ("wait", [rank]) => quote_spanned!(span => #inside.wait_ranked(#condition, #rank)),
            ("signal", []) if matches!(monitor.discipline, Discipline::Chosen(_)) => {
                let (signal, exit) = (quote_spanned!(span => #inside.signal(#condition)), self.here().exit.clone().map(|exit| exit.label));
                code!(span => { #signal; if #inside.__has_left() { break #exit ::core::default::Default::default(); } })
            }
            ("signal", []) => quote_spanned!(span => #inside.signal(#condition)),
            ("signal_all" | "signalAll", []) if matches!(monitor.discipline, Discipline::Fixed("Continue") | Discipline::Chosen(_)) => quote_spanned!(span => #inside.signal_all(#condition)),
            ("signal_all" | "signalAll", []) => self.error(span, format!(
                "`{text}` needs signal-and-continue, but in `{}` a signal hands the monitor to one process; let each woken process signal the next, or choose `SC`", monitor.name
            )),
            ("empty" | "is_empty", []) => code!(span => __co::Condition::is_empty(#condition)),
            ("queue", []) => code!(span => __co::not(__co::Condition::is_empty(#condition))),
            ("minrank", []) => quote_spanned!(span => __co::Condition::minrank(#condition)),
            _ => self.error(span, "a condition has `wait(c)`, `wait(c, rank)`, `signal(c)`, `signal_all(c)`, `empty(c)` and `minrank(c)`"),
        }
    }

    pub(super) fn resource(
        &mut self,
        name: &Ident,
        decls: &[Decl],
    ) -> (TokenStream, Vec<(Ident, Kind)>) {
        let (start, text) = (self.bindings.len(), word(name));
        let code = self.guarded_variables(decls);
        let bindings: Vec<Binding> = self.bindings.drain(start..).collect();
        let variables: Vec<_> = bindings
            .iter()
            .map(|binding| (binding.name.clone(), binding.kind.clone()))
            .collect();
        let owners = variables.iter().map(|(name, kind)| {
            if let Kind::Local(_) = kind {
                name.clone()
            } else {
                owner(name)
            }
        });
        let (whole, own) = (
            owner(name),
            code!(name.span() => (__co::Resource::new(#text, ()), #(#owners),*)),
        );
        self.seal(&variables, |variable| {
            format!("`{variable}` belongs to the resource `{name}`; use it inside `region {name} {{ ... }}`")
        });
        (
            code!(name.span() => let #whole = { #code #own };),
            vec![(name.clone(), Kind::Resource(Rc::new(bindings)))],
        )
    }

    pub(super) fn region(
        &mut self,
        resource: &Ident,
        condition: Option<&Expr>,
        body: &Block,
        source: &Source,
    ) -> TokenStream {
        let span = source.span;
        self.forbid_in_action(span, "enter a region");
        let Kind::Resource(variables) = self.kind(resource) else {
            return self.error(
                resource.span(),
                format!("`{resource}` is not a resource; declare it with `resource {resource} {{ int x = 0; }}`"),
            );
        };
        self.heavy += 1;
        self.mention(resource);
        let header = source
            .text
            .split('{')
            .next()
            .unwrap_or_default()
            .trim()
            .to_owned();
        let (site, whole) = (self.call_site(span, header), owner(resource));
        self.scoped(|this| {
            variables
                .iter()
                .for_each(|variable| this.bind(&variable.name, variable.kind.clone()));
            let names = variables.iter().map(|variable| &variable.name);
            let constants = variables
                .iter()
                .filter(|variable| matches!(variable.kind, Kind::Local(_)))
                .map(|variable| &variable.name);
            let (condition, body) = (
                condition.map_or(quote!(true), |condition| this.condition(condition)),
                this.inner_block(body),
            );
            code!(span => {
                #[allow(unused_variables, non_snake_case)]
                let (__resource, #(#names),*) = &#whole;
                #(let #constants = ::core::clone::Clone::clone(#constants);)*
                let __region = __resource.__enter(#site, || #condition);
                #body;
            };)
        })
    }
}
