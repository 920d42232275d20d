//! Text to syntax tree: `lex` makes tokens, and `parse` makes the tree of `ast` from them.

pub mod ast;
pub mod lex;
pub mod parse;
