//! Finds variables and elements, and loads and stores them.

use std::ops::RangeInclusive;
use std::sync::Arc;

use cobegin_runtime::data::shared::Shared;
use cobegin_runtime::fold::show_life;

use super::object::{Elements, Handle, Shape};
use super::world::Instance;
use super::{Activation, Around, Slot};
use crate::program::{Expr, MonitorId, Place, Storage, Target, Value, VariableId, Widening};

/// How deep the definitions of constants may go where they cannot be worked out beforehand.
const DEEPEST_FORMULA: usize = 50;

/// Where a value is.
#[derive(Clone)]
pub enum Location {
    /// A slot, or an element of the array in it.
    Local(usize, Option<usize>),
    Shared(Handle),
    /// A constant, or a part of a value of which nothing is known. A store there is lost.
    Fixed(Value),
}

impl Default for Location {
    fn default() -> Location {
        Location::Fixed(Value::Unknown)
    }
}

/// Indices that an array has no element for.
pub struct Miss {
    pub error: String,
    /// Whether the one index is just past the end.
    pub is_overrun: bool,
}

impl<'w> Activation<'_, 'w> {
    /// The instance whose variables are in sight.
    pub(super) fn instance(&self, id: MonitorId) -> Option<&'w Instance> {
        let world = self.world;
        let monitor = &world.program.monitors[id];
        let own = self.around.instance.filter(|_| !monitor.is_resource);
        own.or_else(|| match world.monitors[id].get() {
            Some((_, instances)) if monitor.is_resource => instances.first(),
            _ => self.too_early(&monitor.name),
        })
    }

    pub(super) fn too_early<T: Default>(&self, name: &str) -> T {
        self.fail(format_args!(
            "`{name}` is used before its declaration has run; move that further up"
        ))
    }

    /// All of a variable.
    fn whole(&mut self, id: VariableId) -> Location {
        let world = self.world;
        let variable = &world.program.variables[id];
        let declared = match variable.storage {
            Storage::Constant => return Location::Fixed(self.constant(id)),
            Storage::Local(slot) | Storage::Boxed(slot, _) => {
                return match &self.frame.slots[slot] {
                    Slot::Handle(handle) => Location::Shared(handle.clone()),
                    _ => Location::Local(slot, None),
                };
            }
            Storage::Global(index) => &world.globals[index],
            Storage::Member(monitor, index) => match self.instance(monitor) {
                Some(instance) => &instance.members[index],
                None => return Location::default(),
            },
        };
        match declared.get() {
            Some(object) => Location::Shared(Handle::of(object.clone())),
            None => self.too_early(&variable.name),
        }
    }

    fn constant(&mut self, id: VariableId) -> Value {
        if let Some(value) = &self.world.plan.constants[id] {
            return value.clone();
        }
        let variable = &self.world.program.variables[id];
        if self.around.calls > super::call::DEEPEST_CALL + DEEPEST_FORMULA {
            return self.fail(format_args!(
                "the constant `{}` is defined by itself; give it a number",
                variable.name
            ));
        }
        show_life();
        if self.has_stopped() {
            return Value::Unknown;
        }
        let calls = self.around.calls.max(super::call::DEEPEST_CALL) + 1;
        let around = Around {
            calls,
            ..self.around
        };
        variable
            .init
            .first()
            .map_or(Value::Unknown, |run| self.within(around).eval(&run.value))
    }

    pub(super) fn locate(&mut self, place: &Place) -> Location {
        self.try_locate(place)
            .unwrap_or_else(|miss| self.fail(miss.error))
    }

    pub(super) fn try_locate(&mut self, place: &Place) -> Result<Location, Miss> {
        let whole = self.whole(place.variable);
        if place.indices.is_empty() {
            return Ok(whole);
        }
        let shape = self.shape_at(&whole);
        let name = &self.world.program.variables[place.variable].name;
        if shape.0.is_empty() {
            return Ok(Location::Fixed(self.part_of(&whole, &place.indices)));
        }
        if place.indices.len() < shape.0.len() {
            return Ok(self.fail(format_args!(
                "`{name}` needs an index for each of its dimensions"
            )));
        }
        let mut indices = Vec::new();
        for (position, (index, range)) in place.indices.iter().zip(shape.0.iter()).enumerate() {
            let usual = match self.world.plan.widened.get(&(place.variable, position)) {
                Some(Widening::FromOne) => 1..=*range.end(),
                _ => range.clone(),
            };
            indices.push(self.index(index, usual));
        }
        let Some(offset) = shape.offset(&indices) else {
            let is_overrun =
                matches!(indices[..], [only] if only.checked_sub(1) == Some(*shape.0[0].end()));
            return Err(Miss {
                error: shape.misuse(name, &indices),
                is_overrun,
            });
        };
        let element = match whole {
            Location::Local(slot, _) => Location::Local(slot, Some(offset)),
            Location::Shared(handle) => Location::Shared(Handle {
                offset: Some(offset),
                ..handle
            }),
            fixed => fixed,
        };
        Ok(match &place.indices[indices.len()..] {
            [] => element,
            rest => Location::Fixed(self.part_of(&element, rest)),
        })
    }

    pub(super) fn shape_at(&self, location: &Location) -> Shape {
        match location {
            Location::Shared(Handle {
                object,
                offset: None,
            }) => object.shape.clone(),
            Location::Local(slot, None) if let Slot::Array(shape, _) = &self.frame.slots[*slot] => {
                shape.clone()
            }
            _ => Shape::default(),
        }
    }

    /// An element of a value that is not declared as an array.
    fn part_of(&mut self, location: &Location, indices: &[Expr]) -> Value {
        let mut value = self.load(location);
        for index in indices {
            let index = self
                .eval(index)
                .as_int()
                .and_then(|index| usize::try_from(index).ok());
            let part = index.and_then(|index| match &value {
                Value::Array(items) => items.get(index),
                Value::Tuple(fields) => fields.get(index),
                Value::Queue(items) => items.get(index),
                _ => None,
            });
            value = part.cloned().unwrap_or_default();
        }
        value
    }

    /// The elements of an array that lie at these offsets.
    pub(super) fn elements(
        &self,
        array: &Location,
        offsets: RangeInclusive<usize>,
    ) -> Vec<Location> {
        let element = |offset| match array {
            Location::Local(slot, _) => Location::Local(*slot, Some(offset)),
            Location::Shared(handle) => Location::Shared(Handle {
                offset: Some(offset),
                ..handle.clone()
            }),
            Location::Fixed(_) => array.clone(),
        };
        offsets.map(element).collect()
    }

    /// The shared variable that a handle stands for.
    pub(super) fn cell<'h>(&self, handle: &'h Handle) -> Option<&'h Shared<Value>> {
        match (&handle.object.elements, handle.offset) {
            (Elements::Cells(cells, _), Some(offset)) => Some(&cells[offset]),
            _ => self.fail(format_args!(
                "`{}` is no single variable, and one is needed here",
                handle.name()
            )),
        }
    }

    pub(super) fn load(&self, location: &Location) -> Value {
        match location {
            Location::Fixed(value) => value.clone(),
            Location::Local(slot, offset) => match (&self.frame.slots[*slot], offset) {
                (Slot::Array(_, items), Some(offset)) => items[*offset].clone(),
                (Slot::Array(_, items), None) => Value::Array(items.clone()),
                (Slot::Value(value), _) => value.clone(),
                (Slot::Handle(_), _) => unreachable!("a handle's location is shared"),
            },
            Location::Shared(handle) => match (&handle.object.elements, handle.offset) {
                (Elements::Fixed(value), _) => value.clone(),
                (Elements::Cells(cells, _), None) => {
                    Value::Array(Arc::new(cells.iter().map(Shared::get).collect()))
                }
                _ => self.cell(handle).map(Shared::get).unwrap_or_default(),
            },
        }
    }

    pub(super) fn store(&mut self, location: &Location, value: Value) {
        let shape = self.shape_at(location);
        if !shape.0.is_empty() {
            let Some(last) = shape.count().checked_sub(1) else {
                return;
            };
            for (offset, element) in self.elements(location, 0..=last).iter().enumerate() {
                let item = match &value {
                    Value::Array(items) => items
                        .get(offset)
                        .or(items.last())
                        .cloned()
                        .unwrap_or_default(),
                    other => other.clone(),
                };
                self.store(element, item);
            }
            return;
        }
        match location {
            Location::Fixed(_) => {}
            Location::Shared(handle) => {
                if let Some(cell) = self.cell(handle) {
                    cell.set(value);
                }
            }
            Location::Local(slot, None) => self.frame.slots[*slot] = Slot::Value(value),
            Location::Local(slot, Some(offset)) => {
                let value = self.part(value);
                if let Slot::Array(_, items) = &mut self.frame.slots[*slot] {
                    Arc::make_mut(items)[*offset] = value;
                }
            }
        }
    }

    /// A value that is about to become a part of another.
    pub(super) fn part(&self, value: Value) -> Value {
        if !value.can_be_part() {
            return self.refuse(
                "a value is put inside another again and again, past the limit of 4 levels or \
                 1,000 parts; store its parts in variables of their own",
            );
        }
        value
    }

    /// Gives the fields of a value to these targets. The last one takes all that are left.
    pub(super) fn unpack(&mut self, targets: &[Target], value: &Value) {
        let fields = value.fields();
        for (position, target) in targets.iter().enumerate() {
            let own = match fields.get(position..) {
                Some([]) | None => Value::Unknown,
                Some(rest) if position + 1 == targets.len() => {
                    Value::of_fields(rest.iter().cloned())
                }
                Some(rest) => rest[0].clone(),
            };
            if let Some(place) = target.place() {
                let location = self.locate(place);
                self.assign_at(target, &location, own);
            }
        }
    }

    /// Stores to a target whose place has been found.
    pub(super) fn assign_at(&mut self, target: &Target, location: &Location, value: Value) {
        let value = match target {
            Target::Nowhere => return,
            Target::Place(place) => {
                value.stored_as(&self.world.program.variables[place.variable].ty)
            }
            Target::Field(_, name) => self.load(location).with_field(name, self.part(value)),
        };
        self.store(location, value);
    }
}
