//! The grammar of generated programs, as tables of forms.
//!
//! A form is source text with typed holes:
//!
//! | Hole | Filled with |
//! |---|---|
//! | `$int`, `$counter`, ... | A local of that [`Kind`], the same each time. `$int2` is another one. |
//! | `$n` | 0, 1 or 2 |
//! | `$shared` | The shared `x` or `y` |
//! | `$me`, `$other` | 0 and 1 in the first process, 1 and 0 in the second |
//! | `$value` | Any integer expression |
//! | `$first` | A `$value` that is computed once, before the statement has any effect, so a temporary may hold it |
//! | `$read` | An integer expression without locals |
//! | `$test` | Any condition |
//! | `$claim` | A condition that only reads shared variables |
//! | `$step` | A statement that takes a step, and has no locals |
//! | `$change` | A statement that changes a local |
//! | `$block`, `$action` | Any statements; any that may stand in an atomic action |
//!
//! Two rules make every program compile and stay small. The locals that a form names appear in none of its other
//! holes, so it may borrow them as it likes. And each form keeps integers below 3, and collections short.

pub mod expressions;
pub mod library;
pub mod locals;
pub mod pairs;
pub mod statements;

pub use locals::Kind;

/// One way to write an expression or a statement.
#[derive(Debug, PartialEq)]
pub struct Form {
    /// The part of the notation that it exercises.
    pub construct: &'static str,
    pub text: &'static str,
    /// Whether it cannot stand in a `#[procedure]`.
    pub needs_listing: bool,
    /// Whether it cannot stand in an atomic action.
    pub is_divisible: bool,
    /// Whether it leaves ever more behind if it is repeated without end.
    pub grows: bool,
    /// Whether it can go round for ever.
    pub spins: bool,
}

/// A form that may stand anywhere.
const fn form(construct: &'static str, text: &'static str) -> Form {
    Form {
        construct,
        text,
        needs_listing: false,
        is_divisible: false,
        grows: false,
        spins: false,
    }
}

/// A form that may only stand in a listing.
const fn course(construct: &'static str, text: &'static str) -> Form {
    Form {
        needs_listing: true,
        ..form(construct, text)
    }
}

impl Form {
    const fn divisible(self) -> Form {
        Form {
            is_divisible: true,
            ..self
        }
    }

    const fn growing(self) -> Form {
        Form {
            grows: true,
            ..self
        }
    }

    const fn spinning(self) -> Form {
        Form {
            spins: true,
            ..self.divisible()
        }
    }

    /// Whether it holds no Rust, so that the command reads it too.
    pub fn is_notation(&self) -> bool {
        let signs = [
            "let ", "for_each", "::", "!(", "! {", "&", "match ", "({", "(if ", " in 0..", "'",
        ];
        let has_rust_local = self
            .holes()
            .filter_map(|hole| hole.kind())
            .any(|kind| !["int", "queue"].contains(&kind.name));
        !has_rust_local && !signs.iter().any(|sign| self.text.contains(sign))
    }

    /// Whether its holes are in an atomic action.
    pub fn is_action(&self) -> bool {
        self.construct == "atomic action" || self.construct == "await"
    }

    /// The text in front of the first hole.
    pub fn opening(&self) -> &'static str {
        self.text.split('$').next().unwrap_or_default()
    }

    /// Its holes, in order.
    pub fn holes(&self) -> impl Iterator<Item = Hole> {
        self.text.split('$').skip(1).map(|piece| {
            let end = piece
                .find(|letter: char| !letter.is_ascii_alphanumeric())
                .unwrap_or(piece.len());
            Hole {
                name: &piece[..end],
                following: &piece[end..],
            }
        })
    }
}

/// A place in a form that the generator fills.
pub struct Hole {
    pub name: &'static str,
    /// The text up to the next hole.
    pub following: &'static str,
}

impl Hole {
    /// The kind of local that it takes, if it takes one.
    pub fn kind(&self) -> Option<&'static Kind> {
        locals::KINDS
            .iter()
            .find(|kind| kind.name == self.name.trim_end_matches('2'))
    }
}

/// Every form that the generator picks at random.
pub fn all_forms() -> Vec<&'static Form> {
    let tables = [
        expressions::READS,
        expressions::VALUES,
        expressions::CLAIMS,
        expressions::TESTS,
        expressions::EXITS,
        locals::CHANGES,
        statements::STEPS,
        statements::RACES,
        statements::DECISIONS,
        statements::COMPOUNDS,
        statements::CRITICALS,
        statements::INVARIANTS,
    ];
    let pairs = [pairs::EXCHANGES, pairs::PROTOCOLS, pairs::GOALS];
    tables
        .into_iter()
        .flatten()
        .chain(pairs.into_iter().flatten().flatten())
        .collect()
}
