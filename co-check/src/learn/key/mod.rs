//! The key that tells a process's local states apart. `cobegin_runtime::fold` states the rule that
//! it follows, and why equal keys have equal futures.
//!
//! A key is a stack: a slot for each local, and above those the statement under way with all that
//! it has observed. A *fold* is an edit of that stack, which the macros insert. Take
//! `int k = 0; loop { k = x % 2; y = k; }`:
//!
//! | After | The key |
//! |---|---|
//! | the load of `x` gives 3 | `k: 0`, `k = x % 2`, saw 3 |
//! | the assignment | `k: 1`, `k = x % 2`, saw 3 |
//! | the next statement starts | `k: 1`, `y = k`, read `k: 1` |
//!
//! The 3 is forgotten only once the slot of `k` says all that came of it. So a history that loaded
//! 5 has the same key from there on, and rightly: the process cannot tell the two apart either.

mod entries;
mod folds;
mod parts;
mod slots;
mod symbols;
#[cfg(test)]
mod tests;

use cobegin_runtime::seam::Pin;

use crate::model::CellId;
use crate::tables::Id;
use entries::Entries;
use parts::{Input, Parts};
pub use symbols::{Entry, Observation, Symbols, Token};
use symbols::{Loan, RunId, SlotId};

/// The most bytes to record, between two steps, of locals that are about to be used.
const LOOKS: usize = 64 << 10;

/// A call of a method that may have taken a local by value, and so have run its destructor.
#[derive(Clone, Copy, PartialEq)]
struct Moved {
    slot: usize,
    serial: u32,
    /// The position of the innermost statement under way that holds or follows the call.
    position: usize,
}

#[derive(Clone)]
pub struct Key {
    /// The first entry is the residue: the history that pins have kept.
    entries: Entries,
    moved: Vec<Moved>,
    /// The monitors that a `signal` has left while their procedures are still running.
    monitors_left: u32,
    keeps_all: bool,
    /// Entries below this may have a mark on them, and are not merged with new observations.
    floor: usize,
    /// What is left of [`LOOKS`].
    looks: usize,
    /// The last local for which the history was kept, and how often it has been for any.
    pub pinned: (&'static str, usize),
    /// The last local that was lent, or changed through a reference.
    last_reaching: &'static str,
    /// A pin on a lock of `std` or the like that was cut, and that no procedure had lifted.
    pub foreign: Option<Pin>,
}

impl Key {
    pub fn new() -> Self {
        Key {
            entries: Entries::new(Entry::Given),
            moved: Vec::new(),
            monitors_left: 0,
            keeps_all: false,
            floor: 1,
            looks: LOOKS,
            pinned: ("", 0),
            last_reaching: "",
            foreign: None,
        }
    }

    /// All that two keys must share to be equal.
    pub fn identity(&mut self, symbols: &mut Symbols) -> impl Iterator<Item = Entry> + use<'_> {
        let moved = self.moved.iter().map(|moved| Entry::Moved {
            slot: SlotId::from_index(moved.slot),
            serial: moved.serial,
        });
        let mode = Entry::Mode {
            monitors_left: self.monitors_left,
            keeps_all: self.keeps_all,
        };
        self.entries.summed_up(symbols).chain([mode]).chain(moved)
    }

    /// The statements under way, from the outermost.
    pub fn sites(&self) -> impl Iterator<Item = usize> {
        self.entries.iter().filter_map(|entry| match entry {
            Entry::Site(site) => Some(*site),
            _ => None,
        })
    }

    /// A slot, and whether it shows the value of the local, or of all its parts that have changed.
    pub fn slot(&self, symbols: &Symbols, position: usize) -> Option<(Entry, bool)> {
        let slot = *self.entries.get(position)?;
        let is_exact = match slot {
            Entry::Parts { id, .. } => symbols.parts[id].is_exact(),
            _ => slot.is_exact(),
        };
        Some((slot, is_exact))
    }

    pub fn is_pinned(&self) -> bool {
        self.entries[0] != Entry::Given || self.entries.has_pins()
    }

    /// A token for the whole key.
    pub fn token(&mut self, symbols: &mut Symbols) -> Token {
        let identity = Vec::from_iter(self.identity(symbols));
        symbols.token(&identity)
    }

    pub fn observe(&mut self, symbols: &mut Symbols, seen: Observation) {
        let is_open = self.entries.len() > self.floor;
        if is_open && let Some(&Entry::Seen(run)) = self.entries.last() {
            let longer = Entry::Seen(symbols.run(run, seen));
            self.entries.set(self.entries.len() - 1, longer);
        } else {
            self.entries
                .push(Entry::Seen(symbols.run(RunId::EMPTY, seen)));
        }
    }

    /// The process has come to know these linked cells.
    pub fn hold(&mut self, symbols: &mut Symbols, cells: Vec<CellId>) {
        symbols.has_links |= !cells.is_empty();
        self.entries.extend(cells.into_iter().map(Entry::Held));
    }

    /// The linked cells that the process may still use. The key determines all that it holds, so
    /// it mentions each of them.
    pub fn held(&self, symbols: &Symbols) -> Vec<CellId> {
        symbols.held(&self.entries)
    }

    pub fn start_step(&mut self) {
        self.looks = LOOKS;
    }

    /// A token that determines all that the statement at this position has computed. A block
    /// inside it may have changed its inputs, so it covers their present values too.
    fn statement(&self, symbols: &mut Symbols, position: usize) -> Entry {
        let mut entries = self.entries[position..].to_vec();
        for &entry in &self.entries[position..] {
            if let Entry::Input { slot, path } = entry {
                let path = symbols.paths[path];
                entries.push(Parts::get(symbols, self.entries[slot.index()], path));
            }
        }
        Entry::Token(symbols.token(&entries))
    }

    fn loans(&self, symbols: &Symbols, range: std::ops::Range<usize>) -> Vec<Loan> {
        let loan = |entry: &Entry| match entry {
            Entry::Lent(id) => Some(symbols.loans[*id]),
            _ => None,
        };
        self.entries[range].iter().filter_map(loan).collect()
    }

    /// What the statement at this position reads of a local. A statement around it, such as
    /// `match v.pop()`, may have changed the local, which its slot does not show yet.
    fn input(&self, symbols: &mut Symbols, statement: usize, input: Input) -> Entry {
        let Input { slot, path } = input;
        let value = Parts::get(symbols, self.entries[slot], path);
        let loans = self.loans(symbols, slot.min(statement)..statement);
        let Some(loan) = loans.iter().find(|loan| loan.overlaps(input)) else {
            return value;
        };
        let since_the_loan = &self.entries[loan.statement..statement];
        Entry::Token(symbols.token(&[since_the_loan, &[value]].concat()))
    }

    /// Looks for a pin on something foreign, from this position up, that can no longer be lifted.
    pub fn note_foreign(&mut self, symbols: &Symbols, position: usize) {
        let pin = |entry: &Entry| match *entry {
            Entry::Pin { id, .. } if entry.pins() => Some(symbols.pins[id]),
            _ => None,
        };
        let mut pins = self.entries[position..].iter().filter_map(pin);
        self.foreign = self.foreign.or(pins.find(|pin| pin.foreign.is_some()));
    }

    /// Moves the whole key into the residue, which is never forgotten.
    fn pin(&mut self, symbols: &mut Symbols) {
        let residue = Entry::Token(self.token(symbols));
        self.entries.set(0, residue);
        // What was changed out of sight may be a reference.
        for slot in 0..self.entries.len() {
            self.lose_targets(symbols, slot);
        }
    }

    /// Forgets the entries from `position` up to `keep` below the top. First the loans among them
    /// end, and a pin among them moves the whole key into the residue.
    fn cut(&mut self, symbols: &mut Symbols, position: usize, keep: usize) {
        let end = self.entries.len() - keep;
        let position = position.clamp(1, end);
        let pin = self.entries[position..end]
            .iter()
            .find(|entry| entry.pins());
        match pin {
            Some(&Entry::Pin { id, .. }) => {
                self.pinned = (symbols.pins[id].name, self.pinned.1 + 1)
            }
            Some(_) => self.pinned = (self.last_reaching, self.pinned.1 + 1),
            None => {}
        }
        if pin.is_some() || self.keeps_all {
            self.note_foreign(symbols, position);
            self.pin(symbols);
        }
        let mut loans = self.loans(symbols, position..end);
        // A reference that ends here must still hand its last change on to what it refers to.
        loans.retain(|loan| {
            loan.slot < position || matches!(self.entries[loan.slot], Entry::Parts { .. })
        });
        let statements: Vec<Entry> = loans
            .iter()
            .map(|loan| self.statement(symbols, loan.statement))
            .collect();
        for (loan, statement) in loans.into_iter().zip(statements) {
            let before = Parts::get(symbols, self.entries[loan.slot], loan.path);
            let after = Entry::Token(symbols.token(&[before, statement]));
            self.store(symbols, loan.slot, loan.path, after);
        }
        self.entries.remove(position..end);
        self.floor = self.entries.len();
        self.moved.retain(|moved| moved.slot < position);
        for moved in &mut self.moved {
            moved.position = moved.position.min(position);
        }
    }
}
