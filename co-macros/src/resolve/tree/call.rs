//! Calls of functions, methods and macros, each with what it calls.

use std::rc::Rc;

use proc_macro2::{Group, Ident, Span, TokenStream};

use super::{Exit, Expr, MonitorInfo, Name, Signature};
use crate::ast::{Source, Type};

/// `callee(args)`.
#[derive(Clone)]
pub struct Call {
    pub callee: Box<Expr>,
    pub parens: Span,
    pub args: Vec<Expr>,
    pub kind: CallKind,
    /// Whether the callee may be a local of the plain function around the macro.
    pub may_be_closure: bool,
}

impl Call {
    /// Whether it makes a tuple struct or a variant, as far as its name shows.
    pub fn is_constructor(&self) -> bool {
        matches!(&self.kind, CallKind::Rust { name, .. } if name.starts_with(char::is_uppercase))
    }
}

#[derive(Clone)]
pub enum CallKind {
    /// A function or closure of Rust.
    Rust {
        /// The last word of its path, or nothing.
        name: String,
        passes: Passes,
    },
    Procedure(Rc<Signature>),
    /// `b(i)`, which waits at the barrier `b`.
    Barrier {
        written: String,
    },
    /// A call of an operation that `in` serves.
    Operation {
        written: String,
    },
    /// A word of the course. Only `write` may have no argument.
    Word(Ident, CourseWord),
}

#[derive(Clone)]
pub enum CourseWord {
    /// `max` or `min` of an array or a slice.
    Extreme,
    /// `sum` of one.
    Sum,
    /// `empty(c)` of a channel.
    ChannelIsEmpty,
    /// `wait(c)` or `push(q, x)`, which mean `c.wait()` and `q.push(x)`, and the like.
    Method(MethodKind),
    /// `pop(q, x)`, where the type of `q` is not in sight.
    PopInto,
    /// `write(x, y)`.
    Write,
    /// `TS(x)`, `P(s)` and the like, whose first argument is the variable itself.
    Instruction(Instruction),
}

#[derive(Clone)]
pub struct Instruction {
    /// Whether its other arguments have the variable's type.
    pub takes_values: bool,
    /// What it returns, where that is sure.
    pub result: Option<Type>,
}

/// What the user's file shows of a function: above all, which marks it passes when it is called.
#[derive(Clone, Copy, Default)]
pub struct Passes {
    pub critical: bool,
    /// Anything that a property rests on.
    pub claim: bool,
    /// Whether the file has a method of this name that borrows its receiver.
    pub borrows_self: bool,
}

/// `receiver.name::<generics>(args)`.
#[derive(Clone)]
pub struct Method {
    pub receiver: Box<Expr>,
    pub name: Ident,
    pub generics: TokenStream,
    pub parens: Span,
    pub args: Vec<Expr>,
    pub kind: MethodKind,
}

#[derive(Clone)]
pub enum MethodKind {
    Rust(Passes),
    /// `M.p(x)` or `M[i].p(x)`.
    Monitor(Rc<MonitorInfo>, Rc<Signature>),
    Condition(ConditionCall),
    /// `q.pop(x)` of a declared queue.
    PopInto,
}

/// What is done with a condition variable.
#[derive(Clone)]
pub enum ConditionCall {
    Wait,
    WaitRanked,
    Signal,
    /// A signal under a discipline that is chosen in the run, and so may end the procedure.
    SignalMayExit(Option<Exit>),
    SignalAll,
    IsEmpty,
    /// `queue`, the opposite of `empty`.
    HasQueue,
    MinRank,
}

/// A call of a macro that is not ours.
#[derive(Clone)]
pub struct Macro {
    pub path: TokenStream,
    pub name: String,
    pub group: Group,
    pub source: Source,
    /// The names that occur in it, also inside its format strings.
    pub mentions: Vec<Name>,
    pub reach: Reach,
    /// Whether it is the `dbg!` of `std`.
    pub is_debug: bool,
    /// Whether it is an assertion that only reads, and so is one action.
    pub is_one_action: bool,
    /// The arguments, unless they stay as they are.
    pub args: Option<Vec<MacroArg>>,
}

/// What a macro may do.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reach {
    /// It is one of `std`, which does nothing but evaluate its arguments.
    Known,
    /// Anything, but it can get at no local that may change.
    NoLocals,
    /// Anything, also to locals.
    Locals,
}

#[derive(Clone)]
pub struct MacroArg {
    pub before: TokenStream,
    pub value: Expr,
    pub text: String,
    pub after: TokenStream,
    pub role: ArgRole,
}

/// What a macro does with an argument.
#[derive(Clone, Copy, PartialEq)]
pub enum ArgRole {
    /// Writes to it, as `write!` does to its first.
    Destination,
    LookedAt,
    Taken,
    /// It may be changed in place.
    Place,
    Unknown,
}
