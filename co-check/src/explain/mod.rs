pub mod diagram;
pub mod schedule;
pub mod sentences;
pub mod trace;
