pub mod actions;
pub mod audit;
pub mod cursor;
pub mod key;
pub mod marks;
pub mod nodes;
pub mod replay;
