//! Statements.

use proc_macro2::{Ident, Span, TokenStream};

use super::{Decl, Expr, ExprKind, Monitor, Pattern, Procedure, Quantifier, Source};

#[derive(Clone)]
pub struct Block {
    pub span: Span,
    pub stmts: Vec<Stmt>,
}

impl Block {
    /// A block of one statement.
    pub fn of(span: Span, stmt: Stmt) -> Block {
        let stmts = vec![stmt];
        Block { span, stmts }
    }

    /// A block whose value is `expr`.
    pub fn of_value(span: Span, expr: Expr, source: Source) -> Block {
        let stmt = Stmt {
            attrs: TokenStream::new(),
            label: None,
            source,
            kind: StmtKind::Expr(expr, Value::Kept),
        };
        Block::of(span, stmt)
    }

    pub fn mentions(&self, word: &str) -> bool {
        self.stmts.iter().any(|stmt| stmt.source.mentions(word))
    }
}

#[derive(Clone)]
pub struct Stmt {
    pub attrs: TokenStream,
    pub label: Option<Ident>,
    pub source: Source,
    pub kind: StmtKind,
}

impl Stmt {
    /// Whether it is nothing but `{ ... }`.
    pub fn is_block(&self) -> bool {
        matches!(&self.kind, StmtKind::Expr(expr, _) if matches!(expr.kind, ExprKind::Block { .. }))
    }

    /// Drops its value, as a `;` after it would.
    pub fn drop_value(&mut self) {
        if let StmtKind::Expr(_, value) = &mut self.kind {
            *value = Value::Dropped;
        }
    }
}

/// What becomes of the value of an expression that is a statement.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Value {
    /// It is the value of its block.
    Kept,
    Dropped,
}

#[derive(Clone)]
pub enum StmtKind {
    Let(Let),
    /// A Rust item, with the name that it defines.
    Item(Option<Ident>),
    Expr(Expr, Value),
    /// Declarations that are shared or not, depending on their block.
    Declare(Vec<Decl>),
    /// The declarations in `shared!`.
    Shared(Vec<Decl>),
    Processes(Vec<Process>),
    Procedure(Procedure),
    Monitor(Monitor),
    Resource(Ident, Vec<Decl>),
    Region {
        resource: Ident,
        condition: Option<Expr>,
        body: Block,
    },
    Skip,
    /// `barrier;`
    Barrier,
    Critical(Option<Section>, Option<Block>),
    Noncritical(Option<Block>),
    Assert(Expr),
    Invariant(Expr),
    Bound(Expr),
    Reach(Ident),
    /// `temporal(F)`, with the text of the formula.
    Temporal(String),
    LeadsTo {
        from: Ident,
        to: Ident,
    },
    Send {
        synchronous: bool,
        message: Message,
    },
    Receive(Message),
    Port(Port),
    Guarded {
        repeats: bool,
        guards: Vec<Guard>,
    },
}

/// Rust's `let pattern: ty = init else { otherwise };`.
#[derive(Clone)]
pub struct Let {
    pub pattern: Pattern,
    pub ty: Option<TokenStream>,
    pub init: Option<Expr>,
    pub otherwise: Option<Block>,
}

/// What follows `critical` or `reading` in parentheses.
#[derive(Clone)]
pub struct Section {
    pub is_reading: bool,
    pub name: Ident,
    pub indices: Vec<Expr>,
}

#[derive(Clone)]
pub struct Arm {
    pub quantifiers: Vec<Quantifier>,
    pub body: Block,
    /// The `||` after it, unless a `;` stands before that.
    pub open_bars: Option<Span>,
    /// The empty `//` in it or after it that could be read in two ways.
    pub doubts: Vec<Doubt>,
}

impl Arm {
    pub fn new(quantifiers: Vec<Quantifier>, body: Block) -> Arm {
        Arm {
            quantifiers,
            body,
            open_bars: None,
            doubts: Vec::new(),
        }
    }
}

/// Where an empty `//` stands, from the most like a separator of arms to the least.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Slashes {
    /// After code, or with no comment on the lines beside it.
    Alone,
    /// As the first line of a comment.
    AboveText,
    /// As the last line of a comment, or between a remark on the code and another comment.
    BelowText,
    /// Between two paragraphs of a comment.
    BetweenText,
}

/// How an empty line of a comment in a `co` was read.
#[derive(Clone, Copy)]
pub struct Doubt {
    /// The token below the comment.
    pub span: Span,
    pub starts_arm: bool,
}

#[derive(Clone)]
pub struct Process {
    pub name: Ident,
    pub daemon: bool,
    pub arm: Arm,
}

/// `c(a, b)` or `c[i](a, b)`.
#[derive(Clone)]
pub struct Message {
    pub channel: Expr,
    pub args: Vec<Expr>,
}

#[derive(Clone)]
pub struct Guard {
    /// Its text, up to the arrow.
    pub text: String,
    pub condition: Option<Expr>,
    pub transfer: Option<Transfer>,
    pub body: Block,
}

/// `B[i]!name(a, b)` or `A[*]?name(x, y)`.
#[derive(Clone)]
pub struct Port {
    pub peer: Ident,
    pub members: Members,
    pub is_output: bool,
    pub name: Option<String>,
    pub args: Vec<Expr>,
}

/// What stands in brackets after the name of a process.
#[derive(Clone)]
pub enum Members {
    Unsaid,
    Any,
    At(Vec<Expr>),
}

/// The communication in a guard.
#[derive(Clone)]
pub enum Transfer {
    Port(Port),
    Receive(Message),
    Accept(Accept),
}

/// `f(x) and B by E`: the condition is the guard's, and sees the parameters.
#[derive(Clone)]
pub struct Accept {
    pub operation: Expr,
    pub params: Vec<Ident>,
    pub by: Option<Expr>,
}
