//! What a dialect is to the stages that read and run a listing: its syntax, meanings and phrases.
//!
//! They ask these tables, and never which dialect it is. `dialects` fills them in. Each `PLAIN`
//! is Andrews' notation, from which the others state their differences.

mod habit;
mod meanings;
mod phrases;
mod syntax;

pub use cobegin_runtime::blocking::monitor::Discipline;
pub use habit::{HABITS, Habit};
pub use meanings::{Meanings, Random, Waking};
pub use phrases::Phrases;
pub use syntax::Syntax;

pub struct Notation {
    /// Whether its programs are written for a compiler. Then layout means nothing, all is declared
    /// and starts at zero, no words stand for work, and sizes are kept but for counts of rounds.
    pub is_compiled: bool,
    pub syntax: Syntax,
    pub meanings: Meanings,
    pub phrases: Phrases,
}

impl Notation {
    pub const PLAIN: Notation = Notation {
        is_compiled: false,
        syntax: Syntax::PLAIN,
        meanings: Meanings::PLAIN,
        phrases: Phrases::PLAIN,
    };
}
