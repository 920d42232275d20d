//! Stepping, in which the user picks each next step.
//!
//! `orders` reads a line, `dialogue` carries it out, and `view` words what is shown.

mod dialogue;
mod orders;
mod view;

pub use dialogue::Dialogue;
