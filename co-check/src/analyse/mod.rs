//! Questions about a search that has ended: liveness, the outcomes, the at-most-once property, a
//! survey, and whether a property was ever put to the test.
//!
//! Nothing here runs the program or changes the model. It may use `search` and all below that, and
//! `report`.

pub mod at_most_once;
mod contests;
mod fairness;
mod liveness;
mod outcomes;
mod overtakes;
mod scheduler;
pub mod survey;
mod targets;
#[cfg(test)]
mod tests;
mod tracked;
pub mod vacuity;
mod vigil;

pub use fairness::Lasso;
pub use liveness::Liveness;
pub use outcomes::{Ending, Endings, Shape};
