//! The syntax tree: Rust and the course notation, mixed. `parse` makes it, and `resolve` reads it.
//!
//! A name in it is only its spelling. This folder uses no other.

#![allow(
    clippy::large_enum_variant,
    reason = "a tree is built once, and boxes would only obscure it"
)]

mod awaited;
mod declare;
mod expr;
mod pattern;
mod source;
mod stmt;
mod uses;

pub use declare::*;
pub use expr::*;
pub use pattern::*;
pub use source::*;
pub use stmt::*;
