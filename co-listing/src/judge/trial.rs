//! One search, within a budget.
//!
//! Budgets are counts, so each machine gives up at the same state. The clock only ends the whole
//! check, which then has no verdict.

use std::time::Duration;

use cobegin_check::options::{Options as CheckOptions, Reduce, Sampling, Verdict};
use cobegin_runtime::seam::{Obstacle, Refusal};
use cobegin_verdict::Sizes;
use cobegin_verdict::report::Report;

use super::{Judge, Runnable};
use crate::message::{At, Code, Messages, Slip};

/// The time limit of a whole check, unless the user gives one.
const USUAL_TIME: Duration = Duration::from_secs(10);
/// The most states of a search that has another to fall back on.
pub const TRIAL_STATES: u64 = 150_000;
/// The same for its repetition with the reductions.
const REDUCED_STATES: u64 = 60_000;
/// The most actions that such a search replays.
const TRIAL_WORK: u64 = 1_000_000;
/// More processes than this are searched only with the reductions. A state of them costs by the
/// square of their number, and a search may spend this much.
const FEW_PROCESSES: i64 = 8;
const TRIAL_COST: u64 = 4_000_000;

/// With more than this, a search only looks at the first states.
const MANY_PROCESSES: i64 = 64;

/// The random histories that follow a search which has used up its budget.
fn sampling(runnable: &Runnable) -> Sampling {
    if runnable.is_endless() {
        return Sampling {
            histories: 48,
            words: 1_000_000,
            work: 400_000,
            depth: 500,
        };
    }
    let depth = 500.max(60 * runnable.guessed.processes as usize);
    Sampling {
        histories: 48,
        words: 6_000_000,
        work: 1_200_000,
        depth,
    }
}

/// How far a search may go.
#[derive(Clone, Copy, PartialEq)]
pub enum Effort {
    /// It takes only random histories.
    Sample,
    /// It has a budget of states and of work, since another will do as well.
    Look,
    /// It has a budget of states, past which a smaller size must do.
    Trial,
    /// Until the user's limits.
    Full,
}

impl Judge<'_> {
    pub(super) fn time_left(&self) -> Duration {
        let end = self
            .start
            .saturating_add(self.given.timeout.unwrap_or(USUAL_TIME));
        end.saturating_sub(self.host.now())
    }

    pub(super) fn is_over(&self) -> bool {
        self.time_left().is_zero() || self.host.is_interrupted()
    }

    pub(super) fn trial(
        &self,
        runnable: &mut Runnable,
        effort: Effort,
    ) -> Result<Report, Messages> {
        let mut options = runnable.check_options(self.given);
        if effort == Effort::Full {
            return self.check(runnable, &options);
        }
        if let Some(survey) = &mut options.survey {
            survey.sampling = Some(sampling(runnable));
        }
        if effort == Effort::Sample {
            options.max_states = Some(0);
            options.max_work = Some(TRIAL_WORK);
            return self.check(runnable, &options);
        }
        if options.max_states.is_some() {
            return self.check(runnable, &options);
        }
        options.max_work = (effort == Effort::Look).then_some(TRIAL_WORK);
        let processes = runnable.guessed.processes;
        let affordable = TRIAL_COST / processes.max(1).unsigned_abs().pow(2);
        options.max_states = Some(if processes > FEW_PROCESSES {
            affordable
        } else {
            TRIAL_STATES
        });
        if options.reduce == Reduce::Auto && processes <= FEW_PROCESSES {
            let report = self.check(runnable, &options)?;
            if report.verdict != Verdict::Incomplete || report.states <= TRIAL_STATES {
                return Ok(report);
            }
            options.max_states = Some(REDUCED_STATES);
        }
        // `auto` would reduce only past the budget, and a smaller size is the worse way out.
        if options.reduce == Reduce::Auto && processes <= MANY_PROCESSES {
            options.reduce = Reduce::On;
        }
        self.check(runnable, &options)
    }

    /// A quick check with these constants changed.
    pub(super) fn resized(
        &self,
        runnable: &Runnable,
        sizes: &Sizes,
        options: &CheckOptions,
    ) -> Option<Report> {
        let mut changed = runnable.reading.options.clone();
        changed.defines.extend(
            sizes
                .iter()
                .map(|(name, size)| (name.clone(), size.to_string())),
        );
        let mut resized = Runnable::of(&runnable.reading.with(changed), runnable.sizing).ok()?;
        let options = resized.check_options(options);
        resized.check(self.host, &options).ok()
    }

    fn check(&self, runnable: &Runnable, options: &CheckOptions) -> Result<Report, Messages> {
        let mut options = options.clone();
        options.timeout = Some(self.time_left());
        runnable
            .check(self.host, &options)
            .map_err(|refusal| runnable.refused(slip_of(&refusal)))
    }
}

/// The checker's reason for giving up, as an error of the listing's.
fn slip_of(refusal: &Refusal) -> Slip {
    let code = match refusal.obstacle {
        Obstacle::PastLimit | Obstacle::TooManyProcesses => Code::PastLimit,
        Obstacle::EndlessStep => Code::EndlessStep,
        _ => Code::CannotCheck,
    };
    Slip::new(
        code,
        At::line(refusal.line.unwrap_or(0)),
        refusal.beside_line(),
    )
}
