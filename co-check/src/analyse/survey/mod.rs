//! The answers to a survey: where processes crowd, which lines race, and what can still happen.
//!
//! Each file reads the states that the search has stored. It may use all that `analyse` may.

mod crowds;
mod prospects;

pub use crowds::{Excess, Tally};
pub use prospects::{Prospects, dismissals};
