//! The search of the `cobegin` crate's model checker. Use it through `cobegin`, which exports the
//! part that is stable.
//!
//! A check spends its time here, so a user's profile optimises this crate, and every first build
//! waits for that. What runs only once in a check belongs in `cobegin-verdict`.
//!
//! Each module may use only those above it in this table.
//!
//! | Module | Job |
//! |---|---|
//! | `input` | The program, the options, the host and the limits |
//! | `tables` | Typed ids, interners, and the packing of states |
//! | `model` | Each process as an automaton, and the shared variables |
//! | `graph` | Edges between states, and strongly connected components |
//! | `learn` | Fills in the model by running the real program |
//! | `machine` | The steps from one state, under each memory model |
//! | `search` | All states or enough of them, and the safety properties |
//! | `analyse` | Liveness and outcomes |

#![allow(
    clippy::len_without_is_empty,
    clippy::new_without_default,
    reason = "only `cobegin-verdict` uses the hidden modules, and it needs neither"
)]

mod input;

#[doc(hidden)]
pub mod analyse;
#[doc(hidden)]
pub mod graph;
#[doc(hidden)]
pub mod learn;
#[doc(hidden)]
pub mod machine;
#[doc(hidden)]
pub mod model;
#[doc(hidden)]
pub mod search;
#[doc(hidden)]
pub mod tables;

pub use input::host::{Host, Timeless};
pub use input::limits;

/// What to check, and how far.
pub mod options {
    pub use crate::input::claims::{Binding, Claims, is_section};
    pub use crate::input::flag::{Flag, Takes};
    pub use crate::input::options::*;
    pub use crate::input::program::{Program, Subject};
    pub use crate::input::survey::{Circle, Crowd, Sampling, Spot, Survey};
}
