//! Expressions. As in Rust, branches and loops are among them.

use proc_macro2::{Group, Ident, Span, TokenStream, TokenTree};

use super::{Arm, Block, Pattern, RustParam, Source, Stmt, Value};

/// The macros of this crate that are called with `!`.
pub const OUR_MACROS: &[&str] = &["program", "co", "co_values", "process", "shared", "atomic"];

#[derive(Clone)]
pub struct Expr {
    pub span: Span,
    pub kind: ExprKind,
}

impl Expr {
    pub fn unparenthesised(&self) -> &Expr {
        match &self.kind {
            ExprKind::Paren(inner) => inner.unparenthesised(),
            _ => self,
        }
    }

    /// Whether it is the literal `true`.
    pub fn is_true(&self) -> bool {
        match &self.unparenthesised().kind {
            ExprKind::Verbatim(tokens) => tokens.to_string() == "true",
            _ => false,
        }
    }

    /// The name at the root of a place: `a` in `*a[i].next`.
    pub fn root(&self) -> Option<&Ident> {
        match &self.kind {
            ExprKind::Name(name) => Some(name),
            ExprKind::Paren(base)
            | ExprKind::Field { base, .. }
            | ExprKind::Index { base, .. }
            | ExprKind::Unary("*", base) => base.root(),
            _ => None,
        }
    }
}

#[derive(Clone)]
pub enum ExprKind {
    Name(Ident),
    /// A literal, a path, or code that stays as it is.
    Verbatim(TokenStream),
    Paren(Box<Expr>),
    Tuple(Vec<Expr>),
    Array(Vec<Expr>),
    /// `[item; count]`.
    Repeat {
        item: Box<Expr>,
        count: TokenStream,
    },
    /// `-`, `!`, `*` or `not`.
    Unary(&'static str, Box<Expr>),
    Borrow {
        /// `&`, `&mut` and the like.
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
        /// The member, with the dot before it.
        member: TokenStream,
    },
    Index {
        base: Box<Expr>,
        brackets: Span,
        indices: Vec<Expr>,
    },
    /// `base[first:last]`.
    Slice {
        base: Box<Expr>,
        first: Box<Expr>,
        last: Box<Expr>,
    },
    Call {
        callee: Box<Expr>,
        parens: Span,
        args: Vec<Expr>,
    },
    Method {
        receiver: Box<Expr>,
        name: Ident,
        generics: TokenStream,
        parens: Span,
        args: Vec<Expr>,
    },
    /// `value?`.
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
        /// Its label or `unsafe`.
        prefix: TokenStream,
        block: Block,
    },
    Let(Pattern, Box<Expr>),
    If {
        test: Test,
        then: Block,
        otherwise: Option<Block>,
    },
    Match(Box<Expr>, Vec<MatchArm>),
    Loop(Loop),
    /// `break`, `continue` or `return`.
    Jump {
        keyword: Ident,
        label: TokenStream,
        value: Option<Box<Expr>>,
    },
    Atomic {
        source: Source,
        condition: Option<Box<Expr>>,
        body: Block,
    },
    /// The arms of a `co`, and what becomes of their values.
    Co(Source, Vec<Arm>, Value),
    Program(Block),
    Fork(Source, Box<Expr>),
    /// The value of a call of one of our macros, whose name must count as used.
    Named {
        path: TokenStream,
        value: Box<Expr>,
    },
}

#[derive(Clone, Copy)]
pub struct Operator {
    pub text: &'static str,
    pub span: Span,
}

impl Operator {
    pub fn compares(self) -> bool {
        ["==", "!=", "<", ">", "<=", ">="].contains(&self.text)
    }

    pub fn is_logical(self) -> bool {
        ["&&", "||"].contains(&self.text)
    }

    pub fn is_arithmetic(self) -> bool {
        ["+", "-", "*", "/", "%", "mod"].contains(&self.text)
    }
}

/// An expression with its text, for a test that is a step of its own.
#[derive(Clone)]
pub struct Test {
    pub expr: Box<Expr>,
    pub source: Source,
}

/// `member: value` in a struct literal.
#[derive(Clone)]
pub struct FieldValue {
    pub member: TokenTree,
    pub value: Expr,
}

#[derive(Clone)]
pub struct Closure {
    /// All that stands before its body.
    pub head: TokenStream,
    pub params: Vec<RustParam>,
    pub body: Box<Expr>,
    pub source: Source,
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
    /// `for (init; test; step)`. A `do ... while` is one whose step leaves the loop.
    Counted {
        init: Option<Box<Stmt>>,
        test: Option<Test>,
        step: Option<Box<Stmt>>,
    },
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
