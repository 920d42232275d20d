//! What the course declares: variables, procedures and monitors.

use proc_macro2::{Ident, TokenStream};

use super::{Block, Expr};

#[derive(Clone, Debug)]
pub enum Type {
    Int,
    Bool,
    Double,
    Text,
    /// `var`, or `let` without a type.
    Inferred,
    Rust(TokenStream),
    /// Its parts are all of the notation's own types.
    Tuple(Vec<Type>),
    /// A `queue` that is declared without the type of its items has `Inferred` here.
    Queue(Box<Type>),
    Semaphore {
        waking: Waking,
        is_binary: bool,
    },
    Condition,
    /// A channel, with the types of a message's fields.
    Channel(Vec<Type>),
    /// `chan(int)`: a value that says which such channel is meant.
    Handle(Vec<Type>),
    Operation {
        fields: Vec<Type>,
        result: Option<Box<Type>>,
    },
    Barrier,
}

/// Who gets the unit of a `V`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Waking {
    /// Whoever comes first, a newcomer too.
    Weak,
    /// Any one sleeper.
    HandOff,
    /// The oldest sleeper.
    Fifo,
}

impl Type {
    /// Whether it is a blocking construct's object, which is used through a reference.
    pub fn is_object(&self) -> bool {
        matches!(
            self,
            Type::Semaphore { .. }
                | Type::Condition
                | Type::Channel(_)
                | Type::Operation { .. }
                | Type::Barrier
        )
    }

    /// Whether it is a channel, or a value that stands for one.
    pub fn is_channel(&self) -> bool {
        matches!(self, Type::Channel(_) | Type::Handle(_))
    }

    /// Whether it is a type of Rust by the name of ours for channels.
    pub fn is_called_channel(&self) -> bool {
        let Type::Rust(tokens) = self else {
            return false;
        };
        let text = tokens.to_string().replace(' ', "");
        ["Channel<", "cobegin::Channel<", "::cobegin::Channel<"]
            .iter()
            .any(|start| text.starts_with(start))
    }

    /// The types of a message's fields, if it is a channel or an operation.
    pub fn fields(&self) -> Option<&[Type]> {
        match self {
            Type::Channel(fields) | Type::Handle(fields) | Type::Operation { fields, .. } => {
                Some(fields)
            }
            _ => None,
        }
    }

    /// Whether it holds only numbers and text.
    pub fn is_plain_data(&self) -> bool {
        match self {
            Type::Int | Type::Bool | Type::Double | Type::Text => true,
            Type::Queue(item) => item.is_plain_data(),
            Type::Tuple(parts) => parts.iter().all(Type::is_plain_data),
            _ => false,
        }
    }

    /// The type of a literal without a suffix.
    pub fn of_literal(tokens: &TokenStream) -> Option<Type> {
        match syn::parse2(tokens.clone()).ok()? {
            syn::Lit::Int(int) if int.suffix().is_empty() => Some(Type::Int),
            syn::Lit::Float(float) if float.suffix().is_empty() => Some(Type::Double),
            syn::Lit::Bool(_) => Some(Type::Bool),
            syn::Lit::Str(_) => Some(Type::Text),
            _ => None,
        }
    }

    pub fn is_number(&self) -> bool {
        matches!(self, Type::Int | Type::Double)
    }

    /// Whether both are types of the notation's own, and plainly not the same.
    pub fn differs_from(&self, other: &Type) -> bool {
        let is_same_kind = std::mem::discriminant(self) == std::mem::discriminant(other);
        let are_channels = self.is_channel() && other.is_channel();
        self.is_of_course() && other.is_of_course() && !is_same_kind && !are_channels
    }

    /// The type in a sentence, as the user would write it.
    pub fn described(&self) -> &'static str {
        match self {
            Type::Int => "an `int`",
            Type::Bool => "a `bool`",
            Type::Double => "a `double`",
            Type::Text => "a `string`",
            Type::Inferred | Type::Rust(_) => "a value",
            Type::Tuple(_) => "a tuple",
            Type::Queue(_) => "a queue",
            Type::Semaphore { .. } => "a semaphore",
            Type::Condition => "a condition variable",
            Type::Channel(_) | Type::Handle(_) => "a channel",
            Type::Operation { .. } => "an operation",
            Type::Barrier => "a barrier",
        }
    }

    /// Whether it is one of the notation's own, and not left to Rust.
    pub fn is_of_course(&self) -> bool {
        !matches!(self, Type::Rust(_) | Type::Inferred)
    }
}

#[derive(Clone)]
pub struct Decl {
    pub name: Ident,
    pub ty: Type,
    pub constant: bool,
    pub dimensions: Vec<Dimension>,
    pub init: Init,
}

impl Decl {
    /// `ty name = value;`
    pub fn variable(name: Ident, ty: Type, value: Expr) -> Decl {
        Decl {
            name,
            ty,
            constant: false,
            dimensions: Vec::new(),
            init: Init::Value(value),
        }
    }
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
    List(Vec<Repeated>),
}

/// `[n] 0` in a list: a value, repeated by the product of its counts.
#[derive(Clone)]
pub struct Repeated {
    pub counts: Vec<Expr>,
    pub value: Expr,
}

#[derive(Clone)]
pub struct Param {
    pub name: Ident,
    pub ty: Type,
    pub dimensions: usize,
    pub direction: Direction,
}

/// Which way a parameter's value is copied.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Direction {
    In,
    Out,
    InOut,
}

impl Param {
    /// Whether it is written as a `&Shared<T>` or the like, and so takes the variable itself.
    pub fn takes_variable(&self) -> bool {
        matches!(&self.ty, Type::Rust(ty) if ty.to_string().contains("Shared"))
    }

    pub fn copies_in(&self) -> bool {
        self.direction != Direction::Out
    }

    pub fn copies_out(&self) -> bool {
        self.direction != Direction::In
    }
}

#[derive(Clone)]
pub struct Procedure {
    pub name: Ident,
    pub params: Vec<Param>,
    pub result: Option<Type>,
    /// Whether it is a `proc`, which takes its types from an `op`.
    pub serves: bool,
    /// Whether its text has a `critical` or a `reading`.
    pub has_section: bool,
    pub body: Block,
}

#[derive(Clone)]
pub struct Monitor {
    pub name: Ident,
    pub dimension: Option<Dimension>,
    pub discipline: Discipline,
    /// `None` leaves it to `--entry`.
    pub entry: Option<Entry>,
    pub body: Block,
}

/// Who enters a monitor next.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Entry {
    Fifo,
    Any,
}

/// What a signal does: signal-and-continue, and so on.
#[derive(Clone, Debug, PartialEq)]
pub enum Discipline {
    Continue,
    Exit,
    Wait,
    UrgentWait,
    /// A parameter that holds its short name.
    Chosen(Ident),
}
