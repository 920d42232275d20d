//! The course's own constructs.

pub mod concurrent;
pub mod message;
pub mod procedure;
