//! The invariants that are in force in a run.

use std::sync::Arc;

use parking_lot::Mutex;

use super::context::{self, Process};
use crate::raw::scope::Loan;
use crate::seam::Site;

pub(crate) struct Invariant {
    pub(crate) site: &'static Site,
    pub(crate) holds: Loan,
}

/// The list is replaced whole, so a test holds no lock while it runs the user's code.
#[derive(Default)]
pub(crate) struct Invariants(Mutex<Arc<Vec<Arc<Invariant>>>>);

impl Invariants {
    pub(crate) fn add(&self, invariant: Arc<Invariant>) {
        Arc::make_mut(&mut self.0.lock()).push(invariant);
    }

    pub(crate) fn remove(&self, invariant: &Arc<Invariant>) {
        Arc::make_mut(&mut self.0.lock()).retain(|other| !Arc::ptr_eq(other, invariant));
    }
}

/// Stops the run because the invariant at this site is false.
pub(crate) fn report_broken(
    process: &Process<'_>,
    Site {
        file, line, text, ..
    }: &Site,
) {
    let name = process.name();
    process.run.fail(format!(
        "{text} at {file}:{line} is false after a step of {name}"
    ));
}

/// Stops the run if an invariant is false. Called at the end of an action that has written.
#[cold]
pub(crate) fn test_all() {
    context::with_process(|process| {
        let Some(process) = process else { return };
        let all = process.run.invariants.0.lock().clone();
        if let Some(broken) = all
            .iter()
            .find(|invariant| context::as_bystander(|| invariant.holds.test()) == Some(false))
        {
            report_broken(process, broken.site);
        }
    });
}
