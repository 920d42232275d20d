//! What a program needs before it can run, and its text does not say.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::ops::RangeInclusive;

use cobegin_claims::Given;

use super::{
    Expr, Function, Id, LiteralId, ProcedureId, Program, Reduction, Table, UnknownId, Value,
    VariableId, negate, operate,
};

/// How many constants can each be defined by one that stands further down.
const MOST_PASSES: usize = 10;

#[derive(Default)]
pub struct Plan {
    /// The value of each literal, after shrinking.
    pub literals: Table<LiteralId, Value>,
    /// The value of each variable that never changes, if it can be worked out beforehand.
    pub constants: Table<VariableId, Option<Value>>,
    pub domains: Table<UnknownId, Domain>,
    /// The values that mark a special case, and that no unknown value equals.
    pub sentinels: Vec<Value>,
    /// The dimensions `[N]` that also have an index `N`, by array and position.
    pub widened: HashMap<(VariableId, usize), Widening>,
    /// The length of a dimension `[]`.
    pub unsaid_length: i64,
    pub pools: HashMap<VariableId, Pool>,
    pub limits: Option<Limits>,
    /// What each count of a claim becomes, if it is shrunk.
    pub counts: HashMap<i64, i64>,
    pub staging: Staging,
    /// Whether the course of the program depends on a value that its text does not determine.
    pub has_unknown_tests: bool,
    /// Whether each unknown index takes its values in turn.
    pub splits_evenly: bool,
    /// Whether a signal to the element just past an array's end does nothing.
    pub forgives_overrun: bool,
}

/// What the checker must be shown for the claims.
#[derive(Default)]
pub struct Staging {
    /// By the serial of a statement or a call, or by [`Program::number_of`] a procedure.
    pub watched: HashMap<u32, Watched>,
    /// The names of the processes and arms that arrive before their first statement.
    pub clients: HashSet<String>,
    /// The serials of the loops at each round of which a client arrives, and whether it must have
    /// worked since it last did.
    pub rounds: HashMap<u32, bool>,
    /// The serials of the actions that only pass the time.
    pub idle: HashSet<u32>,
    /// Those of the actions that are taken as work but may be such, each with its line.
    pub doubtful: BTreeMap<u32, u32>,
    /// The values of undefined calls, and of the names in them.
    pub given: Vec<Given>,
    pub constants: BTreeMap<String, cobegin_claims::Value>,
}

/// What must be seen of some work.
#[derive(Clone, Copy, Default)]
pub struct Watched {
    pub is_named: bool,
    pub has_start: bool,
    pub arguments: usize,
}

impl Program {
    /// A number for a procedure, which no statement has as its serial.
    pub fn number_of(&self, procedure: ProcedureId) -> u32 {
        (self.texts.quotes().len() + 1 + procedure.index()) as u32
    }
}

/// The values that an unknown one stands for. With none it stays unknown.
#[derive(Clone, Default, PartialEq)]
pub struct Domain {
    pub values: Vec<Value>,
    pub is_index: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Widening {
    /// Its indices start at 1, and so do its listed first values.
    FromOne,
    /// Both 0 and `N` are used.
    Both,
}

/// A queue that holds items before the program starts.
#[derive(Clone)]
pub enum Pool {
    Items(Vec<Value>),
    /// It is never empty, and each item is any of these.
    Endless(Domain),
}

/// How far things may grow in an endless loop, under a check.
pub struct Limits {
    /// Of a queue, a channel or a semaphore.
    pub length: i64,
    /// Of a counter, in either direction.
    pub count: i64,
    /// The same, for each counter that is tested.
    pub counts: HashMap<VariableId, i64>,
    /// The counters that no test depends on. They become unknown, and cut no history off.
    pub idle: HashSet<VariableId>,
    pub idle_count: i64,
}

impl Plan {
    /// Works out each variable that has a formula.
    pub fn work_out(&mut self, program: &Program) {
        let formulas = || {
            program
                .variables
                .iter()
                .filter_map(|(id, variable)| Some((id, variable.formula.as_ref()?)))
        };
        for (id, _) in formulas() {
            self.constants[id] = None;
        }
        for _ in 0..MOST_PASSES {
            for (id, formula) in formulas() {
                if self.constants[id].is_none() {
                    self.constants[id] = self
                        .value(formula)
                        .map(|value| value.stored_as(&program.variables[id].ty));
                }
            }
        }
    }

    /// The value of an expression, if it is the same in every history.
    pub fn value(&self, expr: &Expr) -> Option<Value> {
        let value = match expr {
            Expr::Literal(id) => self.literals[*id].clone(),
            Expr::Load(place) if place.indices.is_empty() => {
                self.constants[place.variable].clone()?
            }
            Expr::Negate(inner) => negate(&self.value(inner)?).ok()?,
            Expr::Binary(operator, left, right) if !operator.is_logical() => {
                operate(*operator, &self.value(left)?, &self.value(right)?).ok()?
            }
            Expr::Function(Function::Conditional, operands) => self.value(
                &operands[if self.value(&operands[0])?.truth()? {
                    1
                } else {
                    2
                }],
            )?,
            Expr::Function(Function::Log, operands) => self.value(operands.first()?)?.log()?,
            Expr::Function(Function::Reduce(reduction), operands) => {
                let numbers: Vec<i64> = operands
                    .iter()
                    .map(|operand| self.int(operand))
                    .collect::<Option<_>>()?;
                Value::Int(match reduction {
                    Reduction::Max => numbers.into_iter().max()?,
                    Reduction::Min => numbers.into_iter().min()?,
                    Reduction::Sum => numbers.into_iter().try_fold(0, i64::checked_add)?,
                })
            }
            _ => return None,
        };
        (!value.is_unknown()).then_some(value)
    }

    /// A count of a claim, at these sizes.
    pub fn count(&self, written: i64) -> i64 {
        self.counts.get(&written).copied().unwrap_or(written)
    }

    pub fn int(&self, expr: &Expr) -> Option<i64> {
        self.value(expr)?.as_int()
    }

    pub fn range(&self, first: &Expr, last: &Expr) -> Option<RangeInclusive<i64>> {
        Some(self.int(first)?..=self.int(last)?)
    }
}
