//! Text to syntax tree: `lex` makes tokens, and `parse` makes the tree of `ast` from them.
//! `frame` finds the text round a program that is no part of it, and `callers` writes the
//! calls that a listing lacks.

pub mod ast;
pub mod callers;
pub mod frame;
pub mod lex;
pub mod parse;
