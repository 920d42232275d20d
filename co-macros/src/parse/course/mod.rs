//! The course's own constructs, one family to a file. `stmt` asks each family in turn whether a
//! statement of its own starts here. This folder may use all of the parser.

mod atomic;
mod concurrent;
mod message;
mod port;
mod procedure;
mod process;
mod property;
mod quantifier;
mod section;
mod separators;
