//! Reads a concurrent program as a student types it, and runs it over the runtime of `cobegin`. Use
//! it through the `cobegin` command: nothing here is stable.
//!
//! Each module may use only those above it in this table.
//!
//! | Module | Job |
//! |---|---|
//! | `message`, `options` | What the user is told, and the flags that override a guess |
//! | `text` | Bytes to text, and a file to its listings |
//! | `lex` | Text to tokens, and which dialect they are in |
//! | `ast`, `parse` | Tokens to a syntax tree |
//! | `program`, `resolve` | The tree to a program in which each name has a meaning |
//! | `guess` | What the text leaves open: sizes, unknown values and bounds |
//! | `interpret` | Runs the program, on threads or under the checker |
//! | `judge` | A whole check, with second opinions on its own guesses |

mod guess;
mod interpret;
mod judge;

mod message;
mod options;
mod program;
mod resolve;
#[cfg(test)]
#[path = "../tests/stages/mod.rs"]
mod stages;
mod syntax;
mod text;

pub use judge::{Checker, Crowding, Judgement, Reading, Runnable};
pub use message::{Assumption, At, Code, Diagnostic, Messages, Span};
pub use options::Options;
pub use text::{Document, LARGEST_FILE, Source, decode, sources};
