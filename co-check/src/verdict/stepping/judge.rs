//! Which properties a history breaks that the user has built.

use super::Lookahead;
use crate::analyse::survey::Tally;
use crate::analyse::{Lasso, Liveness};
use crate::explain::sentences;
use crate::explain::trace::{Trace, Visit};
use crate::graph::{End, Hop, StateId};
use crate::input::limits::Halt;
use crate::input::options::{Options, Property};
use crate::model::ActorId;
use crate::report::Counterexample;
use crate::tables::trimmed;
use crate::verdict::endless::{self, Violation};
use crate::verdict::properties::{confirmed, counterexample};
use crate::verdict::survey::{explain_excess, explain_left_behind};

/// How many earlier visits of the last state are tried as the start of a cycle, from each end of
/// the history.
const MOST_VISITS: usize = 8;

/// A violation that is still to be confirmed.
struct Charge {
    property: Property,
    /// The number of moves before those that repeat.
    cycle_start: Option<usize>,
    violation: Option<Violation>,
    /// What went wrong, where the property's usual sentence does not say it.
    explanation: Option<String>,
}

impl Charge {
    fn of_state(property: Property, explanation: Option<String>) -> Charge {
        Charge {
            property,
            cycle_start: None,
            violation: None,
            explanation,
        }
    }
}

/// Each is confirmed from fresh code, as a check's is. If one is not, there is a new lesson.
pub fn violations(
    ahead: &mut Lookahead<'_>,
    options: &Options,
    moves: &[String],
    trace: &Trace,
) -> Result<Vec<Counterexample>, Halt> {
    let mut charges = of_last_state(ahead, options, trace);
    // A deadlock says it all.
    if trace.can_move || trace.facts.is_finished {
        charges.extend(of_cycles(ahead, options, trace)?);
    }
    let machine = &mut ahead.machine;
    let mut found = Vec::new();
    for charge in charges {
        let Some(mut trace) = confirmed(machine, options, moves.to_vec(), charge.cycle_start)?
        else {
            break;
        };
        let property = charge.property;
        let lasso = charge.violation.as_ref().map(|found| &found.lasso);
        let victims: &[ActorId] = lasso.map_or(&[], |lasso| &lasso.victims);
        let section = lasso.and_then(|lasso| lasso.section);
        let goal = charge.violation.as_ref().and_then(|found| found.goal);
        let usual = || sentences::explain(&machine.model, property, &trace, victims, section, goal);
        let explanation = charge.explanation.unwrap_or_else(usual);
        let fairness = options.fairness;
        found.push(counterexample(
            machine,
            &mut trace,
            property,
            explanation,
            victims,
            fairness,
        ));
    }
    Ok(found)
}

fn of_last_state(ahead: &Lookahead<'_>, options: &Options, trace: &Trace) -> Vec<Charge> {
    let model = &ahead.machine.model;
    let broken = trace.facts.violations(trace.can_move);
    let mut charges: Vec<Charge> = broken.map(|each| Charge::of_state(each, None)).collect();
    if let Some(excess) = Tally::new(options.crowds()).count(model, &trace.last) {
        let explanation = explain_excess(model, options.crowds(), &excess);
        charges.push(Charge::of_state(Property::AtMost, Some(explanation)));
    }
    if trace.can_move
        && let Some(state) = ahead.outlook.find(&trace.last)
        && let Some(found) = ahead.outlook.left_behind.get(&state)
    {
        let explanation = explain_left_behind(model, &trace.last, found);
        charges.push(Charge::of_state(Property::NoDeadlock, Some(explanation)));
    }
    charges
}

/// The liveness properties that the history breaks if it stops here, or repeats its steps since an
/// earlier visit of its last state.
fn of_cycles(ahead: &Lookahead<'_>, options: &Options, trace: &Trace) -> Result<Vec<Charge>, Halt> {
    let machine = &ahead.machine;
    let mut judged = machine.model.liveness_properties(options);
    let Some(entry) = ahead
        .outlook
        .find(&trace.last)
        .filter(|_| !judged.is_empty())
    else {
        return Ok(Vec::new());
    };
    let last = trimmed(&trace.last);
    let path = &trace.path;
    let visits = (0..path.len()).rev().filter(|&at| path[at].state == last);
    let mut starts: Vec<usize> = std::iter::once(path.len()).chain(visits).collect();
    if starts.len() > 2 * MOST_VISITS {
        starts.drain(MOST_VISITS..starts.len() - MOST_VISITS);
    }
    let mut liveness = Liveness::new(machine, &ahead.search, options.fairness)?;
    let mut charges = Vec::new();
    for start in starts {
        let Some(cycle) = hops(ahead, &path[start..], entry) else {
            break;
        };
        liveness.confine_to(Lasso {
            cycle,
            ..Lasso::stopping_at(entry)
        });
        for property in judged.clone() {
            let must_end = &ahead.outlook.must_end;
            let violation = endless::violation(&mut liveness, machine, property, must_end)?;
            if violation.is_some() {
                judged.retain(|&other| other != property);
                charges.push(Charge {
                    property,
                    cycle_start: Some(start),
                    violation,
                    explanation: None,
                });
            }
        }
    }
    charges.sort_by_key(|charge| charge.property);
    Ok(charges)
}

/// The edges of a stretch of the history that ends in `last`, if the search has them all.
fn hops(ahead: &Lookahead<'_>, stretch: &[Visit], last: StateId) -> Option<Vec<Hop>> {
    let graph = &ahead.search.graph;
    let mut hops = Vec::new();
    let mut to = last;
    for visit in stretch.iter().rev() {
        let from = ahead.outlook.find(&visit.state)?;
        let mut edges = graph.hops(from).filter(|_| graph.end(from) == End::Open);
        let (hop, _) = edges.find(|(_, edge)| edge.to == to && edge.mover == visit.mover)?;
        hops.push(hop);
        to = from;
    }
    hops.reverse();
    Some(hops)
}
