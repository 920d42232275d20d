//! A whole check of the `cobegin` crate: drives the searches of `cobegin-check`, and explains what
//! they find. Use it through `cobegin`, which exports the part that is stable.
//!
//! Little time is spent here, so a user's profile need not optimise it. Each module may use only
//! those above it in this table.
//!
//! | Module | Job |
//! |---|---|
//! | `report` | What a check found |
//! | `explain` | Histories, sentences and diagrams |
//! | `claims` | A referee for each claim |
//! | `verdict` | A whole check, a replay, or steps that the user picks |

mod claims;
mod explain;
pub mod report;
mod verdict;

pub use explain::{counted, list};
pub use verdict::{
    Choice, Replayed, Sizes, Stepping, View, check, describe, follow_schedule, given_up,
    options_for_stepping, replay, suggest_size, withdraw_claim,
};
