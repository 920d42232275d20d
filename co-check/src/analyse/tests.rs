//! Fair components and counts of histories, in graphs that are written out by hand.

use super::Shape;
use super::liveness::fairness::{Duty, FairSearch, Scheduler};
use crate::graph::tests::{alarm, graph, mover};
use crate::graph::{Edge, Graph, Mover, StateId};
use crate::tables::Id;

/// A scheduler that asks the same of every mover.
struct Uniform {
    duty: Duty,
    is_strong: bool,
}

const UNFAIR: Uniform = Uniform {
    duty: Duty::MayBePassedOver,
    is_strong: false,
};
const WEAK: Uniform = Uniform {
    duty: Duty::MustMove,
    is_strong: false,
};
const STRONG: Uniform = Uniform {
    duty: Duty::MustMove,
    is_strong: true,
};
const RESTFUL: Uniform = Uniform {
    duty: Duty::MayRest,
    is_strong: false,
};

impl Scheduler for Uniform {
    fn has_rests(&self) -> bool {
        self.duty == Duty::MayRest
    }

    fn duty(&self, _: StateId, _: Mover) -> Duty {
        self.duty
    }

    fn is_strong(&self, _: StateId, _: Mover) -> bool {
        self.is_strong
    }
}

/// The nearest fair history in which `Q` never moves, as its entry and then its cycle: `0 P 1 P 0`.
fn starving_q(graph: &Graph, scheduler: &Uniform) -> Option<String> {
    let alarm = alarm();
    let allowed = |_, edge: Edge| edge.mover != mover('Q');
    let found = FairSearch::new(graph, &alarm).lasso(graph.states().collect(), allowed, scheduler);
    let lasso = found.unwrap()?;
    let mut text = lasso.entry.index().to_string();
    for hop in lasso.cycle {
        let edge = graph.edge(hop);
        let name = ('A'..='Z').find(|&name| mover(name) == edge.mover).unwrap();
        text += &format!(" {name} {}", edge.to.index());
    }
    Some(text)
}

#[test]
fn only_an_unfair_scheduler_passes_over_one_that_is_always_enabled() {
    let graph = graph(&[[('P', 0), ('Q', 0)]]);
    assert_eq!(starving_q(&graph, &UNFAIR).unwrap(), "0 P 0");
    assert_eq!(starving_q(&graph, &WEAK), None);
}

#[test]
fn only_strong_fairness_serves_one_that_is_enabled_now_and_then() {
    let graph = graph(&[vec![('P', 1)], vec![('P', 0), ('Q', 1)]]);
    assert_eq!(starving_q(&graph, &WEAK).unwrap(), "0 P 1 P 0");
    assert_eq!(starving_q(&graph, &STRONG), None);
}

#[test]
fn a_strongly_fair_cycle_may_lie_inside_an_unfair_component() {
    let graph = graph(&[
        vec![('P', 1), ('Q', 0)],
        vec![('P', 0), ('P', 2)],
        vec![('P', 1)],
    ]);
    assert_eq!(starving_q(&graph, &STRONG).unwrap(), "1 P 2 P 1");
}

#[test]
fn a_cycle_gives_each_mover_its_turn() {
    let graph = graph(&[[('P', 0), ('R', 0)]]);
    assert_eq!(starving_q(&graph, &WEAK).unwrap(), "0 P 0 R 0");
}

#[test]
fn a_cycle_passes_a_state_in_which_the_victim_is_not_enabled() {
    let graph = graph(&[vec![('P', 0), ('P', 1), ('Q', 0)], vec![('P', 0)]]);
    assert_eq!(starving_q(&graph, &WEAK).unwrap(), "0 P 0 P 1 P 0");
}

#[test]
fn a_history_stops_at_a_deadlock_or_where_all_may_rest() {
    let graph = graph(&[vec![('P', 1)], vec![]]);
    assert_eq!(starving_q(&graph, &WEAK).unwrap(), "1");
    assert_eq!(starving_q(&graph, &RESTFUL).unwrap(), "0");
}

#[test]
fn the_nearest_of_two_cycles_is_chosen() {
    let graph = graph(&[vec![('P', 2), ('R', 1)], vec![('R', 1)], vec![('P', 2)]]);
    assert_eq!(starving_q(&graph, &WEAK).unwrap(), "1 R 1");
}

fn histories(graph: &Graph) -> Option<String> {
    let shape = Shape::of(graph, &alarm()).unwrap();
    shape.histories(graph, &alarm(), 0).unwrap()
}

#[test]
fn histories_are_counted_beyond_128_bits_unless_there_is_a_cycle() {
    let mut states: Vec<_> = (1..=128)
        .map(|next| vec![('P', next), ('Q', next)])
        .collect();
    states.push(Vec::new());
    let count = histories(&graph(&states)).unwrap();
    assert_eq!(count, "340282366920938463463374607431768211456");
    states[5].push(('R', 5));
    assert_eq!(histories(&graph(&states)), None);
}
