//! Shared variables, processes, await backends and blocking constructs for the `cobegin` crate.
//!
//! Use it through `cobegin`, which exports the part that is stable.
//!
//! What the macros call in every statement is inlined by force only in an optimised build. In any
//! other, each inlined call would keep its own stack slots, and make a frame five times as large.

pub mod accesses;
pub mod action;
pub mod arithmetic;
pub mod array;
pub mod backend;
pub mod barrier;
mod belongings;
mod context;
pub mod course;
mod crew;
pub mod daemons;
pub mod ending;
pub mod failure;
pub mod family;
pub mod fork;
pub mod frame;
pub mod hook;
pub mod interrupts;
pub mod message;
pub mod monitor;
pub mod params;
pub mod place;
pub mod pool;
pub mod procedure;
pub mod property;
mod protocol;
pub mod queue;
mod raw;
pub mod region;
pub mod run;
pub mod seam;
mod seat;
pub mod semaphore;
pub mod shared;
pub mod start;
pub mod system;
pub mod threads;
pub mod timing;
pub mod value;
mod watchdog;
