//! The variables of a watcher.

use std::collections::{BTreeMap, VecDeque};

use crate::code::Value;

/// The variables of a watcher. Two that hold the same values are equal, however they came by them.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Store(BTreeMap<String, Variable>);

/// A variable is an array with any indices, and none for a single value. So one watcher suits
/// programs that count their processes from 0 and from 1.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Variable {
    first: Value,
    /// The elements that have another value than the first.
    changed: BTreeMap<Vec<Value>, Value>,
    queues: BTreeMap<Vec<Value>, VecDeque<Value>>,
}

impl Store {
    pub(super) fn declare(&mut self, name: &str, first: Value) {
        let variable = Variable {
            first,
            changed: BTreeMap::new(),
            queues: BTreeMap::new(),
        };
        self.0.insert(name.to_owned(), variable);
    }

    pub(super) fn get(&self, name: &str, indices: &[Value]) -> Option<&Value> {
        let variable = self.0.get(name)?;
        Some(variable.changed.get(indices).unwrap_or(&variable.first))
    }

    pub(super) fn set(&mut self, name: &str, indices: Vec<Value>, value: Value) {
        match self.0.get_mut(name) {
            Some(variable) if variable.first == value => _ = variable.changed.remove(&indices),
            Some(variable) => _ = variable.changed.insert(indices, value),
            None => {}
        }
    }

    pub(super) fn queue(
        &mut self,
        name: &str,
        indices: Vec<Value>,
    ) -> Option<&mut VecDeque<Value>> {
        Some(self.0.get_mut(name)?.queues.entry(indices).or_default())
    }

    /// Forgets the locals of an event.
    pub(super) fn keep_those_of(&mut self, before: &Store) {
        self.0.retain(|name, _| before.0.contains_key(name));
        for variable in self.0.values_mut() {
            variable.queues.retain(|_, queue| !queue.is_empty());
        }
    }

    /// How many values it holds.
    pub fn size(&self) -> usize {
        let size = |variable: &Variable| {
            1 + variable.changed.len() + variable.queues.values().map(VecDeque::len).sum::<usize>()
        };
        self.0.values().map(size).sum()
    }
}
