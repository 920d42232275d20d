//! The syntax tree: Rust and the course notation, mixed.

#![allow(
    clippy::large_enum_variant,
    reason = "a tree is built once, and boxes would only obscure it"
)]

use proc_macro2::{Group, Ident, Span, TokenStream, TokenTree};

/// A stretch of the user's text.
#[derive(Clone)]
pub struct Source {
    pub span: Span,
    pub text: String,
    pub tokens: Vec<TokenTree>,
}

impl Source {
    /// Whether the word occurs anywhere in it.
    pub fn mentions(&self, word: &str) -> bool {
        any_word(self.tokens.iter().cloned(), &mut |found| found == word)
    }
}

/// Whether `test` accepts an identifier, at any depth.
pub fn any_word(
    tokens: impl IntoIterator<Item = TokenTree>,
    test: &mut dyn FnMut(&str) -> bool,
) -> bool {
    tokens.into_iter().any(|token| match token {
        TokenTree::Ident(ident) => test(&word(&ident)),
        TokenTree::Group(group) => any_word(group.stream(), test),
        _ => false,
    })
}

/// An identifier as the user thinks of it, without `r#`.
pub fn word(ident: &Ident) -> String {
    ident.to_string().trim_start_matches("r#").to_owned()
}

#[derive(Clone)]
pub struct Block {
    pub span: Span,
    pub stmts: Vec<Stmt>,
}

impl Block {
    pub fn mentions(&self, word: &str) -> bool {
        self.stmts.iter().any(|stmt| stmt.source.mentions(word))
    }
}

#[derive(Clone)]
pub struct Stmt {
    pub attrs: TokenStream,
    pub source: Source,
    pub kind: StmtKind,
}

#[derive(Clone)]
pub enum StmtKind {
    Let {
        pattern: Pattern,
        ty: Option<TokenStream>,
        init: Option<Expr>,
        otherwise: Option<Block>,
    },
    /// A Rust item, with the name that it defines.
    Item(Option<Ident>),
    /// An expression, and whether its value is dropped.
    Expr(Expr, bool),
    /// Declarations, and whether they stand in `shared!`.
    Declare(Vec<Decl>, bool),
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
    LeadsTo(Ident, Ident),
    Send {
        synchronous: bool,
        message: Message,
    },
    Receive(Message),
    Guarded {
        repeats: bool,
        guards: Vec<Guard>,
    },
}

/// A Rust pattern, with what the expander needs to know of it.
#[derive(Clone, Default)]
pub struct Pattern {
    pub tokens: TokenStream,
    /// The names that it binds, each with whether it is `mut`.
    pub names: Vec<(Ident, bool)>,
    pub borrows_mutably: bool,
    /// Whether it binds anything by value.
    pub moves: bool,
    /// Whether it binds all of the value or nothing: `x`, `Some(x)` and the like.
    pub whole: bool,
}

/// An expression with its text, for a test that is a step of its own.
#[derive(Clone)]
pub struct Test {
    pub expr: Box<Expr>,
    pub source: Source,
}

#[derive(Clone)]
pub struct Expr {
    pub span: Span,
    pub kind: ExprKind,
}

#[derive(Clone)]
pub enum ExprKind {
    Name(Ident),
    /// A literal, a path, or code that stays as it is.
    Verbatim(TokenStream),
    Paren(Box<Expr>),
    Tuple(Vec<Expr>),
    Array(Vec<Expr>),
    Repeat(Box<Expr>, TokenStream),
    /// `-`, `!`, `*` or `not`.
    Unary(&'static str, Box<Expr>),
    /// A borrow: its tokens, whether it is mutable, and the place.
    Borrow(TokenStream, bool, Box<Expr>),
    Binary(Box<Expr>, Operator, Box<Expr>),
    Assign(Box<Expr>, Operator, Box<Expr>),
    Range(Option<Box<Expr>>, Operator, Option<Box<Expr>>),
    Cast(Box<Expr>, TokenStream),
    /// A field: the base, and the dot and the member.
    Field(Box<Expr>, TokenStream),
    Index(Box<Expr>, Span, Vec<Expr>),
    /// `a[first:last]`.
    Slice(Box<Expr>, Box<Expr>, Box<Expr>),
    Call(Box<Expr>, Span, Vec<Expr>),
    Method {
        receiver: Box<Expr>,
        name: Ident,
        generics: TokenStream,
        args: Vec<Expr>,
    },
    Try(Box<Expr>, Span),
    Struct {
        path: TokenStream,
        fields: Vec<(TokenTree, Expr)>,
        rest: Option<Box<Expr>>,
    },
    Macro(Macro),
    Closure {
        head: TokenStream,
        params: Vec<(Pattern, Option<TokenStream>)>,
        body: Box<Expr>,
        source: Source,
    },
    /// A block, after its label or `unsafe`.
    Block(TokenStream, Block),
    Let(Pattern, Box<Expr>),
    If(Test, Block, Option<Block>),
    Match(Box<Expr>, Vec<MatchArm>),
    Loop(Loop),
    /// `break`, `continue` or `return`, with its label and value.
    Jump(Ident, TokenStream, Option<Box<Expr>>),
    Atomic {
        source: Source,
        condition: Option<Box<Expr>>,
        body: Block,
    },
    Co(Source, Vec<Arm>),
    Program(Block),
    Fork(Source, Box<Expr>),
    /// The value of a call of one of our macros, whose name must count as used.
    Named(TokenStream, Box<Expr>),
}

#[derive(Clone, Copy)]
pub struct Operator {
    pub text: &'static str,
    pub span: Span,
}

#[derive(Clone)]
pub struct Macro {
    pub path: TokenStream,
    pub name: String,
    pub group: Group,
    pub source: Source,
    /// The arguments, if they read as expressions.
    pub args: Option<Vec<MacroArg>>,
}

#[derive(Clone)]
pub struct MacroArg {
    pub before: TokenStream,
    pub value: Test,
    pub after: TokenStream,
}

#[derive(Clone)]
pub struct MatchArm {
    pub attrs: TokenStream,
    pub pattern: Pattern,
    pub guard: Option<Expr>,
    pub body: Block,
}

#[derive(Clone)]
pub struct Loop {
    pub label: TokenStream,
    pub source: Source,
    pub head: Head,
    pub body: Block,
}

#[derive(Clone)]
pub enum Head {
    Loop,
    While(Test),
    For(Pattern, Domain),
    /// `for (init; test; step)`.
    Counted(Box<Stmt>, Test, Box<Stmt>),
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

#[derive(Clone)]
pub struct Quantifier {
    pub pattern: Pattern,
    pub domain: Domain,
    pub such_that: Option<Test>,
    pub source: Source,
}

#[derive(Clone)]
pub struct Arm {
    pub quantifiers: Vec<Quantifier>,
    pub body: Block,
}

#[derive(Clone)]
pub struct Process {
    pub name: Ident,
    pub daemon: bool,
    pub arm: Arm,
}

#[derive(Clone)]
pub enum Type {
    Int,
    Bool,
    Double,
    Text,
    /// `var`, or `let` without a type.
    Inferred,
    Rust(TokenStream),
    Queue(Box<Type>),
    Semaphore {
        /// The runtime's function that makes one: `new`, `fifo` or `handoff`.
        constructor: &'static str,
        is_binary: bool,
    },
    Condition,
    Channel(Vec<Type>),
    Operation(Vec<Type>, Option<Box<Type>>),
    Barrier,
}

#[derive(Clone)]
pub struct Decl {
    pub name: Ident,
    pub ty: Type,
    pub constant: bool,
    pub dimensions: Vec<Dimension>,
    pub init: Init,
}

#[derive(Clone)]
pub struct Dimension {
    /// The name of a monitor's own index.
    pub name: Option<Ident>,
    /// Without it, `last` is the count.
    pub first: Option<Expr>,
    pub last: Expr,
}

#[derive(Clone)]
pub enum Init {
    None,
    Value(Expr),
    /// Values, each repeated by the product of its counts.
    List(Vec<(Vec<Expr>, Expr)>),
}

#[derive(Clone)]
pub struct Param {
    pub name: Ident,
    pub ty: Type,
    pub dimensions: usize,
    pub copies_in: bool,
    pub copies_out: bool,
}

#[derive(Clone)]
pub struct Procedure {
    pub name: Ident,
    pub params: Vec<Param>,
    pub result: Option<Type>,
    /// Whether it is a `proc`, which takes its types from an `op`.
    pub serves: bool,
    /// Whether its text has a `reading(name)`.
    pub has_reading: bool,
    pub body: Block,
}

/// What follows `critical` or `reading` in parentheses.
#[derive(Clone)]
pub struct Section {
    pub is_reading: bool,
    pub name: Ident,
    pub indices: Vec<Expr>,
}

#[derive(Clone)]
pub struct Monitor {
    pub name: Ident,
    pub dimension: Option<Dimension>,
    pub discipline: Discipline,
    /// A variant of the runtime's `Entry`, if the monitor names one.
    pub entry: Option<&'static str>,
    pub body: Block,
}

#[derive(Clone, PartialEq)]
pub enum Discipline {
    /// A variant of the runtime's `Discipline`.
    Fixed(&'static str),
    /// A parameter that holds its short name.
    Chosen(Ident),
}

/// `c(a, b)` or `c[i](a, b)`.
#[derive(Clone)]
pub struct Message {
    pub channel: Expr,
    pub args: Vec<Expr>,
}

#[derive(Clone)]
pub struct Guard {
    pub condition: Option<Expr>,
    pub input: Option<Input>,
    pub body: Block,
}

#[derive(Clone)]
pub enum Input {
    Receive(Message),
    /// `f(x) and B by E`: the condition is the guard's, and sees the parameters.
    Accept {
        operation: Expr,
        params: Vec<Ident>,
        by: Option<Expr>,
    },
}
