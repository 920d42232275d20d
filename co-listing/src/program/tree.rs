//! Resolved statements and expressions.

use std::sync::Arc;

use cobegin_runtime::seam::{Fence, Mode, Order};

use super::{
    Body, LabelId, LiteralId, MonitorId, PartyId, PortId, ProcedureId, Quote, UnknownId, VariableId,
};
use crate::syntax::ast::Operator;

#[derive(Clone)]
pub enum Expr {
    Literal(LiteralId),
    Load(Place),
    /// With the operands that are read on the way.
    Unknown(UnknownId, Vec<Expr>),
    Tuple(Vec<Expr>),
    Array(Vec<Expr>),
    Negate(Box<Expr>),
    Not(Box<Expr>),
    Binary(Operator, Box<Expr>, Box<Expr>),
    Field(Box<Expr>, Field),
    Assign(Assign),
    Call(Call),
    /// Something that is done to a variable or an object itself, with its other operands.
    On(Operation, Place, Vec<Expr>),
    Function(Function, Vec<Expr>),
}

/// A variable, or an element of one.
#[derive(Clone)]
pub struct Place {
    pub variable: VariableId,
    pub indices: Vec<Expr>,
}

#[derive(Clone)]
pub struct Field {
    pub name: Arc<str>,
    /// Where it stands in a tuple, if some `push` or `send` shows that.
    pub position: Option<usize>,
    /// Its value where nothing is known of it.
    pub unknown: UnknownId,
}

/// What gets a value.
#[derive(Clone)]
pub enum Target {
    Place(Place),
    Field(Place, Arc<str>),
    /// `_`.
    Nowhere,
}

#[derive(Clone)]
pub struct Assign {
    /// Several share out the fields of a tuple.
    pub targets: Vec<Target>,
    pub operator: Option<Operator>,
    pub value: Box<Expr>,
    pub is_postfix: bool,
    /// Whether it makes its target from the old value by `+`, `-` or `*`, and so may grow it.
    pub accumulates: bool,
}

#[derive(Clone)]
pub struct Call {
    pub procedure: ProcedureId,
    /// How a call from outside gets into the procedure's monitor.
    pub entrance: Option<Entrance>,
    pub args: Vec<Argument>,
}

#[derive(Clone)]
pub struct Entrance {
    pub site: Quote,
    pub index: Option<Box<Expr>>,
}

#[derive(Clone)]
pub enum Argument {
    In(Expr),
    Out(Target),
    InOut(Expr, Target),
    /// An array, an object or a variable itself.
    Whole(Place),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operation {
    /// `P` or `lock`, with the word for it. An operand is the number of units.
    Acquire(&'static str),
    Release(&'static str),
    /// It is true if it has taken a unit or the lock, and never waits.
    TryAcquire,
    Units,
    SetUnits,
    /// In a monitor its operand is a rank. Outside, it is the `Release` of the lock, if it has one.
    Wait,
    Signal,
    SignalAll,
    MinRank,
    IsEmpty,
    Length,
    Push,
    Pop,
    Peek,
    Clear,
    TestAndSet,
    FetchAndAdd,
    Swap,
    CompareAndSwap,
    /// The same, but that it gives the old value.
    CompareAndExchange,
    LoadLinked,
    StoreConditional,
    Load(Order),
    Store(Order),
    /// Of all elements, or of those between two indices.
    Reduce(Reduction, UnknownId),
    Arrive,
    /// A call that `in` serves.
    Invoke,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reduction {
    Max,
    Min,
    Sum,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Function {
    Reduce(Reduction),
    /// Only the operand that the first one picks is evaluated.
    Conditional,
    Abs,
    Log,
    Write,
    /// With nothing between its operands, or after them.
    Print,
    Choose,
    /// The step of an action inside an expression, by the serial of its quote. It gives its
    /// operands.
    Work(u32),
    Delay,
    Fence(Fence),
    Processors,
    DisableInterrupts,
    EnableInterrupts,
}

pub type Block = Vec<Stmt>;

pub struct Stmt {
    pub site: Quote,
    pub live: Live,
    /// Its label, if a formula names that.
    pub label: Option<LabelId>,
    pub kind: StmtKind,
}

impl Stmt {
    pub fn new(site: Quote, kind: StmtKind) -> Stmt {
        let live = Live::default();
        Stmt {
            site,
            live,
            label: None,
            kind,
        }
    }
}

/// The locals whose values may still be read. Those past the first 128 always count.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Live(pub u128);

impl Live {
    pub fn of(slot: usize) -> Live {
        Live(
            u32::try_from(slot)
                .ok()
                .and_then(|slot| 1_u128.checked_shl(slot))
                .unwrap_or(0),
        )
    }

    pub fn has(self, slot: usize) -> bool {
        self.0 & Live::of(slot).0 == Live::of(slot).0
    }
}

pub enum StmtKind {
    Skip,
    /// A step with no effect, after these values are read.
    Action(Vec<Expr>),
    Do(Expr),
    Declare(VariableId),
    /// Makes the instances of a monitor.
    Open(MonitorId),
    Block(Scope),
    If {
        test: Expr,
        then: Block,
        otherwise: Block,
    },
    Loop(Loop),
    Break,
    Continue,
    Return(Option<Expr>),
    Atomic(Option<Expr>, Block),
    Region {
        resource: MonitorId,
        condition: Option<Expr>,
        body: Block,
    },
    Start {
        arms: Vec<Arm>,
        are_processes: bool,
    },
    Fork {
        handle: Option<Target>,
        name: String,
        body: Block,
    },
    Join(Option<Target>, Expr),
    Barrier,
    Send {
        channel: Place,
        args: Vec<Expr>,
        waits: bool,
    },
    Receive {
        channel: Place,
        targets: Vec<Target>,
    },
    Output(End, Vec<Expr>),
    /// Picks one of the guards, or leaves the loop around it if it `is_round` and none is open.
    Select {
        guards: Vec<Guard>,
        is_round: bool,
    },
    Critical(Option<Section>, Block),
    Noncritical(Block),
    Assert(Expr),
    Invariant(Expr),
    Bound(Expr),
    Reach(LabelId),
    LeadsTo(LabelId, LabelId),
    /// Says where a critical section lies ahead. It is no statement of the user's.
    Sign(Sign),
}

/// Statements, and what ends with them.
#[derive(Default)]
pub struct Scope {
    pub block: Block,
    /// The slots of its boxed locals.
    pub boxed: Vec<usize>,
    pub has_forks: bool,
}

#[derive(Clone, Copy)]
pub enum Sign {
    Start,
    Ahead {
        in_loop: bool,
    },
    NoneAhead,
    /// The next statement has a section after it.
    Followed,
}

pub struct Loop {
    pub test: Option<Expr>,
    pub body: Block,
    pub step: Block,
    /// Whether a quantifier counts its rounds.
    pub is_counted: bool,
    pub is_endless: bool,
    /// Whether no count or test of the program's own makes it end.
    pub may_go_on: bool,
    /// Whether it does nothing but test again.
    pub is_busy: bool,
    pub signs: Option<LoopSigns>,
}

/// What the checker is told of a loop that may hold a critical section.
#[derive(Clone, Copy)]
pub struct LoopSigns {
    pub holds: bool,
    pub has_noncritical: bool,
}

pub struct Range {
    pub variable: VariableId,
    pub first: Expr,
    pub last: Expr,
    pub by: Option<Expr>,
    pub such_that: Option<Expr>,
}

/// An arm or a process, or a family of them. An arm goes on with its starter's locals.
pub struct Arm {
    pub name: String,
    /// The same for all arms and members that run one text.
    pub family: Option<String>,
    pub line: u32,

    pub is_daemon: bool,
    pub ranges: Vec<Range>,
    pub has_barrier: bool,
    pub body: Body,
}

/// One side of a port.
pub struct End {
    pub port: PortId,
    pub peer: PartyId,
    /// Empty if any member will do.
    pub indices: Vec<Expr>,
    /// Whether it sends and goes on.
    pub is_posting: bool,
}

pub struct Guard {
    pub line: u32,
    /// Its text, up to the arrow.
    pub text: String,
    /// With one, it stands for a guard for each value.
    pub range: Option<Range>,
    pub condition: Option<Expr>,
    pub is_default: bool,
    pub transfer: Option<Transfer>,
    pub body: Block,
}

pub enum Transfer {
    Receive(Place, Vec<Target>),
    Input(End, Vec<Target>),
    Output(End, Vec<Expr>),
    Accept {
        operation: Place,
        params: Vec<Target>,
        by: Option<Expr>,
    },
}

pub struct Section {
    pub mode: Mode,
    pub name: LabelId,
    pub indices: Vec<Expr>,
}
