//! What pseudocode borrows from C, Java and Python.

pub mod switch;
