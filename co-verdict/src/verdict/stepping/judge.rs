//! Which properties a history breaks that the user has built.

use super::Lookahead;
use super::claims::Followers;
use crate::explain::trace::{Trace, Visit};
use crate::report::Counterexample;
use crate::verdict::properties::charge::Charge;
use crate::verdict::properties::claims::starvation;
use crate::verdict::properties::confirmed;
use crate::verdict::properties::endless::{self, Violation};
use crate::verdict::survey::explain_left_behind;

use cobegin_check::analyse::{Lasso, Liveness};
use cobegin_check::graph::{End, Hop, StateId};
use cobegin_check::limits::Halt;
use cobegin_check::options::{Options, Property};
use cobegin_check::tables::trimmed;

/// How many earlier visits of the last state are tried as the start of a cycle, from each end of
/// the history.
const MOST_VISITS: usize = 8;

/// A charge that is still to be confirmed.
struct Suspicion {
    charge: Charge,
    /// The number of moves before those that repeat.
    cycle_start: Option<usize>,
    /// The position of the claim, if it is one.
    claim: Option<usize>,
}

impl Suspicion {
    fn of_state(property: Property, explanation: Option<String>) -> Suspicion {
        Suspicion {
            charge: Charge::new(property, explanation),
            cycle_start: None,
            claim: None,
        }
    }
}

/// Each is confirmed from fresh code, as a check's is. If one is not, there is a new lesson.
pub fn violations(
    ahead: &mut Lookahead<'_>,
    options: &Options,
    moves: &[String],
    trace: &Trace,
    followers: Followers,
) -> Result<Vec<Counterexample>, Halt> {
    let mut suspicions = of_last_state(ahead, trace);
    suspicions.extend(followers.broken().map(|(index, words)| Suspicion {
        charge: Charge::of_claim(&options.claims.all[index], words),
        cycle_start: None,
        claim: Some(index),
    }));
    let mut endless = of_cycles(ahead, options, trace)?;
    // A deadlock says it all, and a claim is broken only once.
    endless.retain(|new| match new.claim {
        Some(index) if ahead.outlook.cases[index].atoms.is_some() => {
            suspicions.iter().all(|known| known.claim != new.claim)
        }
        _ => trace.can_move || trace.facts.is_finished,
    });
    suspicions.extend(endless);

    let machine = &mut ahead.machine;
    let mut found = Vec::new();
    for Suspicion {
        mut charge,
        cycle_start,
        claim,
    } in suspicions
    {
        let Some(mut trace) = confirmed(machine, options, moves.to_vec(), cycle_start)? else {
            break;
        };
        if let Some(index) = claim {
            let (claim, model) = (&options.claims.all[index], &machine.model);
            if let Some(words) = ahead.outlook.cases[index].words(model, &trace) {
                charge = Charge::of_claim(claim, words);
            } else if cycle_start.is_some() {
                charge = Charge::of_starvation(claim, model, charge.victims, &trace);
            }
        }
        found.push(charge.counterexample(machine, &mut trace, options.fairness));
    }
    Ok(found)
}

fn of_last_state(ahead: &Lookahead<'_>, trace: &Trace) -> Vec<Suspicion> {
    let model = &ahead.machine.model;
    let broken = trace.facts.violations(trace.can_move);
    let mut suspicions: Vec<Suspicion> =
        broken.map(|each| Suspicion::of_state(each, None)).collect();

    if trace.can_move
        && let Some(state) = ahead.outlook.find(&trace.last)
        && let Some(found) = ahead.outlook.left_behind.get(&state)
    {
        let explanation = explain_left_behind(model, &trace.last, found);
        suspicions.push(Suspicion::of_state(Property::NoDeadlock, Some(explanation)));
    }
    suspicions
}

/// The liveness properties that the history breaks if it stops here, or repeats its steps since an
/// earlier visit of its last state.
fn of_cycles(
    ahead: &Lookahead<'_>,
    options: &Options,
    trace: &Trace,
) -> Result<Vec<Suspicion>, Halt> {
    let machine = &ahead.machine;
    let mut judged = machine.model.liveness_properties(options);
    let Some(entry) = ahead
        .outlook
        .find(&trace.last)
        .filter(|_| !judged.is_empty() || machine.program.needs.orders)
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
    let mut suspicions: Vec<Suspicion> = Vec::new();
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
            if let Some(Violation { lasso, goal }) = violation {
                judged.retain(|&other| other != property);
                let charge = Charge {
                    victims: lasso.victims,
                    section: lasso.section,
                    goal,
                    ..Charge::new(property, None)
                };
                let cycle_start = Some(start);
                suspicions.push(Suspicion {
                    charge,
                    cycle_start,
                    claim: None,
                });
            }
        }
        for (index, (claim, case)) in options
            .claims
            .all
            .iter()
            .zip(&ahead.outlook.cases)
            .enumerate()
        {
            if suspicions.iter().any(|known| known.claim == Some(index)) {
                continue;
            }
            let victims = if case.is_broken_by(&machine.model, trace, start) && liveness.is_fair() {
                Some(Vec::new())
            } else {
                starvation(&mut liveness, machine, claim, case)?.map(|lasso| lasso.victims)
            };
            suspicions.extend(victims.map(|victims| Suspicion {
                charge: Charge {
                    victims,
                    ..Charge::new(Property::Claim, None)
                },
                cycle_start: Some(start),
                claim: Some(index),
            }));
        }
    }
    suspicions.sort_by_key(|suspicion| suspicion.charge.property);
    Ok(suspicions)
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
