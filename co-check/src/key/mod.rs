//! The key that tells a process's local states apart.
//!
//! It is a stack: for each enclosing block, the values of its locals, the statement under way, and
//! what that statement has observed. Two histories with equal keys have equal futures.

use std::fmt::Write;

use cobegin_runtime::seam::{Fold, Record, Site};

use crate::intern::{Interner, Map, Values};
use crate::model::Op;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Entry {
    Unset,
    Site(usize),
    Int(i64),
    Value(u32),
    /// A run of observations.
    Seen(u32),
    /// A whole key, or the top of one.
    Token(u32),
    /// A token for a local that is too large to record.
    Large(u32),
    /// The number of a name and of its callee; see [`Fold::Pin`].
    Pin(u32),
    Op(Op),
}

/// The numbering that all keys of a check share.
#[derive(Default)]
pub struct Symbols {
    tokens: Map<Vec<Entry>, u32>,
    runs: Map<(u32, u32), u32>,
    values: Values,
    pins: Interner<(&'static str, &'static str)>,
    pub bytes: usize,
}

impl Symbols {
    fn token(&mut self, entries: &[Entry]) -> u32 {
        self.tokens.get(entries).copied().unwrap_or_else(|| {
            let token = self.tokens.len() as u32;
            self.bytes += size_of_val(entries) + 48;
            self.tokens.insert(entries.to_vec(), token);
            token
        })
    }

    /// Numbers a run of observations by its start, or 0, and its last one.
    fn run(&mut self, before: u32, seen: u32) -> u32 {
        let next = self.runs.len() as u32 + 1;
        *self.runs.entry((before, seen)).or_insert(next)
    }
}

/// Takes `Debug` text up to a limit.
struct Short(String);

impl Write for Short {
    fn write_str(&mut self, text: &str) -> std::fmt::Result {
        self.0.push_str(text);
        if self.0.len() > 2048 { Err(std::fmt::Error) } else { Ok(()) }
    }
}

#[derive(Clone, PartialEq)]
pub struct Key {
    /// The first entry is the residue: the history that pins have kept.
    entries: Vec<Entry>,
    /// Entries below this may have a mark on them, and are not merged with new observations.
    floor: usize,
    keeps_all: bool,
    /// The last name whose pin was resolved.
    pub pinned: Option<&'static str>,
}

fn site(site: &'static Site) -> Entry {
    Entry::Site(std::ptr::from_ref(site).addr())
}

impl Key {
    pub fn new() -> Self {
        Key { entries: vec![Entry::Unset], floor: 1, keeps_all: false, pinned: None }
    }

    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    pub fn is_pinned(&self) -> bool {
        self.entries[0] != Entry::Unset || self.entries.iter().any(|entry| matches!(entry, Entry::Pin(_)))
    }

    pub fn token(&self, symbols: &mut Symbols) -> u32 {
        symbols.token(&self.entries)
    }

    pub fn observe(&mut self, symbols: &mut Symbols, seen: u32) {
        let is_open = self.entries.len() > self.floor;
        match self.entries.last_mut() {
            Some(Entry::Seen(run)) if is_open => *run = symbols.run(*run, seen),
            _ => self.entries.push(Entry::Seen(symbols.run(0, seen))),
        }
    }

    /// Forgets the entries from `position` up to `keep` below the top. A pin among them first
    /// moves the whole key into the residue.
    fn cut(&mut self, symbols: &mut Symbols, position: usize, keep: usize) {
        let end = self.entries.len() - keep;
        let position = position.clamp(1, end);
        let pin = self.entries[position..end]
            .iter()
            .find_map(|entry| if let Entry::Pin(pin) = entry { Some(*pin) } else { None });
        if pin.is_some() || self.keeps_all {
            self.pinned = pin.map(|pin| symbols.pins[pin].0).or(self.pinned);
            self.entries[0] = Entry::Token(self.token(symbols));
        }
        self.entries.drain(position..end);
        self.floor = self.entries.len();
    }

    fn record(&self, symbols: &mut Symbols, record: Record<'_>) -> Entry {
        let value = match record {
            Record::Unset => return Entry::Unset,
            Record::Opaque => return Entry::Token(self.token(symbols)),
            Record::Value(value) => value,
        };
        let any = value.as_any();
        let int = any
            .downcast_ref::<i64>()
            .copied()
            .or_else(|| any.downcast_ref::<bool>().map(|&bool| bool.into()))
            .or_else(|| any.downcast_ref::<i32>().map(|&int| int.into()))
            .or_else(|| any.downcast_ref::<usize>().map(|&int| int as i64))
            .or_else(|| any.downcast_ref::<()>().map(|()| 0));
        let mut text = Short(String::new());
        match int {
            Some(int) => Entry::Int(int),
            None if write!(text, "{value:?}").is_ok() => Entry::Value(symbols.values.id(value, &text.0)),
            None => Entry::Large(self.token(symbols)),
        }
    }

    /// Applies an edit, and returns the key's length.
    pub fn fold(&mut self, symbols: &mut Symbols, fold: Fold<'_>) -> usize {
        match fold {
            Fold::Mark => self.floor = self.entries.len(),
            Fold::At(position, at) | Fold::Rewind(position, at) | Fold::Head(position, at) => {
                self.cut(symbols, position, 0);
                self.entries.push(site(at));
            }
            Fold::Turn(position) => {
                let token = symbols.token(self.entries.get(position..).unwrap_or_default());
                self.entries.push(Entry::Token(token));
                self.cut(symbols, position, 1);
            }
            Fold::Push(record) => self.entries.push(self.record(symbols, record)),
            Fold::Keep(position, count) => self.cut(symbols, position, count),
            Fold::Set(position, name, record) => {
                let entry = match self.entries.get(position) {
                    Some(Entry::Large(_)) => Entry::Large(self.token(symbols)),
                    Some(_) => self.record(symbols, record),
                    None => return self.fold(symbols, Fold::Pin(name, "")),
                };
                if let Entry::Token(_) | Entry::Large(_) = entry {
                    self.pinned = Some(name);
                }
                self.entries[position] = entry;
            }
            Fold::Pin(name, callee) => self.entries.push(Entry::Pin(symbols.pins.id(&(name, callee)))),
            Fold::Procedure(name) => {
                // Only the pins of the calling statement, which lie above its site.
                let statement = self.entries.iter_mut().rev().take_while(|entry| !matches!(entry, Entry::Site(_)));
                statement
                    .filter(|entry| matches!(entry, Entry::Pin(pin) if symbols.pins[*pin].1 == name))
                    .for_each(|entry| *entry = Entry::Unset);
            }
            Fold::Never => self.keeps_all = true,
        }
        self.entries.len()
    }
}
