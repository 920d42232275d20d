//! Reads a concurrent program as a student types it, and runs it over the runtime of `cobegin`. Use
//! it through the `cobegin` command: nothing here is stable.
//!
//! Each module may use only those above it in this table.
//!
//! | Module | Job |
//! |---|---|
//! | `message` | What the user is told |
//! | `text` | Bytes to text, a file to its listings, and the words that guesses look for |
//! | `notation` | The tables in which dialects differ |
//! | `syntax` | Text to tokens, and tokens to a syntax tree |
//! | `dialects` | Those tables for each dialect, and the code that only one needs |
//! | `options` | The flags that override a guess, and exercises |
//! | `program`, `resolve` | The tree to a program in which each name has a meaning |
//! | `guess` | What the text leaves open: sizes, unknown values and bounds |
//! | `interpret` | Runs the program, on threads or under the checker |
//! | `judge` | A whole check, with second opinions on its own guesses |

mod dialects;
mod guess;
mod interpret;
mod judge;

mod message;
mod notation;
mod options;
mod program;
mod resolve;
#[cfg(test)]
#[path = "../tests/stages/mod.rs"]
mod stages;
mod syntax;
mod text;

pub use dialects::Dialect;
pub use judge::{Crowding, Draft, Facts, Judgement, Reading, Runnable, Unchecked};
pub use message::{Assumption, At, Code, Diagnostic, Mend, Messages, Span};
pub use options::{CLAIMS, Exercise, MEANINGS, Options};
pub use text::{Document, LARGEST_FILE, Source, decode, sources};
