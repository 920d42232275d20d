//! The key that tells a process's local states apart. `cobegin_runtime::frame` states the rule that
//! it follows, and why equal keys have equal futures.

mod entries;
mod parts;
mod slots;
mod symbols;
#[cfg(test)]
mod tests;

use cobegin_runtime::seam::{Call, Fold, Input, Site};

use entries::Entries;
use parts::{Parts, overlap};
use symbols::Loan;
pub use symbols::{Entry, Symbols};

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
    /// The last local that could not be recorded.
    pub pinned: Option<&'static str>,
}

fn site(site: &'static Site) -> Entry {
    Entry::Site(std::ptr::from_ref(site).addr())
}

fn pins(entry: &Entry) -> bool {
    matches!(
        entry,
        Entry::Pin {
            is_lifted: false,
            ..
        } | Entry::Parts { pins: true, .. }
    )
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
            pinned: None,
        }
    }

    /// All that two keys must share to be equal.
    pub fn identity(&mut self, symbols: &mut Symbols) -> impl Iterator<Item = Entry> + use<'_> {
        let moved = self.moved.iter().map(|moved| Entry::Input {
            slot: moved.slot as u32,
            path: moved.serial,
        });
        let rest = Entry::Int(2 * i64::from(self.monitors_left) + i64::from(self.keeps_all));
        self.entries.summed_up(symbols).chain([rest]).chain(moved)
    }

    /// The statements under way, from the outermost.
    pub fn sites(&self) -> impl Iterator<Item = usize> {
        self.entries.iter().filter_map(|entry| {
            if let Entry::Site(site) = entry {
                Some(*site)
            } else {
                None
            }
        })
    }

    pub fn slot(&self, position: usize) -> Option<Entry> {
        self.entries.get(position).copied()
    }

    pub fn is_pinned(&self) -> bool {
        self.entries[0] != Entry::Given || self.entries.has_pins()
    }

    /// A token for the whole key.
    pub fn token(&mut self, symbols: &mut Symbols) -> u32 {
        let identity = Vec::from_iter(self.identity(symbols));
        symbols.token(&identity)
    }

    pub fn observe(&mut self, symbols: &mut Symbols, seen: u32) {
        let is_open = self.entries.len() > self.floor;
        match self.entries.last() {
            Some(&Entry::Seen(run)) if is_open => self
                .entries
                .set(self.entries.len() - 1, Entry::Seen(symbols.run(run, seen))),
            _ => self.entries.push(Entry::Seen(symbols.run(0, seen))),
        }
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
                entries.push(Parts::get(symbols, self.entries[slot as usize], path));
            }
        }
        Entry::Token(symbols.token(&entries))
    }

    fn loans(&self, symbols: &Symbols, range: std::ops::Range<usize>) -> Vec<Loan> {
        let loan = |entry: &Entry| {
            if let Entry::Lent(id) = entry {
                Some(symbols.loans[*id])
            } else {
                None
            }
        };
        self.entries[range].iter().filter_map(loan).collect()
    }

    /// What the statement at this position reads of a local. A statement around it, such as
    /// `match v.pop()`, may have changed the local, which its slot does not show yet.
    fn input(&self, symbols: &mut Symbols, statement: usize, (slot, path): Input) -> Entry {
        let value = Parts::get(symbols, self.entries[slot], path);
        let loans = self.loans(symbols, slot.min(statement)..statement);
        match loans
            .iter()
            .find(|loan| loan.slot == slot && overlap(loan.path, path))
        {
            Some(loan) => Entry::Token(
                symbols.token(&[&self.entries[loan.statement..statement], &[value]].concat()),
            ),
            None => value,
        }
    }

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
        let pin = self.entries[position..end].iter().find(|entry| pins(entry));
        if let Some(&Entry::Pin { id, .. }) = pin {
            self.pinned = Some(symbols.pins[id].name);
        }
        if pin.is_some() || self.keeps_all {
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

    /// A loop goes round. A call in it cannot have moved an outer local, or Rust would refuse it.
    fn go_round(&mut self, position: usize) {
        self.moved.retain(|moved| moved.position < position);
    }

    /// Lifts the pins of what was handed to the procedure that starts. A function's name and a
    /// parameter's type identify it; without a type, it must be the statement's first call.
    fn receive(&mut self, symbols: &Symbols, received: Call, slot: Option<usize>) {
        let mut in_statement = true;
        let mut is_entrusted = false;
        for position in self.entries.pin_range().rev() {
            let entry = self.entries[position];
            in_statement &= !matches!(entry, Entry::Site(_));
            let Entry::Pin { id, .. } = entry else {
                continue;
            };
            let Some(handed) = symbols.pins[id].call else {
                continue;
            };
            let has_type = match (handed.ty, received.ty) {
                (Some(handed), Some(received)) => handed == received,
                (Some(_), None) => in_statement && slot.is_some(),
                (None, _) => in_statement,
            };
            if handed.function == received.function
                && has_type
                && (received.is_receiver || !handed.is_receiver)
            {
                self.entries.set(
                    position,
                    Entry::Pin {
                        id,
                        is_lifted: true,
                    },
                );
                is_entrusted = true;
            }
        }
        if let Some(slot) = slot.filter(|_| is_entrusted) {
            self.entries.set(slot, Entry::Entrusted);
        }
    }

    /// Applies an edit, and returns the key's length.
    pub fn fold(&mut self, symbols: &mut Symbols, fold: Fold<'_>) -> usize {
        match fold {
            Fold::Mark => self.floor = self.entries.len(),
            Fold::Statement(_) => {}
            Fold::At(position, at) | Fold::Rewind(position, at) => {
                self.cut(symbols, position, 0);
                self.entries.push(site(at));
            }
            Fold::Head(position, at) => {
                self.go_round(position);
                self.cut(symbols, position, 0);
                self.entries.push(site(at));
            }
            Fold::Turn(position) => {
                self.go_round(position);
                let token = symbols.token(self.entries.get(position..).unwrap_or_default());
                self.entries.push(Entry::Token(token));
                self.cut(symbols, position, 1);
            }
            Fold::Inputs(statement, inputs) => {
                for &(slot, path) in inputs {
                    let copy = self.input(symbols, statement, (slot, path));
                    self.entries.extend([
                        Entry::Input {
                            slot: slot as u32,
                            path: symbols.paths.id(&path),
                        },
                        copy,
                    ]);
                }
            }
            Fold::Given(count) => self
                .entries
                .extend(std::iter::repeat_n(Entry::Given, count)),
            Fold::Push { statement, record } => self.push(symbols, statement, record),
            Fold::Keep(position, count) => self.cut(symbols, position, count),
            Fold::Set(part, record) => self.set(symbols, part, record),
            Fold::Look(part, record) if self.entries[part.slot].may_be_lent() => {
                self.look(symbols, part, record)
            }
            Fold::Look(..) => {}
            Fold::Lend(part, before) => self.lend(symbols, part, before),
            Fold::MayMove {
                slot,
                statement,
                serial,
            } => {
                if !self
                    .moved
                    .iter()
                    .any(|moved| (moved.slot, moved.serial) == (slot, serial))
                {
                    self.moved.push(Moved {
                        slot,
                        serial,
                        position: statement,
                    });
                }
            }
            Fold::Pin(pin) => self.entries.push(Entry::Pin {
                id: symbols.pins.id(&pin),
                is_lifted: false,
            }),
            Fold::Receive(call, slot) => self.receive(symbols, call, slot),
            Fold::HasLeft(true) => self.monitors_left += 1,
            Fold::HasLeft(false) => self.monitors_left = self.monitors_left.saturating_sub(1),
            Fold::Never => self.keeps_all = true,
        }
        self.entries.len()
    }
}
