//! What is so of each action, where nothing is claimed.
//!
//! Order and waiting need a step for each arrival. The verdict's own search must not have those,
//! since its schedules would change. So this is a second search, which only small listings get.

use cobegin_check::options::{Options as CheckOptions, Subject};
use cobegin_verdict::report::{Arrivals, Description, Report};

use super::staging;
use crate::judge::{Judge, Runnable, survey};

/// The most states of the verdict's search, and of the second.
const FEW_STATES: u64 = 20_000;
const MOST_STATES: u64 = 50_000;

const MOST_ACTIONS: usize = 30;
const MOST_STATEMENTS: usize = 3000;
const MOST_WORK: u64 = 1_000_000;

/// What is known of the actions, beyond how many can be in each.
pub enum Facts {
    /// There is no action, or there are claims.
    Unasked,
    /// The search would be too large.
    LeftOut,
    /// With the actions in the order of the judgement's.
    Known(Description),
}

impl Judge<'_> {
    pub(in crate::judge) fn facts(&self, runnable: &mut Runnable, report: &Report) -> Facts {
        let program = runnable.reading.program.clone();
        let actions: Vec<_> = survey::actions(&program).collect();
        if actions.is_empty() || !runnable.claims.all.is_empty() {
            return Facts::Unasked;
        }
        if report.incomplete.is_some()
            || report.states > FEW_STATES
            || actions.len() > MOST_ACTIONS
            || program.texts.quotes().len() > MOST_STATEMENTS
        {
            return Facts::LeftOut;
        }
        let numbers = actions.iter().map(|action| {
            let alike = program
                .actions
                .iter()
                .filter(|other| (other.line, &other.text) == (action.line, &action.text));
            alike.map(|other| other.serial).collect()
        });
        let limits = CheckOptions {
            max_states: Some(MOST_STATES),
            max_work: Some(MOST_WORK),
            ..self.given.clone()
        };
        let Some(mut description) = self.describe(runnable, numbers.collect(), &limits) else {
            return Facts::LeftOut;
        };
        for action in description
            .actions
            .iter_mut()
            .filter(|_| runnable.has_unknown_ranks())
        {
            action.arrivals = Arrivals::Unknown;
        }
        Facts::Known(description)
    }

    /// What is so of the actions with these numbers, if a search within the limits shows it.
    pub(super) fn describe(
        &self,
        runnable: &mut Runnable,
        actions: Vec<Vec<u32>>,
        limits: &CheckOptions,
    ) -> Option<Description> {
        let mut options = runnable.check_options(limits);
        options.claims.described = actions;
        options.timeout = Some(self.time_left());
        (options.illustrate, options.is_aside) = (false, true);
        let staging = staging::of(&runnable.reading.program, &options.claims);
        let own = std::mem::replace(&mut runnable.plan.staging, staging);
        let found = cobegin_verdict::describe(
            &Subject::interpreted(&|| runnable.execute()),
            self.host,
            &options,
        );
        runnable.plan.staging = own;
        found
    }
}
