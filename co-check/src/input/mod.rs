//! What a check is given: the program, the options, and the alarm that stops it at a limit.
//!
//! This is the bottom layer, and uses no other folder.

pub mod limits;
pub mod options;
pub mod program;
pub mod survey;
