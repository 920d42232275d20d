//! What is declared: variables, procedures, monitors and processes.

use cobegin_runtime::run::settings::Entry;

use super::{Block, Expr, Name};
use crate::notation::Waking;

#[derive(Clone, Debug, PartialEq)]
pub enum Type {
    Int,
    Bool,
    Real,
    Text,
    /// `var`, or none at all.
    Unsaid,
    /// A type of the writer's imagination, such as `Letter`.
    Opaque,
    Queue(QueueOrder),
    Semaphore {
        waking: Option<Waking>,
        is_binary: bool,
    },
    /// Only its holder can give it back.
    Lock {
        is_reentrant: bool,
    },
    /// A monitor's, or else one that is waited on with a lock.
    Condition,
    /// With the number of its fields, if that is given.
    Channel(Option<usize>),
    Operation(Option<usize>),
    Barrier,
}

/// Which item a `pop` gives.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum QueueOrder {
    Arrival,
    /// The newest, as from a stack.
    Reverse,
    /// The first by some key that the listing does not state.
    Unknown,
}

impl Type {
    /// Whether it is a blocking construct's, and holds no value.
    pub fn is_object(&self) -> bool {
        matches!(
            self,
            Type::Semaphore { .. }
                | Type::Lock { .. }
                | Type::Condition
                | Type::Channel(_)
                | Type::Operation(_)
                | Type::Barrier
        )
    }
}

#[derive(Clone, Debug)]
pub struct Decl {
    pub name: Name,
    pub ty: Type,
    pub is_constant: bool,
    pub dimensions: Vec<Dimension>,
    pub init: Option<Expr>,
}

impl Decl {
    pub fn plain(name: Name, ty: Type, init: Option<Expr>) -> Decl {
        Decl {
            name,
            ty,
            is_constant: false,
            dimensions: Vec::new(),
            init,
        }
    }
}

#[derive(Clone, Debug)]
pub enum Dimension {
    /// `[]`.
    Unsaid,
    /// `[n]`.
    Count(Expr),
    /// `[first:last]`.
    Between(Expr, Expr),
}

/// `i = 1 to n by 2 st i != j`, in any of its spellings.
#[derive(Clone, Debug)]
pub struct Quantifier {
    pub name: Name,
    pub domain: Domain,
    pub such_that: Option<Expr>,
}

#[derive(Clone, Debug)]
pub enum Domain {
    Steps {
        first: Expr,
        last: Expr,
        by: Option<Expr>,
    },
    /// From 0, as `range(n)` and `Worker[n]` count.
    Count(Expr),
    /// The elements of an array, or of something unknown.
    Items(Expr),
}

#[derive(Clone, Debug)]
pub struct Param {
    pub name: Name,
    pub ty: Type,
    pub is_array: bool,
    /// `None` if it is not given.
    pub direction: Option<Direction>,
}

/// Which way a parameter's value goes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Direction {
    In,
    Out,
    InOut,
    /// It is the caller's variable itself.
    Reference,
    /// `&` or `ref`. It is resolved to `Reference` if some call gives a shared variable, and else
    /// to `InOut`, which nobody can then tell from that.
    Alias,
}

#[derive(Clone, Debug)]
pub struct Procedure {
    pub name: Name,
    pub params: Vec<Param>,
    pub body: Block,
}

#[derive(Clone, Debug)]
pub struct Monitor {
    pub name: Name,
    pub index: Option<Quantifier>,
    /// A discipline's name, or that of a constant which holds one.
    pub discipline: Option<Name>,
    pub entry: Option<Entry>,
    pub body: Block,
}

/// An arm of a `co`, or the body of a process. With quantifiers it is a family.
#[derive(Clone, Debug)]
pub struct Arm {
    pub quantifiers: Vec<Quantifier>,
    pub body: Block,
}

#[derive(Clone, Debug)]
pub struct Process {
    pub name: Name,
    pub is_daemon: bool,
    pub arm: Arm,
    /// How many a head without a range stands for, in a notation that leaves this to the reader.
    pub count: Option<Box<Count>>,
}

/// How many processes one head stands for.
#[derive(Clone, Debug)]
pub struct Count {
    pub sign: Sign,
    /// The variable in which that shows.
    pub subject: String,
    /// The members' indices. `None` is one process.
    pub members: Option<Domain>,
    /// What the code calls its index.
    pub index: Option<Name>,
    /// Whether the first of them locks for all, so that several are in a section by design.
    pub shares_section: bool,
}

/// What shows how many there are.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sign {
    /// Nothing does, so there is one.
    None,
    /// It is numbered as `P1` is, or keeps a counter of its own.
    Single,
    /// The text gives the number, as `parbegin(P(0), P(1))` does.
    Stated,
    /// Its index picks an element of an array.
    Array,
    /// It uses `i` and `j`, or `1 - i`.
    Pair,
    /// It counts arrivals, and opens a gate at some number.
    Gate,
    /// It has an index, or a name in the plural.
    Named,
    /// It counts those that have come.
    Counter,
    /// It takes one of a number of places.
    Capacity,
    /// It takes a lock that no other head takes.
    OwnLock,
    /// It has no loop, and a server has.
    Visit,
    /// There is no other head.
    Alone,
}

impl Sign {
    /// Whether another number would fit the text too.
    pub fn is_loose(self) -> bool {
        !matches!(
            self,
            Sign::Single | Sign::Stated | Sign::Array | Sign::Pair | Sign::Gate
        )
    }
}

impl Count {
    /// That of a head which shows nothing by itself.
    pub const OPEN: Count = Count {
        sign: Sign::None,
        subject: String::new(),
        members: None,
        index: None,
        shares_section: false,
    };

    /// The constant that is the number of members, and that `--count` must therefore set.
    pub fn constant(&self) -> Option<&Name> {
        match self.members.as_ref().filter(|_| !self.sign.is_loose())? {
            Domain::Count(count) => count.name(),
            Domain::Steps { first, last, .. } => last.name().filter(|_| first.figure() == Some(1)),
            Domain::Items(_) => None,
        }
    }
}
