//! Shared variables, processes, await backends and blocking constructs for the `cobegin` crate.
//!
//! Use it through `cobegin`, which exports the part that is stable.
//!
//! Its folders, from the bottom: `system` and `seam`; `raw`; `run`; `action` and
//! `fold`; `data`; `process`, `blocking`, `sync` and `property`. Each uses only those before it.
//!
//! What the macros call in every statement is inlined by force only in an optimised build. In any
//! other, each inlined call would keep its own stack slots, and make a frame five times as large.

pub mod action;
pub mod blocking;
pub mod data;
pub mod fold;
pub mod process;
pub mod property;

mod raw;
pub mod run;
pub mod seam;
pub mod sync;
pub mod system;
