//! Ways through the states, as steps that a machine can take.

use super::Search;
use crate::graph::{Hop, RenamingId, StateId};
use crate::input::limits::Halt;
use crate::machine::{Machine, Pick};

/// A step from a stored state, and how it renames the processes on the way to the next.
#[derive(Clone, Copy)]
pub struct Turn {
    pub pick: Pick,
    pub renaming: RenamingId,
}

impl Search {
    /// The steps by which a state was first reached.
    pub fn turns_to(
        &self,
        machine: &mut Machine<'_>,
        mut state: StateId,
    ) -> Result<Vec<Turn>, Halt> {
        let mut turns = Vec::new();
        while state != StateId::INITIAL {
            let parent = self.parents[state];
            turns.push(match self.arrivals.get(state) {
                Some(&Some(turn)) => turn,
                _ => {
                    let (_, successors) = machine.expand::<false>(self.store.get(parent))?;
                    let leads_there = |&position: &usize| {
                        successors
                            .state(position)
                            .starts_with(self.store.get(state))
                    };
                    let position = (0..successors.moves.len()).find(leads_there);
                    let pick = successors.pick(position.expect("a state follows its parent"));
                    Turn {
                        pick,
                        renaming: RenamingId::NONE,
                    }
                }
            });
            state = parent;
        }
        turns.reverse();
        Ok(turns)
    }

    pub fn turns_along(&self, way: &[Hop]) -> Vec<Turn> {
        way.iter().map(|&hop| self.turn(hop)).collect()
    }

    fn turn(&self, hop: Hop) -> Turn {
        let mover = self.graph.edge(hop).mover;
        let nth = self
            .odd_picks
            .get(&hop)
            .copied()
            .unwrap_or_else(|| self.usual_pick(hop));
        Turn {
            pick: Pick { mover, nth },
            renaming: self.graph.renaming_id(hop),
        }
    }

    /// A mover's steps are its edges, in order, unless some were taken from another state.
    pub(super) fn usual_pick(&self, hop: Hop) -> u32 {
        let edges = self.graph.out(hop.from);
        let mover = edges[hop.position as usize].mover;
        edges[..hop.position as usize]
            .iter()
            .filter(|edge| edge.mover == mover)
            .count() as u32
    }
}
