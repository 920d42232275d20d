//! Containers that know nothing of programs: typed ids, lists and interners that they index, and
//! the packing of small numbers into words.
//!
//! It uses no other folder.

mod ids;
mod intern;
mod layout;
pub mod sight;
#[cfg(test)]
mod tests;
pub mod unordered;

pub use crate::define_ids;
pub use ids::{Id, IdVec};
pub use intern::{Interner, ValueId, Values};
pub use layout::{Field, Grown, Layout, append, trimmed};

pub type Map<K, V> = foldhash::HashMap<K, V>;
pub type Set<T> = foldhash::HashSet<T>;
