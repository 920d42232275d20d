//! The course's own constructs, one family to a file. Each uses the scope and the frames, and
//! resolves its parts as any other expression or block. This folder may use all of the resolver.

mod await_let;
mod concurrent;
mod fork;
mod message;
mod monitor;
pub mod port;
pub mod procedure;
pub mod rest;
