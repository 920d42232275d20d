//! Keeps track of who is who, in a graph whose edges rename the processes.
//!
//! "`A` is trying in every state" says little there, since `A` may be another process after each
//! step. So each state is paired with the names that the *victims* have in it, and an edge renames
//! those too. A cycle of such pairs is one that the same real processes go through.

use super::fairness::{Duty, Lasso, Scheduler};
use super::scheduler::{Insisting, ProgramScheduler};
use crate::graph::{Edge, End, Graph, Hop, Mover, Renaming, StateId};
use crate::input::limits::{Alarm, Limit};
use crate::model::{ActorId, TextId};
use crate::tables::{Id, IdVec, Map};

/// A step of a history, with all that is needed to say who does what in it.
#[derive(Clone, Copy)]
pub struct Passage<'a> {
    pub from: StateId,
    pub edge: Edge,
    pub renaming: &'a Renaming,
}

impl<'a> Passage<'a> {
    #[inline]
    pub fn of(graph: &'a Graph, hop: Hop) -> Self {
        Passage {
            from: hop.from,
            edge: graph.edge(hop),
            renaming: graph.renaming(hop),
        }
    }

    /// An edge of a graph that renames nobody.
    #[inline(always)]
    pub fn plain(from: StateId, edge: Edge) -> Self {
        Passage {
            from,
            edge,
            renaming: Renaming::NONE,
        }
    }
}

pub struct Tracked<'a> {
    /// Each pair has the edges of its state, in the same order. Those that a history must not take
    /// lead to a last state, which is no pair.
    pub graph: Graph,
    pairs: IdVec<StateId, (StateId, &'a [ActorId])>,
}

impl<'a> Tracked<'a> {
    /// The pairs that `stays` accepts. Each of `choices` is a sorted list of victims.
    pub fn new(
        base: &Graph,
        choices: &'a [Vec<ActorId>],
        alarm: &Alarm<'_>,
        stays: impl Fn(StateId, &[ActorId]) -> bool,
        allows: impl Fn(Passage<'_>, &[ActorId]) -> bool,
    ) -> Result<Self, Limit> {
        let mut pairs = IdVec::default();
        let mut ids = Map::default();
        for state in base.states() {
            alarm.check_bytes(base.bytes() + 128 * pairs.len())?;
            for victims in choices.iter().filter(|victims| stays(state, victims)) {
                let pair = (state, victims.as_slice());
                ids.insert(pair, pairs.push(pair));
            }
        }
        let elsewhere = pairs.next_id();
        let mut graph = Graph::new();
        let mut renamed = Vec::new();
        for &(state, victims) in pairs.iter() {
            alarm.check_bytes(base.bytes() + graph.bytes() + 128 * pairs.len())?;
            graph.add_state(base.out(state).len(), End::Open);
            for (hop, edge) in base.hops(state) {
                let passage = Passage::of(base, hop);
                renamed.clear();
                renamed.extend(victims.iter().map(|&victim| passage.renaming.actor(victim)));
                renamed.sort_unstable();
                let next = ids
                    .get(&(edge.to, renamed.as_slice()))
                    .filter(|_| allows(passage, victims));
                graph.add_edge(
                    Edge {
                        to: next.copied().unwrap_or(elsewhere),
                        ..edge
                    },
                    TextId::EMPTY,
                );
                if next.is_some() {
                    let renaming = graph.renamings.id(passage.renaming);
                    graph.rename_last_edge(renaming);
                }
            }
        }
        graph.add_state(0, End::Halted);
        Ok(Tracked { graph, pairs })
    }

    pub fn states(&self) -> Vec<StateId> {
        StateId::first(self.pairs.len()).collect()
    }

    pub fn allows(&self, edge: Edge) -> bool {
        edge.to.index() < self.pairs.len()
    }

    /// The same edge in the graph of states.
    pub fn base(&self, hop: Hop) -> Hop {
        Hop {
            from: self.pairs[hop.from].0,
            ..hop
        }
    }

    /// The same history in the graph of states.
    pub fn base_lasso(&self, lasso: &Lasso) -> Lasso {
        let (entry, victims) = self.pairs[lasso.entry];
        Lasso {
            entry,
            cycle: lasso.cycle.iter().map(|&hop| self.base(hop)).collect(),
            victims: victims.to_vec(),
            section: None,
        }
    }
}

/// A program's scheduler, for the pairs.
pub struct TrackedScheduler<'a> {
    pub tracked: &'a Tracked<'a>,
    pub base: ProgramScheduler<'a>,
    /// Whether the victims do not rest, although they could.
    pub insists: bool,
}

impl Scheduler for TrackedScheduler<'_> {
    fn has_rests(&self) -> bool {
        self.base.has_rests()
    }

    fn duty(&self, pair: StateId, mover: Mover) -> Duty {
        let (state, victims) = self.tracked.pairs[pair];
        let insisting = if self.insists { victims } else { &[] };
        self.base
            .with(Insisting::Only(insisting))
            .duty(state, mover)
    }

    fn is_strong(&self, pair: StateId, mover: Mover) -> bool {
        self.base.is_strong(self.tracked.pairs[pair].0, mover)
    }
}
