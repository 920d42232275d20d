//! The graph of states, and its strongly connected components.

use std::collections::VecDeque;
use std::ops::Range;

use crate::input::limits::{Alarm, Limit};
use crate::machine::Mover;
use crate::search::store::StateId;
use crate::tables::intern::Map;

pub type EdgeId = u32;

#[derive(Clone, Copy)]
pub struct Edge {
    pub to: StateId,
    pub mover: Mover,
}

#[derive(Clone, Copy, PartialEq)]
pub enum End {
    /// It has successors, or is a deadlock.
    Open,
    Finished,
    /// A panic, a bound or a limit ends the history here, which counts against no liveness property.
    Halted,
}

pub struct Graph {
    starts: Vec<EdgeId>,
    pub edges: Vec<Edge>,
    pub ends: Vec<End>,
    /// The text that an edge prints, if any.
    pub printed: Map<EdgeId, u32>,
}

impl Graph {
    pub fn new() -> Self {
        Graph {
            starts: vec![0],
            edges: Vec::new(),
            ends: Vec::new(),
            printed: Map::default(),
        }
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn bytes(&self) -> usize {
        5 * self.starts.len() + 8 * self.edges.len() + 16 * self.printed.len()
    }

    /// Adds the next state. Its edges follow those of all earlier ones.
    #[inline]
    pub fn add_state(&mut self, edges: usize, end: End) {
        self.starts
            .push(self.starts[self.ends.len()] + edges as EdgeId);
        self.ends.push(end);
    }

    #[inline]
    pub fn add_edge(&mut self, edge: Edge, printed: u32) {
        if printed != 0 {
            self.printed.insert(self.edges.len() as EdgeId, printed);
        }
        self.edges.push(edge);
    }

    /// Adds the states that were found but not expanded.
    pub fn close(&mut self, states: usize) {
        if self.len() > 0 {
            (self.len()..states).for_each(|_| self.add_state(0, End::Halted));
        }
    }

    #[inline(always)]
    pub fn ids(&self, state: StateId) -> Range<EdgeId> {
        self.starts[state as usize]..self.starts[state as usize + 1]
    }

    #[inline(always)]
    pub fn out(&self, state: StateId) -> &[Edge] {
        &self.edges[self.starts[state as usize] as usize..self.starts[state as usize + 1] as usize]
    }

    /// A shortest non-empty way from `from` over edges that `keep` accepts, ending in one that
    /// `arrives` accepts. Each step is a state and the position of one of its edges.
    pub fn way(
        &self,
        from: StateId,
        alarm: &Alarm,
        keep: impl Fn(StateId, Edge) -> bool,
        arrives: impl Fn(Edge) -> bool,
    ) -> Result<Vec<(StateId, usize)>, Limit> {
        let (mut came, mut queue) = (
            Map::<StateId, (StateId, usize)>::default(),
            VecDeque::from([from]),
        );
        while let Some(state) = queue.pop_front() {
            alarm.check()?;
            for (position, &edge) in self
                .out(state)
                .iter()
                .enumerate()
                .filter(|(_, edge)| keep(state, **edge))
            {
                if arrives(edge) {
                    let mut way: Vec<_> =
                        std::iter::successors(Some((state, position)), |(state, _)| {
                            came.get(state).copied()
                        })
                        .collect();
                    way.reverse();
                    return Ok(way);
                }
                if edge.to != from && !came.contains_key(&edge.to) {
                    came.insert(edge.to, (state, position));
                    queue.push_back(edge.to);
                }
            }
        }
        unreachable!("the caller knows that there is a way")
    }
}

/// Finds strongly connected components by Tarjan's algorithm, without recursion.
pub struct Components<'a> {
    alarm: &'a Alarm,
    /// 0 before a state is visited, then its low link, then `u32::MAX`.
    low: Vec<u32>,
}

impl<'a> Components<'a> {
    pub fn new(graph: &Graph, alarm: &'a Alarm) -> Self {
        Components {
            alarm,
            low: vec![0; graph.len()],
        }
    }

    /// Visits the components of the subgraph on `states` whose edges `keep` accepts; it accepts
    /// none that leaves them. A component comes after all that it can reach.
    pub fn each(
        &mut self,
        graph: &Graph,
        states: &[StateId],
        keep: impl Fn(StateId, Edge) -> bool,
        mut visit: impl FnMut(&[StateId]),
    ) -> Result<(), Limit> {
        let low = &mut self.low;
        states.iter().for_each(|&state| low[state as usize] = 0);
        let (mut count, mut waiting) = (0, Vec::new());
        // Each frame: a state, its next edge, its own number, and where its component starts.
        let mut frames: Vec<(StateId, EdgeId, u32, u32)> = Vec::new();
        for &root in states {
            let mut entering = Some(root).filter(|&root| low[root as usize] == 0);
            loop {
                if let Some(state) = entering.take() {
                    self.alarm.check()?;
                    count += 1;
                    low[state as usize] = count;
                    frames.push((state, graph.ids(state).start, count, waiting.len() as u32));
                    waiting.push(state);
                }
                let Some((state, next, number, base)) = frames.last_mut() else {
                    break;
                };
                let (state, end) = (*state, graph.ids(*state).end);
                while *next < end && entering.is_none() {
                    let edge = graph.edges[*next as usize];
                    *next += 1;
                    match low[edge.to as usize] {
                        _ if !keep(state, edge) => {}
                        0 => entering = Some(edge.to),
                        other => low[state as usize] = low[state as usize].min(other),
                    }
                }
                if entering.is_some() {
                    continue;
                }
                let (own, base) = (low[state as usize], *base as usize);
                let is_root = own == *number;
                frames.pop();
                if is_root {
                    visit(&waiting[base..]);
                    waiting
                        .drain(base..)
                        .for_each(|member| low[member as usize] = u32::MAX);
                } else if let Some(&(parent, ..)) = frames.last() {
                    low[parent as usize] = low[parent as usize].min(own);
                }
            }
        }
        Ok(())
    }
}
