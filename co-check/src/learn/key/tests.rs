//! Keys, edited by hand as the macros' expansions would.

use cobegin_runtime::seam::{Call, Fold, Part, Pin, Record, Site};

use super::{Entry, Key, Observation, Symbols};
use crate::tables::Id;

static FIRST: Site = Site {
    file: "",
    line: 1,
    serial: 1,
    text: "first",
};
static SECOND: Site = Site {
    file: "",
    line: 2,
    serial: 2,
    text: "second",
};

/// The positions of the one local, and of the statements after it.
const SLOT: usize = 1;
const STATEMENT: usize = 2;
const WHOLE: Part = Part {
    name: "k",
    slot: SLOT,
    path: "",
    statement: STATEMENT,
    reaches_out: false,
    refers_out: false,
};

/// A process with one local, in a statement that reads it.
struct Process<'a> {
    key: Key,
    symbols: &'a mut Symbols,
}

impl Process<'_> {
    fn start(symbols: &mut Symbols, local: i64) -> Process<'_> {
        let mut process = Process {
            key: Key::new(),
            symbols,
        };
        process
            .fold(Fold::Push {
                statement: SLOT,
                record: Record::Text(&local),
            })
            .statement(&FIRST);
        process
    }

    fn fold(&mut self, fold: Fold<'_>) -> &mut Self {
        self.key.fold(self.symbols, fold);
        self
    }

    fn statement(&mut self, site: &'static Site) -> &mut Self {
        self.fold(Fold::At {
            position: STATEMENT,
            site,
        })
        .fold(Fold::Inputs {
            statement: STATEMENT,
            inputs: &[(SLOT, "")],
        })
    }

    fn observe(&mut self, seen: u32) -> &mut Self {
        self.key.observe(self.symbols, Observation::from_raw(seen));
        self
    }

    fn identity(&mut self) -> Vec<Entry> {
        self.key.identity(self.symbols).collect()
    }
}

/// Whether the histories for 0 and for 1 are one.
fn merges(history: impl Fn(&mut Symbols, u32) -> Vec<Entry>) -> bool {
    let mut symbols = Symbols::default();
    history(&mut symbols, 0) == history(&mut symbols, 1)
}

#[test]
fn an_observation_is_forgotten_unless_the_statement_may_have_changed_a_local() {
    assert!(merges(|symbols, seen| Process::start(symbols, 0)
        .observe(seen)
        .statement(&SECOND)
        .identity()));
    assert!(!merges(|symbols, seen| {
        Process::start(symbols, 0)
            .fold(Fold::Lend(WHOLE, None))
            .observe(seen)
            .statement(&SECOND)
            .identity()
    }));
}

#[test]
fn an_overwritten_value_is_held_until_its_statement_ends() {
    let overwrite = |symbols: &mut Symbols, local: u32, ends: bool| {
        let mut process = Process::start(symbols, local.into());
        process.fold(Fold::Set(WHOLE, Record::Text(&7)));
        if ends {
            process.statement(&SECOND).identity()
        } else {
            process.identity()
        }
    };
    assert!(!merges(|symbols, local| overwrite(symbols, local, false)));
    assert!(merges(|symbols, local| overwrite(symbols, local, true)));
}

#[test]
fn a_look_keeps_tokens_from_piling_up() {
    let rounds = |symbols: &mut Symbols, count: u32, value: Option<Record<'_>>| {
        let mut process = Process::start(symbols, 0);
        for _ in 0..count {
            process.fold(Fold::Lend(WHOLE, value)).statement(&FIRST);
        }
        process.identity()
    };
    assert!(merges(|symbols, more| rounds(
        symbols,
        1 + more,
        Some(Record::Text(&0))
    )));
    assert!(!merges(|symbols, more| rounds(symbols, 1 + more, None)));
}

#[test]
fn only_the_procedure_that_was_handed_a_value_lifts_its_pin() {
    let handed = Call {
        function: "insert",
        ty: Some("Set"),
        is_receiver: true,
    };
    let is_lifted = |received: Call| {
        merges(|symbols, seen| {
            let mut process = Process::start(symbols, 0);
            process
                .fold(Fold::Pin(Pin {
                    call: Some(handed),
                    ..Pin::on("set")
                }))
                .fold(Fold::Receive {
                    call: received,
                    slot: None,
                });
            process.observe(seen).statement(&SECOND).identity()
        })
    };
    assert!(is_lifted(handed));
    assert!(!is_lifted(Call {
        ty: Some("Table"),
        ..handed
    }));
    assert!(!is_lifted(Call {
        is_receiver: false,
        ..handed
    }));
    assert!(!is_lifted(Call {
        function: "remove",
        ..handed
    }));
}

#[test]
fn a_pin_keeps_an_observation_through_all_later_statements() {
    assert!(!merges(|symbols, seen| {
        let mut process = Process::start(symbols, 0);
        let pin = Pin::on("cell");
        process.fold(Fold::Pin(pin)).observe(seen);
        process.statement(&SECOND).statement(&FIRST);
        assert!(process.key.is_pinned());
        process.identity()
    }));
}

#[test]
fn a_field_is_overwritten_without_forgetting_its_neighbour() {
    let field = |path| Part { path, ..WHOLE };
    let ends_alike = |overwritten: &'static str| {
        merges(|symbols, value| {
            let mut process = Process::start(symbols, 0);
            process
                .fold(Fold::Set(field(".a:"), Record::Text(&value)))
                .statement(&SECOND);
            process
                .fold(Fold::Set(field(overwritten), Record::Text(&7)))
                .statement(&FIRST);
            process.identity()
        })
    };
    assert!(ends_alike(".a:"));
    assert!(ends_alike(""));
    assert!(!ends_alike(".b:"));
}
