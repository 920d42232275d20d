//! The statements that steer one process: branches, jumps and loops.

mod branch;
mod looping;
