//! The syntax tree, which one dialect's parser makes and `resolve` reads.
//!
//! A name in it is only its spelling. It may use `text`, `message` and `options`.

mod declare;
mod expr;
mod stmt;
pub mod walk;

pub use declare::*;
pub use expr::*;
pub use stmt::*;
