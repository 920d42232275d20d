//! Procedures.
//!
//! A procedure is a closure, so that it sees the listing's variables. Its name is declared at the
//! top of its block, and its body is defined as soon as all that it mentions is declared, so
//! procedures may call themselves and each other in any order.

use std::cell::RefCell;
use std::rc::Rc;

use proc_macro2::{Ident, Span, TokenStream};
use quote::{quote, quote_spanned};

use super::Expander;
use super::monitor::MonitorInfo;
use super::scope::{Exit, Kind, Local, Role};
use crate::ast::{
    Block, Discipline, Expr, ExprKind, Monitor, Param, Procedure, Stmt, StmtKind, Type, word,
};

pub struct Signature {
    pub name: String,
    handle: Ident,
    params: Vec<Param>,
    result: Option<Type>,
    pub has_critical: bool,
    in_monitor: bool,
}

/// A procedure whose body is still to be defined.
pub struct Routine<'a> {
    procedure: &'a Procedure,
    signature: Rc<Signature>,
    monitor: Option<Rc<MonitorInfo>>,
    /// The statement before which it is defined.
    due: usize,
}

impl Routine<'_> {
    pub fn name(&self) -> String {
        self.signature.name.clone()
    }
}

pub fn declared_names(stmt: &Stmt) -> Vec<&Ident> {
    match &stmt.kind {
        StmtKind::Declare(decls, _) => decls.iter().map(|decl| &decl.name).collect(),
        StmtKind::Let { pattern, .. } => pattern.names.iter().map(|(name, _)| name).collect(),
        StmtKind::Monitor(Monitor { name, .. }) | StmtKind::Resource(name, _) => vec![name],
        _ => Vec::new(),
    }
}

fn procedures(block: &Block) -> impl Iterator<Item = &Procedure> {
    block.stmts.iter().filter_map(|stmt| {
        if let StmtKind::Procedure(procedure) = &stmt.kind {
            Some(procedure)
        } else {
            None
        }
    })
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
        let hidden = self
            .in_monitor
            .then(|| [quote!(&__co::Inside<'_>), quote!(i64)])
            .into_iter()
            .flatten();
        let (result, outs) = (
            self.result.as_ref().map_or(quote!(()), Type::tokens),
            self.params
                .iter()
                .filter(|param| param.copies_out)
                .map(Param::tokens),
        );
        (
            hidden
                .chain(
                    self.params
                        .iter()
                        .filter(|param| param.copies_in)
                        .map(Param::tokens),
                )
                .collect(),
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
                    procedure.body.mentions(&word(name))
                        && !procedure.params.iter().any(|param| param.name == **name)
                };
                let is_needed = |(at, other): &(usize, &Stmt)| {
                    (*at < index || !matches!(other.kind, StmtKind::Let { .. }))
                        && declared_names(other).iter().any(uses)
                };
                block
                    .stmts
                    .iter()
                    .enumerate()
                    .rfind(is_needed)
                    .map_or(0, |(at, _)| at + 1)
            };
            match &stmt.kind {
                StmtKind::Item(name) => {
                    self.has_local_macros |= stmt.source.text.starts_with("macro_rules");
                    name.iter().for_each(|name| self.bind(name, Kind::Item));
                }
                StmtKind::Procedure(procedure) => {
                    let signature = self.signature(procedure, block, false);
                    if routines.iter().any(|other| {
                        other.monitor.is_none() && other.signature.name == signature.name
                    }) {
                        self.error(
                            procedure.name.span(),
                            format!(
                                "there is already a procedure `{}`; rename one",
                                signature.name
                            ),
                        );
                    }
                    self.bind(&procedure.name, Kind::Procedure(signature.clone()));
                    routines.push(Routine {
                        procedure,
                        signature,
                        monitor: None,
                        due: due(procedure),
                    });
                }
                StmtKind::Monitor(Monitor {
                    name,
                    dimension,
                    discipline,
                    body,
                    ..
                }) => {
                    let signatures: Vec<_> = procedures(body)
                        .map(|procedure| self.signature(procedure, body, true))
                        .collect();
                    let (instances, is_array) = (self.fresh("monitor"), dimension.is_some());
                    let info = Rc::new(MonitorInfo {
                        name: name.clone(),
                        instances,
                        is_array,
                        discipline: discipline.clone(),
                        procedures: signatures.clone(),
                        variables: RefCell::default(),
                    });
                    self.bind(name, Kind::Monitor(info.clone()));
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
        let declare = |Routine {
                           signature,
                           procedure,
                           ..
                       }: &Routine<'_>| {
            let (handle, (params, result)) = (&signature.handle, signature.types());
            code!(procedure.name.span() => let #handle = __co::Procedure::<dyn ::core::ops::Fn(#(#params),*) -> #result + ::core::marker::Sync + '_>::declare();)
        };
        (routines.iter().map(declare).collect(), routines)
    }

    fn signature(
        &mut self,
        procedure: &Procedure,
        block: &Block,
        in_monitor: bool,
    ) -> Rc<Signature> {
        let (mut params, mut result) = (procedure.params.clone(), procedure.result.clone());
        if procedure.serves {
            let decls = block.stmts.iter().flat_map(|stmt| {
                if let StmtKind::Declare(decls, _) = &stmt.kind {
                    &decls[..]
                } else {
                    &[]
                }
            });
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
        let name = word(&procedure.name);
        let handle = self.fresh("procedure");
        let has_critical = self.holds_critical(procedure, &Vec::from_iter(procedures(block)));
        Rc::new(Signature {
            name,
            handle,
            params,
            result,
            has_critical,
            in_monitor,
        })
    }

    /// Defines the procedures that are due before the statement with this index.
    pub(super) fn define_due(
        &mut self,
        routines: &mut Vec<Routine<'_>>,
        index: usize,
    ) -> TokenStream {
        let due: Vec<_> = routines
            .extract_if(.., |routine| routine.due <= index)
            .collect();
        due.iter().map(|routine| self.define(routine)).collect()
    }

    fn define(
        &mut self,
        Routine {
            procedure,
            signature,
            monitor,
            ..
        }: &Routine<'_>,
    ) -> TokenStream {
        let (span, (types, returns)) = (procedure.name.span(), signature.types());
        let exit = Exit {
            label: syn::Lifetime::new("'procedure", Span::mixed_site()),
            result: signature.result.clone(),
        };
        if let Some(monitor) = monitor
            .as_ref()
            .filter(|monitor| monitor.discipline == Discipline::Fixed("Exit"))
        {
            self.check_signals_come_last(&procedure.body, true, &monitor.name);
        }
        let (code, frame) = self.frame(Role::Procedure, |this| {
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
                    ..Local::default()
                }),
            };
            let (params, mark) = this.given(
                signature
                    .params
                    .iter()
                    .map(|param| (param.name.clone(), kind(param)))
                    .collect(),
            );
            let mut body = procedure.body.clone();
            if let Some(Stmt {
                kind: StmtKind::Expr(_, dropped),
                ..
            }) = body.stmts.last_mut()
            {
                *dropped |= signature.result.is_none();
            }
            let body = this.statements(&body, &mark);
            quote!(#instance #params #body)
        });
        self.capture(&frame.outer);
        let hidden = signature
            .in_monitor
            .then(|| [code!(span => __inside), code!(span => __index)])
            .into_iter()
            .flatten();
        let names = hidden.chain(
            signature
                .params
                .iter()
                .filter(|param| param.copies_in)
                .map(|Param { name, .. }| quote!(mut #name)),
        );
        let unset = signature
            .params
            .iter()
            .filter(|param| !param.copies_in)
            .map(|param| (&param.name, param.tokens()));
        let unset = unset.map(
            |(name, ty)| code!(span => let mut #name: #ty = ::core::default::Default::default();),
        );
        let outs = signature
            .params
            .iter()
            .filter(|param| param.copies_out)
            .map(|param| &param.name);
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
        self.note_mark();
        if signature.has_critical {
            self.note_critical();
        }
        let (mut before, mut given, mut outs, mut after) = (
            TokenStream::new(),
            Vec::new(),
            Vec::new(),
            TokenStream::new(),
        );
        for (param, arg) in signature.params.iter().zip(args) {
            let name = self.fresh("argument");
            if param.copies_in {
                let is_variable = param.is_borrowed()
                    || matches!(&param.ty, Type::Rust(ty) if ty.to_string().contains("Shared"))
                        && self.is_cell(arg);
                let value = match &arg.kind {
                    ExprKind::Name(_) | ExprKind::Index(..) if is_variable => {
                        self.borrow(&quote!(&), false, arg, "")
                    }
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
                if signature.in_monitor {
                    code!(span => __inside, __index,)
                } else {
                    TokenStream::new()
                },
            )
        });
        let handle = &signature.handle;
        let body = quote_spanned!(span => #handle.body());
        code!(span => ({ #before let (__result, #(#outs),*) = { #enter #body(#hidden #(#given),*) }; #after __result }))
    }
}
