//! Strongly connected components, by Tarjan's algorithm without recursion.
//!
//! A depth-first search numbers the states as it enters them. A state's *low link* is the least
//! number that it is known to reach among the states whose component is still open. If that is its
//! own number when the search leaves it, nothing entered since leads further back, so those states
//! and it are one component.
//!
//! With `1 -> 2 -> 3 -> 2`, state 3 gets the low link 2 and stays open. State 2 keeps its own
//! number and closes `{2, 3}`. Then state 1 closes `{1}`.

use super::{Edge, Graph, StateId};
use crate::input::limits::{Alarm, Limit};
use crate::tables::IdVec;

/// The low link of a state that has not been entered.
const UNVISITED: u32 = 0;
/// That of a state whose component is closed, or that is left out. It is so large that it lowers no
/// other.
const CLOSED: u32 = u32::MAX;

/// A state that the search has entered and not left.
struct Frame {
    state: StateId,
    /// The position of its next edge.
    next: u32,
    number: u32,
    /// Where it stands among the open states.
    base: u32,
}

/// Tells a component's states from the others that its edges lead to, since those are closed.
#[derive(Clone, Copy)]
pub struct Reach<'a>(&'a IdVec<StateId, u32>);

impl Reach<'_> {
    #[inline(always)]
    pub fn is_inside(self, edge: Edge) -> bool {
        self.0[edge.to] != CLOSED
    }
}

pub struct Components<'a> {
    graph: &'a Graph,
    alarm: &'a Alarm<'a>,
    low: IdVec<StateId, u32>,
}

impl<'a> Components<'a> {
    pub fn new(graph: &'a Graph, alarm: &'a Alarm<'a>) -> Self {
        let low = IdVec::filled(CLOSED, graph.len());
        Components { graph, alarm, low }
    }

    /// Visits the components of the whole graph, each after all that it can reach.
    pub fn of_all(
        graph: &Graph,
        alarm: &Alarm<'_>,
        visit: impl FnMut(&[StateId]),
    ) -> Result<(), Limit> {
        let all: Vec<StateId> = graph.states().collect();
        Components::new(graph, alarm).each(&all, |_, _| true, visit)
    }

    /// Visits the components of the subgraph on `states` whose edges `keep` accepts. A component
    /// comes after all that it can reach.
    pub fn each(
        &mut self,
        states: &[StateId],
        keep: impl Fn(StateId, Edge) -> bool,
        mut visit: impl FnMut(&[StateId]),
    ) -> Result<(), Limit> {
        self.each_with_reach(states, keep, |members, _| {
            visit(members);
            Ok(())
        })
    }

    /// The same, and `visit` can ask whether an edge that is kept stays inside its component.
    pub fn each_with_reach(
        &mut self,
        states: &[StateId],
        keep: impl Fn(StateId, Edge) -> bool,
        mut visit: impl FnMut(&[StateId], Reach<'_>) -> Result<(), Limit>,
    ) -> Result<(), Limit> {
        let graph = self.graph;
        let low = &mut self.low;
        for &state in states {
            low[state] = UNVISITED;
        }
        let mut count = 0;
        let mut open: Vec<StateId> = Vec::new();
        let mut frames: Vec<Frame> = Vec::new();
        for &root in states {
            let mut entering = (low[root] == UNVISITED).then_some(root);
            loop {
                if let Some(state) = entering.take() {
                    self.alarm.check()?;
                    count += 1;
                    low[state] = count;
                    frames.push(Frame {
                        state,
                        next: 0,
                        number: count,
                        base: open.len() as u32,
                    });
                    open.push(state);
                    for edge in graph.out(state) {
                        graph.prefetch(edge.to);
                    }
                }
                let Some(frame) = frames.last_mut() else {
                    break;
                };
                let state = frame.state;
                for &edge in &graph.out(state)[frame.next as usize..] {
                    frame.next += 1;
                    if low.get(edge.to).is_none_or(|&low| low == CLOSED) || !keep(state, edge) {
                        continue;
                    }
                    if low[edge.to] == UNVISITED {
                        entering = Some(edge.to);
                        break;
                    }
                    low[state] = low[state].min(low[edge.to]);
                }
                if entering.is_some() {
                    continue;
                }
                let is_root = low[state] == frame.number;
                let base = frame.base as usize;
                frames.pop();
                if is_root {
                    visit(&open[base..], Reach(low))?;
                    for member in open.drain(base..) {
                        low[member] = CLOSED;
                    }
                } else if let Some(parent) = frames.last() {
                    low[parent.state] = low[parent.state].min(low[state]);
                }
            }
        }
        Ok(())
    }
}
