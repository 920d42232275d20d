//! The slot of a local whose parts change one by one. A field can be recorded where the whole
//! local cannot be borrowed, as after `let name = point.name; point.x = 1;`.

use super::symbols::{Entry, Symbols};

/// A part of a local that is read or referred to.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Input {
    /// The position of the local's slot.
    pub slot: usize,
    /// The fields that lead to the part, as in the seam's `Part`.
    pub path: &'static str,
}

impl Input {
    /// Whether one of the two parts holds the other.
    pub fn overlaps(self, other: Input) -> bool {
        self.slot == other.slot && overlap(self.path, other.path)
    }
}

/// A value, and what has been laid over it. Sorted by path, a part comes after those that hold it,
/// and is newer than they are.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Parts {
    base: Entry,
    changes: Vec<(&'static str, Entry)>,
    /// Whether a change may have landed in another local.
    pub reaches_out: bool,
    /// The parts of other locals that it may refer to, if those are known.
    pub targets: Option<Vec<Input>>,
}

fn overlap(path: &str, other: &str) -> bool {
    path.starts_with(other) || other.starts_with(path)
}

impl Parts {
    pub fn of(symbols: &Symbols, slot: Entry) -> Parts {
        match slot {
            Entry::Parts { id, .. } => symbols.parts[id].clone(),
            base => Parts {
                base,
                changes: Vec::new(),
                reaches_out: false,
                targets: None,
            },
        }
    }

    pub fn entry(self, symbols: &mut Symbols) -> Entry {
        if self.changes.is_empty() && !self.reaches_out && self.targets.is_none() {
            return self.base;
        }
        let known = symbols.parts.len();
        let id = symbols.parts.id(&self);
        symbols.bytes += (symbols.parts.len() - known) * (128 + 2 * size_of_val(&self.changes[..]));
        Entry::Parts {
            id,
            pins: self.reaches_out && !self.is_given() && self.targets.is_none(),
        }
    }

    /// Whether it shows the value, or that of each part that has changed.
    pub fn is_exact(&self) -> bool {
        match self.changes[..] {
            [] => self.base.is_exact(),
            _ => self.changes.iter().all(|(_, entry)| entry.is_exact()),
        }
    }

    pub fn entries(&self) -> Vec<Entry> {
        let changes = self.changes.iter().map(|&(_, entry)| entry);
        changes.chain([self.base]).collect()
    }

    /// Whether the caller answers for the value, and so for what it refers to.
    pub fn is_given(&self) -> bool {
        self.base == Entry::Given
    }

    pub fn set(&mut self, path: &'static str, value: Entry) {
        self.changes.retain(|(inner, _)| !inner.starts_with(path));
        if path.is_empty() {
            self.base = value;
        } else {
            let position = self.changes.partition_point(|(other, _)| *other < path);
            self.changes.insert(position, (path, value));
        }
    }

    /// An entry that determines the part at `path`, and says nothing of later changes beside it.
    pub fn get(symbols: &mut Symbols, slot: Entry, path: &str) -> Entry {
        if !matches!(slot, Entry::Parts { .. }) {
            return slot;
        }
        let mut parts = Parts {
            reaches_out: false,
            targets: None,
            ..Parts::of(symbols, slot)
        };
        parts.changes.retain(|(other, _)| overlap(path, other));
        // The innermost change that holds all of the part hides those around it.
        if let Some(holder) = parts
            .changes
            .iter()
            .rposition(|(other, _)| path.starts_with(other))
        {
            parts.changes.drain(..holder);
            parts.base = Entry::Given;
        }
        parts.entry(symbols)
    }
}
