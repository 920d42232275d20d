//! How often others can enter a section while one process waits for it.
//!
//! That is the heaviest way through the states in which it waits, where an edge weighs as much as
//! others enter by it. An edge with weight inside a component can be taken again and again. Without
//! one, all states of a component have the same heaviest way.

use std::cell::Cell;

use super::contests::Contest;
use super::tracked::{Passage, Tracked};
use crate::graph::{Components, Edge, Graph, Hop, StateId};
use crate::input::limits::{Alarm, Limit};
use crate::model::{ActorId, Flags};
use crate::tables::IdVec;

/// The most overtakes of any contender; `None` if there is no bound.
pub fn overtakes(
    contest: &Contest,
    graph: &Graph,
    components: &mut Components<'_>,
    alarm: &Alarm<'_>,
) -> Result<Option<u32>, Limit> {
    let waits = |state, waiter| contest.flags(waiter, state).has(Flags::REQUESTED);
    if graph.renames() {
        let choices: Vec<Vec<ActorId>> = contest
            .contenders
            .iter()
            .map(|&waiter| vec![waiter])
            .collect();
        let tracked = Tracked::new(
            graph,
            &choices,
            alarm,
            |state, waiter| waits(state, waiter[0]),
            |passage, waiter| !contest.ends_attempt(waiter[0], passage),
        )?;
        let components = &mut Components::new(&tracked.graph, alarm);
        let weight = |hop, _| contest.entries(Passage::of(graph, tracked.base(hop)));
        return heaviest_way(
            &tracked.graph,
            components,
            &tracked.states(),
            |_, edge| tracked.allows(edge),
            weight,
        );
    }
    let mut most = 0;
    for &waiter in &contest.contenders {
        let states: Vec<StateId> = graph
            .states()
            .filter(|&state| waits(state, waiter))
            .collect();
        let goes_on = |from, edge: Edge| {
            waits(edge.to, waiter) && !contest.ends_attempt(waiter, Passage::plain(from, edge))
        };
        let weight = |hop: Hop, edge| contest.entries(Passage::plain(hop.from, edge));
        match heaviest_way(graph, components, &states, goes_on, weight)? {
            Some(overtakes) => most = most.max(overtakes),
            None => return Ok(None),
        }
    }
    Ok(Some(most))
}

/// Among `states`, over the edges that `goes_on` accepts.
fn heaviest_way(
    graph: &Graph,
    components: &mut Components<'_>,
    states: &[StateId],
    goes_on: impl Fn(StateId, Edge) -> bool + Copy,
    weight: impl Fn(Hop, Edge) -> u32,
) -> Result<Option<u32>, Limit> {
    const IN_THIS_COMPONENT: u32 = u32::MAX;
    let mut heaviest = IdVec::<StateId, u32>::filled(0, graph.len());
    let mut most = 0;
    let is_bounded = Cell::new(true);
    // Once the answer is known, no edge is followed.
    let goes_on = |from, edge| is_bounded.get() && goes_on(from, edge);
    components.each(states, goes_on, |members| {
        for &state in members {
            heaviest[state] = IN_THIS_COMPONENT;
        }
        let mut best = 0;
        for &state in members {
            for (hop, edge) in graph.hops(state).filter(|&(_, edge)| goes_on(state, edge)) {
                match heaviest[edge.to] {
                    IN_THIS_COMPONENT => is_bounded.set(weight(hop, edge) == 0),
                    after => best = best.max(after + weight(hop, edge)),
                }
            }
        }
        for &state in members {
            heaviest[state] = best;
        }
        most = most.max(best);
    })?;
    Ok(is_bounded.get().then_some(most))
}
