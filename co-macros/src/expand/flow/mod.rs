//! The statements that steer one process: branches, jumps and loops.

pub mod branch;
mod looping;
