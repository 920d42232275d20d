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
//! | `claim` | The phrases, and what each needs to see of a program |
//! | `read` | Text to those |
//! | `run` | Works out expressions, and runs watchers |

mod claim;
mod code;
mod read;
mod run;
mod source;

pub use claim::{Claim, Measure, Needs, Phrase, Queueing, Use};
pub use code::{Action, Expr, Given, Handler, Mentions, Moment, Value, Watcher};
pub use run::{Scope, Stop, Store};
pub use source::{Name, Slip, Source};
