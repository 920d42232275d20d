//! Procedures.
//!
//! A procedure is a closure, so that it sees the listing's variables. Its name is declared at the
//! top of its block, and its body is defined as soon as all that it mentions is declared, so
//! procedures may call themselves and each other in any order.

use std::cell::RefCell;
use std::rc::Rc;

use proc_macro2::{Ident, Span};

use crate::ast::{self, Discipline, Param, StmtKind, Type, word};
use crate::file::STARTERS;
use crate::resolve::Resolver;
use crate::resolve::tree::{
    Binding, Declared, Exit, Expr, Kind, Local, MonitorInfo, Procedure, Role, Served, Signature,
};

/// A procedure whose body is still to be defined.
pub struct Undefined<'a> {
    procedure: &'a ast::Procedure,
    signature: Rc<Signature>,
    monitor: Option<Rc<MonitorInfo>>,
    /// The statement before which it is defined.
    due: usize,
}

impl Undefined<'_> {
    pub fn name(&self) -> String {
        word(&self.signature.name)
    }

    pub fn signature(&self) -> Rc<Signature> {
        self.signature.clone()
    }
}

impl Resolver {
    /// Declares the items, procedures and monitors of a block.
    pub fn predeclare<'a>(&mut self, block: &'a ast::Block) -> Vec<Undefined<'a>> {
        let mut undefined: Vec<Undefined<'a>> = Vec::new();
        for (index, stmt) in block.stmts.iter().enumerate() {
            match &stmt.kind {
                StmtKind::Item(name) => {
                    self.has_local_macros |= stmt.source.text.starts_with("macro_rules");
                    if let Some(name) = name {
                        self.bind(name, Kind::Item);
                    }
                }
                StmtKind::Procedure(procedure) => {
                    let signature = Rc::new(self.signature(procedure, block));
                    let name = word(&procedure.name);
                    if undefined
                        .iter()
                        .any(|other| other.monitor.is_none() && other.name() == name)
                    {
                        let message = format!("there is already a procedure `{name}`; rename one");
                        self.error(procedure.name.span(), message);
                    }
                    self.bind(&procedure.name, Kind::Procedure(signature.clone()));
                    let due = due(procedure, block, index);
                    undefined.push(Undefined {
                        procedure,
                        signature,
                        monitor: None,
                        due,
                    });
                }
                StmtKind::Monitor(monitor) => {
                    let info = self.predeclare_monitor(monitor);
                    for (procedure, signature) in
                        procedures(&monitor.body).into_iter().zip(&info.procedures)
                    {
                        undefined.push(Undefined {
                            procedure,
                            signature: signature.clone(),
                            monitor: Some(info.clone()),
                            due: due(procedure, block, index).max(index + 1),
                        });
                    }
                }
                _ => {}
            }
        }
        undefined
    }

    fn predeclare_monitor(&mut self, monitor: &ast::Monitor) -> Rc<MonitorInfo> {
        let mut signatures = Vec::new();
        for procedure in procedures(&monitor.body) {
            let mut signature = self.signature(procedure, &monitor.body);
            signature.in_monitor = true;
            signatures.push(Rc::new(signature));
        }
        let info = Rc::new(MonitorInfo {
            name: monitor.name.clone(),
            number: self.next_number(),
            is_array: monitor.dimension.is_some(),
            discipline: monitor.discipline.clone(),
            procedures: signatures,
            variables: RefCell::default(),
        });
        self.bind(&monitor.name, Kind::Monitor(info.clone()));
        info
    }

    /// The signature of a procedure of this block.
    fn signature(&mut self, procedure: &ast::Procedure, block: &ast::Block) -> Signature {
        let mut signature = Signature {
            name: procedure.name.clone(),
            number: self.next_number(),
            params: procedure.params.clone(),
            result: procedure.result.clone(),
            has_critical: self.holds_critical(procedure, &procedures(block)),
            in_monitor: false,
        };
        if procedure.serves {
            self.take_types_from_operation(&mut signature, block);
        }
        signature
    }

    fn take_types_from_operation(&mut self, signature: &mut Signature, block: &ast::Block) {
        let name = &signature.name;
        let is_typed = !signature
            .params
            .iter()
            .any(|param| matches!(param.ty, Type::Inferred));
        match declared_type(name, block) {
            Some(Type::Operation { fields, result }) if fields.len() == signature.params.len() => {
                for (param, ty) in signature.params.iter_mut().zip(fields) {
                    param.ty = ty.clone();
                }
                signature.result = result.as_deref().cloned();
            }
            None if is_typed => {}
            _ => {
                let message = format!(
                    "a `proc` serves an operation with as many parameters; declare \
                     `op {name}(...);` beside it"
                );
                self.error(name.span(), message);
            }
        }
    }

    /// Whether a procedure's text has a `critical`, or a call of one that does. `others` are the
    /// procedures of its block.
    fn holds_critical(&self, procedure: &ast::Procedure, others: &[&ast::Procedure]) -> bool {
        let body = &procedure.body;
        if STARTERS.iter().any(|word| body.mentions(word)) {
            return false;
        }
        let calls_known = self.scope.iter().any(|binding| match &binding.kind {
            Kind::Procedure(known) => known.has_critical && body.mentions(&word(&binding.ident)),
            _ => false,
        });
        if calls_known || procedure.has_section {
            return true;
        }
        // Each step leaves one procedure out, so the search ends even if they call each other.
        let mut rest = others.to_vec();
        rest.retain(|other| !std::ptr::eq(*other, procedure));
        let leads_to_one = |other: &&ast::Procedure| {
            body.mentions(&word(&other.name)) && self.holds_critical(other, &rest)
        };
        rest.iter().any(|other| other.has_section) && rest.iter().any(leads_to_one)
    }

    /// Defines the procedures that are due before the statement with this index.
    pub fn define_due(
        &mut self,
        undefined: &mut Vec<Undefined<'_>>,
        index: usize,
    ) -> Vec<Procedure> {
        let due = undefined.extract_if(.., |procedure| procedure.due <= index);
        due.map(|procedure| self.define(procedure)).collect()
    }

    fn define(&mut self, undefined: Undefined<'_>) -> Procedure {
        let Undefined {
            procedure,
            signature,
            monitor,
            ..
        } = undefined;
        if let Some(monitor) = &monitor
            && monitor.discipline == Discipline::Exit
        {
            self.check_signals_come_last(&procedure.body, true, &monitor.name);
        }
        let (defined, _) = self.frame(Role::Procedure, |this| {
            let instance = monitor.as_ref().map(|monitor| this.open_instance(monitor));
            this.here().monitor = monitor;
            this.here().exit = Some(Exit {
                from: Served::Procedure,
                result: signature.result.clone(),
            });
            let params = signature.params.iter();
            let params: Vec<Binding> = params
                .map(|param| this.bind(&param.name, param_kind(param)))
                .collect();
            this.watch_copies(&signature, &params);
            this.warn_of_redeclared(&params, &procedure.body);
            let body = this.body_with_result(&procedure.body, signature.result.is_some());
            Procedure {
                instance,
                params,
                body,
                signature,
            }
        });
        let Signature { name, result, .. } = &*defined.signature;
        if let Some(result) = result
            && result.is_of_course()
            && defined.body.can_end_without_value()
        {
            let message = format!(
                "`{name}` must return {}, but can come to its end without a `return`; add one \
                 there",
                result.described()
            );
            self.error(name.span(), message);
        }
        defined
    }

    /// The arguments of a call of a procedure. A wrong count is blamed on `span`.
    pub fn procedure_arguments(
        &mut self,
        signature: &Signature,
        span: Span,
        args: &[ast::Expr],
    ) -> Option<Vec<Expr>> {
        let expected = signature.params.len();
        let given = args.len();
        if given != expected {
            let name = word(&signature.name);
            let message = format!(
                "`{name}` takes {expected} argument(s), not {given}; give one for each parameter"
            );
            return self.refuse(span, message);
        }
        let mut resolved = Vec::new();
        for (param, arg) in signature.params.iter().zip(args) {
            // An `inout` argument must do as both.
            let value = param.copies_in().then(|| self.expr(arg));
            let destination = param.copies_out().then(|| self.destination(arg));
            resolved.extend(destination.or(value));
        }
        for (param, arg) in signature.params.iter().zip(&resolved) {
            self.check_argument(param, arg);
        }
        self.note_copied(signature, &resolved);
        Some(resolved)
    }
}

fn procedures(block: &ast::Block) -> Vec<&ast::Procedure> {
    let mut procedures = Vec::new();
    for stmt in &block.stmts {
        if let StmtKind::Procedure(procedure) = &stmt.kind {
            procedures.push(procedure);
        }
    }
    procedures
}

/// The type with which the block declares a name.
fn declared_type<'a>(name: &Ident, block: &'a ast::Block) -> Option<&'a Type> {
    for stmt in &block.stmts {
        if let StmtKind::Declare(decls) | StmtKind::Shared(decls) = &stmt.kind
            && let Some(decl) = decls.iter().find(|decl| decl.name == *name)
        {
            return Some(&decl.ty);
        }
    }
    None
}

/// The statement before which a procedure, written at `index` of the block, can be defined. A `let`
/// after it is out of its sight, as in Rust.
fn due(procedure: &ast::Procedure, block: &ast::Block, index: usize) -> usize {
    let uses = |name: &Ident| procedure.uses(&word(name));
    for (at, other) in block.stmts.iter().enumerate().rev() {
        let is_in_sight = at < index || !matches!(other.kind, StmtKind::Let(_));
        if is_in_sight && other.declared_names().into_iter().any(uses) {
            return at + 1;
        }
    }
    0
}

fn param_kind(param: &Param) -> Kind {
    let declared = Declared {
        ty: param.ty.clone(),
        dimensions: param.dimensions,
    };
    match &param.ty {
        ty if ty.is_object() => Kind::Object(declared),
        _ if param.dimensions > 0 => Kind::Shared(declared),
        Type::Rust(ty) if ty.to_string().replace(' ', "").starts_with("&Shared<") => {
            Kind::Shared(Declared::single(Type::Inferred))
        }
        ty => Kind::Local(Local {
            mutable: true,
            declared: Some(declared),
            wholly_plain: !matches!(ty, Type::Rust(_)),
            ..Local::default()
        }),
    }
}
