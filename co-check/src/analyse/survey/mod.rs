//! The answers to a survey: where processes crowd, and what can still happen.
//!
//! Each file reads the states that the search has stored. It may use all that `analyse` may.

mod crowds;
mod dawdling;
mod left_behind;
mod prospects;

pub use crowds::Tally;
pub use dawdling::{excused_states, has_inexcusable_cycle};
pub use left_behind::{LeftBehind, Stalls, idle_until_cut, left_behind};
pub use prospects::Prospects;
