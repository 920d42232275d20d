//! The course's own constructs: processes, procedures, monitors and messages.

use std::cell::OnceCell;
use std::rc::Rc;

use proc_macro2::{Ident, Span};

use super::{
    Binding, Block, Bounds, Decl, Domain, Exit, Expr, LoopShape, MonitorInfo, Name, Role, Signature,
};
use crate::ast::{Entry, Pattern, Source, Type};

/// An arm of a `co`, or a process. With quantifiers it is a *family* of them.
#[derive(Clone)]
pub struct Arm {
    /// Its name in reports.
    pub name: String,
    pub role: Role,
    pub is_daemon: bool,
    /// Whether it is an arm of `co_values!`.
    pub gives_value: bool,
    pub quantifiers: Vec<Quantifier>,
    /// Whether the quantifiers are ranges without `st`, none of which depends on another.
    pub is_grid: bool,
    /// Whether it is a family that says `barrier;`.
    pub has_barrier: bool,
    /// If it uses ports, the number of the processes that start together with it.
    pub company: Option<usize>,
    /// The quantifiers' variables.
    pub bindings: Vec<Binding>,
    pub body: Block,
}

#[derive(Clone)]
pub struct Quantifier {
    pub pattern: Pattern,
    pub domain: Domain,
    pub such_that: Option<Expr>,
    pub source: Source,
}

/// Processes that start together.
#[derive(Clone)]
pub struct Processes {
    pub arms: Vec<Arm>,
    pub ports: Vec<Rc<Port>>,
    pub rest: Option<Rest>,
}

/// A copy of all that `main` has left to do after its daemons.
#[derive(Clone)]
pub struct Rest {
    /// The shared variables, monitors and resources in sight.
    pub outcomes: Vec<Binding>,
    pub block: Block,
}

#[derive(Clone)]
pub struct Fork {
    pub source: Source,
    /// The new process's name in reports.
    pub name: String,
    pub handed: Vec<Handed>,
    /// One expression. If that is a call, hidden names stand for the arguments that are handed
    /// over.
    pub body: Block,
}

/// An argument that the forker evaluates, and the new process owns.
#[derive(Clone)]
pub struct Handed {
    pub name: Ident,
    pub value: Expr,
}

/// The definition of a procedure.
#[derive(Clone)]
pub struct Procedure {
    pub signature: Rc<Signature>,
    pub instance: Option<Instance>,
    pub params: Vec<Binding>,
    pub body: Block,
}

/// A monitor, as one of its procedures sees it.
#[derive(Clone)]
pub struct Instance {
    pub monitor: Rc<MonitorInfo>,
    pub variables: Vec<Binding>,
}

/// The declaration of a monitor, without its procedures.
#[derive(Clone)]
pub struct Monitor {
    pub binding: Binding,
    pub info: Rc<MonitorInfo>,
    pub entry: Option<Entry>,
    pub bounds: Option<Bounds>,
    /// The name under which each of an array knows its own index.
    pub index: Option<Ident>,
    pub setup: Vec<Setup>,
    pub variables: Vec<Binding>,
    /// Whether its variables' last values are a part of the program's outcome.
    pub is_outcome: bool,
}

/// A part of a monitor's initialisation.
#[derive(Clone)]
pub enum Setup {
    Declare(Decl),
    Run(Block),
}

#[derive(Clone)]
pub struct Resource {
    pub binding: Binding,
    pub decls: Vec<Decl>,
    pub variables: Vec<Binding>,
    pub is_outcome: bool,
}

#[derive(Clone)]
pub struct Region {
    pub resource: Name,
    pub variables: Vec<Binding>,
    pub condition: Option<Expr>,
    pub body: Block,
}

/// `c(a, b)`, with as many fields as `c` is declared with.
#[derive(Clone)]
pub struct Message {
    pub channel: Expr,
    pub args: Vec<Expr>,
}

/// Guarded `if`, `do` or `in`.
#[derive(Clone)]
pub struct Guarded {
    pub guards: Vec<Guard>,
    /// The loop, if it is a `do`.
    pub repeats: Option<LoopShape>,
}

#[derive(Clone)]
pub struct Guard {
    /// Its text, up to the arrow.
    pub text: String,
    pub condition: Option<Expr>,
    pub transfer: Option<Transfer>,
    pub body: Block,
}

/// The messages of one name from one declared process or family to another.
pub struct Port {
    /// Tells it from every other port of the macro call.
    pub number: usize,
    /// The number of the processes that start together with its two ends.
    pub company: usize,
    /// Its name in reports.
    pub name: String,
    /// Filled in when all its uses are known.
    pub(in crate::resolve) info: OnceCell<PortInfo>,
}

pub struct PortInfo {
    pub fields: Vec<Type>,
    pub has_output_guard: bool,
}

impl Port {
    pub fn info(&self) -> &PortInfo {
        self.info.get().expect("its processes have been resolved")
    }
}

/// An input or an output.
#[derive(Clone)]
pub struct PortUse {
    pub port: Rc<Port>,
    pub span: Span,
    pub is_output: bool,
    /// The indices of the process at the other end, or `None` if any will do.
    pub members: Option<Vec<Expr>>,
    pub args: Vec<Expr>,
}

/// The communication in a guard.
#[derive(Clone)]
pub enum Transfer {
    Port(PortUse),
    Receive(Message),
    Accept(Accept),
}

/// `f(x) and B by E`: the condition is the guard's, and sees the parameters.
#[derive(Clone)]
pub struct Accept {
    pub operation: Expr,
    pub params: Vec<Binding>,
    pub by: Option<Expr>,
    pub exit: Exit,
}
