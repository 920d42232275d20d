//! The entries of a key, and the numbering that all keys of a check share.

use std::fmt::{Debug, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};

use cobegin_runtime::seam::look::looking;
use cobegin_runtime::seam::{Pin, Record};

use super::parts::{Input, Parts};
use crate::model::{CellId, NodeId};
use crate::tables::sight::{Sight, cells_in};
use crate::tables::{Id, Interner, Map, ValueId, Values, define_ids};

define_ids! {
    /// Stands for a list of entries. Two tokens are equal just if their lists are.
    Token;
    /// Stands for a list of observations in the same way.
    RunId;
    /// The `Debug` form of a local.
    FormId;
    /// What a process has observed at one node. The node's op says what it is the number of.
    Observation;
    /// The position of a slot, in the few bits that an entry has for it.
    SlotId;
    PathId;
    PartsId;
    LoanId;
    PinId;
}

impl RunId {
    pub const EMPTY: RunId = RunId(0);
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Entry {
    /// A value that follows from the key below its frame, and whose changes the caller answers for.
    Given,
    /// Like `Given`, but the caller has left its changes to this frame.
    Entrusted,
    /// A statement under way, by the address of its site.
    Site(usize),
    Int(i64),
    Text(FormId),
    Value(ValueId),
    /// A run of observations.
    Seen(RunId),
    /// A linked cell that has been made, or that an observed value refers to.
    Held(CellId),
    /// Some entries, summed up.
    Token(Token),
    /// A token for a local that is too large to record.
    Large(Token),
    /// A local of which parts have changed, and whether that must pin when the local ends.
    Parts {
        id: PartsId,
        pins: bool,
    },
    /// The next entry is a copy of this part of a slot.
    Input {
        slot: SlotId,
        path: PathId,
    },
    /// A loan, by its number, that lasts until this entry is cut.
    Lent(LoanId),
    /// A pin, by its number, and whether a procedure has lifted it.
    Pin {
        id: PinId,
        is_lifted: bool,
    },
    /// A procedure may take back the loan below this, and leave a lifted pin in its place.
    Offered(PinId),
    /// In a key's identity: a call that may have moved a local.
    Moved {
        slot: SlotId,
        serial: u32,
    },
    /// In a key's identity: its fields of these names.
    Mode {
        monitors_left: u32,
        keeps_all: bool,
    },
    /// The last node of a child that has no key to stand for it.
    Node(NodeId),
}

impl Entry {
    /// Whether it may hold the token of a loan.
    pub fn may_be_lent(self) -> bool {
        matches!(self, Entry::Token(_) | Entry::Parts { .. })
    }

    /// Whether the whole key must be kept when this entry is cut.
    pub fn pins(&self) -> bool {
        match *self {
            Entry::Pin { is_lifted, .. } => !is_lifted,
            Entry::Parts { pins, .. } => pins,
            _ => false,
        }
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

impl Loan {
    pub fn part(&self) -> Input {
        Input {
            slot: self.slot,
            path: self.path,
        }
    }

    pub fn overlaps(&self, input: Input) -> bool {
        self.part().overlaps(input)
    }
}

#[derive(Default)]
pub struct Symbols {
    tokens: Map<Vec<Entry>, Token>,
    /// The linked cells that each token's entries mention, if any.
    held: Map<Token, Vec<CellId>>,
    /// Whether any entry has mentioned one.
    pub has_links: bool,
    runs: Map<(RunId, Observation), RunId>,
    texts: Interner<FormId, String>,
    values: Values,
    pub paths: Interner<PathId, &'static str>,
    pub parts: Interner<PartsId, Parts>,
    pub loans: Interner<LoanId, Loan>,
    pub pins: Interner<PinId, Pin>,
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
    pub fn token(&mut self, entries: &[Entry]) -> Token {
        if let Some(&token) = self.tokens.get(entries) {
            return token;
        }
        let token = Token::from_index(self.tokens.len());
        self.bytes += size_of_val(entries) + 48;
        self.tokens.insert(entries.to_vec(), token);
        let held = self.held(entries);
        if !held.is_empty() {
            self.bytes += size_of_val(&held[..]) + 48;
            self.held.insert(token, held);
        }
        token
    }

    /// The linked cells that the entries mention, at any depth.
    pub fn held(&self, entries: &[Entry]) -> Vec<CellId> {
        let mut held = Vec::new();
        if !self.has_links {
            return held;
        }
        for entry in entries {
            match *entry {
                Entry::Held(cell) => held.push(cell),
                Entry::Text(id) => held.extend(cells_in(&self.texts[id]).map(CellId::from)),
                Entry::Token(token) | Entry::Large(token) => {
                    held.extend(self.held.get(&token).into_iter().flatten());
                }
                Entry::Parts { id, .. } => held.extend(self.held(&self.parts[id].entries())),
                _ => {}
            }
        }
        held.sort_unstable();
        held.dedup();
        held
    }

    /// Numbers a run of observations by the run before its last one, and that one.
    pub fn run(&mut self, before: RunId, seen: Observation) -> RunId {
        let next = RunId::from_index(self.runs.len() + 1);
        *self.runs.entry((before, seen)).or_insert(next)
    }

    /// The length of the last record's `Debug` form.
    pub fn printed(&self) -> usize {
        self.text.len()
    }

    fn print(&mut self, value: &dyn Debug, limit: usize) -> Option<()> {
        self.text.clear();
        let mut limited = Limited {
            text: &mut self.text,
            limit,
        };
        looking(|| write!(limited, "{value:?}").ok())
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
                match self.text.parse() {
                    Ok(number) => Entry::Int(number),
                    Err(_) => Entry::Text(self.texts.id(self.text.as_str())),
                }
            }
            Record::Shared(value) if value.as_any().is::<()>() => Entry::Int(0),
            Record::Local(value) | Record::Shared(value) => {
                self.print(value, limit)?;
                let sight = Sight::read(std::mem::take(&mut self.text), value.type_name());
                self.text = sight.text;
                if !sight.handles.is_empty() {
                    self.has_links = true;
                    let id = self.texts.id(self.text.as_str());
                    self.bytes += (values + self.texts.len() - known) * (2 * self.text.len() + 64);
                    return Some(Entry::Text(id));
                }
                if matches!(record, Record::Local(_)) && !self.may_copy {
                    return self.values.find(value, &self.text).map(Entry::Value);
                }
                let id = self.values.id(value, &self.text);
                if matches!(record, Record::Local(_))
                    && id.index() > values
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
