//! The statements that steer one process: blocks, branches, jumps and loops.

mod block;
pub mod branch;
mod looping;
