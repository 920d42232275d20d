pub mod intern;
pub mod layout;
