//! What a check is given: the program, the options, its host, and the alarm that stops it at a
//! limit.
//!
//! This is the bottom layer, and uses no other folder.

pub mod claims;
pub mod flag;
pub mod host;
pub mod limits;
pub mod options;
pub mod program;
pub mod survey;
