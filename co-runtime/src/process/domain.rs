//! The values that quantifiers take.

use std::fmt::Debug;

use parking_lot::Mutex;

use crate::run::context::is_checking;
use crate::run::failure;
use crate::seam::MOST_CHECKED;
use crate::seam::value::{Integer, exact};

/// The values of `[i = first to last by step]`.
#[derive(Clone)]
pub struct Steps<T> {
    next: i64,
    step: i64,
    left: u64,
    of: std::marker::PhantomData<T>,
}

/// Counts from `first` to `last`, inclusive.
#[inline(always)]
#[track_caller]
pub fn steps<T: Integer>(first: T, last: T, step: impl Integer) -> Steps<T> {
    let next = exact(first, "a quantifier");
    let last = exact(last, "a quantifier");
    let step = step.int();
    assert!(step != 0, "a quantifier cannot count `by 0`");
    let empty = if step > 0 { last < next } else { last > next };
    let left = if empty {
        0
    } else {
        (last.abs_diff(next) / step.unsigned_abs()).saturating_add(1)
    };
    Steps {
        next,
        step,
        left,
        of: std::marker::PhantomData,
    }
}

impl<T: Integer> Iterator for Steps<T> {
    type Item = T;

    #[inline(always)]
    fn next(&mut self) -> Option<T> {
        self.left = self.left.checked_sub(1)?;
        let value = self.next;
        self.next = value.wrapping_add(self.step);
        Some(T::of(value))
    }

    #[inline(always)]
    fn nth(&mut self, skipped: usize) -> Option<T> {
        self.left = self.left.saturating_sub(skipped as u64);
        self.next = self
            .next
            .wrapping_add(self.step.wrapping_mul(skipped as i64));
        self.next()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.left as usize, Some(self.left as usize))
    }
}

/// The values that a family's quantifiers take, by position.
pub trait Domain: Sync {
    /// One value for each quantifier, as nested pairs.
    type Item;
    /// How many combinations there are.
    fn count(&self) -> usize;
    /// Gives out one combination.
    fn item(&self, index: usize) -> Self::Item;
    /// One combination as text.
    fn label(&self, index: usize) -> String;
}

/// A range, whose values are computed rather than stored.
pub struct Ranged<I>(pub I);

impl<I: Iterator<Item: Debug> + Clone + Sync> Domain for Ranged<I> {
    type Item = I::Item;

    #[inline(always)]
    fn count(&self) -> usize {
        self.0.size_hint().0
    }

    #[inline(always)]
    fn item(&self, index: usize) -> I::Item {
        self.0
            .clone()
            .nth(index)
            .expect("the index is below the count")
    }

    fn label(&self, index: usize) -> String {
        format!("{:?}", self.item(index))
    }
}

impl<A: Domain, B: Domain> Domain for (A, B) {
    type Item = (A::Item, B::Item);

    #[inline(always)]
    fn count(&self) -> usize {
        self.0.count().saturating_mul(self.1.count())
    }

    #[inline(always)]
    fn item(&self, index: usize) -> Self::Item {
        // A `co` has fewer than 2^31 arms, and a narrow division is quicker.
        let index = index as u32;
        let inner = self.1.count() as u32;
        (
            self.0.item((index / inner) as usize),
            self.1.item((index % inner) as usize),
        )
    }

    fn label(&self, index: usize) -> String {
        format!(
            "{}, {}",
            self.0.label(index / self.1.count()),
            self.1.label(index % self.1.count())
        )
    }
}

/// The most values that can be collected. Each takes memory until all their arms have ended.
const MOST_COLLECTED: usize = 1 << 24;

/// Values that were collected first, each with its label.
pub struct Collected<T>(Vec<(Mutex<Option<T>>, Box<str>)>);

impl<T> Collected<T> {
    /// No values yet.
    pub const EMPTY: Self = Collected(Vec::new());

    /// Adds a value. Without a label for each quantifier it goes by its position.
    #[track_caller]
    pub fn push(&mut self, labels: &[Option<String>], item: T) {
        let (most, whose) = if is_checking() {
            (MOST_CHECKED, "a check's")
        } else {
            (MOST_COLLECTED, "the")
        };
        if self.0.len() == most {
            let reason = format!(
                "the quantifiers give more than {most} values, which is {whose} limit; set a \
                 smaller size"
            );
            let caller = std::panic::Location::caller();
            failure::too_large(caller.file(), caller.line(), &reason);
        }
        let labels: Option<Vec<&str>> = labels.iter().map(Option::as_deref).collect();
        let label = labels
            .map(|labels| labels.join(", "))
            .filter(|label| label.len() <= 24);
        self.0.push((
            Mutex::new(Some(item)),
            label.unwrap_or_else(|| format!("#{}", self.0.len())).into(),
        ));
    }
}

impl<T: Send> Domain for Collected<T> {
    type Item = T;

    fn count(&self) -> usize {
        self.0.len()
    }

    fn item(&self, index: usize) -> T {
        self.0[index].0.lock().take().expect("each arm starts once")
    }

    fn label(&self, index: usize) -> String {
        self.0[index].1.to_string()
    }
}

/// Shows a quantifier's value if it is small and plain.
pub struct Shown<'a, T>(pub &'a T);

impl<T: Debug + PartialEq + Copy> Shown<'_, T> {
    /// The value in `Debug` form.
    pub fn label(self) -> Option<String> {
        Some(format!("{:?}", self.0).replace('"', ""))
    }
}

/// The fallback of [`Shown::label`].
pub trait Unshown: Sized {
    /// No label.
    fn label(self) -> Option<String> {
        None
    }
}

impl<T> Unshown for Shown<'_, T> {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn steps_include_both_ends_in_either_direction() {
        assert_eq!(Vec::from_iter(steps(1, 7, 3)), [1, 4, 7]);
        assert_eq!(Vec::from_iter(steps(3, 0, -2)), [3, 1]);
        assert_eq!(steps(1, 0, 1).count(), 0);
        assert_eq!(steps(i64::MAX - 1, i64::MAX, 1).last(), Some(i64::MAX));
    }

    #[test]
    fn the_last_quantifier_runs_fastest() {
        let domain = (Ranged(steps(1, 2, 1)), Ranged(5..8));
        assert_eq!((domain.count(), domain.item(4)), (6, (2, 6)));
        assert_eq!(domain.label(2), "1, 7");
    }
}
