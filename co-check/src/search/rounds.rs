//! The rounds of a search that reduces, and when they are worth their cost.

use super::reducer::Reducer;
use super::strategy::Change;
use super::{Search, Stop, store};
use crate::graph::{Edge, Hop, StateId};
use crate::input::options::Options;
use crate::machine::{Facts, Machine};
use crate::tables::Id;

/// The most states in a round.
const ROUND: usize = 256;
/// Up to this many states, the partial order is tried in each.
const ALWAYS_TRIED: usize = 2000;
/// Where liveness will need every order, a search that leaves some out goes only so far.
const MOST_FOR_SAFETY_ALONE: usize = 100_000;

/// Decides which rounds reduce, and when the search starts again.
#[derive(Default)]
pub struct Pace {
    /// No round tries the partial order until so many states have been expanded.
    rests_until: usize,
    /// How many had been expanded when the search last started again, and last looked for a cycle.
    restarted_at: usize,
    looked_at: usize,
}

impl Pace {
    /// A choice of steps costs many times what a state does. So where a round has found little to
    /// leave out, the next states are expanded in full.
    pub fn wants_round(&self, reducer: &Reducer, expanded: usize) -> bool {
        reducer.symmetry.is_some() || reducer.order.is_some() && expanded >= self.rests_until
    }

    /// A stale search still learns, so it goes on for a while, and one new start serves for many
    /// new rivals.
    pub fn wants_restart(&mut self, expanded: usize, has_ended: bool) -> bool {
        let is_due = has_ended || expanded > 2 * self.restarted_at + ROUND;
        if is_due {
            *self = Pace {
                restarted_at: expanded,
                ..Pace::default()
            };
        }
        is_due
    }
}

impl Search {
    /// Expands some of the next `count` states.
    pub(super) fn reduced_round(
        &mut self,
        machine: &mut Machine<'_>,
        reducer: &mut Reducer,
        pace: &mut Pace,
        count: usize,
    ) -> Result<(), Stop> {
        let steps_before = reducer.steps;
        let pruned_before = reducer.pruned;
        for _ in 0..count.min(ROUND) {
            let id = StateId::from_index(self.expanded);
            let facts = reducer.expand(machine, &mut self.store, &mut self.graph.renamings, id)?;
            if !self.store.has_room(reducer.taken.turns.len()) {
                self.store
                    .reserve(reducer.taken.turns.len(), machine.program.alarm)?;
            }
            self.add(id, facts, reducer);
            if machine.model.lessons.are_new() {
                break;
            }
        }
        let has_paid = 10 * (reducer.pruned - pruned_before) > reducer.steps - steps_before;
        if !has_paid && self.expanded > ALWAYS_TRIED && count >= ROUND {
            pace.rests_until = self.expanded + self.expanded / 4;
        }
        Ok(())
    }

    fn add(&mut self, from: StateId, facts: Facts, reducer: &Reducer) {
        let taken = &reducer.taken;
        self.expanded += 1;
        self.classify(from, facts, taken.turns.len());
        for (&(turn, printed), state) in taken
            .turns
            .iter()
            .zip(taken.words.chunks(self.store.width()))
        {
            let (to, is_new) = self.store.insert(state, store::hash(state));
            if is_new {
                self.parents.push(from);
                // Even where no name changes, a node may have given way to one that is like it.
                if reducer.symmetry.is_some() {
                    *self.arrivals.get_or_default(to) = Some(turn);
                }
            }
            if self.keeps_edges {
                self.graph.add_edge(
                    Edge {
                        to,
                        mover: turn.pick.mover,
                    },
                    printed,
                );
                self.graph.rename_last_edge(turn.renaming);
            }
        }
        if self.keeps_edges && reducer.reduced.has_variants {
            for (position, (turn, _)) in (0..).zip(&taken.turns) {
                let hop = Hop { from, position };
                if self.usual_pick(hop) != turn.pick.nth {
                    self.odd_picks.insert(hop, turn.pick.nth);
                }
            }
        }
    }

    /// Gives up the partial order, if this search is large and another must follow it anyway.
    pub(super) fn check_order_serves(
        &self,
        machine: &Machine<'_>,
        options: &Options,
        reducer: &Reducer,
        pace: &mut Pace,
    ) -> Result<(), Stop> {
        if !reducer.reduced.order
            || self.store.len() < MOST_FOR_SAFETY_ALONE.max(2 * pace.looked_at)
        {
            return Ok(());
        }
        pace.looked_at = self.store.len();
        if machine.model.judges_every_cycle(options)
            && self.graph.on_cycles(machine.program.alarm)?.contains(&true)
        {
            return Err(Stop::Change(Change::AllOrders));
        }
        Ok(())
    }
}
