//! How a key's slots follow the locals.
//!
//! A change through a reference must reach the slot of the local that it lands in. For
//! `let last = v.last_mut()`, the statement's loans say that `last` can refer to `v` alone, so each
//! change of `last` gives `v` a new token. A reference from anywhere else pins when it ends.

use cobegin_runtime::seam::{Part, Record};

use super::Key;
use super::parts::{Input, Parts};
use super::symbols::{Entry, Loan, Symbols};
use crate::tables::Id;

/// The longest `Debug` form that is recorded when a local is bound or assigned.
const LONGEST: usize = 2 << 10;

impl Key {
    fn edit(&mut self, symbols: &mut Symbols, slot: usize, edit: impl FnOnce(&mut Parts)) {
        let mut parts = Parts::of(symbols, self.entries[slot]);
        edit(&mut parts);
        self.entries.set(slot, parts.entry(symbols));
    }

    /// The slots of the locals that may refer to this part of another.
    fn references(&self, symbols: &Symbols, part: Input) -> Vec<usize> {
        let refers = |&position: &usize| {
            let Entry::Parts { id, .. } = self.entries[position] else {
                return false;
            };
            symbols.parts[id]
                .targets
                .iter()
                .flatten()
                .any(|target| target.overlaps(part))
        };
        (part.slot..self.entries.len()).filter(refers).collect()
    }

    pub(super) fn store(
        &mut self,
        symbols: &mut Symbols,
        slot: usize,
        path: &'static str,
        value: Entry,
    ) {
        let mut targets = Vec::new();
        self.edit(symbols, slot, |parts| {
            parts.set(path, value);
            if parts.reaches_out {
                targets = parts.targets.clone().unwrap_or_default();
            }
        });
        for target in targets {
            // Its value follows from all that refers to it, such as both halves of a split.
            let references: Vec<Entry> = self
                .references(symbols, target)
                .into_iter()
                .map(|at| self.entries[at])
                .collect();
            let value = Entry::Token(symbols.token(&references));
            self.store(symbols, target.slot, target.path, value);
        }
    }

    /// What the local refers to is no longer known, so a change through it must pin.
    pub(super) fn lose_targets(&mut self, symbols: &mut Symbols, slot: usize) {
        self.edit(symbols, slot, |parts| parts.targets = None);
    }

    /// A part is about to be changed by its own name. If it `is_borrowable`, Rust has ended all
    /// references to it. A pattern may borrow an element beside those that are still borrowed.
    fn take_back(&mut self, symbols: &mut Symbols, part: Part, is_borrowable: bool) {
        let is_ended =
            |target: &Input| target.slot != part.slot || target.path.starts_with(part.path);
        let changed = Input {
            slot: part.slot,
            path: part.path,
        };
        for reference in self.references(symbols, changed) {
            self.edit(symbols, reference, |parts| match &mut parts.targets {
                Some(targets) if is_borrowable && targets.iter().all(is_ended) => {
                    targets.retain(|target| target.slot != part.slot);
                }
                _ => parts.targets = None,
            });
        }
    }

    fn record(&self, symbols: &mut Symbols, statement: usize, record: Record<'_>) -> Entry {
        match (symbols.exact(record, LONGEST), record) {
            (Some(exact), _) => exact,
            (None, Record::Opaque { .. }) => self.statement(symbols, statement),
            (None, _) => self.large(symbols, statement),
        }
    }

    fn large(&self, symbols: &mut Symbols, statement: usize) -> Entry {
        let statement = self.statement(symbols, statement);
        Entry::Large(symbols.token(&[statement]))
    }

    /// Appends a slot. A value that cannot be recorded may hold on to what its statement has lent.
    pub(super) fn push(&mut self, symbols: &mut Symbols, statement: usize, record: Record<'_>) {
        let value = self.record(symbols, statement, record);
        self.entries.push(value);
        let Record::Opaque { drops } = record else {
            return;
        };
        let slot = self.entries.len() - 1;
        let mut loans = self.loans(symbols, statement..slot);
        loans.retain(|loan| loan.slot < statement);
        let is_pinned = self.entries[statement..].iter().any(Entry::pins);
        let has_pins = is_pinned
            || self.entries[statement..]
                .iter()
                .any(|entry| matches!(entry, Entry::Pin { .. }));
        if drops && (is_pinned || !loans.is_empty()) {
            // Its destructor can use a loan, with no statement that names it.
            self.edit(symbols, slot, |parts| parts.reaches_out = true);
        } else if !has_pins && !loans.is_empty() {
            let targets = loans.iter().map(Loan::part).collect();
            self.edit(symbols, slot, |parts| parts.targets = Some(targets));
        }
    }

    pub(super) fn set(&mut self, symbols: &mut Symbols, part: Part, record: Record<'_>) {
        let Part {
            name,
            slot,
            path,
            statement,
            reaches_out,
            refers_out,
        } = part;
        let value = match self.entries[slot] {
            Entry::Large(_) if path.is_empty() => self.large(symbols, statement),
            _ => self.record(symbols, statement, record),
        };
        if reaches_out {
            self.last_reaching = name;
        }
        if refers_out {
            // A `&mut` may be replaced, and with it the record of what was done through it.
            if Parts::of(symbols, self.entries[slot]).reaches_out {
                self.pin(symbols);
            }
            self.lose_targets(symbols, slot);
        }
        // Rust lets no loan outlive an assignment.
        for position in slot..self.entries.len() {
            if let Entry::Lent(id) = self.entries[position]
                && symbols.loans[id].slot == slot
                && symbols.loans[id].path.starts_with(path)
            {
                self.entries.set(position, Entry::Given);
            }
        }
        self.take_back(symbols, part, true);
        self.moved
            .retain(|moved| moved.slot != slot || !path.is_empty());
        self.edit(symbols, slot, |parts| parts.reaches_out |= reaches_out);
        self.store(symbols, slot, path, value);
    }

    /// Replaces the token of a part by its value, here and in the statement's inputs.
    pub(super) fn look(&mut self, symbols: &mut Symbols, part: Part, record: Record<'_>) {
        let Part {
            slot,
            path,
            statement,
            ..
        } = part;
        let own = self.loans(symbols, statement..self.entries.len());
        if self.looks == 0
            || self.entries[slot].is_exact()
            || own.iter().any(|loan| loan.overlaps(Input { slot, path }))
        {
            return;
        }
        let Some(value) = symbols.exact(record, self.looks) else {
            if !matches!(record, Record::Opaque { .. }) {
                self.looks = 0;
            }
            return;
        };
        self.looks = self.looks.saturating_sub(symbols.printed());
        let mut copies = Vec::new();
        for position in statement..self.entries.len() {
            let Entry::Input {
                slot: read,
                path: id,
            } = self.entries[position]
            else {
                continue;
            };
            let input = Input {
                slot: read.index(),
                path: symbols.paths[id],
            };
            if input.slot == slot
                && self.entries[position + 1] == self.input(symbols, statement, input)
            {
                copies.push((position + 1, input));
            }
        }
        self.edit(symbols, slot, |parts| parts.set(path, value));
        for (position, input) in copies {
            let is_inside = input.path.starts_with(path);
            let copy = if is_inside {
                value
            } else {
                self.input(symbols, statement, input)
            };
            self.entries.set(position, copy);
        }
    }

    pub(super) fn lend(&mut self, symbols: &mut Symbols, part: Part, before: Option<Record<'_>>) {
        let Part {
            name,
            slot,
            path,
            statement,
            reaches_out,
            refers_out,
        } = part;
        if refers_out {
            self.lose_targets(symbols, slot);
        }
        self.take_back(symbols, part, before.is_some());
        if let Some(record) = before {
            self.look(symbols, part, record);
        }
        // A value that holds on to the loan may be why the history is kept.
        self.last_reaching = name;
        if reaches_out {
            self.edit(symbols, slot, |parts| parts.reaches_out = true);
        }
        self.entries.push(Entry::Lent(symbols.loans.id(&Loan {
            slot,
            path,
            statement,
        })));
    }
}
