//! The resolved program, which `resolve` makes, `guess` completes and `interpret` runs.
//!
//! Each name in it is a number in one of the tables here. It may use `ast`, for the parts that need
//! no resolving, and all below that.

mod build;

mod ids;
mod live;
mod operators;
mod outline;
mod plan;
mod signs;
mod texts;
mod tree;
mod value;
mod walk;

use crate::syntax::ast::QueueOrder;
use cobegin_runtime::run::settings::Entry;
use cobegin_runtime::seam::Exposure;

use crate::message::At;
use crate::notation::{Discipline, Notation};
use crate::syntax::ast::{Direction, Name, Type};

pub use ids::*;
pub use operators::{negate, on_characters, operate};
pub use outline::Outlined;
pub use plan::*;
pub use texts::{Premise, Quote, Texts};
pub use tree::*;
pub use value::Value;
pub use walk::{Contact, Use};

pub struct Program {
    pub notation: &'static Notation,
    pub main: Body,
    pub variables: Table<VariableId, Variable>,
    pub literals: Table<LiteralId, Literal>,
    pub unknowns: Table<UnknownId, Unknown>,
    pub procedures: Table<ProcedureId, Procedure>,
    pub monitors: Table<MonitorId, Monitor>,
    pub parties: Table<PartyId, Party>,
    /// The heads whose number of processes is guessed.
    pub heads: Vec<Head>,
    pub ports: Table<PortId, Port>,
    pub extents: Vec<Extent>,
    pub actions: Vec<Action>,
    /// How many variables have `Storage::Global`.
    pub globals: usize,
    /// The serials of the statements that use a shared queue outside any atomic action.
    pub unguarded: Vec<u32>,
    pub texts: Texts,
    pub traits: Traits,
}

impl Program {
    pub fn empty(notation: &'static Notation) -> Program {
        Program {
            notation,
            main: Body::default(),
            variables: Table::default(),
            literals: Table::default(),
            unknowns: Table::default(),
            procedures: Table::default(),
            monitors: Table::default(),
            parties: Table::default(),
            heads: Vec::new(),
            ports: Table::default(),
            extents: Vec::new(),
            actions: Vec::new(),
            globals: 0,
            unguarded: Vec::new(),
            texts: Texts::default(),
            traits: Traits::default(),
        }
    }
}

impl Program {
    /// Whether some queue gives its items in an order that the listing does not determine.
    pub fn has_ordered_queue(&self) -> bool {
        self.variables
            .values()
            .any(|variable| variable.ty == Type::Queue(QueueOrder::Unknown))
    }
}

/// What the text shows of the program as a whole.
#[derive(Clone, Copy, Default)]
pub struct Traits {
    /// Whether it has an `assert`, a `critical` or the like of its own.
    pub states_properties: bool,
    /// Whether one of those is about values.
    pub has_assertions: bool,
    pub has_bound: bool,
    pub has_sections: bool,
    /// Whether those come from prose or comments.
    pub sections_are_guessed: bool,
    /// Whether words name a critical section, and cannot be taken for one and the same.
    pub has_doubtful_sections: bool,
    /// Whether it has a semaphore, a monitor, a channel or a port.
    pub has_blocking: bool,
    pub has_guessed_servers: bool,
    pub has_signal_all: bool,
    /// Whether `-D` has made a stated number smaller.
    pub has_smaller_number: bool,
    /// Whether a process that is no server never ends.
    pub is_endless: bool,
    /// Whether the code outside the processes has a loop that never ends.
    pub has_endless_main: bool,
}

/// The code of `main`, a process, a procedure or a monitor's setup, which has locals of its own.
#[derive(Default)]
pub struct Body {
    pub block: Block,
    pub slots: usize,
}

pub struct Variable {
    pub name: String,
    pub at: At,
    pub ty: Type,
    pub storage: Storage,
    pub dimensions: Vec<Dimension>,
    /// The first values. The last one fills what is left.
    pub init: Vec<Repeated>,
    /// Its value, if that is made of constants and never changes.
    pub formula: Option<Expr>,
    pub is_outcome: bool,
    /// Whether it is shared or a queue, and nothing declares it.
    pub is_implicit: bool,
    pub is_parameter: bool,
    /// Whether it is a parameter that is the caller's variable itself.
    pub is_reference: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Storage {
    /// It is its `formula`, or without one a value that is guessed.
    Constant,
    Global(usize),
    /// In the monitor or the resource whose code runs.
    Member(MonitorId, usize),
    Local(usize),
    /// A local that is kept as a shared variable is, since arms or procedures use it.
    Boxed(usize, Exposure),
}

impl Storage {
    /// Whether it is neither a local nor a constant.
    pub fn is_shared(self) -> bool {
        self.slot().is_none() && self != Storage::Constant
    }
    /// Its place among the locals.
    pub fn slot(self) -> Option<usize> {
        match self {
            Storage::Local(slot) | Storage::Boxed(slot, _) => Some(slot),
            _ => None,
        }
    }
}

#[derive(Clone)]
pub enum Dimension {
    Unsaid,
    Count(Expr),
    Between(Expr, Expr),
}

pub struct Repeated {
    pub counts: Vec<Expr>,
    pub value: Expr,
}

pub struct Literal {
    pub value: Value,
    pub line: u32,
    /// Whether it was given with `-D`, or added by us, and so is never shrunk.
    pub is_fixed: bool,
}

/// A place in the text at which a value arises that the listing does not determine.
pub struct Unknown {
    pub at: At,
    /// What the text calls it.
    pub text: String,
    pub origin: Origin,
    /// Whether it is a call that is given an array or a shared variable which the program changes.
    pub inspects: bool,
    /// The position of its value among those that an exercise gives.
    pub given: Option<usize>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Origin {
    /// An undefined function, a field that nothing sets, or `...`.
    Call,
    /// The condition of a loop.
    Loop,
    /// `random(first, last)`.
    Random(i64, i64),
    /// A variable that is never set.
    Unset,
    /// An undeclared variable that is read before it is set. Its value must be asked for.
    Undeclared,
    /// `min(a)`, which may mean the index of that element.
    Extreme(VariableId),
}

pub struct Procedure {
    pub name: String,
    pub params: Vec<Param>,
    pub monitor: Option<MonitorId>,
    pub body: Body,
}

#[derive(Clone, Copy)]
pub struct Param {
    pub variable: VariableId,
    pub direction: Direction,
}

/// A monitor, or a resource.
pub struct Monitor {
    pub name: String,
    pub line: u32,
    pub is_resource: bool,

    pub index: Option<Range>,
    pub discipline: Discipline,
    /// Whether the text names that.
    pub says_discipline: bool,
    pub entry: Option<Entry>,
    pub members: usize,
    pub setup: Body,
}

/// The processes of one name.
pub struct Party {
    pub name: String,
    /// The range of each one's first index.
    pub members: Vec<(Expr, Expr)>,
    pub is_family: bool,
}

/// A process that has no range, and what shows how many it stands for.
pub struct Head {
    pub name: Name,
    pub sign: crate::syntax::ast::Sign,
}

pub struct Port {
    /// Its name in reports.
    pub name: LabelId,
    /// The name that its messages have, if any.
    pub written: String,
    pub has_output_guard: bool,
    /// What stands for its waiting messages where they pass a bound, if senders go on.
    pub backlog: Option<VariableId>,
}

/// A range of numbers in the text, whose length is a size of the program.
pub struct Extent {
    pub kind: ExtentKind,
    pub first: Expr,
    pub last: Expr,
    pub line: u32,
}

#[derive(Clone, Copy, PartialEq)]
pub enum ExtentKind {
    /// With the variable that runs through it.
    Family(VariableId),
    Loop(VariableId),
    /// An array of variables or of monitors.
    Array,
}

/// Work that the listing names and does not spell out.
#[derive(Clone)]
pub struct Action {
    pub line: u32,
    pub text: String,
    /// What a claim calls it.
    pub name: String,
    /// The serial of its statement, or of its [`Function::Work`].
    pub serial: u32,
    /// How many arguments it is written with.
    pub arguments: usize,
    /// Whether it stands in an atomic action, and so is no step.
    pub is_atomic: bool,
}
