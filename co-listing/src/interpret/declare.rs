//! Declarations: makes variables, objects and monitors, and gives them their first values.

use std::collections::VecDeque;
use std::ops::RangeInclusive;
use std::sync::{Arc, OnceLock};

use cobegin_runtime::blocking::barrier::ReadyBarrier;
use cobegin_runtime::blocking::message::{Channel, Operation};
use cobegin_runtime::blocking::monitor::{Condition, Monitor};
use cobegin_runtime::blocking::region::Resource;
use cobegin_runtime::blocking::semaphore::Semaphore;
use cobegin_runtime::data::shared::Shared;
use cobegin_runtime::seam::{Exposure, Fold};
use cobegin_runtime::sync::bare::BareMutex;
use cobegin_runtime::sync::condvar::Condvar;

use super::object::{Elements, Handle, Object, Shape};
use super::world::{Instance, Lock};
use super::{Activation, Around, EMPTY, Frame, Slot};
use crate::notation::Waking;
use crate::program::{
    Dimension, Expr, MonitorId, Pool, Storage, Value, Variable, VariableId, Widening,
};
use crate::syntax::ast::Type;

/// The most elements of one array, under a check and in a run.
const MOST_CHECKED_ELEMENTS: usize = 10_000;
const MOST_ELEMENTS: usize = 1_000_000;

/// In a longer array, unknown values stay unknown. Each choice would multiply the histories.
const MOST_CHOSEN_ELEMENTS: usize = 6;

impl Activation<'_, '_> {
    /// `is_needed` says whether a local's first value can be read.
    pub(super) fn declare(&mut self, id: VariableId, is_needed: bool) {
        let variable = &self.world.program.variables[id];
        if !is_needed
            && matches!(variable.storage, Storage::Local(_))
            && variable.dimensions.is_empty()
            && variable.init.iter().all(|run| is_plain_unknown(&run.value))
        {
            return;
        }
        let position = self.key.fold(Fold::Mark);
        let shape = self.shape(id);
        let mut values = self.first_values(id, shape.count());
        if self.has_stopped() {
            return;
        }
        let mut name = variable.name.clone();
        let (place, exposure) = match variable.storage {
            Storage::Constant => return,
            Storage::Local(slot) => {
                self.frame.slots[slot] = if shape.0.is_empty() {
                    Slot::Value(values.remove(0))
                } else {
                    Slot::Array(shape, values.into())
                };
                return;
            }
            Storage::Boxed(slot, exposure) => {
                let mut object = self.object(variable, name, shape, values, exposure);
                object.mark = variable
                    .ty
                    .is_object()
                    .then(|| Shared::declare(&"", Exposure::Guarded, ()));
                self.frame.slots[slot] = Slot::Handle(Handle::of(Arc::new(object)));
                return;
            }
            Storage::Global(index) => (&self.world.globals[index], Exposure::Open),
            Storage::Member(monitor, index) => {
                let Some(instance) = self.instance(monitor) else {
                    return;
                };
                if !variable.ty.is_object() || !self.is_single(monitor) {
                    name = format!("{}.{name}", instance.name);
                }
                (&instance.members[index], Exposure::Guarded)
            }
        };

        // The key forgets the first values, so the variable must be the same one whatever they are.
        self.sum_up(position, &shape);
        let object =
            place.get_or_init(|| Arc::new(self.object(variable, name, shape, values, exposure)));
        object.note_outcome();
        if !object.shape.0.is_empty() {
            // No local holds the shape, so the key must.
            self.frame.base = self.sum_up(self.frame.base, &object.shape);
        }
    }

    fn is_single(&self, monitor: MonitorId) -> bool {
        self.world.program.monitors[monitor].index.is_none()
    }

    fn shape(&mut self, id: VariableId) -> Shape {
        let plan = self.world.plan;
        let variable = &self.world.program.variables[id];
        let mut ranges = Vec::new();
        for (position, dimension) in variable.dimensions.iter().enumerate() {
            ranges.push(match dimension {
                Dimension::Unsaid => 0..=plan.unsaid_length.max(variable.init.len() as i64) - 1,
                Dimension::Count(count) => {
                    let count = self.int(count);
                    if count < 0 {
                        return self.fail(format_args!(
                            "the array `{}` cannot have {count} elements",
                            variable.name
                        ));
                    }
                    0..=count - i64::from(!plan.widened.contains_key(&(id, position)))
                }
                Dimension::Between(first, last) => self.int(first)..=self.int(last),
            });
        }
        self.limited(&variable.name, ranges)
    }

    fn limited(&self, name: &str, ranges: Vec<RangeInclusive<i64>>) -> Shape {
        let shape = Shape(ranges.into());
        let most = if self.key.on {
            MOST_CHECKED_ELEMENTS
        } else {
            MOST_ELEMENTS
        };
        if shape.count() > most {
            return self.refuse(&format!(
                "`{name}` would have more than {most} elements, which is the limit; declare a \
                 smaller array"
            ));
        }
        shape
    }

    fn first_values(&mut self, id: VariableId, count: usize) -> Vec<Value> {
        let plan = self.world.plan;
        let variable = &self.world.program.variables[id];
        if matches!(variable.ty, Type::Queue(_)) {
            let items: VecDeque<Value> = match plan.pools.get(&id) {
                Some(Pool::Items(items)) => items.iter().cloned().collect(),
                _ => self.listed_values(variable, MOST_CHECKED_ELEMENTS).into(),
            };
            return vec![Value::Queue(items.into()); count];
        }
        let mut values = match &variable.init[..] {
            [only] if is_plain_unknown(&only.value) && count > MOST_CHOSEN_ELEMENTS => {
                vec![Value::Unknown]
            }
            [only] if is_plain_unknown(&only.value) => {
                (0..count).map(|_| self.eval(&only.value)).collect()
            }
            [_, _, ..] if variable.dimensions.is_empty() => {
                vec![Value::Array(self.listed_values(variable, 100).into())]
            }
            _ => self.listed_values(variable, count),
        };
        if let [Value::Array(items)] = &values[..]
            && !variable.dimensions.is_empty()
        {
            values = items.to_vec();
        }
        if plan.widened.get(&(id, 0)) == Some(&Widening::FromOne)
            && variable.dimensions.len() == 1
            && values.len() < count
            && let Some(last) = values.last()
        {
            values.insert(0, last.clone());
        }
        let rest = values
            .last()
            .cloned()
            .unwrap_or_else(|| Value::zero(&variable.ty));
        values.resize(count, rest);
        values
            .into_iter()
            .map(|value| value.stored_as(&variable.ty))
            .collect()
    }

    /// The values that a declaration lists, but no more than `most`.
    fn listed_values(&mut self, variable: &Variable, most: usize) -> Vec<Value> {
        let mut values = Vec::new();
        for run in &variable.init {
            let mut count = 1_usize;
            for factor in &run.counts {
                count = count.saturating_mul(usize::try_from(self.int(factor)).unwrap_or(0));
            }
            let value = match variable.ty {
                Type::Semaphore { .. } | Type::Barrier => Value::Int(self.int(&run.value)),
                _ => self.eval(&run.value),
            };
            let value = if variable.dimensions.is_empty() {
                value
            } else {
                self.part(value)
            };
            values.extend(std::iter::repeat_n(value, count.min(most - values.len())));
        }
        values
    }

    fn object(
        &self,
        variable: &Variable,
        name: String,
        shape: Shape,
        values: Vec<Value>,
        exposure: Exposure,
    ) -> Object {
        let named = values
            .into_iter()
            .enumerate()
            .map(|(offset, value)| (shape.name_of(&name, offset), value));
        let elements = match variable.ty {
            Type::Semaphore { waking, is_binary } => Elements::Semaphores(
                named
                    .filter_map(|(name, value)| self.semaphore(name, &value, waking, is_binary))
                    .collect(),
            ),
            Type::Lock { is_reentrant } => Elements::Locks(
                named
                    .map(|(name, _)| BareMutex::new(name, is_reentrant))
                    .collect(),
            ),
            Type::Condition if matches!(variable.storage, Storage::Global(_)) => {
                Elements::Condvars(named.map(|(name, _)| Condvar::__named(&name)).collect())
            }
            Type::Condition => {
                let make = if self.world.program.notation.meanings.usual_rank.is_some() {
                    Condition::__with_ties
                } else {
                    Condition::new
                };
                Elements::Conditions(named.map(|(name, _)| make(name)).collect())
            }
            Type::Channel(_) => {
                Elements::Channels(named.map(|(name, _)| Channel::new(name)).collect())
            }
            Type::Operation(_) => {
                Elements::Operations(named.map(|(name, _)| Operation::new(name)).collect())
            }
            Type::Barrier => Elements::Barriers(
                named
                    .filter_map(|(name, size)| match size.as_int() {
                        Some(size @ 1..) => Some(ReadyBarrier::new(name, size)),
                        _ => self.fail(format_args!(
                            "the barrier `{name}` needs a size of at least 1"
                        )),
                    })
                    .collect(),
            ),
            _ => Elements::Cells(
                named
                    .map(|(name, value)| Shared::declare(&name, exposure, value))
                    .collect(),
                exposure,
            ),
        };
        Object {
            name,
            shape,
            elements,
            is_outcome: variable.is_outcome,
            mark: None,
        }
    }

    fn semaphore(
        &self,
        name: String,
        value: &Value,
        waking: Option<Waking>,
        is_binary: bool,
    ) -> Option<Semaphore> {
        let value = value.as_int().unwrap_or_default();
        if is_binary && !(0..=1).contains(&value) {
            return self.fail(format_args!(
                "the semaphore `{name}` cannot start at {value}; its value is 0 or 1"
            ));
        }
        let make = match waking {
            None | Some(Waking::Weak) => Semaphore::new,
            Some(Waking::HandOff) => Semaphore::handoff,
            Some(Waking::Fifo) => Semaphore::fifo,
        };
        Some(if is_binary {
            Semaphore::binary(name, value, make)
        } else if value < 0 {
            make(name, 0).__owing(value.saturating_neg())
        } else {
            make(name, value)
        })
    }

    /// Makes the instances of a monitor or a resource, and runs the setup of each.
    pub(super) fn open(&mut self, id: MonitorId) {
        let world = self.world;
        let monitor = &world.program.monitors[id];
        let range = monitor
            .index
            .as_ref()
            .map(|index| self.int(&index.first)..=self.int(&index.last));
        let shape = self.limited(&monitor.name, Vec::from_iter(range));
        if self.has_stopped() {
            return;
        }
        let instance = |offset| {
            let name = shape.name_of(&monitor.name, offset);
            let lock = match monitor.entry {
                _ if monitor.is_resource => Lock::Resource(Resource::new(&name, ())),
                Some(entry) => {
                    Lock::Monitor(Monitor::new(&name, monitor.discipline, ()).with_entry(entry))
                }
                None => Lock::Monitor(Monitor::new(&name, monitor.discipline, ())),
            };
            Instance {
                name,
                lock,
                members: vec![OnceLock::new(); monitor.members],
            }
        };
        let instances = (0..shape.count()).map(instance).collect();
        let (shape, instances) = world.monitors[id].get_or_init(|| (shape, instances));
        for (offset, instance) in instances.iter().enumerate() {
            if let Some(index) = &monitor.index
                && let Storage::Member(_, member) = world.program.variables[index.variable].storage
            {
                let elements = Elements::Fixed(Value::Int(shape.0[0].start() + offset as i64));
                let index = Object {
                    name: String::new(),
                    shape: Shape::default(),
                    elements,
                    is_outcome: false,
                    mark: None,
                };
                instance.members[member].get_or_init(|| Arc::new(index));
            }
            let frame = &mut Frame::new(vec![EMPTY; monitor.setup.slots]);
            let around = Around {
                instance: Some(instance),
                ..self.around
            };
            self.other(frame, around).block(&monitor.setup.block);
        }
        self.raise_base();
    }
}

/// Whether it is an unknown value for which nothing is read.
fn is_plain_unknown(value: &Expr) -> bool {
    matches!(value, Expr::Unknown(_, operands) if operands.is_empty())
}
