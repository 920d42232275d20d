//! What each fold does to a key.

use cobegin_runtime::seam::{Call, Fold, Part, Pin, Site};

use super::{Entry, Input, Key, Moved, Parts, SlotId, Symbols};
use crate::tables::Id;

fn site(site: &'static Site) -> Entry {
    Entry::Site(std::ptr::from_ref(site).addr())
}

impl Key {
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
            let (Entry::Pin { id, .. } | Entry::Offered(id)) = entry else {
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
                if entry == Entry::Offered(id) {
                    self.entries.set(position - 1, Entry::Given);
                }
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

    fn add_pin(&mut self, symbols: &mut Symbols, pin: Pin) {
        self.entries.push(Entry::Pin {
            id: symbols.pins.id(&pin),
            is_lifted: false,
        });
    }

    /// A closure that was given is like a `&mut` parameter. But a pin without a type may have been
    /// lifted with no slot entrusted, and then nobody below answers for the closure.
    fn invoke(&mut self, symbols: &mut Symbols, part: Part, pin: Pin) {
        let is_lifted_blindly = |entry: &Entry| match *entry {
            Entry::Pin { id, is_lifted } => {
                is_lifted && symbols.pins[id].call.is_some_and(|call| call.ty.is_none())
            }
            _ => false,
        };
        let pins = &self.entries[self.entries.pin_range()];
        let is_given = Parts::of(symbols, self.entries[part.slot]).is_given();
        if !is_given || pins.iter().any(is_lifted_blindly) {
            return self.add_pin(symbols, pin);
        }
        let captures = Part {
            path: ".",
            reaches_out: true,
            ..part
        };
        self.lend(symbols, captures, None);
    }

    /// Applies an edit, and returns the key's length.
    pub fn fold(&mut self, symbols: &mut Symbols, fold: Fold<'_>) -> usize {
        match fold {
            Fold::Mark => self.floor = self.entries.len(),
            Fold::Statement(_) => {}
            Fold::At { position, site: at } | Fold::Rewind { position, site: at } => {
                self.cut(symbols, position, 0);
                self.entries.push(site(at));
            }
            Fold::Head { position, site: at } => {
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
            Fold::Inputs { statement, inputs } => {
                for &(slot, path) in inputs {
                    let copy = self.input(symbols, statement, Input { slot, path });
                    self.entries.extend([
                        Entry::Input {
                            slot: SlotId::from_index(slot),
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
            Fold::Keep { position, count } => self.cut(symbols, position, count),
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
                let is_it = |moved: &Moved| moved.slot == slot && moved.serial == serial;
                if !self.moved.iter().any(is_it) {
                    self.moved.push(Moved {
                        slot,
                        serial,
                        position: statement,
                    });
                }
            }
            Fold::Invoke(part, pin) => self.invoke(symbols, part, pin),
            Fold::Offer(part, call) => {
                self.lend(symbols, part, None);
                let pin = Pin {
                    call: Some(call),
                    ..Pin::on(part.name)
                };
                self.entries.push(Entry::Offered(symbols.pins.id(&pin)));
            }
            Fold::Pin(pin) => self.add_pin(symbols, pin),
            Fold::Receive { call, slot } => self.receive(symbols, call, slot),
            Fold::LeftMonitor => self.monitors_left += 1,
            Fold::LeftMonitorEnd => self.monitors_left = self.monitors_left.saturating_sub(1),
            Fold::Never => self.keeps_all = true,
        }
        self.entries.len()
    }
}
