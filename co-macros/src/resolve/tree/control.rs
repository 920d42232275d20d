//! Branches and loops.

use proc_macro2::{Span, TokenStream};

use super::{Binding, BindingId, Block, Expr};
use crate::ast::{Pattern, Source, Type};

#[derive(Clone)]
pub struct If {
    pub test: Box<Expr>,
    /// The text of `if` and the test.
    pub source: Source,
    pub then: Branch,
    pub otherwise: Option<Branch>,
}

/// A block, with the names that a pattern or a condition has bound for it.
#[derive(Clone)]
pub struct Branch {
    pub bindings: Vec<Binding>,
    pub body: Block,
}

#[derive(Clone)]
pub struct MatchArm {
    pub attrs: TokenStream,
    pub pattern: Pattern,
    pub guard: Option<Expr>,
    pub branch: Branch,
}

#[derive(Clone)]
pub struct Loop {
    pub label: TokenStream,
    pub source: Source,
    pub head: Head,
    pub round: Branch,
    pub shape: LoopShape,
}

#[derive(Clone)]
pub enum Head {
    For(Pattern, Domain),
    Repeat(Repetition),
}

/// `loop`, `while (test)` or `for (init; test; step)`.
#[derive(Clone)]
pub struct Repetition {
    pub init: Option<Block>,
    pub test: Option<Box<Expr>>,
    pub step: Option<Block>,
    /// Whether it does nothing but test again.
    pub is_busy: bool,
}

/// What the text shows of a loop.
#[derive(Clone, Copy)]
pub struct LoopShape {
    /// The bindings from this one on are made in its rounds.
    pub first_own: BindingId,
    /// Whether a jump leaves it.
    pub is_left: bool,
    /// Whether a `break` does, or a `continue` of a loop around it.
    pub is_broken: bool,
    /// Whether no loop of its frame stands around it.
    pub is_outermost: bool,
    pub starts_with_critical: bool,
    pub has_noncritical: bool,
}

#[derive(Clone)]
pub enum Domain {
    Iterator(Box<Expr>),
    Steps {
        first: Box<Expr>,
        last: Box<Expr>,
        by: Option<Box<Expr>>,
    },
}

impl Domain {
    pub fn span(&self) -> Span {
        match self {
            Domain::Iterator(iterator) => iterator.span,
            Domain::Steps { first, .. } => first.span,
        }
    }
}

/// Where `return` goes.
#[derive(Clone)]
pub struct Exit {
    pub from: Served,
    pub result: Option<Type>,
}

/// What serves a call.
#[derive(Clone, Copy, PartialEq)]
pub enum Served {
    Procedure,
    Rendezvous,
}
