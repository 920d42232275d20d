//! Statements.

use std::collections::BTreeMap;

use super::{Arm, Decl, Expr, Monitor, Name, Procedure, Process, Quantifier};
use crate::message::At;
use crate::notation::Habit;
use crate::text::sections::Section as Announced;

pub type Block = Vec<Stmt>;

/// The label of each statement that has one, by the statement's place and text. They stand beside
/// the tree, so that no rule about its shape has to look past them.
pub type Labels = BTreeMap<(At, String), String>;

#[derive(Clone, Debug)]
pub struct Stmt {
    pub at: At,
    /// What reports show of it: all of a simple statement, and the head of any other.
    pub text: String,
    pub kind: StmtKind,
}

impl Stmt {
    /// Whether it is an assertion in braces.
    pub fn is_of_outline(&self) -> bool {
        matches!(self.kind, StmtKind::Assert(_)) && self.text.starts_with('{')
    }
}

#[derive(Clone, Debug)]
pub enum StmtKind {
    Skip,
    /// Words that stand for work.
    Prose,
    /// A comment on a line of its own, or in the place of a body.
    Comment,
    Expr(Expr),
    /// `writeln` or `cout`, with the section that the process says it is in.
    Print(Vec<Expr>, Option<Announced>),
    Declare(Vec<Decl>),
    /// The names of an enumeration's values.
    Symbols(Vec<Name>),
    Procedure(Procedure),
    Monitor(Box<Monitor>),
    Resource(Name, Block),
    Process(Process),
    Co(Vec<Arm>),
    Block(Block),
    If {
        test: Expr,
        then: Block,
        otherwise: Block,
    },
    Loop(Loop),
    For(Vec<Quantifier>, Block),
    Break,
    Continue,
    Return(Option<Expr>),
    Atomic(Option<Expr>, Block),
    Region {
        resource: Name,
        condition: Option<Expr>,
        body: Block,
    },
    Transfer(Transfer),
    Guarded {
        repeats: bool,
        guards: Vec<Guard>,
    },
    /// `handle = fork S`.
    Fork(Option<Expr>, Block),
    /// `result = join handle`.
    Join(Option<Expr>, Expr),
    /// `barrier;`
    Barrier,
    Critical(Option<Section>, Block),
    Noncritical(Block),
    Assert(Expr),
    Invariant(Expr),
    Bound(Expr),
    Reach(Name),
    LeadsTo(Name, Name),
    /// `L:` and `goto L`, which the parser has made loops and branches of when it is done.
    Label(Name),
    Goto(Name),
    /// `assume servers;`, which keeps that guess on under `--strict`.
    Assume(Habit),
}

/// `while`, `do ... while` and `for (init; test; step)`.
#[derive(Clone, Debug)]
pub struct Loop {
    pub init: Block,
    pub test: Option<Expr>,
    pub body: Block,
    /// What follows each round, also after a `continue`.
    pub step: Block,
}

#[derive(Clone, Debug)]
pub struct Section {
    pub is_reading: bool,
    /// A name, with or without indices.
    pub name: Expr,
}

#[derive(Clone, Debug)]
pub enum Transfer {
    Send {
        channel: Expr,
        args: Vec<Expr>,
        waits: bool,
    },
    Receive {
        channel: Expr,
        args: Vec<Expr>,
    },
    Port(Port),
    /// `in f(x) by E`.
    Accept {
        operation: Expr,
        params: Vec<Expr>,
        by: Option<Expr>,
    },
}

/// `B[i]!name(a, b)` or `A[*]?name(x, y)`.
#[derive(Clone, Debug)]
pub struct Port {
    pub peer: Name,
    /// Empty if any member will do.
    pub indices: Vec<Expr>,
    pub is_output: bool,
    /// Whether it is `send(x, P)`, which need not wait for its receiver.
    pub may_go_on: bool,
    pub name: Option<Name>,
    pub args: Vec<Expr>,
}

#[derive(Clone, Debug)]
pub struct Guard {
    pub at: At,
    /// Its text, up to the arrow.
    pub text: String,
    /// With one, it stands for a guard for each value.
    pub quantifier: Option<Quantifier>,
    pub condition: Option<Expr>,
    /// Whether it is `else`, which is open if no other is.
    pub is_default: bool,
    pub transfer: Option<Transfer>,
    pub body: Block,
}
