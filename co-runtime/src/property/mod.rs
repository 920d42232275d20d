//! Critical sections, invariants and outcomes: enforced in a run, passed on under a check.
//!
//! It may use `data` and all below.

pub mod marks;
pub mod observer;
pub mod outcome;
