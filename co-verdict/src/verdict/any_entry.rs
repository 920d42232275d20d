//! A second opinion on a program that passes: does it need the FIFO entry that it got by default?

use cobegin_runtime::run::settings::Entry;

use super::{Phase, search};
use crate::explain::list;
use cobegin_check::options::{Options, Program};

/// The budget of the second search, in states and in replayed actions.
const MOST_STATES: u64 = 50_000;
const MOST_WORK: u64 = 500_000;

/// Says what fails if processes enter in any order, if a short search finds anything.
///
/// The search hears the alarm of the first, so the user's time and memory cover both. It cannot
/// take the first one's verdict back: a limit or a refusal only means that there is no note.
pub fn note(program: &Program<'_>, options: &Options) -> Option<String> {
    let mut options = options.clone();
    options.monitors.entry = Some(Entry::Any);
    options.max_states = Some(options.max_states.unwrap_or(u64::MAX).min(MOST_STATES));
    options.max_work = Some(MOST_WORK);
    options.illustrate = false;
    let (report, _) = search(
        program,
        &options,
        &[Phase::Safety, Phase::Liveness, Phase::Claims],
    )
    .ok()?;
    let found = report.counterexamples.iter();
    let violated: Vec<String> = found.map(|found| found.name()).collect();
    if violated.is_empty() {
        return None;
    }
    Some(format!(
        "This passes only because processes enter a monitor in order of arrival. If any may enter \
         next, as in Java and pthreads, it violates {}: check it with `--entry any`. If that order \
         is what you mean, write `fifo monitor`.",
        list(&violated)
    ))
}
