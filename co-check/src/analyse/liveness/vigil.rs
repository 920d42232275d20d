//! Looks for a fair history in which some processes, its *victims*, wait for ever.

use super::fairness::{FairSearch, Found, Lasso, is_fair, may_stop};
use super::scheduler::{Insisting, ProgramScheduler};
use super::tracked::{Passage, Tracked, TrackedScheduler};
use crate::graph::{Edge, End, Graph, Hop, StateId};
use crate::input::limits::Alarm;
use crate::model::ActorId;

/// Of two lassos, the nearer, or else the first.
pub fn nearer(first: Option<Lasso>, second: Option<Lasso>) -> Option<Lasso> {
    first
        .into_iter()
        .chain(second)
        .min_by_key(|lasso| lasso.entry)
}

/// The states that `keep` accepts, among those in which a history can stay.
fn open_states(graph: &Graph, keep: impl Fn(StateId) -> bool) -> Vec<StateId> {
    graph
        .states()
        .filter(|&state| graph.end(state) == End::Open && keep(state))
        .collect()
}

pub struct Vigil<'a> {
    graph: &'a Graph,
    alarm: &'a Alarm<'a>,
    pub scheduler: ProgramScheduler<'a>,
    pub search: FairSearch<'a>,
    /// The only history that counts, if not all do. Its edges rename nobody.
    pub only: Option<Lasso>,
}

impl<'a> Vigil<'a> {
    pub fn new(graph: &'a Graph, alarm: &'a Alarm<'a>, scheduler: ProgramScheduler<'a>) -> Self {
        Vigil {
            graph,
            alarm,
            scheduler,
            search: FairSearch::new(graph, alarm),
            only: None,
        }
    }

    /// Whether a history that stops in this state counts.
    pub fn counts_stop_at(&self, state: StateId) -> bool {
        self.only.as_ref().is_none_or(|only| only.entry == state)
    }

    /// The nearest fair history that keeps to the states and edges which `stays` and `allows`
    /// accept.
    fn lasso(
        &mut self,
        stays: impl Fn(StateId) -> bool,
        allows: impl Fn(StateId, Edge) -> bool,
        insisting: Insisting<'_>,
    ) -> Found {
        let graph = self.graph;
        let scheduler = self.scheduler.with(insisting);
        let Some(only) = &self.only else {
            return self
                .search
                .lasso(open_states(graph, stays), allows, &scheduler);
        };
        let keeps = |&hop: &Hop| stays(hop.from) && allows(hop.from, graph.edge(hop));
        let counts = graph.end(only.entry) == End::Open
            && stays(only.entry)
            && only.cycle.iter().all(keeps)
            && is_fair(graph, &scheduler, only);
        Ok(counts.then(|| only.clone()))
    }

    /// The nearest history in which nobody rests, and that stays where `stays` says.
    pub fn of_all(&mut self, stays: impl Fn(StateId) -> bool) -> Found {
        self.lasso(stays, |_, _| true, Insisting::All)
    }

    /// The nearest history that, for one of the `choices` of victims, keeps to the states and steps
    /// that `stays` and `allows` accept. If it `insists`, the victims never rest.
    pub fn of_victims(
        &mut self,
        choices: &[Vec<ActorId>],
        insists: bool,
        stays: impl Fn(StateId, &[ActorId]) -> bool,
        allows: impl Fn(Passage<'_>, &[ActorId]) -> bool,
    ) -> Found {
        if self.graph.renames() {
            return self.of_tracked(choices, insists, stays, allows);
        }
        let mut best = None;
        for victims in choices {
            self.alarm.check()?;
            let insisting = Insisting::Only(if insists { victims } else { &[] });
            let allowed = |from, edge| allows(Passage::plain(from, edge), victims);
            let lasso = self.lasso(|state| stays(state, victims), allowed, insisting)?;
            best = nearer(
                best,
                lasso.map(|lasso| Lasso {
                    victims: victims.clone(),
                    ..lasso
                }),
            );
        }
        Ok(best)
    }

    fn of_tracked(
        &self,
        choices: &[Vec<ActorId>],
        insists: bool,
        stays: impl Fn(StateId, &[ActorId]) -> bool,
        allows: impl Fn(Passage<'_>, &[ActorId]) -> bool,
    ) -> Found {
        let graph = self.graph;
        let mut can_stay = graph.on_cycles(self.alarm)?;
        for state in graph.states() {
            let all_rest = may_stop(graph, &self.scheduler, state);
            can_stay[state] = graph.end(state) == End::Open && (can_stay[state] || all_rest);
        }
        let stays = |state, victims: &[ActorId]| can_stay[state] && stays(state, victims);
        let tracked = &Tracked::new(graph, choices, self.alarm, stays, allows)?;
        let scheduler = TrackedScheduler {
            tracked,
            base: self.scheduler,
            insists,
        };
        let mut search = FairSearch::new(&tracked.graph, self.alarm);
        let lasso = search.lasso(tracked.states(), |_, edge| tracked.allows(edge), &scheduler)?;
        Ok(lasso.map(|lasso| tracked.base_lasso(&lasso)))
    }
}
