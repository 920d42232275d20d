//! Where the arms of a `co_values!` leave their values for the process that has started them.

use std::sync::OnceLock;

use parking_lot::Mutex;

use super::domain::Domain;

/// The value of one arm.
pub struct ArmValue<T>(Mutex<Option<T>>);

impl<T> ArmValue<T> {
    /// That of an arm which has not ended.
    pub fn empty() -> Self {
        ArmValue(Mutex::new(None))
    }

    /// The arm ends with this value.
    pub fn give(&self, value: T) {
        *self.0.lock() = Some(value);
    }

    /// The value, once the arm has been joined.
    pub fn take(self) -> T {
        let value = self.0.into_inner();
        value.expect("an arm that was not cancelled has a value")
    }
}

/// The values of a family's members.
pub struct FamilyValues<T> {
    count: usize,
    /// The first member to end makes them, since a family that is too large is refused only when it
    /// starts.
    values: OnceLock<Vec<ArmValue<T>>>,
}

impl<T> FamilyValues<T> {
    /// Those of a family that has not started.
    pub fn of(members: &impl Domain) -> Self {
        FamilyValues {
            count: members.count(),
            values: OnceLock::new(),
        }
    }

    /// The member that [`Numbered`] gives this number ends with this value.
    pub fn give(&self, number: usize, value: T) {
        let empty = || (0..self.count).map(|_| ArmValue::empty()).collect();
        self.values.get_or_init(empty)[number].give(value);
    }

    /// The values in the order of the members, once all have been joined.
    pub fn take(self) -> Vec<T> {
        let values = self.values.into_inner().unwrap_or_default();
        values.into_iter().map(ArmValue::take).collect()
    }
}

/// A domain whose items come with their numbers, from 0.
pub struct Numbered<D>(pub D);

impl<D: Domain> Domain for Numbered<D> {
    type Item = (usize, D::Item);

    fn count(&self) -> usize {
        self.0.count()
    }

    fn item(&self, index: usize) -> Self::Item {
        (index, self.0.item(index))
    }

    fn label(&self, index: usize) -> String {
        self.0.label(index)
    }
}
