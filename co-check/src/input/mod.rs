pub mod limits;
pub mod options;
