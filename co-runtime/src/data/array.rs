//! Course arrays: any lower bound, any number of dimensions, indexed by any integer type.

use std::fmt::{self, Debug, Display};
use std::ops::{Index, IndexMut};
use std::panic::Location;
use std::sync::LazyLock;

use crate::data::shared::Shared;
use crate::run::context::{process_name, with_checker};
use crate::run::failure;
use crate::seam::Exposure;
use crate::seam::value::{Integer, Value};
use crate::system;

/// An array declared in course notation, such as `int a[1:n]` or `sem fork[5]`.
#[derive(Clone, PartialEq)]
pub struct Array<T, const DIMENSIONS: usize = 1> {
    name: &'static str,
    bounds: [Bounds; DIMENSIONS],
    items: Box<[T]>,
}

/// An array of shared variables. Reading or writing one element is one step.
pub type SharedArray<T, const DIMENSIONS: usize = 1> = Array<Shared<T>, DIMENSIONS>;

/// The indices of one dimension.
#[derive(Clone, Copy, PartialEq)]
pub struct Bounds {
    first: i64,
    count: u64,
}

impl Bounds {
    /// `[count]`.
    #[track_caller]
    pub fn count(count: impl Integer) -> Self {
        assert!(count.int() >= 0, "an array cannot have {count} elements");
        Bounds {
            first: 0,
            count: count.int() as u64,
        }
    }

    /// `[first:last]`.
    #[track_caller]
    pub fn between(first: impl Integer, last: impl Integer) -> Self {
        let count = i128::from(last.int()) - i128::from(first.int()) + 1;
        assert!(
            count >= 0,
            "an array cannot run from {first} down to {last}"
        );
        Bounds {
            first: first.int(),
            count: u64::try_from(count).unwrap_or(u64::MAX),
        }
    }
}

/// What can stand between an array's brackets.
#[diagnostic::on_unimplemented(
    message = "this array has {DIMENSIONS} dimension(s), so `{Self}` cannot index it",
    note = "give one integer for each dimension, as in `a[i]` or `c[i, j]`"
)]
pub trait Subscript<const DIMENSIONS: usize>: Copy {
    /// The index in each dimension.
    fn indices(self) -> [i64; DIMENSIONS];
}

impl<I: Integer> Subscript<1> for I {
    #[inline(always)]
    fn indices(self) -> [i64; 1] {
        [self.int()]
    }
}

macro_rules! subscripts {
    ($($count:literal: $($index:ident $field:tt)*;)*) => {$(
        impl<$($index: Integer),*> Subscript<$count> for ($($index,)*) {
            #[inline(always)]
            fn indices(self) -> [i64; $count] {
                [$(self.$field.int()),*]
            }
        }
    )*};
}

subscripts!(2: I 0 J 1; 3: I 0 J 1 K 2; 4: I 0 J 1 K 2 L 3;);

fn list(parts: impl Iterator<Item = String>) -> String {
    parts.collect::<Vec<_>>().join(", ")
}

/// An element's name, such as `c[1, 2]`, and its place in the array.
pub struct Element<'a> {
    name: &'a str,
    bounds: &'a [Bounds],
    offset: usize,
}

impl Element<'_> {
    /// Its index in an array of one dimension.
    pub fn index(&self) -> i64 {
        self.bounds[0].first + self.offset as i64
    }
}

impl Display for Element<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let index = |(at, bounds): (usize, &Bounds)| {
            let stride: u64 = self.bounds[at + 1..]
                .iter()
                .map(|inner| inner.count)
                .product();
            (bounds.first + (self.offset as u64 / stride % bounds.count) as i64).to_string()
        };
        write!(
            formatter,
            "{}[{}]",
            self.name,
            list(self.bounds.iter().enumerate().map(index))
        )
    }
}

/// The initial values of an array.
pub enum Fill<T> {
    /// `= v`.
    All(T),
    /// `= (a, [n] b)`: each value with its count.
    List(Vec<(i64, T)>),
}

/// The most elements of an array under a check, which runs through all their declarations in each
/// replay.
const MOST_CHECKED_ELEMENTS: u64 = 2_000_000;

/// Makes room for an array's elements and returns their number, or refuses a size that cannot fit.
#[track_caller]
fn reserve<T>(name: &str, bounds: &[Bounds], items: &mut Vec<T>) -> usize {
    static MEMORY: LazyLock<u64> = LazyLock::new(|| system::physical_memory().unwrap_or(u64::MAX));
    let count = bounds
        .iter()
        .fold(1_u64, |count, bounds| count.saturating_mul(bounds.count));
    let bytes = count.saturating_mul(size_of::<T>().max(1) as u64);
    let is_shared = std::any::type_name::<T>().starts_with("cobegin_runtime::");
    let limit = match with_checker(|checker| checker.memory_limit()) {
        Some(_) if is_shared && count > MOST_CHECKED_ELEMENTS => {
            format!("a check's limit is {MOST_CHECKED_ELEMENTS}")
        }
        Some(memory) if bytes > memory.max(1 << 20) => {
            format!("the check's limit is {} MiB (--max-memory)", memory >> 20)
        }
        _ if bytes > *MEMORY => format!("the limit is this machine's {} MiB", *MEMORY >> 20),
        _ if usize::try_from(count).is_ok_and(|count| items.try_reserve_exact(count).is_ok()) => {
            return count as usize;
        }
        _ => format!("their {} MiB are over the system's limit", bytes >> 20),
    };
    let size: Vec<String> = bounds
        .iter()
        .map(|bounds| bounds.count.to_string())
        .collect();
    let reason = format!(
        "out of memory: `{name}` would have {} elements, and {limit}; declare a smaller array",
        size.join(" x ")
    );
    let caller = Location::caller();
    failure::too_large(caller.file(), caller.line(), &reason)
}

impl<T, const DIMENSIONS: usize> Array<T, DIMENSIONS> {
    #[doc(hidden)]
    #[track_caller]
    pub fn declare<V: Clone>(
        name: &'static str,
        bounds: [Bounds; DIMENSIONS],
        fill: Fill<V>,
        mut make: impl FnMut(&Element<'_>, V) -> T,
    ) -> Self {
        let mut items = Vec::new();
        let count = reserve(name, &bounds, &mut items);
        let runs = match fill {
            Fill::All(value) => vec![(count as i64, value)],
            Fill::List(runs) => runs,
        };
        let given: i128 = runs
            .iter()
            .map(|&(times, _)| i128::from(times.max(0)))
            .sum();
        assert!(
            given == count as i128,
            "`{name}` has {count} elements, but its initialiser gives {given}"
        );
        for (times, value) in runs {
            for _ in 0..times {
                items.push(make(
                    &Element {
                        name,
                        bounds: &bounds,
                        offset: items.len(),
                    },
                    value.clone(),
                ));
            }
        }
        Array {
            name,
            bounds,
            items: items.into(),
        }
    }

    /// The number of elements.
    pub fn len(&self) -> usize {
        self.items.len()
    }

    /// Whether it has no elements.
    pub fn is_empty(&self) -> bool {
        self.items.is_empty()
    }

    /// The elements, the last index running fastest.
    pub fn iter(&self) -> std::slice::Iter<'_, T> {
        self.items.iter()
    }

    /// What `make` makes of each element, with its name.
    #[doc(hidden)]
    pub fn __each<'a, R>(&'a self, make: impl Fn(&Element<'_>, &'a T) -> R) -> Vec<R> {
        let element = |offset| Element {
            name: self.name,
            bounds: &self.bounds,
            offset,
        };
        let items = self.items.iter().enumerate();
        items
            .map(|(offset, item)| make(&element(offset), item))
            .collect()
    }

    pub(crate) fn shape(&self) -> [usize; DIMENSIONS] {
        self.bounds.map(|bounds| bounds.count as usize)
    }

    #[inline(always)]
    #[track_caller]
    fn offset(&self, indices: [i64; DIMENSIONS]) -> usize {
        let mut offset = 0;
        for (index, bounds) in indices.into_iter().zip(&self.bounds) {
            let along = index.wrapping_sub(bounds.first) as u64;
            if along >= bounds.count {
                self.out_of_bounds(indices);
            }
            offset = offset * bounds.count + along;
        }
        offset as usize
    }

    #[cold]
    #[track_caller]
    fn out_of_bounds(&self, indices: [i64; DIMENSIONS]) -> ! {
        let range = |bounds: &Bounds| {
            format!(
                "{}:{}",
                bounds.first,
                bounds.first + bounds.count as i64 - 1
            )
        };
        let name = self.name;
        let indices = list(indices.iter().map(i64::to_string));
        let bounds = list(self.bounds.iter().map(range));
        panic!(
            "index out of bounds: {} used {name}[{indices}], but the array is {name}[{bounds}]",
            process_name()
        )
    }
}

impl<T: Value> SharedArray<T> {
    /// `count` shared variables with the same value, indexed from 0. Traces call them `name[i]`.
    #[track_caller]
    pub fn filled(name: &'static str, count: impl Integer, value: T) -> Self {
        Self::declare(
            name,
            [Bounds::count(count)],
            Fill::All(value),
            |name, value| Shared::declare(name, Exposure::Open, value),
        )
    }
}

impl<T: Value, const DIMENSIONS: usize> SharedArray<T, DIMENSIONS> {
    /// Reads every element, one step for each.
    pub fn to_vec(&self) -> Vec<T> {
        self.iter().map(Shared::get).collect()
    }
}

impl<T, I: Subscript<DIMENSIONS>, const DIMENSIONS: usize> Index<I> for Array<T, DIMENSIONS> {
    type Output = T;

    #[inline(always)]
    #[track_caller]
    fn index(&self, index: I) -> &T {
        &self.items[self.offset(index.indices())]
    }
}

impl<T, I: Subscript<DIMENSIONS>, const DIMENSIONS: usize> IndexMut<I> for Array<T, DIMENSIONS> {
    #[inline(always)]
    #[track_caller]
    fn index_mut(&mut self, index: I) -> &mut T {
        &mut self.items[self.offset(index.indices())]
    }
}

impl<'a, T, const DIMENSIONS: usize> IntoIterator for &'a Array<T, DIMENSIONS> {
    type Item = &'a T;
    type IntoIter = std::slice::Iter<'a, T>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

/// Shows items as nested lists of the given shape; an empty shape shows the only item.
pub struct Nested<'a, T>(pub &'a [T], pub &'a [usize]);

impl<T: Debug> Debug for Nested<'_, T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [count, inner @ ..] = self.1 else {
            return self.0[0].fmt(formatter);
        };
        let stride: usize = inner.iter().product();
        formatter
            .debug_list()
            .entries((0..*count).map(|at| Nested(&self.0[at * stride..][..stride], inner)))
            .finish()
    }
}

impl<T: Debug, const DIMENSIONS: usize> Debug for Array<T, DIMENSIONS> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        Nested(&self.items, &self.shape()).fmt(formatter)
    }
}

impl<T: Debug, const DIMENSIONS: usize> Display for Array<T, DIMENSIONS> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        Debug::fmt(self, formatter)
    }
}
