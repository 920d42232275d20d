//! The operations on a queue, which any variable may turn out to be.

use std::collections::VecDeque;
use std::sync::Arc;

use crate::syntax::ast::QueueOrder;
use cobegin_runtime::action::random::pick;
use cobegin_runtime::data::list::{self, List};
use cobegin_runtime::data::shared::Shared;
use cobegin_runtime::run::remark;
use cobegin_runtime::seam::{Answer, Primitive, Remark};

use crate::interpret::Activation;
use crate::interpret::object::Elements;
use crate::interpret::place::Location;
use crate::interpret::unknown::any_of;
use crate::program::{Operation, Pool, Value, VariableId};
use crate::syntax::ast::Type;

/// The most items of a queue.
const LONGEST_QUEUE: usize = 100_000;

impl List for Value {
    type Item = Value;

    fn items(&self) -> Option<&VecDeque<Value>> {
        match self {
            Value::Queue(items) => Some(items),
            _ => None,
        }
    }

    fn of(items: VecDeque<Value>) -> Value {
        Value::Queue(Arc::new(items))
    }
}

/// How far an operation has come.
enum Progress {
    Done(Value),
    /// The variable holds this, and the operation is still to be done on it.
    Loaded(Value),
}

impl Activation<'_, '_> {
    pub(super) fn on_queue(
        &mut self,
        operation: Operation,
        variable: VariableId,
        location: &Location,
        fields: Vec<Value>,
    ) -> Value {
        let changes = matches!(
            operation,
            Operation::Push | Operation::Pop | Operation::Clear
        );
        let _action = if changes {
            self.atomically(location)
        } else {
            None
        };
        let item = self.part(Value::of_fields(fields));
        let by_checker = match location {
            Location::Shared(handle)
                if let (Elements::Cells(cells, _), Some(offset)) =
                    (&handle.object.elements, handle.offset) =>
            {
                self.by_primitive(operation, variable, &cells[offset], &item)
            }
            _ => None,
        };
        match by_checker.unwrap_or_else(|| Progress::Loaded(self.load(location))) {
            Progress::Done(result) => result,
            Progress::Loaded(old) => self.on_whole_queue(operation, variable, location, old, item),
        }
    }

    fn order(&self, variable: VariableId) -> QueueOrder {
        match self.world.program.variables[variable].ty {
            Type::Queue(order) => order,
            _ => QueueOrder::Arrival,
        }
    }

    /// Has the checker do the operation, if it has a primitive for it.
    fn by_primitive(
        &self,
        operation: Operation,
        variable: VariableId,
        queue: &Shared<Value>,
        item: &Value,
    ) -> Option<Progress> {
        let primitive = match operation {
            Operation::IsEmpty => Primitive::IsEmpty,
            Operation::Length => Primitive::Length,
            Operation::Peek => Primitive::First,
            Operation::Pop => Primitive::Remove(0),
            Operation::Push if self.order(variable) == QueueOrder::Arrival => Primitive::Put(item),
            _ => return None,
        };
        if operation == Operation::Push {
            self.limit_length(variable, || match list::apply(queue, Primitive::Length) {
                Some(Answer::Number(length)) => i64::from(length) + 1,
                _ => 1,
            });
        }
        Some(Progress::Done(
            match (list::apply(queue, primitive)?, operation) {
                (Answer::Other(value), _) => return Some(Progress::Loaded(value)),
                (Answer::Number(number), Operation::IsEmpty) => Value::Bool(number == 1),
                (Answer::Number(number), Operation::Length) => Value::Int(number.into()),
                (Answer::Number(_), _) => Value::Unknown,
                (Answer::Item(item), _) => item.unwrap_or_else(|| self.item_of_empty(variable)),
            },
        ))
    }

    /// What comes out of an empty queue.
    fn item_of_empty(&self, variable: VariableId) -> Value {
        match self.world.plan.pools.get(&variable) {
            Some(Pool::Endless(domain)) => any_of(domain),
            _ => self.fail(format_args!(
                "the queue `{0}` is empty; test or await `not empty({0})` first",
                self.world.program.variables[variable].name
            )),
        }
    }

    fn on_whole_queue(
        &mut self,
        operation: Operation,
        variable: VariableId,
        location: &Location,
        old: Value,
        item: Value,
    ) -> Value {
        let mut items = match old {
            Value::Queue(items) => items,
            Value::Array(items) => Arc::new(VecDeque::from(items.to_vec())),
            // Nothing is known of a list that came from outside.
            Value::Unknown | Value::Record(_) if operation != Operation::Push => {
                return Value::Unknown;
            }
            _ => Arc::default(),
        };
        let result = match operation {
            Operation::IsEmpty => return Value::Bool(items.is_empty()),
            Operation::Length => return Value::Int(items.len() as i64),
            Operation::Peek | Operation::Pop if items.is_empty() => {
                return self.item_of_empty(variable);
            }
            Operation::Peek => return items[0].clone(),
            Operation::Pop => Arc::make_mut(&mut items).pop_front(),
            Operation::Push => {
                if items.len() == LONGEST_QUEUE {
                    return self.refuse(&format!(
                        "a queue has grown past the limit of {LONGEST_QUEUE} items"
                    ));
                }
                // Each place for a new item covers each order that the writer may have in mind.
                let position = if self.order(variable) == QueueOrder::Reverse {
                    0
                } else if self.order(variable) == QueueOrder::Unknown && !items.is_empty() {
                    let passed = pick(items.len().min(100) + 1);
                    let text = format_args!("chooses to put it ahead of {passed} item(s)");
                    remark(Remark::Chose(&text));
                    items.len() - passed
                } else {
                    items.len()
                };
                Arc::make_mut(&mut items).insert(position, item);
                self.limit_length(variable, || items.len() as i64);
                None
            }
            _ => {
                items = Arc::default();
                None
            }
        };
        self.store(location, Value::Queue(items));
        result.unwrap_or_default()
    }
}
