//! The model checker of the `cobegin` crate. Use it through `cobegin`, which exports the part that
//! is stable.
//!
//! `replay` learns each process as an automaton by running the real program; `machine` and `search`
//! explore the product of those automata; the rest is work on the graph of states.

mod analyse;
mod explain;
mod graph;
mod input;
mod learn;
mod machine;
mod model;
pub mod report;
mod search;
mod tables;
mod verdict;

pub use input::{limits, options};
use std::collections::BTreeMap;

use explain::schedule::Schedule;
use limits::Halt;
use machine::Machine;
use model::Model;
use model::lessons::Lessons;
use options::{Folding, Program, Property, Rules};
use report::History;
pub use verdict::{check, given_up};

/// A history that the real program was driven through.
pub struct Replayed {
    /// The steps.
    pub history: History,
    /// The safety property that its last state breaks, and how.
    pub violation: Option<(Property, String)>,
    /// The top-level shared variables at its end.
    pub variables: BTreeMap<String, String>,
    /// Whether the program has ended.
    pub is_finished: bool,
}

/// Drives the program through a schedule of a report, with nothing folded.
pub fn replay(program: &Program<'_>, schedule: &str) -> Result<Replayed, String> {
    let schedule: Schedule = schedule.parse()?;
    // A report's schedule goes on to an end, a violation or a cycle. Where it does not, it may be older.
    let is_whole = |replayed: &Replayed| {
        replayed.is_finished
            || replayed.violation.is_some()
            || replayed.history.cycle_start.is_some()
    };
    let replayed = match replay_by(Rules::Current, program, &schedule) {
        Ok(Some(current)) if is_whole(&current) => Some(current),
        current => match replay_by(Rules::FirstRelease, program, &schedule) {
            Ok(Some(first)) if is_whole(&first) => Some(first),
            first => current?.or(first.ok().flatten()),
        },
    };
    replayed.ok_or_else(|| {
        "this schedule comes from another program, or from other parameters; give the same -D values, or run --check again for a new schedule".to_owned()
    })
}

fn replay_by(
    rules: Rules,
    program: &Program<'_>,
    schedule: &Schedule,
) -> Result<Option<Replayed>, String> {
    let mut model = Model::new(
        schedule.memory,
        schedule.grain,
        Folding::default().without_merges(),
        Lessons::default(),
    );
    model.rules = rules;
    let mut machine = Machine::new(model, program, None);
    let trace = machine
        .follow(schedule.moves.clone(), schedule.cycle_start, true)
        .map_err(|halt| match halt {
            Halt::Refused(reason) => reason,
            Halt::Limit(_) => {
                "the replay was stopped by Ctrl-C, --timeout or --max-memory".to_owned()
            }
        })?;
    let Some(trace) = trace.filter(|trace| trace.fingerprint == schedule.fingerprint) else {
        return Ok(None);
    };
    let violation = machine
        .broken(&trace)
        .map(|property| (property, machine.explain(property, &trace, &[], None)));
    Ok(Some(Replayed {
        violation,
        variables: machine.variables(&trace.last),
        is_finished: trace.facts.is_finished,
        history: trace.history,
    }))
}
