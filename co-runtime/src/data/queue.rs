//! The course's queue.

use std::collections::VecDeque;
use std::fmt;

use crate::data::list::{AlwaysList, Items, List};
use crate::data::shared::Shared;
use crate::seam::value::Value;

/// A first-in, first-out queue. On a shared one, each operation is one step.
#[derive(Clone, PartialEq)]
pub struct Queue<T = i64>(VecDeque<T>);

impl<T> Default for Queue<T> {
    fn default() -> Self {
        Queue(VecDeque::new())
    }
}

impl<T: fmt::Debug> fmt::Debug for Queue<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

impl<T: fmt::Debug> fmt::Display for Queue<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self, formatter)
    }
}

const EMPTY: &str = "`pop` from an empty queue; test or await `not empty(q)` first";

impl<T> Queue<T> {
    /// Adds an item at the back.
    pub fn push(&mut self, item: T) {
        self.0.push_back(item);
    }

    /// Removes the oldest item. The queue must not be empty.
    #[track_caller]
    pub fn pop(&mut self) -> T {
        self.0.pop_front().expect(EMPTY)
    }

    /// The number of items.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether it has no items.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The course's spelling of [`is_empty`](Self::is_empty).
    pub fn empty(&self) -> bool {
        self.is_empty()
    }
}

impl<T: Value> List for Queue<T> {
    type Item = T;

    fn items(&self) -> Option<&VecDeque<T>> {
        Some(&self.0)
    }

    fn of(items: VecDeque<T>) -> Self {
        Queue(items)
    }
}

impl<T: Value> AlwaysList for Queue<T> {
    fn items_mut(&mut self) -> &mut VecDeque<T> {
        &mut self.0
    }
}

impl<T: Value> Shared<Queue<T>> {
    /// Adds an item at the back.
    #[track_caller]
    pub fn push(&self, item: T) {
        self.in_one_step(|| Items(self).put(item));
    }

    /// Removes the oldest item. The queue must not be empty.
    #[track_caller]
    pub fn pop(&self) -> T {
        self.in_one_step(|| Items(self).remove(0)).expect(EMPTY)
    }

    /// The number of items.
    pub fn len(&self) -> usize {
        Items(self).len()
    }

    /// Whether it has no items.
    pub fn is_empty(&self) -> bool {
        Items(self).is_empty()
    }

    /// The course's spelling of [`is_empty`](Self::is_empty).
    pub fn empty(&self) -> bool {
        self.is_empty()
    }
}

/// Adds an item to a shared queue.
#[track_caller]
pub fn push<T: Value>(queue: &Shared<Queue<T>>, item: T) {
    queue.push(item);
}

/// Removes the oldest item of a shared queue.
#[track_caller]
pub fn pop<T: Value>(queue: &Shared<Queue<T>>) -> T {
    queue.pop()
}

/// Whether a shared queue has no items.
pub fn empty<T: Value>(queue: &Shared<Queue<T>>) -> bool {
    queue.is_empty()
}
