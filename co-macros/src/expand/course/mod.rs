//! The course's own constructs.

pub mod concurrent;
pub mod message;
pub mod monitor;
pub mod procedure;
pub mod rest;
