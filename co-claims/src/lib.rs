//! The language in which the `cobegin` crate is told what an exercise asks. Use it through
//! `cobegin`: nothing here is stable.
//!
//! It knows nothing of programs, so one claim can be made of many. Each module may use only those
//! above it in this table.
//!
//! | Module | Job |
//! |---|---|
//! | `source` | Where a claim is written, and what is wrong there |
//! | `code` | Expressions and watchers |
//! | `run` | Works out expressions, and runs watchers |
//! | `temporal`, `pattern` | Formulas; regular expressions |
//! | `claim` | The phrases, and what each needs to see of a program |
//! | `read` | Text to those |

mod claim;
mod code;
mod pattern;
mod read;
mod run;
mod source;
mod temporal;

pub use claim::{Claim, Measure, Needs, Phrase, Queueing, Use};
pub use code::{Action, Expr, Given, Handler, Mentions, Moment, Value, Watcher};
pub use pattern::Pattern;
pub use run::{Scope, State, Stop, Store};
pub use source::{Name, Slip, Source};
pub use temporal::{Automaton, Formula, Letter, Teller, Word};
