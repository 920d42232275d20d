//! Treats a shared variable and an array of them alike.

use super::array::Array;
use super::shared::Shared;
use crate::seam::value::Value;

/// A shared variable, or an array of them, that can be part of an outcome.
pub trait Variables {
    /// The type of each.
    type Value: Value;
    /// The variables, and their shape.
    fn variables(&self) -> (&[Shared<Self::Value>], Vec<usize>);
}

impl<T: Value> Variables for Shared<T> {
    type Value = T;

    fn variables(&self) -> (&[Shared<T>], Vec<usize>) {
        (std::slice::from_ref(self), Vec::new())
    }
}

impl<T: Value, const DIMENSIONS: usize> Variables for Array<Shared<T>, DIMENSIONS> {
    type Value = T;

    fn variables(&self) -> (&[Shared<T>], Vec<usize>) {
        (self.iter().as_slice(), self.shape().to_vec())
    }
}
