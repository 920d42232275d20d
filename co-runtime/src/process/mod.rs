//! Starting and ending processes: the arms of a `co`, named processes, daemons and forks.
//!
//! It may use `data` and all below.

pub mod daemons;
pub mod domain;
pub mod family;
pub mod fork;
pub mod interrupts;
pub mod procedure;
pub mod start;
pub mod values;
