//! Finds a fair history that stays for ever among some states.
//!
//! Such a history stops where all who could move may rest, or it goes round within one strongly
//! connected component. There it can take every edge again and again, so a mover with an edge
//! inside is treated fairly. Any other that fairness obliges to move is *neglected*:
//!
//! - If it is neglected in every state of the component, no cycle in it is fair.
//! - If being enabled now and then obliges it, a fair cycle must avoid the states where it is. They
//!   are taken out, and the components of the rest are tried in the same way.
//! - Otherwise a cycle through a state where it is not obliged is fair to it.
//!
//! Say `P` switches `x` on and off for ever, and `Q` awaits `x`. The two states are a component in
//! which `Q` is neglected only while `x` is on. So under weak fairness the cycle is fair, and `Q`
//! starves. Under strong fairness that state is taken out, and no cycle is left.
//!
//! Where edges rename the processes, all of this is said of their [`Threads`].

use crate::graph::{Components, Edge, Graph, Hop, Mover, Renaming, StateId, Threads};
use crate::input::limits::{Alarm, Limit};
use crate::model::{ActorId, SectionId};
use crate::tables::{Id, IdVec, Map, Set};

/// An endless history: the way to `entry`, then `cycle` again and again. With an empty cycle,
/// nothing more happens.
#[derive(Clone)]
pub struct Lasso {
    pub entry: StateId,
    pub cycle: Vec<Hop>,
    /// The processes that wait in vain.
    pub victims: Vec<ActorId>,
    /// The section that they wait for, if that is known.
    pub section: Option<SectionId>,
}

impl Lasso {
    pub fn stopping_at(entry: StateId) -> Lasso {
        Lasso {
            entry,
            cycle: Vec::new(),
            victims: Vec::new(),
            section: None,
        }
    }
}

/// The nearest history that breaks a property, if there is one.
pub type Found = Result<Option<Lasso>, Limit>;

/// What is asked of a mover that is enabled.
#[derive(Clone, Copy, PartialEq)]
pub enum Duty {
    /// Nothing: the history may even stop here.
    MayRest,
    /// It may be passed over for ever, as long as others move.
    MayBePassedOver,
    MustMove,
}

/// Which endless histories count.
pub trait Scheduler {
    /// Whether any duty is [`Duty::MayRest`].
    fn has_rests(&self) -> bool;

    fn duty(&self, state: StateId, mover: Mover) -> Duty;

    /// Whether being enabled now and then is enough to oblige the mover.
    fn is_strong(&self, state: StateId, mover: Mover) -> bool;

    /// A cycle counts only if it passes through such a state.
    fn accepts(&self, _: StateId) -> bool {
        true
    }

    /// A history counts only if it stops in such a state, or in none.
    fn accepts_stop(&self, _: StateId) -> bool {
        true
    }
}

pub struct FairSearch<'a> {
    graph: &'a Graph,
    alarm: &'a Alarm<'a>,
    pub components: Components<'a>,

    /// For each thread, whether it has an edge inside the component at hand.
    moves_inside: IdVec<Mover, bool>,
}

impl<'a> FairSearch<'a> {
    pub fn new(graph: &'a Graph, alarm: &'a Alarm<'a>) -> Self {
        let renamed = ActorId::first(graph.renamed_actors()).map(Mover::process);
        let movers = graph.edges().iter().map(|edge| edge.mover).chain(renamed);
        let movers = movers.map(|mover| mover.index() + 1).max();
        FairSearch {
            graph,
            alarm,
            components: Components::new(graph, alarm),

            moves_inside: IdVec::filled(false, movers.unwrap_or(0)),
        }
    }

    /// The nearest fair history that stays among `states`, which are in order, and on edges that
    /// `allowed` accepts.
    pub fn lasso(
        &mut self,
        states: Vec<StateId>,
        allowed: impl Fn(StateId, Edge) -> bool,
        scheduler: &impl Scheduler,
    ) -> Found {
        let graph = self.graph;
        let mut best = states
            .iter()
            .copied()
            .find(|&state| may_stop(graph, scheduler, state) && scheduler.accepts_stop(state))
            .map(Lasso::stopping_at);
        let mut work = vec![states];
        while let Some(states) = work.pop() {
            self.components
                .each_with_reach(&states, &allowed, |members, reach| {
                    let is_inside = |from, edge: Edge| reach.is_inside(edge) && allowed(from, edge);
                    let accepted = members.iter().filter(|&&state| scheduler.accepts(state));
                    let Some(&entry) = accepted.min() else {
                        return Ok(());
                    };
                    let has_cycle = members.len() > 1
                        || graph
                            .out(entry)
                            .iter()
                            .any(|&edge| edge.to == entry && allowed(entry, edge));
                    if !has_cycle || best.as_ref().is_some_and(|best| best.entry <= entry) {
                        return Ok(());
                    }
                    let threads = Threads::of(graph, entry, self.alarm, is_inside)?;
                    self.moves_inside.fill(false);
                    for &state in members {
                        let labels = threads.at(state);
                        for &edge in graph.out(state) {
                            self.moves_inside[labels.mover(edge.mover)] |= is_inside(state, edge);
                        }
                    }
                    let component = Component {
                        graph,
                        scheduler,
                        members,
                        entry,
                        threads: &threads,
                        moves_inside: &self.moves_inside,
                    };
                    if component.always_neglects_someone() {
                        return Ok(());
                    }
                    let rest = component.without_strong_neglect();
                    if rest.len() < members.len() {
                        work.push(rest);
                    } else {
                        let cycle = component.fair_cycle(self.alarm, is_inside)?;
                        best = Some(Lasso {
                            cycle,
                            ..Lasso::stopping_at(entry)
                        });
                    }
                    Ok(())
                })?;
        }
        Ok(best)
    }
}

/// A strongly connected component that has a cycle.
struct Component<'c, S> {
    graph: &'c Graph,
    scheduler: &'c S,
    members: &'c [StateId],
    /// Its nearest state that the scheduler accepts.
    entry: StateId,
    threads: &'c Threads,
    moves_inside: &'c IdVec<Mover, bool>,
}

impl<S: Scheduler> Component<'_, S> {
    /// The movers of a state's edges.
    fn enabled(&self, state: StateId) -> impl Iterator<Item = Mover> {
        self.graph.out(state).iter().map(|edge| edge.mover)
    }

    /// Of a mover that is enabled in the state.
    fn must_move(&self, state: StateId, mover: Mover) -> bool {
        self.scheduler.duty(state, mover) == Duty::MustMove
    }

    /// Of any mover.
    fn obliges(&self, state: StateId, mover: Mover) -> bool {
        self.enabled(state).any(|other| other == mover) && self.must_move(state, mover)
    }

    fn moves_inside(&self, state: StateId, mover: Mover) -> bool {
        self.moves_inside[self.threads.at(state).mover(mover)]
    }

    fn neglected(&self, state: StateId) -> impl Iterator<Item = Mover> {
        self.enabled(state)
            .filter(move |&mover| !self.moves_inside(state, mover) && self.must_move(state, mover))
    }

    fn always_neglects_someone(&self) -> bool {
        self.neglected(self.entry).any(|mover| {
            let thread = self.threads.at(self.entry).mover(mover);
            let is_obliged = |&state: &StateId| {
                self.threads
                    .movers(state, thread)
                    .all(|mover| self.obliges(state, mover))
            };
            self.members.iter().all(is_obliged)
        })
    }

    /// The states that neglect no mover whom it is enough to enable now and then.
    fn without_strong_neglect(&self) -> Vec<StateId> {
        let is_fair = |&state: &StateId| {
            !self
                .neglected(state)
                .any(|mover| self.scheduler.is_strong(state, mover))
        };
        self.members.iter().copied().filter(is_fair).collect()
    }

    /// A cycle through the entry of a fair component that treats every mover fairly. It grows by a
    /// shortest way to an edge of a mover that it wrongs, or to a state that does not oblige that
    /// one. A mover that has been righted stays so, so this ends.
    fn fair_cycle(
        &self,
        alarm: &Alarm<'_>,
        is_inside: impl Fn(StateId, Edge) -> bool + Copy,
    ) -> Result<Vec<Hop>, Limit> {
        let graph = self.graph;
        let mut cycle: Vec<Hop> = Vec::new();
        loop {
            let here = cycle.last().map_or(self.entry, |&hop| graph.edge(hop).to);
            let way = match wronged(graph, self.scheduler, &cycle, here) {
                Some(mover) if self.moves_inside(here, mover) => {
                    graph.way(here, mover, alarm, is_inside, |edge, [name, _]| {
                        edge.mover == name
                    })
                }
                Some(mover) => graph.way(here, mover, alarm, is_inside, |edge, [_, name]| {
                    !self.obliges(edge.to, name)
                }),
                None if here == self.entry && !cycle.is_empty() => return Ok(cycle),
                None => {
                    let anyone = Mover::process(ActorId::MAIN);
                    graph.way(here, anyone, alarm, is_inside, |edge, _| {
                        edge.to == self.entry
                    })
                }
            };
            cycle.extend(way?);
        }
    }
}

/// The first mover to whom it would be unfair to repeat this way, by its name `here`, where the
/// way ends.
fn wronged(graph: &Graph, scheduler: &impl Scheduler, way: &[Hop], here: StateId) -> Option<Mover> {
    // Everyone is counted under the name that it had at the entry.
    let mut first_names = Renaming::default();
    let mut have_moved = Set::default();
    let mut duties = Vec::new();
    let mut obliging_states = Map::<Mover, usize>::default();
    for index in 0..=way.len() {
        let state = way.get(index).map_or(here, |hop| hop.from);
        let mut obliged = Set::default();
        for &Edge { mover, .. } in graph.out(state) {
            if scheduler.duty(state, mover) == Duty::MustMove && obliged.insert(mover) {
                let name = first_names.mover(mover);
                duties.push((name, scheduler.is_strong(state, mover)));
                *obliging_states.entry(name).or_default() += 1;
            }
        }
        if let Some(&hop) = way.get(index) {
            have_moved.insert(first_names.mover(graph.edge(hop).mover));
            first_names = graph.renaming(hop).inverse().then(&first_names);
        }
    }
    let is_wronged = |&(name, is_strong): &(Mover, bool)| {
        !have_moved.contains(&name) && (is_strong || obliging_states[&name] > way.len())
    };
    let (name, _) = duties.into_iter().find(is_wronged)?;
    Some(first_names.inverse().mover(name))
}

/// Whether a history may stop in the state, since all who could move may rest.
pub fn may_stop(graph: &Graph, scheduler: &impl Scheduler, state: StateId) -> bool {
    let rests =
        |edge: &Edge| scheduler.has_rests() && scheduler.duty(state, edge.mover) == Duty::MayRest;
    graph.out(state).iter().all(rests)
}

/// Whether this very history is fair.
pub fn is_fair(graph: &Graph, scheduler: &impl Scheduler, lasso: &Lasso) -> bool {
    if lasso.cycle.is_empty() {
        may_stop(graph, scheduler, lasso.entry)
    } else {
        wronged(graph, scheduler, &lasso.cycle, lasso.entry).is_none()
    }
}
