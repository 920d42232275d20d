//! Procedures, monitors and regions.
//!
//! A procedure is a closure, so that it sees the listing's variables. Its name is declared at the
//! top of its block, and its body is defined as soon as all that it mentions is declared, so
//! procedures may call themselves and each other in any order.

use std::cell::RefCell;
use std::rc::Rc;

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};

use super::Expander;
use super::block::Level;
use super::call::written;
use super::declare::{Storage, owner};
use super::scope::{Binding, Exit, Kind, Local, Role};
use crate::ast::{
    Block, Decl, Discipline, Expr, ExprKind, Monitor, Param, Procedure, Source, Stmt, StmtKind, Type, word,
};

pub struct Signature {
    pub name: String,
    handle: Ident,
    params: Vec<Param>,
    result: Option<Type>,
    pub has_critical: bool,
    in_monitor: bool,
}

pub struct MonitorInfo {
    name: Ident,
    /// The array of its instances: each is the monitor proper, and its variables.
    instances: Ident,
    is_array: bool,
    discipline: Discipline,
    procedures: Vec<Rc<Signature>>,
    variables: RefCell<Vec<(Ident, Kind)>>,
}

/// A procedure whose body is still to be defined.
pub struct Routine<'a> {
    procedure: &'a Procedure,
    signature: Rc<Signature>,
    monitor: Option<Rc<MonitorInfo>>,
    /// The statement before which it is defined.
    due: usize,
}

fn declared_names(stmt: &Stmt) -> Vec<&Ident> {
    match &stmt.kind {
        StmtKind::Declare(decls, _) => decls.iter().map(|decl| &decl.name).collect(),
        StmtKind::Let { pattern, .. } => pattern.names.iter().map(|(name, _)| name).collect(),
        StmtKind::Monitor(Monitor { name, .. }) | StmtKind::Resource(name, _) => vec![name],
        _ => Vec::new(),
    }
}

fn procedures(block: &Block) -> impl Iterator<Item = &Procedure> {
    block
        .stmts
        .iter()
        .filter_map(|stmt| if let StmtKind::Procedure(procedure) = &stmt.kind { Some(procedure) } else { None })
}

impl Param {
    fn is_borrowed(&self) -> bool {
        self.dimensions > 0 || self.ty.is_object()
    }

    fn tokens(&self) -> TokenStream {
        let (ty, rank) = (self.ty.tokens(), self.dimensions);
        match (rank, self.ty.is_object()) {
            (0, false) => ty,
            (0, true) => quote!(&#ty),
            (_, true) => quote!(&__co::Array<#ty, #rank>),
            (_, false) => quote!(&__co::Array<__co::Shared<#ty>, #rank>),
        }
    }
}

impl Signature {
    /// The types of the closure's parameters, and of its result followed by its `out` parameters.
    fn types(&self) -> (Vec<TokenStream>, TokenStream) {
        let hidden = self.in_monitor.then(|| [quote!(&__co::Inside<'_>), quote!(i64)]).into_iter().flatten();
        let (result, outs) = (
            self.result.as_ref().map_or(quote!(()), Type::tokens),
            self.params.iter().filter(|param| param.copies_out).map(Param::tokens),
        );
        (
            hidden.chain(self.params.iter().filter(|param| param.copies_in).map(Param::tokens)).collect(),
            quote!((#result, #(#outs),*)),
        )
    }
}

impl Expander {
    /// Declares the items, procedures and monitors of a block.
    pub(super) fn predeclare<'a>(&mut self, block: &'a Block) -> (TokenStream, Vec<Routine<'a>>) {
        let mut routines: Vec<Routine<'a>> = Vec::new();
        for (index, stmt) in block.stmts.iter().enumerate() {
            let due = |procedure: &Procedure| {
                let uses = |name: &&Ident| {
                    procedure.body.mentions(&word(name)) && !procedure.params.iter().any(|param| param.name == **name)
                };
                let is_needed = |(at, other): &(usize, &Stmt)| {
                    (*at < index || !matches!(other.kind, StmtKind::Let { .. }))
                        && declared_names(other).iter().any(uses)
                };
                block.stmts.iter().enumerate().rfind(is_needed).map_or(0, |(at, _)| at + 1)
            };
            match &stmt.kind {
                StmtKind::Item(name) => {
                    self.has_local_macros |= stmt.source.text.starts_with("macro_rules");
                    name.iter().for_each(|name| self.bind(name, Kind::Item, None));
                }
                StmtKind::Procedure(procedure) => {
                    let signature = self.signature(procedure, block, false);
                    if routines.iter().any(|other| other.monitor.is_none() && other.signature.name == signature.name) {
                        self.error(
                            procedure.name.span(),
                            format!("there is already a procedure `{}`; rename one", signature.name),
                        );
                    }
                    self.bind(&procedure.name, Kind::Procedure(signature.clone()), None);
                    routines.push(Routine { procedure, signature, monitor: None, due: due(procedure) });
                }
                StmtKind::Monitor(Monitor { name, dimension, discipline, body }) => {
                    let signatures: Vec<_> =
                        procedures(body).map(|procedure| self.signature(procedure, body, true)).collect();
                    let (instances, is_array) = (self.fresh("monitor"), dimension.is_some());
                    let info = Rc::new(MonitorInfo {
                        name: name.clone(),
                        instances,
                        is_array,
                        discipline: discipline.clone(),
                        procedures: signatures.clone(),
                        variables: RefCell::default(),
                    });
                    self.bind(name, Kind::Monitor(info.clone()), None);
                    let own = procedures(body).zip(signatures);
                    routines.extend(own.map(|(procedure, signature)| Routine {
                        procedure,
                        signature,
                        monitor: Some(info.clone()),
                        due: due(procedure).max(index + 1),
                    }));
                }
                _ => {}
            }
        }
        let declare = |Routine { signature, procedure, .. }: &Routine<'_>| {
            let (handle, (params, result)) = (&signature.handle, signature.types());
            code!(procedure.name.span() => let #handle = __co::Procedure::<dyn ::core::ops::Fn(#(#params),*) -> #result + ::core::marker::Sync + '_>::declare();)
        };
        (routines.iter().map(declare).collect(), routines)
    }

    fn signature(&mut self, procedure: &Procedure, block: &Block, in_monitor: bool) -> Rc<Signature> {
        let (mut params, mut result) = (procedure.params.clone(), procedure.result.clone());
        if procedure.serves {
            let decls = block
                .stmts
                .iter()
                .flat_map(|stmt| if let StmtKind::Declare(decls, _) = &stmt.kind { &decls[..] } else { &[] });
            match decls.into_iter().find(|decl| decl.name == procedure.name).map(|decl| &decl.ty) {
                Some(Type::Operation(fields, returns)) if fields.len() == params.len() => {
                    params.iter_mut().zip(fields).for_each(|(param, ty)| param.ty = ty.clone());
                    result = returns.as_deref().cloned();
                }
                None if !params.iter().any(|param| matches!(param.ty, Type::Inferred)) => {}
                _ => {
                    _ = self.error(
                        procedure.name.span(),
                        format!(
                            "a `proc` serves an operation with as many parameters; declare `op {}(...);` beside it",
                            procedure.name
                        ),
                    )
                }
            }
        }
        let (name, handle, has_critical) =
            (word(&procedure.name), self.fresh("procedure"), procedure.body.mentions("critical"));
        Rc::new(Signature { name, handle, params, result, has_critical, in_monitor })
    }

    /// Defines the procedures that are due before the statement with this index.
    pub(super) fn define_due(&mut self, routines: &mut Vec<Routine<'_>>, index: usize) -> TokenStream {
        let due: Vec<_> = routines.extract_if(.., |routine| routine.due <= index).collect();
        due.iter().map(|routine| self.define(routine)).collect()
    }

    fn define(&mut self, Routine { procedure, signature, monitor, .. }: &Routine<'_>) -> TokenStream {
        let (span, (types, returns)) = (procedure.name.span(), signature.types());
        let exit =
            Exit { label: syn::Lifetime::new("'procedure", Span::mixed_site()), result: signature.result.clone() };
        if let Some(monitor) = monitor.as_ref().filter(|monitor| monitor.discipline == Discipline::Fixed("Exit")) {
            self.check_signals_come_last(&procedure.body, true, &monitor.name);
        }
        let code = self.frame(Role::Procedure, |this| {
            let instance = monitor.as_ref().map(|monitor| this.open_instance(monitor));
            (this.here().exit, this.here().monitor) = (Some(exit.clone()), monitor.clone());
            let kind = |param: &Param| match &param.ty {
                ty if ty.is_object() => Kind::Object(ty.clone(), param.dimensions),
                ty if param.dimensions > 0 => Kind::Shared(ty.clone(), param.dimensions),
                Type::Rust(ty) if ty.to_string().replace(' ', "").starts_with("&Shared<") => {
                    Kind::Shared(Type::Inferred, 0)
                }
                ty => Kind::Local(Local {
                    mutable: true,
                    ty: Some((ty.clone(), 0)),
                    wholly_plain: !matches!(ty, Type::Rust(_)),
                    borrowed: false,
                }),
            };
            let (params, mark) =
                this.given(signature.params.iter().map(|param| (param.name.clone(), kind(param))).collect(), span);
            let mut body = procedure.body.clone();
            if let Some(Stmt { kind: StmtKind::Expr(_, dropped), .. }) = body.stmts.last_mut() {
                *dropped |= signature.result.is_none();
            }
            let body = this.contending(&body, |this| this.statements(&body, &mark));
            quote!(#instance #params #body)
        });
        let hidden =
            signature.in_monitor.then(|| [code!(span => __inside), code!(span => __index)]).into_iter().flatten();
        let names = hidden
            .chain(signature.params.iter().filter(|param| param.copies_in).map(|Param { name, .. }| quote!(mut #name)));
        let unset = signature.params.iter().filter(|param| !param.copies_in).map(|param| (&param.name, param.tokens()));
        let unset = unset.map(|(name, ty)| code!(span => let mut #name: #ty = ::core::default::Default::default();));
        let outs = signature.params.iter().filter(|param| param.copies_out).map(|param| &param.name);
        let (handle, body, label) = (&signature.handle, self.fresh("body"), exit.label);
        code!(span =>
            #[allow(unused_mut, unused_labels, unused_variables, unused_assignments, unreachable_code, non_snake_case)]
            let #body = |#(#names: #types),*| -> #returns {
                #(#unset)*
                let __result = #label: { #code };
                (__result, #(#outs),*)
            };
            #handle.define(&#body);
        )
    }

    /// Brings a monitor's variables and procedures into scope.
    fn open_instance(&mut self, monitor: &MonitorInfo) -> TokenStream {
        let (variables, span, instances) =
            (monitor.variables.borrow().clone(), monitor.name.span(), &monitor.instances);
        for signature in &monitor.procedures {
            self.bind(
                &syn::parse_str(&signature.name).unwrap_or_else(|_| Ident::new_raw(&signature.name, span)),
                Kind::Procedure(signature.clone()),
                None,
            );
        }
        variables.iter().for_each(|(name, kind)| self.bind(name, kind.clone(), None));
        let names = variables.iter().map(|(name, _)| name);
        let constants = variables.iter().filter(|(_, kind)| matches!(kind, Kind::Local(_))).map(|(name, _)| name);
        code!(span => let (_, #(#names),*) = &#instances[__index]; #(let #constants = ::core::clone::Clone::clone(#constants);)*)
    }

    /// Under signal-and-exit nothing may follow a `signal`. `last` says whether the block ends the procedure.
    fn check_signals_come_last(&mut self, block: &Block, last: bool, monitor: &Ident) {
        for (index, stmt) in block.stmts.iter().enumerate() {
            let next = block.stmts.get(index + 1);
            let returns = |next: &Stmt| matches!(&next.kind, StmtKind::Expr(Expr { kind: ExprKind::Jump(keyword, _, None), .. }, _) if keyword == "return");
            let ends = next.map_or(last, returns);
            let StmtKind::Expr(expr, _) = &stmt.kind else { continue };
            match &expr.kind {
                ExprKind::If(_, then, otherwise) => std::iter::once(then)
                    .chain(otherwise)
                    .for_each(|block| self.check_signals_come_last(block, ends, monitor)),
                ExprKind::Match(_, arms) => {
                    arms.iter().for_each(|arm| self.check_signals_come_last(&arm.body, ends, monitor))
                }
                ExprKind::Block(_, block) => self.check_signals_come_last(block, ends, monitor),
                ExprKind::Loop(looping) => self.check_signals_come_last(&looping.body, false, monitor),
                ExprKind::Call(..) | ExprKind::Method { .. } if !ends && stmt.source.mentions("signal") => {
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
        Monitor { name, dimension, body, .. }: &Monitor,
    ) -> (TokenStream, Vec<(Ident, Kind)>) {
        let Kind::Monitor(info) = self.kind(name) else {
            return (self.error(name.span(), "this name is taken; rename the monitor"), Vec::new());
        };
        let (span, text, instances) = (name.span(), word(name), &info.instances);
        let bounds = dimension.as_ref().map_or(quote!(__co::Bounds::count(1)), |dimension| self.bounds(dimension));
        let index = dimension.as_ref().and_then(|dimension| dimension.name.clone());
        let (start, mut variables) = (self.bindings.len(), Vec::new());
        let mut code = self.unfolded(|this| {
            let mut code: TokenStream = index.iter().map(|index| code!(span => let #index = __name.index();)).collect();
            index.iter().for_each(|index| this.bind(index, Kind::Local(Local { ty: Some((Type::Int, 0)), wholly_plain: true, ..Local::default() }), None));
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
        variables.extend(self.bindings.drain(start..).map(|binding| (binding.name, binding.kind)));
        let owners =
            variables.iter().map(|(name, kind)| if let Kind::Local(_) = kind { name.clone() } else { owner(name) });
        let (label, discipline) = (
            if info.is_array { code!(span => __name) } else { quote!(#text) },
            match &info.discipline {
                Discipline::Fixed(variant) => Ident::new(variant, span).into_token_stream(),
                Discipline::Chosen(name) => code!(span => __named(#name)),
            },
        );
        code.extend(code!(span => (__co::Monitor::new(#label, __co::Discipline::#discipline, ()), #(#owners),*)));
        self.seal(&variables, |variable| {
            format!("`{variable}` is private to the monitor `{name}`; use it through a procedure, as in `{name}.p()`")
        });
        info.variables.replace(variables);
        let make = code!(span => |__name, ()| { #code });
        let array = quote_spanned!(span => __co::Array::declare(#text, [#bounds], __co::Fill::All(()), #make));
        (code!(span => let #instances = #array;), vec![(name.clone(), Kind::Monitor(info.clone()))])
    }

    fn guarded_variables(&mut self, decls: &[Decl]) -> TokenStream {
        let declare = |decl| {
            let (code, names) = self.declaration(decl, Storage::Guarded);
            names.into_iter().for_each(|(name, kind)| self.bind(&name, kind, None));
            code
        };
        decls.iter().map(declare).collect()
    }

    /// Makes a use of these names an error, unless they mean something else here.
    fn seal(&mut self, variables: &[(Ident, Kind)], reason: impl Fn(&Ident) -> String) {
        for (name, _) in variables {
            if self.find(&word(name)).is_none() {
                self.bind(name, Kind::Sealed(reason(name)), None);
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
        let Some(signature) = monitor.procedures.iter().find(|signature| signature.name == text) else {
            let known: Vec<&str> = monitor.procedures.iter().map(|signature| signature.name.as_str()).collect();
            return self.error(
                span,
                format!("the monitor `{}` has no procedure `{text}`; it has: {}", monitor.name, known.join(", ")),
            );
        };
        let (index, brackets) = match (&receiver.kind, monitor.is_array) {
            (ExprKind::Name(_), false) => (quote!(0_i64), String::new()),
            (ExprKind::Index(_, brackets, indices), true) if indices.len() == 1 => {
                (self.value(&indices[0]), brackets.source_text().unwrap_or_default())
            }
            _ => {
                return self.error(
                    receiver.span,
                    format!("call a monitor as `M.{text}(...)`, and one of an array as `M[i].{text}(...)`"),
                );
            }
        };
        let site = self.call_site(
            receiver.span,
            format!("{}{brackets}.{text}({})", monitor.name, if args.is_empty() { "" } else { "..." }),
        );
        let (instances, inside) = (&monitor.instances, self.fresh("inside"));
        let select = code!(span => let __at = __co::Integer::int(#index););
        let at = code!(span => __at);
        let instance = quote_spanned!(span => #instances[#at]);
        let enter = (code!(span => let #inside = #instance.0.__call(#site);), code!(span => &#inside, __at,));
        let call = self.procedure_call(signature, Some(enter), span, span, args);
        code!(span => ({ #select #call }))
    }

    /// A call. `enter` is the statement that enters a monitor, and the arguments that it adds.
    pub(super) fn procedure_call(
        &mut self,
        signature: &Signature,
        enter: Option<(TokenStream, TokenStream)>,
        span: Span,
        parens: Span,
        args: &[Expr],
    ) -> TokenStream {
        if args.len() != signature.params.len() {
            return self.error(
                parens,
                format!(
                    "`{}` takes {} argument(s), not {}; give one for each parameter",
                    signature.name,
                    signature.params.len(),
                    args.len()
                ),
            );
        }
        self.heavy += 1;
        if signature.has_critical {
            self.note_critical();
        }
        let (mut before, mut given, mut outs, mut after) =
            (TokenStream::new(), Vec::new(), Vec::new(), TokenStream::new());
        for (param, arg) in signature.params.iter().zip(args) {
            let name = self.fresh("argument");
            if param.copies_in {
                let is_variable = param.is_borrowed()
                    || matches!(&param.ty, Type::Rust(ty) if ty.to_string().contains("Shared")) && self.is_cell(arg);
                let value = match &arg.kind {
                    ExprKind::Name(_) | ExprKind::Index(..) if is_variable => self.borrow(&quote!(&), false, arg, ""),
                    _ => self.value_as(arg, Some(&param.ty)),
                };
                let ty = param.tokens();
                before.extend(code!(arg.span => let #name: #ty = #value;));
                given.push(name.clone());
            }
            if param.copies_out {
                let assign = self.assign_from(arg, &name);
                after.extend(quote!(#assign;));
                outs.push(name);
            }
        }
        let (enter, hidden) = enter.unwrap_or_else(|| {
            (
                TokenStream::new(),
                if signature.in_monitor { code!(span => __inside, __index,) } else { TokenStream::new() },
            )
        });
        let handle = &signature.handle;
        let body = quote_spanned!(span => #handle.body());
        code!(span => ({ #before let (__result, #(#outs),*) = { #enter #body(#hidden #(#given),*) }; #after __result }))
    }

    /// `wait(c)`, `c.signal()` and the like.
    pub(super) fn condition_call(&mut self, name: &Ident, condition: &Expr, args: &[Expr]) -> TokenStream {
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
        let (condition, args, inside) =
            (self.borrow(&quote!(&), false, condition, ""), self.values(args), code!(span => __inside));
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

    pub(super) fn resource(&mut self, name: &Ident, decls: &[Decl]) -> (TokenStream, Vec<(Ident, Kind)>) {
        let (start, text) = (self.bindings.len(), word(name));
        let code = self.guarded_variables(decls);
        let bindings: Vec<Binding> = self.bindings.drain(start..).collect();
        let variables: Vec<_> = bindings.iter().map(|binding| (binding.name.clone(), binding.kind.clone())).collect();
        let owners =
            variables.iter().map(|(name, kind)| if let Kind::Local(_) = kind { name.clone() } else { owner(name) });
        let (whole, own) = (owner(name), code!(name.span() => (__co::Resource::new(#text, ()), #(#owners),*)));
        self.seal(&variables, |variable| {
            format!("`{variable}` belongs to the resource `{name}`; use it inside `region {name} {{ ... }}`")
        });
        (code!(name.span() => let #whole = { #code #own };), vec![(name.clone(), Kind::Resource(Rc::new(bindings)))])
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
        let header = source.text.split('{').next().unwrap_or_default().trim().to_owned();
        let (site, whole) = (self.call_site(span, header), owner(resource));
        self.scoped(|this| {
            variables.iter().for_each(|variable| this.bind(&variable.name, variable.kind.clone(), None));
            let names = variables.iter().map(|variable| &variable.name);
            let constants = variables
                .iter()
                .filter(|variable| matches!(variable.kind, Kind::Local(_)))
                .map(|variable| &variable.name);
            let (condition, body) =
                (condition.map_or(quote!(true), |condition| this.condition(condition)), this.inner_block(body));
            code!(span => {
                #[allow(unused_variables, non_snake_case)]
                let (__resource, #(#names),*) = &#whole;
                #(let #constants = ::core::clone::Clone::clone(#constants);)*
                let __region = __resource.__enter(#site, || #condition);
                #body;
            };)
        })
    }

    pub(super) fn operation_call(
        &mut self,
        operation: &Expr,
        fields: &[Type],
        parens: Span,
        args: &[Expr],
    ) -> TokenStream {
        self.forbid_in_action(operation.span, "wait for a call to be served");
        let site = self.call_site(operation.span, format!("call {}", written(operation, parens)));
        let (place, message) = (self.place(operation), self.fields(operation, Some(fields), args));
        code!(operation.span => #place.__call(__co::Site::label(#site), #message))
    }
}
