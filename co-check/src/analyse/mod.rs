pub mod at_most_once;
pub mod liveness;
pub mod outcomes;
pub mod vacuity;
