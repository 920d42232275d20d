//! Counting a process's reads and writes.

use std::panic::{RefUnwindSafe, UnwindSafe};
use std::rc::{Rc, Weak};

use crate::data::variables::Variables;
use crate::fold::Frame;
use crate::run::belongings::Counts;
use crate::run::context::{self, mode};
use crate::seam::Fold;

/// Whether an access reads or writes. It indexes a variable's [`Counts`].
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Direction {
    Read,
    Write,
}

pub(crate) fn count(address: usize, direction: Direction) {
    context::with_belongings(|own| {
        own.counters.retain(|counter| counter.strong_count() > 0);
        for counts in own.counters.iter().filter_map(Weak::upgrade) {
            counts.borrow_mut().entry(address).or_default()[direction as usize] += 1;
        }
        context::set_mode(mode::COUNT, !own.counters.is_empty());
    });
}

/// The reads and writes that one process has made since [`count_accesses`].
pub struct Accesses(Rc<Counts>);

impl UnwindSafe for Accesses {}
impl RefUnwindSafe for Accesses {}

/// Starts counting the calling process's reads and writes of shared variables.
pub fn count_accesses() -> Accesses {
    Frame::start().fold(Fold::Never);
    context::set_mode(mode::COUNT, true);
    let counts = Rc::default();
    context::with_belongings(|own| own.counters.push(Rc::downgrade(&counts)));
    Accesses(counts)
}

impl Accesses {
    fn total(&self, of: &impl Variables, direction: Direction) -> i64 {
        let (variables, _) = of.variables();
        let counts = self.0.borrow();
        let own = variables
            .iter()
            .filter_map(|variable| counts.get(&variable.address()));
        own.map(|counts| counts[direction as usize]).sum()
    }

    /// The reads of a shared variable, or of all elements of a shared array.
    pub fn reads(&self, of: &impl Variables) -> i64 {
        self.total(of, Direction::Read)
    }

    /// The writes of a shared variable, or of all elements of a shared array.
    pub fn writes(&self, of: &impl Variables) -> i64 {
        self.total(of, Direction::Write)
    }
}
