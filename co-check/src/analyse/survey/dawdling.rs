//! The cycles that do not count against termination, in a program that may dawdle.
//!
//! `while (thereIsWork()) ...` can go round for ever, but only if unknown code keeps choosing so.
//! That excuses the cycles through this choice, and no others. So does a daemon that can move.

use super::Prospects;
use crate::graph::{Components, Edge, Graph, MoverKind, StateId};
use crate::input::limits::{Alarm, Limit};
use crate::model::Model;
use crate::search::Search;
use crate::tables::IdVec;

/// Whether a step is a daemon's, or one of several that its process can choose from.
fn excuses(model: &Model, graph: &Graph, from: StateId, edge: Edge) -> bool {
    let MoverKind::Process(actor) = edge.mover.kind() else {
        return false;
    };
    let mut own = graph
        .out(from)
        .iter()
        .filter(|other| other.mover == edge.mover);
    model.actors.is_daemon(actor) || own.nth(1).is_some()
}

/// For each state, whether a history may come back to it for ever.
pub fn excused_states(
    model: &Model,
    search: &Search,
    alarm: &Alarm<'_>,
) -> Result<IdVec<StateId, bool>, Limit> {
    let graph = &search.graph;
    let prospects = Prospects::of(model, search, &[], alarm)?;
    let mut excused = IdVec::filled(false, graph.len());
    for state in graph.states().filter(|&state| prospects.can_end(state)) {
        alarm.check()?;
        excused[state] = graph
            .out(state)
            .iter()
            .any(|&edge| excuses(model, graph, state, edge));
    }
    Ok(excused)
}

/// Whether some cycle has no step that excuses it, or has no way to the end.
pub fn has_inexcusable_cycle(
    model: &Model,
    search: &Search,
    alarm: &Alarm<'_>,
) -> Result<bool, Limit> {
    let graph = &search.graph;
    let prospects = Prospects::of(model, search, &[], alarm)?;
    let counts =
        |from: StateId, edge: Edge| !prospects.can_end(from) || !excuses(model, graph, from, edge);
    let mut is_found = false;
    Components::new(graph, alarm).each(&Vec::from_iter(graph.states()), counts, |members| {
        let first = members[0];
        is_found |= members.len() > 1
            || graph
                .out(first)
                .iter()
                .any(|&edge| edge.to == first && counts(first, edge));
    })?;
    Ok(is_found)
}
