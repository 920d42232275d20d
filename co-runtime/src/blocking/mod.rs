//! The constructs that make a process wait. Each is a few atomic actions on shared variables, so
//! it runs on every backend, and the checker needs no model of it.
//!
//! It may use `data` and all below.

pub mod barrier;
mod door;
pub mod message;
pub mod monitor;
pub mod port;
pub mod region;
pub mod semaphore;
