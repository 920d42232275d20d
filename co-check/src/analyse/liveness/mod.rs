//! Liveness: a property is violated if a fair history stays for ever among states in which a
//! process waits for something, without its happening.
//!
//! `contests` and `targets` say who waits for what. `vigil` looks for such a history with
//! `fairness` and the `scheduler`, and under symmetry on the pairs of `tracked`. `doom` finds the
//! states from which every history goes wrong. `product` does for a formula what `vigil` does
//! for a property. It may use all that `analyse` may.

mod contests;
mod doom;
pub(super) mod fairness;
mod overtakes;
mod product;
mod scheduler;
mod targets;
mod tracked;
mod vigil;

use crate::graph::{End, Graph, Mover, StateId};
use crate::input::limits::{Alarm, Limit};
use crate::input::options::Fairness;
use crate::machine::Machine;
use crate::model::{ActorId, Flags, Model, Node, Op, SectionId};
use crate::search::{Search, Store};
use contests::Contests;
use fairness::Found;
use overtakes::overtakes;
use scheduler::ProgramScheduler;
use tracked::Passage;
use vigil::{Vigil, nearer};

pub use fairness::Lasso;
pub use product::{Breach, Memories, Product, Sight};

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
    alarm: &'a Alarm<'a>,
    vigil: Vigil<'a>,
    contests: Contests<'a>,
}

/// Each of the actors as the only victim.
fn singly(actors: &[ActorId]) -> Vec<Vec<ActorId>> {
    actors.iter().map(|&actor| vec![actor]).collect()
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
            vigil: Vigil::new(
                graph,
                alarm,
                ProgramScheduler::new(machine, store, fairness),
            ),
            contests: Contests::of(model, search, alarm)?,
        })
    }

    /// From now on, only this history is judged. The search must have renamed nobody.
    pub fn confine_to(&mut self, history: Lasso) {
        self.vigil.only = Some(history);
    }

    /// Whether that history is whole and fair.
    pub fn is_fair(&self) -> bool {
        self.vigil.only.as_ref().is_some_and(|only| {
            self.graph.end(only.entry) != End::Halted
                && fairness::is_fair(self.graph, &self.vigil.scheduler, only)
        })
    }

    /// A history that never ends, and that stays among the states which `counts` accepts.
    pub fn termination(&mut self, counts: impl Fn(StateId) -> bool) -> Found {
        self.vigil.of_all(counts)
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
            let actors = &self.contests.all[contest].contenders;
            let mut pairs = Vec::new();
            for (index, &second) in actors.iter().enumerate() {
                pairs.extend(actors[..index].iter().map(|&first| vec![first, second]));
            }
            best = nearer(best, self.in_vain(contest, &pairs, Others::NeverEnter)?);
        }
        Ok(best)
    }

    fn one_in_vain(&mut self, others: Others) -> Found {
        let mut best = None;
        for contest in 0..self.contests.sections() {
            let choices = singly(&self.contests.all[contest].contenders);
            best = nearer(best, self.in_vain(contest, &choices, others)?);
        }
        Ok(best)
    }

    /// The nearest history in which some choice of contenders keep trying and never enter.
    fn in_vain(&mut self, contest: usize, choices: &[Vec<ActorId>], others_do: Others) -> Found {
        let contest = &self.contests.all[contest];
        let all_others = |victims: &[ActorId], test: &dyn Fn(ActorId) -> bool| {
            contest
                .contenders
                .iter()
                .all(|other| victims.contains(other) || test(*other))
        };
        let stays = |state: StateId, victims: &[ActorId]| {
            let is_away = |other| {
                contest.flags(other, state).has(Flags::MAY_REST)
                    || !self.model.is_running(self.store.get(state), other)
            };
            victims
                .iter()
                .all(|&victim| contest.flags(victim, state).has(Flags::TRYING))
                && (others_do != Others::StayAway || all_others(victims, &is_away))
        };
        let allows = |passage: Passage<'_>, victims: &[ActorId]| {
            // A victim whose section lies inside an atomic action is trying again right after it.
            if victims
                .iter()
                .any(|&victim| contest.ends_attempt(victim, passage))
            {
                return false;
            }
            match others_do {
                Others::DoAnything => true,
                Others::StayAway => all_others(victims, &|other| {
                    passage.edge.mover != Mover::process(other)
                }),
                Others::NeverEnter => contest.entries(passage) == 0,
            }
        };
        let Some(lasso) = self.vigil.of_victims(choices, true, stays, allows)? else {
            return Ok(None);
        };
        let is_sure = |&section: &SectionId| {
            lasso.victims.iter().all(|&victim| {
                let node = self.model.node_of(self.store.get(lasso.entry), victim);
                node.is_some_and(|node| self.contests.is_sure(node, section))
            })
        };
        Ok(Some(Lasso {
            section: contest.section.filter(is_sure),
            ..lasso
        }))
    }

    /// A history in which a process passes the first point of a `leads_to` and never the second.
    pub fn unmet_goal(&mut self, goal: usize) -> Found {
        let model = self.model;
        let node = |state: StateId, actor| model.standing(self.store.get(state), actor);
        let mut ended = None;
        let mut waiters = Vec::new();
        for &actor in model.actors.processes() {
            self.alarm.check()?;
            if !model.actors[actor]
                .nodes
                .iter()
                .any(|&node| model.nodes[node].pending.has(goal))
            {
                continue;
            }
            let has_ended = |&state: &StateId| {
                self.vigil.counts_stop_at(state)
                    && node(state, actor)
                        .is_some_and(|node| node.pending.has(goal) && node.op == Op::Done)
            };
            match self.graph.states().find(has_ended) {
                Some(entry) => {
                    ended = nearer(
                        ended,
                        Some(Lasso {
                            victims: vec![actor],
                            ..Lasso::stopping_at(entry)
                        }),
                    )
                }
                None => waiters.push(actor),
            }
        }
        let stays = |state, victims: &[ActorId]| {
            node(state, victims[0]).is_some_and(|node| node.pending.has(goal))
        };
        let allows = |Passage {
                          from,
                          edge,
                          renaming,
                      }: Passage<'_>,
                      victims: &[ActorId]| {
            let victim = victims[0];
            let Some(after) =
                node(edge.to, renaming.actor(victim)).filter(|after| after.met.has(goal))
            else {
                return true;
            };
            // One that a blocking construct wakes moves in another's step.
            let stands_still = |before: &Node| {
                if after.actor == victim {
                    before.code == after.code
                } else {
                    before.met.has(goal) && before.place == after.place
                }
            };
            edge.mover != Mover::process(victim) && node(from, victim).is_some_and(stands_still)
        };
        let waiting = self
            .vigil
            .of_victims(&singly(&waiters), false, stays, allows)?;
        Ok(nearer(nearer(ended, waiting), self.joined_before(goal)))
    }

    /// A history in which one of these processes stays for ever in states where it `waits`.
    pub fn endless_wait(
        &mut self,
        actors: &[ActorId],
        waits: &dyn Fn(&[u64], ActorId) -> bool,
    ) -> Found {
        let stays = |state, victims: &[ActorId]| waits(self.store.get(state), victims[0]);
        self.vigil
            .of_victims(&singly(actors), true, stays, |_, _| true)
    }

    /// The nearest state after a process has been joined on its way to the goal.
    fn joined_before(&self, goal: usize) -> Option<Lasso> {
        for state in self.graph.states() {
            if let Some(last) = self.model.unserved(self.store.get(state))
                && last.pending.has(goal)
                && self.vigil.counts_stop_at(state)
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

    /// The most times that others enter a section while one process waits for it; `None` if there
    /// is no bound.
    pub fn overtakes(&mut self) -> Result<Option<u32>, Limit> {
        let mut most = 0;
        for contest in &self.contests.all[..self.contests.sections()] {
            let components = &mut self.vigil.search.components;
            match overtakes(contest, self.graph, components, self.alarm)? {
                Some(overtakes) => most = most.max(overtakes),
                None => return Ok(None),
            }
        }
        Ok(Some(most))
    }
}
