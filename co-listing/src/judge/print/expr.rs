//! Expressions.

use cobegin_runtime::seam::{Fence, Order};

use super::names::identifier;
use super::{Printer, commas};
use crate::program::{
    Argument, Assign, Call, Dimension, Expr, Function, Operation, Origin, Place, Reduction,
    Storage, Target, UnknownId, Value,
};
use crate::syntax::ast::{Operator, Type};

pub fn value(value: &Value) -> String {
    match value {
        Value::Unknown => "...".to_owned(),
        Value::Text(text) => format!(
            "\"{}\"",
            text.replace('\\', "\\\\")
                .replace('\n', "\\n")
                .replace(['"', '“', '”', '»'], "\\\"")
        ),
        other => format!("{other:?}"),
    }
}

fn sign(operator: Operator) -> &'static str {
    match operator {
        Operator::Add => "+",
        Operator::Subtract => "-",
        Operator::Multiply => "*",
        Operator::Divide => "/",
        Operator::Remainder => "%",
        Operator::Modulo => "mod",
        Operator::Power => "^",
        Operator::ShiftLeft => "<<",
        Operator::ShiftRight => ">>",
        Operator::Xor => "xor",
        Operator::BitAnd => "&",
        Operator::BitOr => "|",
        Operator::And => "and",
        Operator::Or => "or",
        Operator::Equal => "==",
        Operator::Unequal => "!=",
        Operator::Less => "<",
        Operator::AtMost => "<=",
        Operator::Greater => ">",
        Operator::AtLeast => ">=",
    }
}

fn reduction_name(reduction: Reduction) -> &'static str {
    match reduction {
        Reduction::Max => "max",
        Reduction::Min => "min",
        Reduction::Sum => "sum",
    }
}

impl Printer<'_> {
    pub(super) fn expr(&mut self, expr: &Expr) -> String {
        match expr {
            Expr::Literal(id) => value(&self.plan.literals[*id]),
            Expr::Load(place) => self.place(place),
            Expr::Unknown(id, operands) => self.unknown(*id, operands),
            Expr::Tuple(parts) => format!("({})", self.exprs(parts)),
            Expr::Array(items) => format!("{{{}}}", self.exprs(items)),
            Expr::Negate(inner) => format!("-{}", self.operand(inner)),
            Expr::Not(inner) => format!("not {}", self.operand(inner)),
            Expr::Binary(operator, left, right) => format!(
                "{} {} {}",
                self.operand(left),
                sign(*operator),
                self.operand(right)
            ),
            Expr::Field(base, field) => format!("{}.{}", self.operand(base), field.name),
            Expr::Assign(assign) => self.assignment(assign),
            Expr::Call(call) => self.call(call),
            Expr::On(operation, place, operands) => self.operation(*operation, place, operands),
            Expr::Function(function, operands) => self.function(*function, operands),
        }
    }

    /// The same, in parentheses if it has an operator.
    pub(super) fn operand(&mut self, expr: &Expr) -> String {
        let text = self.expr(expr);
        let has_operator = matches!(expr, Expr::Binary(..) | Expr::Not(_) | Expr::Assign(_))
            || text.starts_with('-');
        if has_operator {
            format!("({text})")
        } else {
            text
        }
    }

    /// The right side of `=`, where a `>` could end an atomic action.
    pub(super) fn stored(&mut self, expr: &Expr) -> String {
        match expr {
            Expr::Binary(Operator::Greater | Operator::ShiftRight, ..) => self.operand(expr),
            _ => self.expr(expr),
        }
    }

    pub(super) fn exprs(&mut self, exprs: &[Expr]) -> String {
        let written = exprs.iter().flat_map(|expr| match expr {
            Expr::Function(Function::Work(_), operands) => operands,
            _ => std::slice::from_ref(expr),
        });
        commas(written, |expr| self.expr(expr))
    }

    pub(super) fn place(&mut self, place: &Place) -> String {
        let name = self.names.of_use(place.variable);
        match &place.indices[..] {
            [] => name,
            indices => format!("{name}[{}]", self.exprs(indices)),
        }
    }

    pub(super) fn targets(&mut self, targets: &[Target]) -> String {
        commas(targets, |target| match target {
            Target::Place(place) => self.place(place),
            Target::Field(place, name) => format!("{}.{name}", self.place(place)),
            Target::Nowhere => "_".to_owned(),
        })
    }

    fn unknown(&mut self, id: UnknownId, operands: &[Expr]) -> String {
        let unknown = &self.program.unknowns[id];
        match (
            unknown.origin,
            &self.plan.domains[id].values[..],
            unknown.text.split_once('('),
        ) {
            (_, [only], _) => value(only),
            (Origin::Random(first, last), ..) => format!("random({first}, {last})"),
            (_, _, Some((name, _))) => format!("{}({})", identifier(name), self.exprs(operands)),
            _ => "...".to_owned(),
        }
    }

    fn assignment(&mut self, assign: &Assign) -> String {
        let targets = self.targets(&assign.targets);
        let targets = if assign.targets.len() > 1 {
            format!("({targets})")
        } else {
            targets
        };
        match assign.operator.map(sign) {
            Some(sign) if assign.is_postfix => format!("{targets}{sign}{sign}"),
            sign => format!(
                "{targets} {}= {}",
                sign.unwrap_or_default(),
                self.stored(&assign.value)
            ),
        }
    }

    fn call(&mut self, call: &Call) -> String {
        let procedure = &self.program.procedures[call.procedure];
        let mut monitor = String::new();
        if let Some((entrance, id)) = call.entrance.as_ref().zip(procedure.monitor) {
            let index = entrance
                .index
                .as_ref()
                .map(|index| format!("[{}]", self.expr(index)));
            monitor = format!(
                "{}{}.",
                identifier(&self.program.monitors[id].name),
                index.unwrap_or_default()
            );
        }
        let args = commas(&call.args, |arg| match arg {
            Argument::In(value) => self.expr(value),
            Argument::Out(target) | Argument::InOut(_, target) => {
                self.targets(std::slice::from_ref(target))
            }
            Argument::Whole(place) => self.place(place),
        });
        format!("{monitor}{}({args})", identifier(&procedure.name))
    }

    fn operation(&mut self, operation: Operation, place: &Place, operands: &[Expr]) -> String {
        let object = self.place(place);
        let variable = &self.program.variables[place.variable];
        let is_lock = matches!(variable.ty, Type::Lock { .. });
        let name = match (operation, operands) {
            (Operation::Wait, [Expr::On(Operation::Release(_), lock, _)]) => {
                return format!("wait({object}, {})", self.place(lock));
            }
            (Operation::Wait, []) if matches!(variable.storage, Storage::Global(_)) => "sleep",
            (Operation::Acquire(_), _) if is_lock => "lock",
            (Operation::Release(_), _) if is_lock => "unlock",
            (Operation::TryAcquire, _) if is_lock => "try_lock",
            (Operation::TryAcquire, _) => "try_acquire",
            (Operation::CompareAndExchange, _) => "compare_and_exchange",
            (Operation::Arrive | Operation::Invoke, _) => {
                return format!("{object}({})", self.exprs(operands));
            }
            (Operation::Reduce(reduction, _), [first, last]) => {
                return format!(
                    "{}({object}[{}:{}])",
                    reduction_name(reduction),
                    self.operand(first),
                    self.operand(last)
                );
            }
            (Operation::Peek, [position]) => {
                let first = match self.program.variables[place.variable].dimensions.first() {
                    Some(Dimension::Between(first, _)) => format!("{} + ", self.operand(first)),
                    _ => String::new(),
                };
                return format!("{object}[{first}{}]", self.operand(position));
            }
            (Operation::Reduce(reduction, _), _) => reduction_name(reduction),
            (Operation::Acquire(_), _) => "P",
            (Operation::Release(_), _) => "V",
            (Operation::Units, _) => "value",
            (Operation::SetUnits, _) => "sem_init",
            (Operation::Wait, _) => "wait",
            (Operation::Signal, _) => "signal",
            (Operation::SignalAll, _) => "signal_all",
            (Operation::MinRank, _) => "minrank",
            (Operation::IsEmpty, _) => "empty",
            (Operation::Length, _) => "size",
            (Operation::Push, _) => "push",
            (Operation::Pop, _) => "pop",
            (Operation::Peek, _) => "top",
            (Operation::Clear, _) => "clear",
            (Operation::TestAndSet, _) => "TS",
            (Operation::FetchAndAdd, _) => "FA",
            (Operation::Swap, _) => "swap",
            (Operation::CompareAndSwap, _) => "CAS",
            (Operation::LoadLinked, _) => "LL",
            (Operation::StoreConditional, _) => "SC",
            (Operation::Load(Order::Sync), _) => "load_sync",
            (Operation::Load(_), _) => "load_acquire",
            (Operation::Store(Order::Sync), _) => "store_sync",
            (Operation::Store(_), _) => "store_release",
        };
        match operands {
            [] => format!("{name}({object})"),
            _ => format!("{name}({object}, {})", self.exprs(operands)),
        }
    }

    fn function(&mut self, function: Function, operands: &[Expr]) -> String {
        let name = match (function, operands) {
            (Function::Conditional, [test, one, other]) => {
                return format!(
                    "({} ? {} : {})",
                    self.operand(test),
                    self.operand(one),
                    self.operand(other)
                );
            }
            (Function::Choose, [first, last]) => {
                return format!("choose({}..={})", self.operand(first), self.operand(last));
            }
            (Function::Write | Function::Print, []) => return "write(\"\")".to_owned(),
            (Function::Conditional | Function::Choose | Function::Work(_), _) => {
                unreachable!("these are written above")
            }
            (Function::Reduce(reduction), _) => reduction_name(reduction),
            (Function::Abs, _) => "abs",
            (Function::Log, _) => "log",
            (Function::Write | Function::Print, _) => "write",
            (Function::Delay, _) => "delay",
            (Function::Fence(Fence::Full), _) => "fence",
            (Function::Fence(Fence::Read), _) => "read_fence",
            (Function::Fence(Fence::Write), _) => "write_fence",
            (Function::Processors, _) => "processors",
            (Function::DisableInterrupts, _) => "disable_interrupts",
            (Function::EnableInterrupts, _) => "enable_interrupts",
        };
        format!("{name}({})", self.exprs(operands))
    }
}
