//! A graph of numbered states: its edges, shortest ways and strongly connected components.
//!
//! It does not know what is in a state. It may use `input`, `tables` and the ids of `model`.

mod components;
mod mover;
#[cfg(test)]
pub mod tests;

use std::collections::VecDeque;

use crate::input::limits::{Alarm, Limit};
use crate::model::TextId;
use crate::tables::{Id, Map, define_ids};

pub use components::Components;
pub use mover::{ExitId, Mover, MoverKind};

define_ids! {
    /// States are numbered in the order in which they were found, so nearer ones come first.
    StateId;
}

impl StateId {
    pub const INITIAL: StateId = StateId(0);
}

#[derive(Clone, Copy)]
pub struct Edge {
    pub to: StateId,
    pub mover: Mover,
}

// Edges are most of a check's memory.
const _: () = assert!(size_of::<Edge>() == 8);

/// An edge, by its state and its position among that state's edges.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Hop {
    pub from: StateId,
    pub position: u32,
}

/// Whether a history ends in a state.
#[derive(Clone, Copy, PartialEq)]
pub enum End {
    /// It has successors, or is a deadlock.
    Open,
    Finished,
    /// A panic, a bound or a limit ends the history here, which counts against no liveness
    /// property.
    Halted,
}

pub struct Graph {
    /// Where each state's edges start, and where the last state's end.
    starts: Vec<u32>,
    edges: Vec<Edge>,
    ends: Vec<End>,
    /// The text that an edge prints, if any, by its position among all edges.
    printed: Map<u32, TextId>,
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

    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    pub fn bytes(&self) -> usize {
        5 * self.starts.len() + 8 * self.edges.len() + 16 * self.printed.len()
    }

    /// Adds the next state. Its edges follow those of all earlier ones.
    #[inline]
    pub fn add_state(&mut self, edges: usize, end: End) {
        let start = self.starts[self.ends.len()];
        self.starts.push(start + edges as u32);
        self.ends.push(end);
    }

    #[inline]
    pub fn add_edge(&mut self, edge: Edge, printed: TextId) {
        if printed != TextId::EMPTY {
            self.printed.insert(self.edges.len() as u32, printed);
        }
        self.edges.push(edge);
    }

    /// Adds the states that were found but not expanded.
    pub fn close(&mut self, states: usize) {
        while !self.is_empty() && self.len() < states {
            self.add_state(0, End::Halted);
        }
    }

    pub fn states(&self) -> impl Iterator<Item = StateId> + use<> {
        StateId::first(self.len())
    }

    pub fn edges(&self) -> &[Edge] {
        &self.edges
    }

    #[inline(always)]
    pub fn end(&self, state: StateId) -> End {
        self.ends[state.index()]
    }

    /// The edges from a state.
    #[inline(always)]
    pub fn out(&self, state: StateId) -> &[Edge] {
        let start = self.starts[state.index()] as usize;
        let end = self.starts[state.index() + 1] as usize;
        &self.edges[start..end]
    }

    /// The same edges, each with its name.
    #[inline]
    pub fn hops(&self, from: StateId) -> impl Iterator<Item = (Hop, Edge)> {
        let numbered = self.out(from).iter().zip(0..);
        numbered.map(move |(&edge, position)| (Hop { from, position }, edge))
    }

    pub fn edge(&self, hop: Hop) -> Edge {
        self.out(hop.from)[hop.position as usize]
    }

    /// Whether any edge prints.
    pub fn prints(&self) -> bool {
        !self.printed.is_empty()
    }

    #[inline]
    pub fn printed(&self, hop: Hop) -> Option<TextId> {
        let edge = self.starts[hop.from.index()] + hop.position;
        self.printed.get(&edge).copied()
    }

    /// A shortest non-empty way from `from` over edges that `keep` accepts, ending in one that
    /// `arrives` accepts. There must be one.
    pub fn way(
        &self,
        from: StateId,
        alarm: &Alarm,
        keep: impl Fn(StateId, Edge) -> bool,
        arrives: impl Fn(Edge) -> bool,
    ) -> Result<Vec<Hop>, Limit> {
        let mut came = Map::<StateId, Hop>::default();
        let mut queue = VecDeque::from([from]);
        while let Some(state) = queue.pop_front() {
            alarm.check()?;
            for (hop, edge) in self.hops(state) {
                if !keep(state, edge) {
                    continue;
                }
                if arrives(edge) {
                    let back = std::iter::successors(Some(hop), |hop| came.get(&hop.from).copied());
                    let mut way: Vec<Hop> = back.collect();
                    way.reverse();
                    return Ok(way);
                }
                if edge.to != from && !came.contains_key(&edge.to) {
                    came.insert(edge.to, hop);
                    queue.push_back(edge.to);
                }
            }
        }
        unreachable!("the caller knows that there is a way")
    }
}
