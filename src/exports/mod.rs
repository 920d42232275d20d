//! What the crate takes from the other crates, each with an example. rustdoc shows the item's own
//! text below that. The examples stand here since they need the macros, which those crates lack.

pub mod blocking;
pub mod data;
pub mod macros;
pub mod options;
pub mod reports;
