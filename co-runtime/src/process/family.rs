//! Arms and processes, single or quantified, as groups that the runtime can start.

use parking_lot::Mutex;

use super::domain::Domain;
use crate::run::crew::pool::{Arms, Next};
use crate::seam::{Group, Role};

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

    fn family(&self, _: usize) -> Option<&str> {
        Some(self.name)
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

    fn family(&self, index: usize) -> Option<&str> {
        let (part, index) = self.locate(index);
        part.family(index)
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
