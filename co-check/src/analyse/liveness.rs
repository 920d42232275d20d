//! Liveness: a property is violated if a fair history stays for ever among states in which a
//! process waits for something, without its happening.

use super::contests::{Contender, Contests};
use super::fairness::{FairSearch, Found, Lasso};
use super::scheduler::{Insisting, ProgramScheduler};
use crate::graph::{Edge, End, Graph, Mover, StateId};
use crate::input::limits::{Alarm, Limit};
use crate::input::options::Fairness;
use crate::machine::Machine;
use crate::model::{ActorId, Flags, Model, Node, Op, SectionId};
use crate::search::{Search, Store};
use crate::tables::IdVec;

/// What the other contenders do while some try in vain.
#[derive(Clone, Copy, PartialEq)]
enum Others {
    DoAnything,
    /// They rest or have ended.
    StayAway,
    NeverEnter,
}

pub struct Liveness<'a> {
    model: &'a Model,
    store: &'a Store,
    graph: &'a Graph,
    alarm: &'a Alarm,
    scheduler: ProgramScheduler<'a>,
    search: FairSearch<'a>,
    contests: Contests<'a>,
}

/// Of two lassos, the nearer, or else the first.
fn nearer(first: Option<Lasso>, second: Option<Lasso>) -> Option<Lasso> {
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

impl<'a> Liveness<'a> {
    pub fn new(
        machine: &'a Machine<'_>,
        search: &'a Search,
        fairness: Fairness,
    ) -> Result<Self, Limit> {
        let Search { store, graph, .. } = search;
        let model = &machine.model;
        let alarm = machine.program.alarm;
        Ok(Liveness {
            model,
            store,
            graph,
            alarm,
            scheduler: ProgramScheduler::new(machine, store, fairness),
            search: FairSearch::new(graph, alarm),
            contests: Contests::of(model, search, alarm)?,
        })
    }

    /// A history that never ends, and that stays among the states which `counts` accepts.
    pub fn termination(&mut self, counts: impl Fn(StateId) -> bool) -> Found {
        let states = open_states(self.graph, counts);
        self.search
            .lasso(states, |_, _| true, &self.scheduler.with(Insisting::All))
    }

    /// A history in which a process tries to enter and never does.
    pub fn starvation(&mut self) -> Found {
        self.one_in_vain(Others::DoAnything)
    }

    /// One in which it does so although no other wants to.
    pub fn needless_delay(&mut self) -> Found {
        self.one_in_vain(Others::StayAway)
    }

    /// One in which two try for one section, and nobody enters it. Failing that, one in which they
    /// try for different ones and nobody enters any, as when each holds what the other wants.
    pub fn livelock(&mut self) -> Found {
        let mut best = None;
        for contest in 0..self.contests.all.len() {
            if contest == self.contests.sections() && best.is_some() {
                break;
            }
            let actors = self.contenders(contest);
            for (index, &second) in actors.iter().enumerate() {
                for &first in &actors[..index] {
                    let lasso = self.in_vain(contest, vec![first, second], Others::NeverEnter)?;
                    best = nearer(best, lasso);
                }
            }
        }
        Ok(best)
    }

    fn one_in_vain(&mut self, others: Others) -> Found {
        let mut best = None;
        for contest in 0..self.contests.sections() {
            for actor in self.contenders(contest) {
                best = nearer(best, self.in_vain(contest, vec![actor], others)?);
            }
        }
        Ok(best)
    }

    fn contenders(&self, contest: usize) -> Vec<ActorId> {
        let contenders = self.contests.all[contest].contenders.iter();
        contenders.map(|contender| contender.actor).collect()
    }

    /// The nearest history in which these contenders keep trying and never enter.
    fn in_vain(&mut self, contest: usize, victims: Vec<ActorId>, others_do: Others) -> Found {
        self.alarm.check()?;
        let contest = &self.contests.all[contest];
        let is_victim = |contender: &&Contender| victims.contains(&contender.actor);
        let (trying, others): (Vec<_>, Vec<_>) = contest.contenders.iter().partition(is_victim);
        let is_away = |state: StateId, other: &Contender| {
            other.flags[state].has(Flags::MAY_REST)
                || !self.model.is_running(self.store.get(state), other.actor)
        };
        let states = open_states(self.graph, |state| {
            trying
                .iter()
                .all(|victim| victim.flags[state].has(Flags::TRYING))
                && (others_do != Others::StayAway
                    || others.iter().all(|other| is_away(state, other)))
        });
        let allowed = |from, edge: Edge| {
            // A victim whose section lies inside an atomic action is trying again right after it.
            if trying.iter().any(|victim| victim.ends_attempt(from, edge)) {
                return false;
            }
            match others_do {
                Others::DoAnything => true,
                Others::StayAway => others
                    .iter()
                    .all(|other| edge.mover != Mover::process(other.actor)),
                Others::NeverEnter => !others.iter().any(|other| other.enters(from, edge)),
            }
        };
        let scheduler = self.scheduler.with(Insisting::Only(&victims));
        let Some(lasso) = self.search.lasso(states, allowed, &scheduler)? else {
            return Ok(None);
        };
        let is_sure = |&section: &SectionId| {
            victims.iter().all(|&victim| {
                let node = self.model.node_of(self.store.get(lasso.entry), victim);
                node.is_some_and(|node| self.contests.is_sure(node, section))
            })
        };
        Ok(Some(Lasso {
            section: contest.section.filter(is_sure),
            victims,
            ..lasso
        }))
    }

    /// A history in which a process passes the first point of a `leads_to` and never the second.
    pub fn unmet_goal(&mut self, goal: usize) -> Found {
        let model = self.model;
        let mut best = None;
        for &actor in model.actors.processes() {
            let mut nodes = model.actors[actor].nodes.iter();
            if nodes.any(|&node| model.nodes[node].pending.has(goal)) {
                let victims = vec![actor];
                let lasso = self.unmet_by(actor, goal)?;
                best = nearer(best, lasso.map(|lasso| Lasso { victims, ..lasso }));
            }
        }
        Ok(nearer(best, self.joined_before(goal)))
    }

    /// The nearest state after a process has been joined on its way to the goal.
    fn joined_before(&self, goal: usize) -> Option<Lasso> {
        for state in self.graph.states() {
            if let Some(last) = self.model.unserved(self.store.get(state))
                && last.pending.has(goal)
            {
                let victims = vec![last.actor];
                return Some(Lasso {
                    victims,
                    ..Lasso::stopping_at(state)
                });
            }
        }
        None
    }

    fn unmet_by(&mut self, actor: ActorId, goal: usize) -> Found {
        self.alarm.check()?;
        let node = |state: StateId| self.model.standing(self.store.get(state), actor);
        let is_pending = |node: &Node| node.pending.has(goal);
        let has_ended = |&state: &StateId| {
            node(state).is_some_and(|node| is_pending(node) && node.op == Op::Done)
        };
        if let Some(entry) = self.graph.states().find(has_ended) {
            return Ok(Some(Lasso::stopping_at(entry)));
        }
        let meets = |from, edge: Edge| {
            let Some(after) = node(edge.to).filter(|after| after.met.has(goal)) else {
                return false;
            };
            edge.mover == Mover::process(actor)
                || node(from).is_none_or(|before| before.code != after.code)
        };
        let states = open_states(self.graph, |state| node(state).is_some_and(is_pending));
        self.search
            .lasso(states, |from, edge| !meets(from, edge), &self.scheduler)
    }

    /// The most times that others enter a section while one process waits for it; `None` if there
    /// is no bound.
    ///
    /// That is the heaviest way through the states in which it waits, where an edge weighs as much
    /// as others enter by it. An edge with weight inside a component can be taken again and again.
    /// Without one, all states of a component have the same heaviest way.
    pub fn overtakes(&mut self) -> Result<Option<u32>, Limit> {
        const IN_THIS_COMPONENT: u32 = u32::MAX;
        let graph = self.graph;
        let mut most = 0;
        let mut heaviest = IdVec::<StateId, u32>::filled(0, graph.len());
        let waiters = self.contests.all[..self.contests.sections()]
            .iter()
            .flat_map(|contest| {
                let contenders = &contest.contenders;
                contenders.iter().map(move |waiter| (waiter, contenders))
            });
        for (waiter, contenders) in waiters {
            let waits = |state: StateId| waiter.flags[state].has(Flags::REQUESTED);
            let states: Vec<StateId> = graph.states().filter(|&state| waits(state)).collect();
            let goes_on = |from, edge: Edge| waits(edge.to) && !waiter.ends_attempt(from, edge);
            let weight = |from, edge| {
                let others = contenders
                    .iter()
                    .filter(|other| other.actor != waiter.actor);
                others.filter(|other| other.enters(from, edge)).count() as u32
            };
            let mut is_bounded = true;
            self.search.components.each(&states, goes_on, |members| {
                for &state in members {
                    heaviest[state] = IN_THIS_COMPONENT;
                }
                let mut best = 0;
                for &state in members {
                    for &edge in graph
                        .out(state)
                        .iter()
                        .filter(|&&edge| goes_on(state, edge))
                    {
                        match heaviest[edge.to] {
                            IN_THIS_COMPONENT => is_bounded &= weight(state, edge) == 0,
                            after => best = best.max(after + weight(state, edge)),
                        }
                    }
                }
                for &state in members {
                    heaviest[state] = best;
                }
                most = most.max(best);
            })?;
            if !is_bounded {
                return Ok(None);
            }
        }
        Ok(Some(most))
    }
}
