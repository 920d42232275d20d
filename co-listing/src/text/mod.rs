//! Bytes to text, and a file's text to the listings in it.
//!
//! `decode` undoes how an editor has saved a file, `markdown` finds the listings by their
//! `contents`, and `source` is
//! one of those. `foreign` tells other languages, `sections` knows the critical section, and
//! `spelling` compares names, all by the `vocabulary`. It may use `message`.

mod contents;
mod decode;
pub mod foreign;
mod markdown;
pub mod sections;
mod source;
pub mod spelling;
#[rustfmt::skip]
pub mod vocabulary;

pub use decode::{Document, LARGEST_FILE, decode};
pub use markdown::sources;
pub use source::Source;
