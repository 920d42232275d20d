//! Components and ways, in graphs that are written out by hand.

use super::{Components, Edge, End, Graph, Mover, StateId};
use crate::input::host::Timeless;
use crate::input::limits::{Alarm, Limit};
use crate::input::options::Options;
use crate::model::{ActorId, TextId};
use crate::tables::Id;

pub fn alarm() -> Alarm<'static> {
    Alarm::new(&Timeless, &Options::default())
}

/// The mover that a letter stands for.
pub fn mover(name: char) -> Mover {
    Mover::process(ActorId::from_raw(name.into()))
}

/// A graph from each state's edges: who moves, and to which state.
pub fn graph(states: &[impl AsRef<[(char, usize)]>]) -> Graph {
    let mut graph = Graph::new();
    for edges in states {
        graph.add_state(edges.as_ref().len(), End::Open);
        for &(name, to) in edges.as_ref() {
            let edge = Edge {
                to: StateId::from_index(to),
                mover: mover(name),
            };
            graph.add_edge(edge, TextId::EMPTY);
        }
    }
    graph
}

/// The components in the order of their visits, each sorted.
fn components(graph: &Graph, keep: impl Fn(StateId, Edge) -> bool) -> Vec<Vec<usize>> {
    let all: Vec<StateId> = graph.states().collect();
    let mut found = Vec::new();
    let visit = |members: &[StateId]| {
        let mut members: Vec<usize> = members.iter().map(|state| state.index()).collect();
        members.sort();
        found.push(members);
    };
    Components::new(graph, &alarm())
        .each(&all, keep, visit)
        .unwrap();
    found
}

#[test]
fn a_component_comes_after_all_that_it_can_reach() {
    let graph = graph(&[
        vec![('P', 1), ('Q', 3)],
        vec![('P', 2)],
        vec![('P', 1)],
        vec![('P', 2), ('Q', 0)],
    ]);
    assert_eq!(components(&graph, |_, _| true), [[1, 2], [0, 3]]);
    let without_q = components(&graph, |_, edge| edge.mover != mover('Q'));
    assert_eq!(without_q, [vec![1, 2], vec![0], vec![3]]);
}

#[test]
fn in_each_graph_of_three_states_a_component_is_those_that_reach_each_other() {
    for bits in 0..1 << 9 {
        let has_edge = |from: usize, to: usize| bits >> (3 * from + to) & 1 == 1;
        let reaches = |from, to| {
            from == to
                || has_edge(from, to)
                || (0..3).any(|via| has_edge(from, via) && has_edge(via, to))
        };
        let edges = |from| {
            (0..3)
                .filter(|&to| has_edge(from, to))
                .map(|to| ('P', to))
                .collect()
        };
        let states: [Vec<_>; 3] = [0, 1, 2].map(edges);
        let found = components(&graph(&states), |_, _| true);
        let turn = |state| {
            found
                .iter()
                .position(|members| members.contains(&state))
                .unwrap()
        };
        for from in 0..3 {
            for to in 0..3 {
                assert_eq!(
                    turn(from) == turn(to),
                    reaches(from, to) && reaches(to, from)
                );
                assert!(!reaches(from, to) || turn(to) <= turn(from));
            }
        }
    }
}

#[test]
fn a_long_circle_needs_no_call_stack() {
    let count = 200_000;
    let states: Vec<_> = (0..count)
        .map(|state| [('P', (state + 1) % count)])
        .collect();
    assert_eq!(components(&graph(&states), |_, _| true).len(), 1);
}

#[test]
fn the_search_for_components_stops_at_a_limit() {
    let alarm = alarm();
    alarm.raise(Limit::Interrupt);
    let ended = Components::of_all(&graph(&[[('P', 0)]]), &alarm, |_| {});
    assert_eq!(ended, Err(Limit::Interrupt));
}

#[test]
fn a_way_is_a_shortest_over_the_edges_that_are_kept() {
    let graph = graph(&[vec![('P', 1), ('Q', 2)], vec![('P', 2)], vec![('P', 0)]]);
    let round_trip = |avoided: char| -> Vec<usize> {
        let keep = |_, edge: Edge| edge.mover != mover(avoided);
        let is_back = |edge: Edge| edge.to == StateId::INITIAL;
        let way = graph
            .way(
                StateId::INITIAL,
                Mover::from_raw(0),
                &alarm(),
                keep,
                |edge, _| is_back(edge),
            )
            .unwrap();
        way.iter().map(|&hop| graph.edge(hop).to.index()).collect()
    };
    assert_eq!(round_trip('R'), [2, 0]);
    assert_eq!(round_trip('Q'), [1, 2, 0]);
}
