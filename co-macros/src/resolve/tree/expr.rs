//! Expressions.

use proc_macro2::{Ident, Span, TokenStream, TokenTree};

use super::{
    Arm, Binding, BindingId, Block, Call, Declared, Exit, Fork, If, Loop, Macro, MatchArm, Method,
    Name,
};
use crate::ast::{Operator, Pattern, Source};

#[derive(Clone)]
pub struct Expr {
    pub span: Span,
    pub kind: ExprKind,
    /// The course type of a variable or an element, if it was declared with one.
    pub declared: Option<Declared>,
    pub sharing: Sharing,
}

/// Whether a place is shared.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sharing {
    /// Plain Rust, or no place at all.
    Plain,
    /// A *cell*: one shared variable, or one element of a shared array.
    Cell,
    /// A field that the user's file declares as a `Shared`. Since another file may have a plain
    /// field of that name, its type decides wherever it can.
    Field,
    /// A part of the value of a cell or of such a field.
    InsideCell,
    /// Its type decides.
    Undecided,
}

impl Sharing {
    /// Whether a use of all of it leaves the choice to its type.
    pub fn is_undecided(self) -> bool {
        matches!(self, Sharing::Undecided | Sharing::Field)
    }

    /// Whether it is a cell, or lies inside one.
    pub fn is_shared(self) -> bool {
        matches!(self, Sharing::Cell | Sharing::InsideCell)
    }
}

#[derive(Clone)]
pub enum ExprKind {
    Name(Name),
    /// A literal, a path, or code that stays as it is.
    Verbatim(TokenStream),
    Paren(Box<Expr>),
    Tuple(Vec<Expr>),
    Array(Vec<Expr>),
    Repeat {
        item: Box<Expr>,
        count: TokenStream,
    },
    /// `-`, `!`, `*` or `not`.
    Unary(&'static str, Box<Expr>),
    Borrow {
        tokens: TokenStream,
        is_mutable: bool,
        place: Box<Expr>,
    },
    Binary(Box<Expr>, Operator, Box<Expr>),
    Assign(Box<Expr>, Operator, Box<Expr>),
    Range(Option<Box<Expr>>, Operator, Option<Box<Expr>>),
    Cast {
        value: Box<Expr>,
        ty: TokenStream,
    },
    Field {
        base: Box<Expr>,
        member: TokenStream,
    },
    /// `c[i][j]` is `c[i, j]` here, if `c` is declared with two dimensions.
    Index {
        base: Box<Expr>,
        brackets: Span,
        indices: Vec<Expr>,
    },
    /// `a[first:last]`, which stands only in a reduction.
    Slice {
        first: Box<Expr>,
        last: Box<Expr>,
        /// A hidden name that runs from the first to the last, and `a` at that index.
        index: Ident,
        element: Box<Expr>,
    },
    Call(Call),
    Method(Method),
    Try {
        value: Box<Expr>,
        question: Span,
    },
    Struct {
        path: TokenStream,
        fields: Vec<FieldValue>,
        rest: Option<Box<Expr>>,
    },
    Macro(Macro),
    Closure(Closure),
    Block {
        prefix: TokenStream,
        block: Block,
    },
    Let(Pattern, Box<Expr>),
    If(If),
    Match(Box<Expr>, Vec<MatchArm>),
    Loop(Loop),
    /// Rust's own `break`, `continue` or `return`.
    Jump {
        keyword: Ident,
        label: TokenStream,
        value: Option<Box<Expr>>,
    },
    /// `return` in a procedure or a rendezvous.
    Return {
        exit: Exit,
        keyword: Span,
        value: Option<Box<Expr>>,
    },
    /// If the condition has a `let`, the body is one `if` with that test.
    Atomic {
        source: Source,
        condition: Option<Box<Expr>>,
        body: Block,
    },
    Co(Source, Vec<Arm>),
    Program {
        body: Block,
        has_own_frame: bool,
    },
    Fork(Fork),
}

#[derive(Clone)]
pub struct FieldValue {
    pub member: TokenTree,
    pub value: Expr,
}

#[derive(Clone)]
pub struct Closure {
    pub head: TokenStream,
    pub params: Vec<Binding>,
    pub body: ClosureBody,
    /// Each use of a name in it.
    pub uses: Vec<BindingId>,
    pub source: Source,
}

#[derive(Clone)]
pub enum ClosureBody {
    /// It is part of the statement that calls it.
    Frameless(Box<Expr>),
    /// It may run for long, and so is a frame of its own.
    Framed {
        block: Block,
        has_typed_params: bool,
    },
}
