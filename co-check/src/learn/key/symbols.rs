//! The entries of a key, and the numbering that all keys of a check share.

use std::fmt::{Debug, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};

use cobegin_runtime::seam::{Pin, Record};

use super::parts::Parts;
use crate::model::Op;
use crate::tables::intern::{Interner, Map, Values};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Entry {
    /// A value that follows from the key below its frame, and whose changes the caller answers for.
    Given,
    /// Like `Given`, but the caller has left its changes to this frame.
    Entrusted,
    Site(usize),
    Int(i64),
    Text(u32),
    Value(u32),
    /// A run of observations.
    Seen(u32),
    /// Some entries, summed up.
    Token(u32),
    /// A token for a local that is too large to record.
    Large(u32),
    /// A local of which parts have changed, and whether that must pin when the local ends.
    Parts {
        id: u32,
        pins: bool,
    },
    /// The next entry is a copy of this part of a slot.
    Input {
        slot: u32,
        path: u32,
    },
    /// A loan, by its number, that lasts until this entry is cut.
    Lent(u32),
    /// A pin, by its number, and whether a procedure has lifted it.
    Pin {
        id: u32,
        is_lifted: bool,
    },
    Op(Op),
}

impl Entry {
    /// Whether it may hold the token of a loan.
    pub fn may_be_lent(self) -> bool {
        matches!(self, Entry::Token(_) | Entry::Parts { .. })
    }

    /// Whether it is the value itself.
    pub fn is_exact(self) -> bool {
        matches!(self, Entry::Int(_) | Entry::Text(_) | Entry::Value(_))
    }
}

/// A part of a local that a statement may be changing.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Loan {
    pub slot: usize,
    pub path: &'static str,
    pub statement: usize,
}

#[derive(Default)]
pub struct Symbols {
    tokens: Map<Vec<Entry>, u32>,
    runs: Map<(u32, u32), u32>,
    texts: Interner<String>,
    values: Values,
    pub paths: Interner<&'static str>,
    pub parts: Interner<Parts>,
    pub loans: Interner<Loan>,
    pub pins: Interner<Pin>,
    /// The `Debug` form of the last record.
    text: String,
    /// Set when a local is copied. The running program could notice, so its replay must not count.
    pub has_copied: bool,
    pub may_copy: bool,
    pub bytes: usize,
}

/// Takes text up to a limit.
struct Limited<'a> {
    text: &'a mut String,
    limit: usize,
}

impl Write for Limited<'_> {
    fn write_str(&mut self, text: &str) -> std::fmt::Result {
        if self.text.len() + text.len() > self.limit {
            return Err(std::fmt::Error);
        }
        self.text.push_str(text);
        Ok(())
    }
}

impl Symbols {
    pub fn token(&mut self, entries: &[Entry]) -> u32 {
        if let Some(&token) = self.tokens.get(entries) {
            return token;
        }
        let token = self.tokens.len() as u32;
        self.bytes += size_of_val(entries) + 48;
        self.tokens.insert(entries.to_vec(), token);
        token
    }

    /// Numbers a run of observations by its start, or 0, and its last one.
    pub fn run(&mut self, before: u32, seen: u32) -> u32 {
        let next = self.runs.len() as u32 + 1;
        *self.runs.entry((before, seen)).or_insert(next)
    }

    /// The length of the last record's `Debug` form.
    pub fn printed(&self) -> usize {
        self.text.len()
    }

    fn print(&mut self, value: &dyn Debug, limit: usize) -> Option<()> {
        self.text.clear();
        write!(
            Limited {
                text: &mut self.text,
                limit
            },
            "{value:?}"
        )
        .ok()
    }

    /// The entry for the value itself, unless it is opaque or prints in more than `limit` bytes. A
    /// local's `Debug`, `PartialEq` or `Clone` may panic, which is no fault of a program that never
    /// calls it.
    pub fn exact(&mut self, record: Record<'_>, limit: usize) -> Option<Entry> {
        catch_unwind(AssertUnwindSafe(|| self.number(record, limit)))
            .ok()
            .flatten()
    }

    fn number(&mut self, record: Record<'_>, limit: usize) -> Option<Entry> {
        let values = self.values.len();
        let known = values + self.texts.len();
        let entry = match record {
            Record::Opaque { .. } => return None,
            Record::Text(value) => {
                self.print(value, limit)?;
                self.text.parse().map_or_else(
                    |_| Entry::Text(self.texts.id(self.text.as_str())),
                    Entry::Int,
                )
            }
            Record::Shared(value) if value.as_any().is::<()>() => Entry::Int(0),
            Record::Local(value) if !self.may_copy => {
                self.print(value, limit)?;
                Entry::Value(self.values.find(value, &self.text)?)
            }
            Record::Local(value) | Record::Shared(value) => {
                self.print(value, limit)?;
                let id = self.values.id(value, &self.text);
                if matches!(record, Record::Local(_))
                    && id as usize > values
                    && value.has_destructor()
                {
                    // The copy is never dropped, since the program could tell.
                    std::mem::forget(self.values.value(id).clone());
                }
                Entry::Value(id)
            }
        };
        if self.values.len() + self.texts.len() > known {
            self.bytes += 2 * self.text.len() + 64;
            self.has_copied |= matches!(record, Record::Local(_));
        }
        Some(entry)
    }
}
