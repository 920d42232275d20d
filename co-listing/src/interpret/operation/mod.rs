//! What is done to a variable or an object itself: `P`, `wait`, `push`, `TS` and their like.

mod blocking;
mod queue;

use cobegin_runtime::action::Action;

use cobegin_runtime::data::instructions::{
    LL, SC, load_acquire, load_sync, store_release, store_sync,
};
use cobegin_runtime::seam::{Exposure, Kind, Order};

use super::object::{Elements, Handle};
use super::place::Location;
use super::unknown::any_truth;

use super::{Activation, Sighting};
use crate::program::{Expr, Operation, Place, Reduction, UnknownId, Value, VariableId};
use crate::syntax::ast::Operator;

impl Activation<'_, '_> {
    /// Makes all until it is dropped one step, which is shown as the statement.
    pub(super) fn step(&self) -> Action<'static> {
        Action::begin(Kind::Operation, self.site.label())
    }

    pub(super) fn operation(
        &mut self,
        operation: Operation,
        place: &Place,
        operands: &[Expr],
    ) -> Value {
        let variable = place.variable;
        let is_signal = matches!(
            operation,
            Operation::Release(_) | Operation::Signal | Operation::SignalAll
        );
        let location = match self.try_locate(place) {
            Ok(location) => location,
            Err(miss) if miss.is_overrun && is_signal && self.world.plan.forgives_overrun => {
                self.sight(Sighting::Overrun {
                    variable,
                    line: self.site.line,
                });
                return Value::Unknown;
            }
            Err(miss) => return self.fail(miss.error),
        };
        if let Operation::Reduce(reduction, unknown) = operation {
            return self.reduce(reduction, unknown, &location, operands);
        }
        if let Location::Shared(Handle {
            object,
            offset: Some(offset),
        }) = &location
            && let Elements::Condvars(all) = &object.elements
        {
            let done = self.on_condvar(operation, &all[*offset], operands);
            return done.unwrap_or_else(|| self.wrong_kind(variable));
        }
        let shape = self.shape_at(&location);
        match (operation, &shape.0[..]) {
            (Operation::Length, [_, ..]) => return Value::Int(shape.count() as i64),
            (Operation::Peek, [_, ..]) if let [position] = operands => {
                let position = self.int(position) as usize;
                return self.load(&self.elements(&location, position..=position)[0]);
            }
            _ => {}
        }
        let values = self.values(operands);
        if let Location::Shared(
            handle @ Handle {
                offset: Some(offset),
                ..
            },
        ) = &location
        {
            let result = match (&handle.object.elements, operation) {
                (Elements::Semaphores(all), Operation::SetUnits) => {
                    self.set_units(variable, &all[*offset], &values[0])
                }
                (Elements::Semaphores(all), _) => {
                    self.on_semaphore(operation, variable, handle, &all[*offset], values.first())
                }
                (Elements::Locks(all), _) => self.on_lock(operation, handle, &all[*offset]),
                (Elements::Conditions(all), _) => {
                    self.on_condition(operation, variable, &all[*offset], &values)
                }
                (Elements::Channels(_) | Elements::Operations(_), Operation::IsEmpty) => self
                    .channel(handle)
                    .map(|channel| Value::Bool(channel.is_empty())),
                (Elements::Channels(_) | Elements::Operations(_), Operation::Length) => self
                    .channel(handle)
                    .map(|channel| Value::Int(channel.__len() as i64)),
                (Elements::Operations(all), Operation::Invoke) => {
                    all[*offset].__try_call(self.site.label(), self.part(Value::of_fields(values)))
                }
                (Elements::Barriers(all), Operation::Arrive) => {
                    all[*offset].wait(self.site);
                    Some(Value::Unknown)
                }
                (Elements::Cells(..), _) => {
                    self.on_variable(operation, variable, &location, values)
                }
                _ => None,
            };
            return result.unwrap_or_else(|| self.wrong_kind(variable));
        }
        self.on_variable(operation, variable, &location, values)
            .unwrap_or_else(|| self.wrong_kind(variable))
    }

    pub(super) fn wrong_kind<T: Default>(&self, variable: VariableId) -> T {
        let name = &self.world.program.variables[variable].name;
        self.fail(format_args!(
            "this cannot be done to `{name}`; see that it is declared, or passed, as what it is \
             used for"
        ))
    }

    /// Makes a change of a shared variable one step. Nothing else needs one.
    fn atomically(&self, location: &Location) -> Option<Action<'static>> {
        let is_open = match location {
            Location::Shared(handle) => {
                matches!(handle.object.elements, Elements::Cells(_, Exposure::Open))
            }
            _ => false,
        };
        is_open.then(|| Action::begin(Kind::Atomic, self.site.label()))
    }

    fn on_variable(
        &mut self,
        operation: Operation,
        variable: VariableId,
        location: &Location,
        mut operands: Vec<Value>,
    ) -> Option<Value> {
        let ty = &self.world.program.variables[variable].ty;
        match (operation, location) {
            (
                Operation::IsEmpty
                | Operation::Length
                | Operation::Peek
                | Operation::Push
                | Operation::Pop
                | Operation::Clear,
                _,
            ) => {
                return Some(self.on_queue(operation, variable, location, operands));
            }
            (
                Operation::LoadLinked
                | Operation::StoreConditional
                | Operation::Load(_)
                | Operation::Store(_),
                Location::Shared(handle),
            ) => {
                return Some(self.ordered_access(
                    operation,
                    handle,
                    operands.pop().unwrap_or_default().stored_as(ty),
                ));
            }
            (
                Operation::TestAndSet
                | Operation::FetchAndAdd
                | Operation::Swap
                | Operation::CompareAndSwap
                | Operation::CompareAndExchange,
                _,
            ) => {}
            _ => return None,
        }
        let _action = self.atomically(location);
        let old = self.load(location);
        let new = match operation {
            Operation::TestAndSet if matches!(old, Value::Int(_)) => Value::Int(1),
            Operation::TestAndSet => Value::Bool(true),
            Operation::FetchAndAdd => {
                self.limit_count(variable, self.operate(Operator::Add, &old, &operands[0]))
            }
            Operation::CompareAndSwap | Operation::CompareAndExchange => {
                let is_equal = self
                    .operate(Operator::Equal, &old, &operands[0])
                    .truth()
                    .unwrap_or_else(any_truth);
                if is_equal {
                    self.store(location, operands.pop()?.stored_as(ty));
                }
                let gives_old = operation == Operation::CompareAndExchange;
                return Some(if gives_old {
                    old
                } else {
                    Value::Bool(is_equal)
                });
            }
            _ => operands.pop()?,
        };
        self.store(location, new.stored_as(ty));
        Some(old)
    }

    fn ordered_access(&self, operation: Operation, handle: &Handle, value: Value) -> Value {
        let Some(cell) = self.cell(handle) else {
            return Value::Unknown;
        };
        let is_linked = matches!(
            operation,
            Operation::LoadLinked | Operation::StoreConditional
        );
        let _action = is_linked.then(|| Action::begin(Kind::Atomic, self.site.label()));
        match operation {
            Operation::LoadLinked => return LL(cell),
            Operation::StoreConditional => return Value::Bool(SC(cell, value)),
            Operation::Load(Order::Sync) => return load_sync(cell),
            Operation::Load(_) => return load_acquire(cell),
            Operation::Store(Order::Sync) => store_sync(cell, value),
            _ => store_release(cell, value),
        }
        Value::Unknown
    }

    /// `max`, `min` or `sum` of an array: one load for each element, in order.
    fn reduce(
        &mut self,
        reduction: Reduction,
        unknown: UnknownId,
        array: &Location,
        ends: &[Expr],
    ) -> Value {
        let shape = self.shape_at(array);
        let [indices] = &shape.0[..] else {
            return Value::Unknown;
        };
        let domain = &self.world.plan.domains[unknown];
        let wants_index = domain.is_index && reduction != Reduction::Sum;
        let indices = match self.ints(ends)[..] {
            [first, last] => first..=last,
            _ if wants_index => {
                domain
                    .values
                    .first()
                    .and_then(Value::as_int)
                    .unwrap_or(0)
                    .max(*indices.start())..=*indices.end()
            }
            _ => indices.clone(),
        };
        let position = self.key.fold(cobegin_runtime::seam::Fold::Mark);
        let mut best: Option<(i64, Value)> = None;
        for index in indices {
            let Some(offset) = shape.offset(&[index]) else {
                return self.fail(shape.misuse("a", &[index]));
            };
            let value = self.load(&self.elements(array, offset..=offset)[0]);
            best = Some(match best {
                None => (index, value),
                Some((at, so_far)) => {
                    let combined = self.combine(reduction, so_far.clone(), value);
                    (
                        if wants_index && combined != so_far {
                            index
                        } else {
                            at
                        },
                        combined,
                    )
                }
            });
            self.sum_up(position, &(index, &best));
        }
        match best {
            Some((index, _)) if wants_index => {
                self.sight(Sighting::Chosen(unknown));
                Value::Int(index)
            }
            Some((_, value)) => value,
            None if reduction == Reduction::Sum => Value::Int(0),
            None => self.fail("an empty range has no greatest or least element"),
        }
    }
}
