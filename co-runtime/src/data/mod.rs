//! Shared variables, arrays and queues, and the instructions and arithmetic on them.
//!
//! It may use `fold`, `action` and all below.

pub mod accesses;
pub mod arithmetic;
pub mod array;
pub mod functions;
pub mod instructions;
pub mod list;
pub mod place;
pub mod queue;
pub mod shared;
mod tag;
pub mod variables;
