//! Fills in the model by running the real program.
//!
//! A process's next action depends only on what it has observed. `replay` feeds one process a
//! history and notes what it does next, `key` says when two histories are one node, and `audit`
//! tests that against the code. It may use `input`, `tables` and `model`.

mod audit;
mod cursor;
mod declared;
mod growth;
mod key;
mod learner;
mod replay;

pub use audit::audit;
pub use growth::{Growth, MANY, Stretch};
pub use learner::Learner;
pub use replay::learn;
