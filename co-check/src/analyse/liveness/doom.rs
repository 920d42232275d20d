//! The states from which a violation is unavoidable.
//!
//! A state has a *way out* if some history from it passes no bad state, and then either ends or
//! goes on for ever, fairly and without leaving anyone waiting. The strongly connected components
//! of the good states are visited from the last, and one has a way out if it leads to one that has,
//! or if a history can stay in it harmlessly.
//!
//! Each doubt counts as a way out: a history that a bound or a limit has cut, and a component in
//! which each process is served somewhere and some cycle is fair. So a state may be doomed without
//! being found so, but not the reverse.

use super::Liveness;
use super::fairness::may_stop;
use crate::graph::{Components, Edge, End, StateId};
use crate::input::limits::Limit;
use crate::input::options::Property;
use crate::model::{ActorId, Flags};
use crate::tables::IdVec;

impl Liveness<'_> {
    /// For each state, whether it has no way out. `judged` are the liveness properties of the
    /// check, and `must_end` says where an endless history violates termination. The search must
    /// have left nothing out.
    pub fn doomed(
        &mut self,
        judged: &[Property],
        is_bad: impl Fn(StateId) -> bool,
        must_end: impl Fn(StateId) -> bool,
    ) -> Result<IdVec<StateId, bool>, Limit> {
        let graph = self.graph;
        let mut is_doomed = IdVec::filled(true, graph.len());
        let good: Vec<StateId> = graph.states().filter(|&state| !is_bad(state)).collect();
        let any_edge = |_: StateId, _: Edge| true;
        Components::new(graph, self.alarm).each_with_reach(&good, any_edge, |members, _| {
            let gets_out = |&state: &StateId| {
                graph.end(state) != End::Open
                    || graph.out(state).iter().any(|edge| !is_doomed[edge.to])
            };
            if members.iter().any(gets_out)
                || !must_end(members[0]) && self.can_stay(members, judged)?
            {
                for &state in members {
                    is_doomed[state] = false;
                }
            }
            Ok(())
        })?;
        Ok(is_doomed)
    }

    /// Whether a fair history can stay in a component and leave nobody waiting.
    fn can_stay(&mut self, members: &[StateId], judged: &[Property]) -> Result<bool, Limit> {
        let scheduler = self.vigil.scheduler;
        let stops_well = |&state: &StateId| {
            may_stop(self.graph, &scheduler, state) && !self.starves_someone(&[state], judged)
        };
        if members.iter().any(stops_well) {
            return Ok(true);
        }
        if self.starves_someone(members, judged) {
            return Ok(false);
        }
        let mut members = members.to_vec();
        members.sort_unstable();
        let search = &mut self.vigil.search;
        Ok(search.lasso(members, |_, _| true, &scheduler)?.is_some())
    }

    /// Whether some process waits for one thing in all of these states.
    fn starves_someone(&self, states: &[StateId], judged: &[Property]) -> bool {
        let model = self.model;
        let starves = |&actor: &ActorId| {
            let nodes = || {
                let states = states.iter().map(|&state| self.store.get(state));
                states.map(move |state| model.standing(state, actor))
            };
            let is_trying = |flags: Flags| {
                flags.has(Flags::TRYING) && !flags.has(Flags::MAY_REST | Flags::ENTERED)
            };
            let never_enters = judged.contains(&Property::EventualEntry)
                && nodes().all(|node| node.is_some_and(|node| is_trying(node.flags)));
            let never_meets = |goal| {
                nodes().all(|node| node.is_some_and(|at| at.pending.has(goal) && !at.met.has(goal)))
            };
            never_enters
                || judged.contains(&Property::LeadsTo)
                    && (0..model.lessons.goals.len()).any(never_meets)
        };
        model.actors.processes().iter().any(starves)
    }
}
