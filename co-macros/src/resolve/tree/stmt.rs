//! Blocks, statements and declarations.

use std::collections::BTreeSet;
use std::rc::Rc;

use proc_macro2::{Ident, Span, TokenStream};

use super::{
    Binding, BindingId, Declared, Expr, Guarded, Message, Monitor, PortUse, Procedure, Processes,
    Region, Resource, Role, Signature,
};
use crate::ast::{Pattern, Source, Value};
use crate::file::File;

/// The body of a function, or of a macro in a plain function.
pub struct Body {
    pub role: Role,
    pub params: Vec<Binding>,
    pub block: Block,
    /// Our nested macros, as the user named them.
    pub nested_macros: Vec<TokenStream>,
    /// The names that `-D` can set.
    pub settable: BTreeSet<String>,
    /// Whether the code calls a function that may have such names of its own.
    pub calls_out: bool,
    pub warnings: Vec<Warning>,
    /// The file that holds the call.
    pub file: Option<Rc<File>>,
}

/// Something that compiles, and is unlikely to mean what its writer thinks.
#[derive(Clone)]
pub struct Warning {
    pub span: Span,
    pub text: String,
}

/// `shared!` in a plain function.
pub struct Declarations {
    pub decls: Vec<Decl>,
    pub warnings: Vec<Warning>,
}

#[derive(Clone)]
pub struct Block {
    pub span: Span,
    /// Its procedures and those of its monitors, which are all declared at its top.
    pub signatures: Vec<Rc<Signature>>,
    pub lines: Vec<Line>,
    /// The procedures that can be defined only at its end.
    pub last_procedures: Vec<Procedure>,
}

impl Block {
    pub fn empty(span: Span) -> Block {
        Block {
            span,
            signatures: Vec::new(),
            lines: Vec::new(),
            last_procedures: Vec::new(),
        }
    }
}

/// What happens where one statement is written.
///
/// `int x, y;` is two statements. Processes in a row are one, where the last of them is written.
#[derive(Clone)]
pub struct Line {
    /// The procedures that are defined first, now that all which they mention is declared.
    pub procedures: Vec<Procedure>,
    pub stmts: Vec<Stmt>,
}

#[derive(Clone)]
pub struct Stmt {
    pub attrs: TokenStream,
    pub label: Option<Ident>,
    pub source: Source,
    /// The bindings from this one on are made by the statement itself.
    pub first_own: BindingId,
    /// Each use of a name in it, at any depth. One in a macro of Rust may be listed twice.
    pub uses: Vec<BindingId>,
    /// Whether a place to fork opens before it.
    pub opens_forks: bool,
    pub kind: StmtKind,
}

impl Stmt {
    /// Whether it has a value, which is its block's if it stands last.
    pub fn gives_value(&self) -> bool {
        matches!(self.kind, StmtKind::Expr(_, Value::Kept))
    }
}

#[derive(Clone)]
pub enum StmtKind {
    Let(Let),
    /// A Rust item, which stays as it is.
    Item,
    Expr(Expr, Value),
    /// `None` for an `op` that a `proc` serves, which needs no queue.
    Declare(Option<Decl>),
    Processes(Processes),
    Monitor(Monitor),
    Resource(Resource),
    Region(Region),
    Skip,
    /// Follows an endless loop, as a value of any type.
    Unreachable,
    /// The `await let` around it has tried its pattern.
    Tried {
        has_matched: bool,
    },
    /// `barrier;`
    Barrier,
    Critical(Option<Section>, Option<Block>),
    Noncritical(Option<Block>),
    Assert(Expr),
    Invariant(Observer),
    Bound(Observer),
    Reach(Ident),
    Temporal(String),
    LeadsTo {
        from: Ident,
        to: Ident,
        /// Whether the user's file says `reach(from)`.
        file_has_reach: bool,
    },
    Send {
        synchronous: bool,
        message: Message,
    },
    Receive(Message),
    Port(PortUse),
    Guarded(Guarded),
}

#[derive(Clone)]
pub struct Let {
    pub pattern: Pattern,
    pub ty: Option<TokenStream>,
    pub init: Option<Expr>,
    pub otherwise: Option<Block>,
    pub bindings: Vec<Binding>,
    /// Whether its names are sure to exist and have values after it.
    pub is_complete: bool,
}

/// What follows `critical` or `reading` in parentheses.
#[derive(Clone)]
pub struct Section {
    pub is_reading: bool,
    pub name: String,
    pub indices: Vec<Expr>,
}

/// A condition that is tested in every state.
#[derive(Clone)]
pub struct Observer {
    pub condition: Expr,
    /// Whether it may be lent to other processes; see `Resolver::may_lend`.
    pub may_lend: bool,
}

#[derive(Clone)]
pub struct Decl {
    pub binding: Binding,
    pub declared: Declared,
    pub constant: bool,
    /// Whether `-D` can set it.
    pub is_settable: bool,
    /// Whether it stands in a monitor or a resource.
    pub is_guarded: bool,
    /// Whether its last value is a part of the program's outcome.
    pub is_outcome: bool,
    pub bounds: Vec<Bounds>,
    pub init: Init,
}

impl Decl {
    /// Whether it makes a plain local, and nothing that processes share.
    pub fn is_local(&self) -> bool {
        self.binding.kind.local().is_some()
    }
}

/// The indices of one dimension.
#[derive(Clone)]
pub struct Bounds {
    /// Without it, `last` is the count.
    pub first: Option<Expr>,
    pub last: Expr,
}

#[derive(Clone)]
pub enum Init {
    None,
    Value(Expr),
    List(Vec<Repeated>),
}

/// A value, repeated by the product of its counts.
#[derive(Clone)]
pub struct Repeated {
    pub counts: Vec<Expr>,
    pub value: Expr,
}
