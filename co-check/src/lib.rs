//! The model checker of the `cobegin` crate. Use it through `cobegin`, which exports the part that
//! is stable.
//!
//! `replay` learns each process as an automaton by running the real program; `machine` and `search`
//! explore the product of those automata; the rest is work on the graph of states.

mod actions;
mod children;
mod cursor;
mod diagram;
mod explain;
mod graph;
mod intern;
mod key;
mod layout;
mod liveness;
mod machine;
mod memory;
mod model;
mod once;
pub mod options;
mod outcomes;
mod replay;
pub mod report;
mod schedule;
mod search;
mod store;
mod successors;
mod trace;
mod verdicts;

use std::collections::BTreeMap;

use options::{Program, Property};
use report::History;
pub use verdicts::check;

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
    let schedule: schedule::Schedule = schedule.parse()?;
    let mut machine = machine::Machine::new(model::Model::new(schedule.memory, schedule.grain, false), program);
    let trace = machine.follow(schedule.moves, schedule.cycle_start, true)?.filter(|trace| trace.fingerprint == schedule.fingerprint).ok_or(
        "this schedule comes from another program, or from other parameters; give the same -D values, or run --check again for a new schedule",
    )?;
    let violation = machine.broken(&trace).map(|property| (property, machine.explain(property, &trace, &[], None)));
    Ok(Replayed {
        violation,
        variables: machine.variables(&trace.last),
        is_finished: trace.facts.is_finished,
        history: trace.history,
    })
}
