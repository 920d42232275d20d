//! What a `#[cobegin::main]` program and the `cobegin` command share, as hosts of the checker in an
//! operating system. Use it through those: nothing here is stable.
//!
//! Each module may use only those above it in this table.
//!
//! | Module | Job |
//! |---|---|
//! | `units`, `flags` | Each flag that both take, described once |
//! | `streams` | Standard output, which holds one document under `--format json` |
//! | `guard` | The clock, the memory and Ctrl-C, and a thread that watches them |
//! | `exploring`, `stepping`, `running` | A replay, the user's steps, and runs on threads |

mod exploring;
pub mod flags;
mod guard;
mod running;
mod stepping;
pub mod streams;
pub mod units;

pub use exploring::{replay, save, status, with_interrupt_caught};
pub use guard::Native;
pub use running::run;
pub use stepping::step;
