//! What pseudocode borrows from C, Java and Python.

pub mod objects;
pub mod switch;
