//! Arms and processes, single or quantified, as groups that the runtime can start.

use std::fmt::Debug;

use parking_lot::Mutex;

use crate::run::context::is_checking;
use crate::run::crew::pool::{Arms, Next};
use crate::run::failure;
use crate::seam::value::{Integer, exact};
use crate::seam::{Group, MOST_CHECKED, Role};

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
    let (next, last, step) = (
        exact(first, "a quantifier"),
        exact(last, "a quantifier"),
        step.int(),
    );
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
        let (index, inner) = (index as u32, self.1.count() as u32);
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
                "the quantifiers give more than {most} values, which is {whose} limit; set a smaller size"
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

/// One arm or process.
pub struct Single<F> {
    name: &'static str,
    role: Role,
    body: Mutex<Option<F>>,
}

/// Makes one arm or process.
#[inline]
pub fn single<F: FnOnce() + Send>(name: &'static str, role: Role, body: F) -> Single<F> {
    Single {
        name,
        role,
        body: Mutex::new(Some(body)),
    }
}

impl<F: FnOnce()> Group for Single<F> {
    fn count(&self) -> usize {
        1
    }

    fn describe(&self, _: usize) -> (String, Role) {
        (self.name.to_owned(), self.role)
    }

    fn run(&self, _: usize) {
        let body = self.body.lock().take();
        body.expect("each arm starts once")();
    }
}

impl<F: FnOnce() + Send> Arms for Single<F> {}

/// An arm or process for each value of a domain.
pub struct Family<D, F> {
    name: &'static str,
    role: Role,
    domain: D,
    body: F,
}

/// Makes a quantified arm or process.
#[inline]
pub fn family<D: Domain, F: Fn(D::Item) + Sync>(
    name: &'static str,
    role: Role,
    domain: D,
    body: F,
) -> Family<D, F> {
    Family {
        name,
        role,
        domain,
        body,
    }
}

impl<D: Domain, F: Fn(D::Item)> Group for Family<D, F> {
    fn count(&self) -> usize {
        self.domain.count()
    }

    fn describe(&self, index: usize) -> (String, Role) {
        (
            format!("{}[{}]", self.name, self.domain.label(index)),
            self.role,
        )
    }

    #[inline(always)]
    fn run(&self, index: usize) {
        (self.body)(self.domain.item(index));
    }
}

impl<D: Domain, F: Fn(D::Item) + Sync> Arms for Family<D, F> {}

/// Forgets a group's type. Taking it apart from its construction keeps a closure's error single.
#[inline(always)]
pub fn arms(group: &impl Arms) -> &dyn Arms {
    group
}

/// Several groups, one after the other.
pub(crate) struct Chain<'a>(pub(crate) &'a [&'a dyn Arms]);

impl Chain<'_> {
    #[inline]
    fn locate(&self, mut index: usize) -> (&dyn Arms, usize) {
        for &part in self.0 {
            match index.checked_sub(part.count()) {
                Some(rest) => index = rest,
                None => return (part, index),
            }
        }
        unreachable!("the index is below the count")
    }
}

impl Group for Chain<'_> {
    #[inline]
    fn count(&self) -> usize {
        self.0
            .iter()
            .fold(0, |count, part| count.saturating_add(part.count()))
    }

    fn describe(&self, index: usize) -> (String, Role) {
        let (part, index) = self.locate(index);
        part.describe(index)
    }

    #[inline]
    fn run(&self, index: usize) {
        let (part, index) = self.locate(index);
        part.run(index);
    }
}

impl Arms for Chain<'_> {
    fn drain(&self, next: &mut Next<'_>) {
        if let [only] = self.0 {
            return only.drain(next);
        }
        while let Some(index) = next.arm() {
            self.run(index);
        }
    }
}
