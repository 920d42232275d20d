//! Counting a process's reads and writes.

use std::cell::RefCell;
use std::collections::HashMap;
use std::marker::PhantomData;

use crate::context::{self, mode};
use crate::frame::Frame;
use crate::property::Variables;
use crate::seam::Fold;

thread_local! {
    /// Reads and writes by address, for each counter that lives on this thread, the newest last.
    static COUNTS: RefCell<Vec<HashMap<usize, [i64; 2]>>> = const { RefCell::new(Vec::new()) };
}

pub(crate) fn count(address: usize, writes: bool) {
    COUNTS.with_borrow_mut(|counters| {
        for counts in counters {
            counts.entry(address).or_default()[usize::from(writes)] += 1;
        }
    });
}

/// The reads and writes that one process has made since [`count_accesses`].
pub struct Accesses(usize, PhantomData<*const ()>);

/// Starts counting the calling process's reads and writes of shared variables.
pub fn count_accesses() -> Accesses {
    Frame::start().fold(Fold::Never);
    context::set_mode(mode::COUNT, true);
    COUNTS.with_borrow_mut(|counters| {
        counters.push(HashMap::new());
        Accesses(counters.len() - 1, PhantomData)
    })
}

impl Accesses {
    fn total(&self, of: &impl Variables, writes: bool) -> i64 {
        COUNTS.with_borrow(|counters| {
            let counts = of.variables().0.iter().filter_map(|variable| counters.get(self.0)?.get(&variable.address()));
            counts.map(|counts| counts[usize::from(writes)]).sum()
        })
    }

    /// The reads of a shared variable, or of all elements of a shared array.
    pub fn reads(&self, of: &impl Variables) -> i64 {
        self.total(of, false)
    }

    /// The writes of a shared variable, or of all elements of a shared array.
    pub fn writes(&self, of: &impl Variables) -> i64 {
        self.total(of, true)
    }
}

impl Drop for Accesses {
    fn drop(&mut self) {
        COUNTS.with_borrow_mut(|counters| counters.truncate(self.0));
        context::set_mode(mode::COUNT, self.0 > 0);
    }
}
