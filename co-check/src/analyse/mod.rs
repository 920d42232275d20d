//! Questions about a search that has ended: liveness, the outcomes, races, the at-most-once
//! property, a survey, the lines that are never reached, and whether a property was ever put to the
//! test.
//!
//! Nothing here runs the program or changes the model. It may use `search` and all below that, and
//! `report`.

pub mod at_most_once;
mod liveness;
mod outcomes;
pub mod races;
pub mod survey;
#[cfg(test)]
mod tests;
pub mod unreached;
pub mod vacuity;

pub use liveness::{Breach, Lasso, Liveness, Memories, Product, Sight};
pub use outcomes::{Ending, Endings, Shape};
