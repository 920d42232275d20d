//! The runtime's variables and blocking constructs, singly or in arrays of any shape.

use std::fmt::{self, Debug};
use std::ops::RangeInclusive;
use std::sync::Arc;

use cobegin_runtime::blocking::barrier::ReadyBarrier;
use cobegin_runtime::blocking::message::{Channel, Operation};
use cobegin_runtime::blocking::monitor::Condition;
use cobegin_runtime::blocking::semaphore::Semaphore;
use cobegin_runtime::data::shared::Shared;
use cobegin_runtime::data::variables::Variables;
use cobegin_runtime::property::outcome::TopLevel;
use cobegin_runtime::seam::Exposure;
use cobegin_runtime::sync::bare::BareMutex;
use cobegin_runtime::sync::condvar::Condvar;

use crate::program::Value;

/// The indices of each dimension. A single variable has none.
#[derive(Clone, Debug, Default)]
pub struct Shape(pub Arc<[RangeInclusive<i64>]>);

fn length(indices: &RangeInclusive<i64>) -> usize {
    let length = i128::from(*indices.end()) - i128::from(*indices.start()) + 1;
    usize::try_from(length.max(0)).unwrap_or(usize::MAX)
}

fn joined(parts: impl Iterator<Item = String>) -> String {
    Vec::from_iter(parts).join(", ")
}

impl Shape {
    /// The number of elements.
    pub fn count(&self) -> usize {
        self.0.iter().map(length).fold(1, usize::saturating_mul)
    }

    /// The position of an element, the last index running fastest.
    pub fn offset(&self, indices: &[i64]) -> Option<usize> {
        let mut offset = 0;
        for (index, range) in indices.iter().zip(self.0.iter()) {
            if !range.contains(index) {
                return None;
            }
            offset = offset * length(range) + index.abs_diff(*range.start()) as usize;
        }
        Some(offset)
    }

    /// The name of an element, such as `c[1, 2]`.
    pub fn name_of(&self, array: &str, mut offset: usize) -> String {
        let mut indices = Vec::new();
        for range in self.0.iter().rev() {
            indices.insert(0, range.start() + (offset % length(range)) as i64);
            offset /= length(range);
        }
        if indices.is_empty() {
            array.to_owned()
        } else {
            format!("{array}{indices:?}")
        }
    }

    /// The error for indices that have no element.
    pub fn misuse(&self, array: &str, indices: &[i64]) -> String {
        let bounds = joined(
            self.0
                .iter()
                .map(|range| format!("{}:{}", range.start(), range.end())),
        );
        format!(
            "index out of bounds: this uses {array}{indices:?}, but the array is {array}[{bounds}]"
        )
    }
}

pub enum Elements {
    Cells(Vec<Shared<Value>>, Exposure),
    Semaphores(Vec<Semaphore>),
    Locks(Vec<BareMutex>),
    Conditions(Vec<Condition>),
    /// The conditions outside a monitor.
    Condvars(Vec<Condvar>),
    Channels(Vec<Channel<Value>>),
    Operations(Vec<Operation<Value, Value>>),
    Barriers(Vec<ReadyBarrier>),
    /// The index of a monitor.
    Fixed(Value),
}

pub struct Object {
    pub name: String,
    pub shape: Shape,
    pub elements: Elements,
    pub is_outcome: bool,
    /// Tells a local from another of its name, where it has no cell to do that.
    pub mark: Option<Shared<()>>,
}

impl Variables for Object {
    type Value = Value;

    fn variables(&self) -> (&[Shared<Value>], Vec<usize>) {
        match &self.elements {
            Elements::Cells(cells, _) => (cells, self.shape.0.iter().map(length).collect()),
            _ => (&[], vec![0]),
        }
    }
}

impl Object {
    /// Makes it a part of the program's outcome, if it is one.
    pub fn note_outcome(&self) {
        if self.is_outcome {
            drop(TopLevel::new(&self.name, self));
        }
    }
}

/// An object, or one element of it.
#[derive(Clone)]
pub struct Handle {
    pub object: Arc<Object>,
    /// `None` stands for all of an array.
    pub offset: Option<usize>,
}

impl Handle {
    pub fn of(object: Arc<Object>) -> Handle {
        let offset = object.shape.0.is_empty().then_some(0);
        Handle { object, offset }
    }

    pub fn name(&self) -> String {
        let Object { name, shape, .. } = &*self.object;
        self.offset
            .map_or_else(|| name.clone(), |offset| shape.name_of(name, offset))
    }
}

/// All that tells it from another, for the key.
impl Debug for Handle {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Object {
            name, shape, mark, ..
        } = &*self.object;
        let cell = self.object.variables().0.first().map(Shared::__stamp);
        let stamp = cell.or(mark.as_ref().map(Shared::__stamp));
        write!(formatter, "{name}{:?}{:?}{stamp:?}", shape.0, self.offset)
    }
}
