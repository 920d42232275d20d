//! A graph of numbered states: its edges, shortest ways and strongly connected components.
//!
//! It does not know what is in a state. It may use `input`, `tables` and the ids of `model`.

mod components;
mod mover;
mod renaming;
#[cfg(test)]
pub mod tests;
mod threads;

use std::collections::VecDeque;

use cobegin_runtime::system::prefetch;

use crate::input::limits::{Alarm, Limit};
use crate::model::TextId;
use crate::tables::{Id, IdVec, Map, define_ids};

pub use components::Components;
pub use mover::{ExitId, Mover, MoverKind};
pub use renaming::{Renaming, RenamingId, Renamings};
pub use threads::Threads;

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
    /// How each edge renames the processes. It ends at the last edge that does.
    renamed: Vec<RenamingId>,
    renamed_actors: usize,
    pub renamings: Renamings,
}

impl Graph {
    pub fn new() -> Self {
        Graph {
            starts: vec![0],
            edges: Vec::new(),
            ends: Vec::new(),
            printed: Map::default(),
            renamed: Vec::new(),
            renamed_actors: 0,
            renamings: Renamings::with_default(),
        }
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    pub fn bytes(&self) -> usize {
        let longest = self.renamings.last().map_or(0, |renaming| renaming.0.len());
        let renamings = 4 * self.renamed.len() + (8 * longest + 96) * self.renamings.len();
        5 * self.starts.len() + 8 * self.edges.len() + 16 * self.printed.len() + renamings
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

    /// Says how the edge just added renames the processes.
    pub fn rename_last_edge(&mut self, renaming: RenamingId) {
        if renaming != RenamingId::NONE {
            self.renamed.resize(self.edges.len() - 1, RenamingId::NONE);
            self.renamed.push(renaming);
            self.renamed_actors = self.renamed_actors.max(self.renamings[renaming].0.len());
        }
    }

    /// Whether any edge renames.
    pub fn renames(&self) -> bool {
        !self.renamed.is_empty()
    }

    /// No edge renames an actor past this many.
    pub fn renamed_actors(&self) -> usize {
        self.renamed_actors
    }

    #[inline]
    pub fn renaming_id(&self, hop: Hop) -> RenamingId {
        let edge = self.starts[hop.from.index()] + hop.position;
        self.renamed
            .get(edge as usize)
            .copied()
            .unwrap_or(RenamingId::NONE)
    }

    /// What the processes of an edge's state are called in the state that it leads to.
    #[inline]
    pub fn renaming(&self, hop: Hop) -> &Renaming {
        &self.renamings[self.renaming_id(hop)]
    }

    /// For each state, whether it lies on a cycle. Edges to states that have none yet are left out.
    pub fn on_cycles(&self, alarm: &Alarm<'_>) -> Result<IdVec<StateId, bool>, Limit> {
        let mut on_cycles = IdVec::filled(false, self.len());
        Components::of_all(self, alarm, |members| {
            for &state in members {
                on_cycles[state] =
                    members.len() > 1 || self.out(state).iter().any(|edge| edge.to == state);
            }
        })?;
        Ok(on_cycles)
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

    /// Asks the processor to fetch a state's edges.
    #[inline(always)]
    fn prefetch(&self, state: StateId) {
        if let Some(&start) = self.starts.get(state.index()) {
            prefetch(self.edges.as_ptr().wrapping_add(start as usize));
        }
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
    /// `arrives` accepts. There must be one. `arrives` is also told what `followed` is called
    /// before and after that edge.
    pub fn way(
        &self,
        from: StateId,
        followed: Mover,
        alarm: &Alarm<'_>,
        keep: impl Fn(StateId, Edge) -> bool,
        arrives: impl Fn(Edge, [Mover; 2]) -> bool,
    ) -> Result<Vec<Hop>, Limit> {
        let start = (from, followed);
        let mut came = Map::<(StateId, Mover), (Hop, Mover)>::default();
        let mut queue = VecDeque::from([start]);
        while let Some((state, before)) = queue.pop_front() {
            alarm.check()?;
            for (hop, edge) in self.hops(state) {
                if !keep(state, edge) {
                    continue;
                }
                let after = self.renaming(hop).mover(before);
                if arrives(edge, [before, after]) {
                    let earlier =
                        |&(hop, name): &(Hop, Mover)| came.get(&(hop.from, name)).copied();
                    let back = std::iter::successors(Some((hop, before)), earlier);
                    let mut way: Vec<Hop> = back.map(|(hop, _)| hop).collect();
                    way.reverse();
                    return Ok(way);
                }
                let next = (edge.to, after);
                if next != start && !came.contains_key(&next) {
                    came.insert(next, (hop, before));
                    queue.push_back(next);
                }
            }
        }
        unreachable!("the caller knows that there is a way")
    }
}
