//! The resolved tree, which `resolve` makes and `expand` reads.
//!
//! It has the syntax tree's shape, but each name carries its meaning, each call says what it calls,
//! and statements stand in the order in which they run. It holds no misuse. This folder uses only
//! `ast`, for the parts that need no resolving.

#![allow(
    clippy::large_enum_variant,
    reason = "a tree is built once, and boxes would only obscure it"
)]

mod call;
mod control;
mod course;
mod expr;
mod name;
mod query;
mod stmt;

pub use call::*;
pub use control::*;
pub use course::*;
pub use expr::*;
pub use name::*;
pub use query::READERS;
pub use stmt::*;
