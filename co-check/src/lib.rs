//! The model checker of the `cobegin` crate. Use it through `cobegin`, which exports the part that
//! is stable.
//!
//! Each module may use only those above it in this table.
//!
//! | Module | Job |
//! |---|---|
//! | `input` | The program, the options and the limits |
//! | `report` | What a check found |
//! | `tables` | Typed ids, interners, and the packing of states |
//! | `model` | Each process as an automaton, and the shared variables |
//! | `graph` | Edges between states, and strongly connected components |
//! | `learn` | Fills in the model by running the real program |
//! | `machine` | The steps from one state, under each memory model |
//! | `search` | All states or enough of them, and the safety properties |
//! | `analyse` | Liveness and outcomes |
//! | `explain` | Histories, sentences and diagrams |
//! | `verdict` | A whole check, a replay, or steps that the user picks |

mod analyse;
mod explain;
mod graph;
mod input;
mod learn;
mod machine;
mod model;
pub mod report;
mod search;
mod tables;
mod verdict;

pub use explain::{counted, list};
pub use input::host::{Host, Timeless};
pub use input::limits;
pub use verdict::{
    Choice, Replayed, Sizes, Stepping, View, check, given_up, options_for_stepping, replay,
    suggest_size,
};

/// What to check, and how far.
pub mod options {
    pub use crate::input::flag::{Flag, Takes};
    pub use crate::input::options::*;
    pub use crate::input::program::{Body, Program};
    pub use crate::input::survey::{Crowd, Spot, Survey};
}
