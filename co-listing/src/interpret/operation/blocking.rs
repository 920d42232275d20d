//! The operations on semaphores, locks and conditions.

use cobegin_runtime::action::Action;
use cobegin_runtime::blocking::monitor::{Condition, Discipline};
use cobegin_runtime::blocking::semaphore::Semaphore;
use cobegin_runtime::seam::{Kind, Label};
use cobegin_runtime::sync::bare::{BareMutex, NotHeld};
use cobegin_runtime::sync::condvar::Condvar;

use crate::interpret::object::{Elements, Handle};
use crate::interpret::place::Location;
use crate::interpret::{Activation, Sighting};
use crate::program::{Expr, Operation, Storage, Value, VariableId};
use crate::syntax::ast::Type;

/// The most units that one statement gives a semaphore, or takes from it.
const MOST_UNITS: i64 = 1000;

impl Activation<'_, '_> {
    pub(super) fn on_semaphore(
        &self,
        operation: Operation,
        variable: VariableId,
        handle: &Handle,
        semaphore: &Semaphore,
        count: Option<&Value>,
    ) -> Option<Value> {
        let label = self.site.label();
        let Some(units) = count.map_or(Some(1), |count| self.units(count)) else {
            return Some(Value::Unknown);
        };
        match operation {
            Operation::Acquire(_) if count.is_some() => semaphore.__wait_for(units, label),
            Operation::Acquire(word) => semaphore.__wait(Label {
                text: &word,
                ..label
            }),
            Operation::TryAcquire => return Some(Value::Bool(semaphore.__try_wait(label))),
            Operation::Release(word) => {
                let may_overflow = self.world.program.notation.meanings.binary_overflow_fails;
                let text = match count {
                    Some(_) => Some(self.site.text.to_owned()),
                    None => (may_overflow || self.limits().is_some())
                        .then(|| format!("{word}({})", handle.name())),
                };
                let _action = text
                    .as_ref()
                    .map(|text| Action::begin(Kind::Operation, Label { text, ..label }));
                if may_overflow && semaphore.__is_full() {
                    return self.fail(format_args!(
                        "the `binarysem` `{}` holds 1 already, and cannot go higher",
                        handle.name()
                    ));
                }
                for _ in 0..units {
                    semaphore.__signal(Label {
                        text: &word,
                        ..label
                    });
                }
                // One signal of several units is no runaway.
                self.limit_length(variable, || semaphore.value() - (units - 1).max(0));
            }
            Operation::Units => return Some(Value::Int(semaphore.value())),
            _ => return None,
        }
        Some(Value::Unknown)
    }

    pub(super) fn set_units(
        &self,
        variable: VariableId,
        semaphore: &Semaphore,
        units: &Value,
    ) -> Option<Value> {
        let is_binary = matches!(
            self.world.program.variables[variable].ty,
            Type::Semaphore {
                is_binary: true,
                ..
            }
        );
        let units = match units.as_int() {
            Some(units @ 2..) if is_binary => {
                return self.fail(format_args!(
                    "a binary semaphore is 0 or 1, \
        and cannot be set to {units}"
                ));
            }
            Some(units @ 0..=MOST_UNITS) => units,
            Some(1..) => {
                return self.refuse(&format!(
                    "a semaphore can be set to at most {MOST_UNITS}, \
        which is the limit; give it this value in its declaration"
                ));
            }
            _ => {
                return self.fail(format_args!(
                    "a semaphore cannot be set to {units}; give it a value below zero in its \
                     declaration"
                ));
            }
        };
        let surplus = semaphore.value() - units;
        for _ in surplus..0 {
            semaphore.__signal(Label {
                text: &"V",
                ..self.site.label()
            });
        }
        for _ in 0..surplus {
            semaphore.__wait(Label {
                text: &"P",
                ..self.site.label()
            });
        }
        Some(Value::Unknown)
    }

    pub(super) fn on_condition(
        &self,
        operation: Operation,
        variable: VariableId,
        condition: &Condition,
        rank: &[Value],
    ) -> Option<Value> {
        let label = self.site.label();
        let program = self.world.program;
        let inside = || match self.around.inside {
            Some(inside) if !inside.__has_left() => Some(inside),
            _ => self.fail("`wait` and `signal` need a process that is inside the monitor"),
        };
        match operation {
            Operation::IsEmpty => return Some(Value::Bool(condition.is_empty())),
            Operation::MinRank if condition.is_empty() => {
                return self.fail("`minrank` with no process waiting; test `not empty(c)` first");
            }
            Operation::MinRank => return condition.__least_rank().map(Value::Int),
            Operation::Wait => {
                let rank = rank.first().map_or(Some(0), Value::as_int);
                if rank.is_none() {
                    self.sight(Sighting::Unranked {
                        line: self.site.line,
                    });
                }
                inside()?.__wait(label, condition, rank.unwrap_or(0))
            }
            Operation::Signal => inside()?.__signal(label, condition),
            Operation::SignalAll => {
                if let Storage::Member(monitor, _) = program.variables[variable].storage
                    && program.monitors[monitor].discipline != Discipline::Continue
                {
                    return self.fail(
                        "`signal_all` needs signal-and-continue; signal each waiter in turn",
                    );
                }
                inside()?.__signal_all(label, condition);
            }
            _ => return None,
        }
        Some(Value::Unknown)
    }

    /// The number of units that an operation names, unless it cannot be one.
    fn units(&self, count: &Value) -> Option<i64> {
        match count.as_int() {
            Some(count @ 0..=MOST_UNITS) => Some(count),
            Some(1..) => self.refuse(&format!(
                "one statement can move a semaphore by at most {MOST_UNITS}, which is the limit; \
                 use smaller numbers"
            )),
            Some(count) => self.fail(format_args!("a semaphore cannot be moved by {count} units")),
            None => self.refuse(
                "this number of units is not known, and the verdict would depend on it; write a \
                 number, or give one with `-D`",
            ),
        }
    }

    pub(super) fn on_lock(
        &self,
        operation: Operation,
        handle: &Handle,
        lock: &BareMutex,
    ) -> Option<Value> {
        let label = self.site.label();
        match operation {
            Operation::Acquire(_) => lock.lock(label),
            Operation::TryAcquire => return Some(Value::Bool(lock.try_lock(label))),
            Operation::Release(_) => lock.unlock(label).unwrap_or_else(|NotHeld| {
                self.fail(format_args!(
                    "it does not hold the lock `{}`, and only its holder can unlock it",
                    handle.name()
                ))
            }),
            _ => return None,
        }
        Some(Value::Unknown)
    }

    pub(super) fn on_condvar(
        &mut self,
        operation: Operation,
        condition: &Condvar,
        operands: &[Expr],
    ) -> Option<Value> {
        let label = self.site.label();
        match (operation, operands) {
            (Operation::Signal, _) => condition.__notify_one(label),
            (Operation::SignalAll, _) => condition.__notify_all(label),
            (Operation::Wait, []) => condition.__sleep(label),
            (Operation::Wait, [Expr::On(_, lock, _)]) => {
                let Location::Shared(handle) = self.locate(lock) else {
                    return None;
                };
                let Elements::Locks(all) = &handle.object.elements else {
                    return None;
                };
                all[handle.offset?]
                    .wait(condition, label)
                    .unwrap_or_else(|NotHeld| {
                        self.fail(format_args!(
                            "it does not hold the lock `{}`, which a wait must give back",
                            handle.name()
                        ))
                    });
            }
            _ => return None,
        }
        Some(Value::Unknown)
    }
}
