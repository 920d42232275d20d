//! What a check is told of the text, whether or not a history comes to it.

pub mod file;
pub mod outline;
