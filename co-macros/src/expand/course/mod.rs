//! The course's own constructs, one family to a file. Each becomes calls of the runtime, and its
//! parts are expanded as any other expression or block. This folder may use all of the expander.

pub mod atomic;
mod concurrent;
mod fork;
mod guarded;
mod message;
mod monitor;
mod port;
mod procedure;
