//! Expressions. Their operands are read from left to right.

use std::sync::Arc;

use cobegin_runtime::action::random::choose;
use cobegin_runtime::action::timing;
use cobegin_runtime::data::instructions::{fence, read_fence, write_fence};
use cobegin_runtime::process::interrupts::{Interrupts, processors, set_interrupts};
use cobegin_runtime::property::outcome::{print, write};
use cobegin_runtime::seam::{Fence, Fold, MOST_CHECKED};

use super::Activation;
use crate::program::{
    Assign, Expr, Function, Reduction, Target, Value, negate, on_characters, operate,
};
use crate::syntax::ast::Operator;

/// The most modelled processors.
const MOST_PROCESSORS: i64 = 1024;

impl Activation<'_, '_> {
    /// The text of each operand of a `write`.
    fn printed(&mut self, operands: &[Expr]) -> Vec<String> {
        let values = self.values(operands);
        if values.iter().flat_map(Value::fields).any(Value::is_unknown) {
            self.sight(super::Sighting::Printed {
                line: self.site.line,
            });
        }
        values.iter().map(Value::to_string).collect()
    }

    pub(super) fn eval(&mut self, expr: &Expr) -> Value {
        match expr {
            Expr::Literal(id) => self.world.plan.literals[*id].clone(),
            Expr::Load(place) => {
                let location = self.locate(place);
                self.load(&location)
            }
            Expr::Unknown(id, operands)
                if let Some(position) = self.world.program.unknowns[*id].given =>
            {
                self.given(position, operands)
            }
            Expr::Unknown(id, operands) => {
                self.read_all(operands);
                self.unknown(*id)
            }
            Expr::Tuple(parts) => self.fields(parts),
            Expr::Array(items) => {
                let array = Value::Array(Arc::new(self.values(items)));
                self.part(array)
            }
            Expr::Negate(operand) => {
                negate(&self.eval(operand)).unwrap_or_else(|error| self.fail(error))
            }
            Expr::Not(operand) => Value::Bool(!self.test(operand)),
            Expr::Binary(Operator::And, left, right) => {
                Value::Bool(self.test_first(left) && self.test(right))
            }
            Expr::Binary(Operator::Or, left, right) => {
                Value::Bool(self.test_first(left) || self.test(right))
            }
            Expr::Binary(operator, left, right) => {
                let left = self.eval(left);
                let right = self.eval(right);
                self.operate(*operator, &left, &right)
            }
            Expr::Field(base, field) => self.field(base, field),
            Expr::Assign(assign) => self.assign(assign),
            Expr::Call(call) => self.call(call),
            Expr::On(operation, place, operands) => self.operation(*operation, place, operands),
            Expr::Function(function, operands) => self.function(*function, operands),
        }
    }

    /// Tests the left side of `and` or `or`. If that only reads, its truth is all that comes of it,
    /// and the key forgets the values.
    fn test_first(&mut self, left: &Expr) -> bool {
        let may_change_locals =
            |part: &Expr| matches!(part, Expr::Assign(_) | Expr::Call(_) | Expr::On(..));
        if !self.key.on || left.any(may_change_locals) {
            return self.test(left);
        }
        let position = self.key.fold(Fold::Mark);
        let truth = self.test(left);
        // In `a or b or c`, both left sides start at one position, so the key must say which it
        // was.
        self.sum_up(position, &(std::ptr::from_ref(left), truth));
        truth
    }

    pub(super) fn values(&mut self, exprs: &[Expr]) -> Vec<Value> {
        exprs.iter().map(|expr| self.eval(expr)).collect()
    }

    /// The values as one message or item.
    pub(super) fn fields(&mut self, exprs: &[Expr]) -> Value {
        let fields = Value::of_fields(self.values(exprs));
        self.part(fields)
    }

    pub(super) fn ints(&mut self, exprs: &[Expr]) -> Vec<i64> {
        exprs.iter().map(|expr| self.int(expr)).collect()
    }

    pub(super) fn operate(&self, operator: Operator, left: &Value, right: &Value) -> Value {
        if let Some(truth) = self.against_sentinel(operator, left, right) {
            return Value::Bool(truth);
        }
        if self.world.program.notation.is_compiled
            && let Some(result) = on_characters(operator, left, right)
        {
            return result;
        }
        let is_text = matches!(left, Value::Text(_)) || matches!(right, Value::Text(_));
        // The length of a text is a limit of ours, and no fault of the listing's.
        operate(operator, left, right).unwrap_or_else(|error| {
            if is_text {
                self.refuse(&error)
            } else {
                self.fail(error)
            }
        })
    }

    fn assign(&mut self, assign: &Assign) -> Value {
        let [target @ (Target::Place(place) | Target::Field(place, _))] = &assign.targets[..]
        else {
            let value = self.eval(&assign.value);
            self.unpack(&assign.targets, &value);
            return value;
        };
        let location = self.locate(place);
        let old = assign.operator.map(|_| match target {
            Target::Field(_, name) => self.load(&location).field(name).unwrap_or_default(),
            _ => self.load(&location),
        });
        let mut new = self.eval(&assign.value);
        if let (Some(operator), Some(old)) = (assign.operator, &old) {
            new = self.operate(operator, old, &new);
        }
        if assign.accumulates {
            new = self.limit_count(place.variable, new);
        }
        self.assign_at(target, &location, new.clone());
        old.filter(|_| assign.is_postfix).unwrap_or(new)
    }

    /// The greater or the lesser of two values, or their sum.
    pub(super) fn combine(&self, reduction: Reduction, one: Value, other: Value) -> Value {
        let operator = match reduction {
            Reduction::Sum => return self.operate(Operator::Add, &one, &other),
            Reduction::Max => Operator::Greater,
            Reduction::Min => Operator::Less,
        };
        match self.operate(operator, &other, &one) {
            Value::Bool(true) => other,
            Value::Bool(false) => one,
            _ => Value::Unknown,
        }
    }

    fn function(&mut self, function: Function, operands: &[Expr]) -> Value {
        match function {
            Function::Reduce(reduction) => {
                let values = self.values(operands).into_iter();
                return values
                    .reduce(|one, other| self.combine(reduction, one, other))
                    .unwrap_or_default();
            }
            Function::Conditional => {
                let picked = if self.test(&operands[0]) { 1 } else { 2 };
                return self.eval(&operands[picked]);
            }
            Function::Abs => {
                let value = self.eval(&operands[0]);
                let negated = negate(&value).unwrap_or_else(|error| self.fail(error));
                return self.combine(Reduction::Max, value, negated);
            }
            Function::Log => {
                let value = self.eval(&operands[0]);
                return value.log().unwrap_or_else(|| {
                    self.fail(format_args!("`log` needs a positive number, not {value}"))
                });
            }
            Function::Choose => {
                let range = self.int(&operands[0])..=self.int(&operands[1]);
                if range.is_empty() {
                    return self.fail("`choose` has nothing to choose from: its range is empty");
                } else if self.key.on && range.end().abs_diff(*range.start()) >= MOST_CHECKED as u64
                {
                    return self.refuse(&format!(
                        "the checker tries each value of a `choose`; narrow its range to at most \
                         {MOST_CHECKED}, which is the limit"
                    ));
                }
                return Value::Int(choose(range));
            }
            Function::Write => {
                write(self.printed(operands).join(" "));
            }
            Function::Print if self.world.program.notation.meanings.prints_by_parts => {
                for operand in operands {
                    let text = self.printed(std::slice::from_ref(operand)).concat();
                    print(format_args!("{text}"), false);
                }
            }
            Function::Print => {
                let text = self.printed(operands).concat();
                print(format_args!("{text}"), false);
            }
            Function::Work(serial) => {
                let site = self
                    .world
                    .lasting
                    .site(&self.world.program.texts.quotes()[serial as usize - 1]);
                return Value::of_fields(self.work(site, operands));
            }
            Function::Delay => timing::delay(100),
            Function::Fence(Fence::Full) => fence(),
            Function::Fence(Fence::Read) => read_fence(),
            Function::Fence(Fence::Write) => write_fence(),
            Function::Processors => match self.int(&operands[0]) {
                count @ 1..=MOST_PROCESSORS => processors(count),
                count => {
                    return self.refuse(&format!(
                        "there can be 1 to {MOST_PROCESSORS} processors, not {count}"
                    ));
                }
            },
            Function::DisableInterrupts => set_interrupts(self.site.label(), Interrupts::Disabled),
            Function::EnableInterrupts => set_interrupts(self.site.label(), Interrupts::Enabled),
        }
        Value::Unknown
    }
}
