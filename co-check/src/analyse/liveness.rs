//! Liveness: a property is violated if a fair history stays for ever among states in which a
//! process waits for something, without its happening.

use crate::graph::{Components, Edge, End, Graph};
use crate::input::limits::{Alarm, Limit};
use crate::input::options::Fairness;
use crate::machine::{Exit, Machine, Mover, process_of};
use crate::model::{ActorId, Model, Op, flag};
use crate::search::store::{StateId, Store};
use crate::tables::intern::Interner;

/// An endless history: the way to `entry`, then `cycle` again and again. With an empty cycle,
/// nothing more happens.
pub struct Lasso {
    pub entry: StateId,
    pub cycle: Vec<(StateId, usize)>,
    /// The processes that wait in vain.
    pub victims: Vec<ActorId>,
}

/// The nearest history that breaks a property, if there is one.
pub type Found = Result<Option<Lasso>, Limit>;

pub struct Liveness<'a> {
    model: &'a Model,
    exits: &'a Interner<Exit>,
    store: &'a Store,
    graph: &'a Graph,
    fairness: Fairness,
    alarm: &'a Alarm,
    components: Components<'a>,
    /// The component that each state was last put in.
    colours: Vec<u32>,
    colour: u32,
    /// One more than the greatest mover, and whether any process may rest.
    movers: usize,
    has_rests: bool,
    /// The processes with a critical section, each with its flags in every state.
    contenders: Vec<(ActorId, Vec<u8>)>,
}

fn nearest(lassos: impl Iterator<Item = Found>) -> Found {
    let lassos: Vec<Option<Lasso>> = lassos.collect::<Result<_, Limit>>()?;
    Ok(lassos.into_iter().flatten().min_by_key(|lasso| lasso.entry))
}

/// Whether an edge takes the process with these flags into its critical section. One that a
/// blocking construct wakes enters in another's step.
#[inline(always)]
fn enters(actor: ActorId, flags: &[u8], from: StateId, edge: Edge) -> bool {
    flags[edge.to as usize] & flag::ENTERED != 0
        && (edge.mover == 2 * actor || flags[from as usize] & flag::ENTERED == 0)
}

impl<'a> Liveness<'a> {
    pub fn new(
        machine: &'a Machine<'_>,
        store: &'a Store,
        graph: &'a Graph,
        fairness: Fairness,
    ) -> Result<Self, Limit> {
        let model = &machine.model;
        let alarm = machine.program.alarm;
        let with_flags = |&actor: &ActorId| {
            alarm.check()?;
            Ok((
                actor,
                (0..graph.len() as StateId)
                    .map(|state| model.flags_of(store.get(state), actor))
                    .collect(),
            ))
        };
        let contenders = model
            .processes
            .iter()
            .filter(|&&actor| model.has_critical && model.actors[actor as usize].contends);
        let contenders = contenders.map(with_flags).collect::<Result<_, Limit>>()?;
        Ok(Liveness {
            model,
            exits: &machine.exits,
            store,
            graph,
            fairness,
            alarm,
            components: Components::new(graph, alarm),
            colours: vec![0; graph.len()],
            colour: 0,
            movers: graph
                .edges
                .iter()
                .map(|edge| edge.mover as usize + 1)
                .max()
                .unwrap_or(0),
            has_rests: model
                .nodes
                .iter()
                .any(|node| node.flags & flag::MAY_REST != 0),
            contenders,
        })
    }

    fn states(&self, keep: impl Fn(usize) -> bool) -> Vec<StateId> {
        (0..self.graph.len())
            .filter(|&state| self.graph.ends[state] == End::Open && keep(state))
            .map(|state| state as StateId)
            .collect()
    }

    /// For a mover that is enabled: whether it may rest instead, and whether fairness makes it move.
    fn duty(
        &self,
        state: StateId,
        mover: Mover,
        insists: &dyn Fn(ActorId) -> bool,
    ) -> (bool, bool) {
        let Some(actor) = process_of(mover) else {
            return (false, !self.exits[mover / 2].overtakes);
        };
        let node = &self.model.nodes[self
            .model
            .node_of(self.store.get(state), actor)
            .expect("a mover exists") as usize];
        let rests = node.flags & flag::MAY_REST != 0 && !insists(actor);
        let needs = match node.op {
            Op::Begin(kind) if kind.may_wait() => Fairness::Weak,
            // Ending idle daemons is no choice of the scheduler's.
            Op::Join(_) => Fairness::None,
            _ => Fairness::Unconditional,
        };
        (rests, !rests && self.fairness >= needs)
    }

    /// The movers that fairness obliges in a state, each once.
    fn obliged(
        &self,
        state: StateId,
        insists: &dyn Fn(ActorId) -> bool,
    ) -> impl Iterator<Item = Mover> {
        self.graph
            .out(state)
            .chunk_by(|one, other| one.mover == other.mover)
            .map(|edges| edges[0].mover)
            .filter(move |&mover| self.duty(state, mover, insists).1)
    }

    /// Whether being enabled now and then is enough to oblige the mover.
    fn is_strong(&self, state: StateId, mover: Mover) -> bool {
        let node = || {
            self.model
                .node_of(self.store.get(state), process_of(mover)?)
        };
        self.fairness == Fairness::Strong
            || node().is_some_and(|node| matches!(self.model.nodes[node as usize].op, Op::Join(_)))
    }

    fn paint(&mut self, states: &[StateId]) -> u32 {
        self.colour += 1;
        states
            .iter()
            .for_each(|&state| self.colours[state as usize] = self.colour);
        self.colour
    }

    /// The nearest fair history that stays among `states` and on edges that `allowed` accepts.
    /// The processes that `insists` names do not rest.
    fn fair_lasso(
        &mut self,
        states: Vec<StateId>,
        allowed: impl Fn(StateId, Edge) -> bool,
        insists: &dyn Fn(ActorId) -> bool,
    ) -> Found {
        let graph = self.graph;
        let rests = |&state: &StateId| {
            graph
                .out(state)
                .iter()
                .all(|edge| self.has_rests && self.duty(state, edge.mover, insists).0)
        };
        let mut best = states.iter().copied().find(rests).map(|entry| Lasso {
            entry,
            cycle: Vec::new(),
            victims: Vec::new(),
        });
        let (mut work, mut moved) = (vec![states], vec![false; self.movers]);
        while let Some(states) = work.pop() {
            let (colour, mut cyclic) = (self.paint(&states), Vec::new());
            let keep =
                |from, edge: Edge| self.colours[edge.to as usize] == colour && allowed(from, edge);
            self.components
                .each(graph, &states, keep, |members| match *members {
                    // Most components are one state whose only loops are those of busy waits.
                    [only]
                        if !graph
                            .out(only)
                            .iter()
                            .any(|&edge| edge.to == only && keep(only, edge)) => {}
                    _ => cyclic.push(members.to_vec()),
                })?;
            for members in cyclic {
                self.alarm.check()?;
                let entry = *members.iter().min().expect("a component has a state");
                if best.as_ref().is_some_and(|best| best.entry <= entry) {
                    continue;
                }
                let colour = self.paint(&members);
                let keep = |from, edge: Edge| {
                    self.colours[edge.to as usize] == colour && allowed(from, edge)
                };
                moved.fill(false);
                for &state in &members {
                    graph
                        .out(state)
                        .iter()
                        .for_each(|&edge| moved[edge.mover as usize] |= keep(state, edge));
                }
                let neglects = |state, edge: &&Edge| {
                    !moved[edge.mover as usize] && self.duty(state, edge.mover, insists).1
                };
                let is_neglected = |state, mover| {
                    graph
                        .out(state)
                        .iter()
                        .find(|edge| edge.mover == mover)
                        .is_some_and(|edge| neglects(state, &edge))
                };
                let mut candidates = graph.out(entry).iter().filter(|edge| neglects(entry, edge));
                if candidates
                    .any(|edge| members.iter().all(|&state| is_neglected(state, edge.mover)))
                {
                    continue;
                }
                let is_unfair = |state| {
                    graph
                        .out(state)
                        .iter()
                        .any(|edge| neglects(state, &edge) && self.is_strong(state, edge.mover))
                };
                let rest: Vec<StateId> = members
                    .iter()
                    .copied()
                    .filter(|&state| !is_unfair(state))
                    .collect();
                if rest.len() < members.len() {
                    work.push(rest);
                } else {
                    best = Some(Lasso {
                        entry,
                        cycle: self.fair_cycle(entry, &moved, keep, insists)?,
                        victims: Vec::new(),
                    });
                }
            }
        }
        Ok(best)
    }

    /// A cycle through `entry` that treats every mover fairly, within a fair component.
    fn fair_cycle(
        &self,
        entry: StateId,
        moved: &[bool],
        keep: impl Fn(StateId, Edge) -> bool + Copy,
        insists: &dyn Fn(ActorId) -> bool,
    ) -> Result<Vec<(StateId, usize)>, Limit> {
        let mut cycle: Vec<(StateId, usize)> = Vec::new();
        let obliges = |state, mover| self.obliged(state, insists).any(|other| other == mover);
        loop {
            let here = cycle.last().map_or(entry, |&(state, position)| {
                self.graph.out(state)[position].to
            });
            let visited = || cycle.iter().map(|step| step.0).chain([here]);
            let is_wronged = |&(state, mover): &(StateId, Mover)| {
                let has_moved = cycle
                    .iter()
                    .any(|&(state, position)| self.graph.out(state)[position].mover == mover);
                !has_moved
                    && (self.is_strong(state, mover)
                        || visited().all(|state| obliges(state, mover)))
            };
            let wronged = visited()
                .flat_map(|state| {
                    self.obliged(state, insists)
                        .map(move |mover| (state, mover))
                })
                .find(is_wronged);
            let way = match wronged {
                Some((_, mover)) if moved[mover as usize] => {
                    self.graph
                        .way(here, self.alarm, keep, |edge| edge.mover == mover)
                }
                Some((_, mover)) => self
                    .graph
                    .way(here, self.alarm, keep, |edge| !obliges(edge.to, mover)),
                None if here == entry && !cycle.is_empty() => return Ok(cycle),
                None => self
                    .graph
                    .way(here, self.alarm, keep, |edge| edge.to == entry),
            };
            cycle.extend(way?);
        }
    }

    pub fn termination(&mut self) -> Found {
        self.fair_lasso(self.states(|_| true), |_, _| true, &|_| true)
    }

    /// The nearest of the lassos in which the `victims`, given by their positions among the
    /// contenders, keep trying. `frozen` says that all other contenders rest, and `barred` that
    /// none of them enters either.
    fn in_vain(&mut self, groups: Vec<Vec<usize>>, frozen: bool, barred: bool) -> Found {
        let (contenders, model, store) =
            (std::mem::take(&mut self.contenders), self.model, self.store);
        let lassos = groups.into_iter().map(|group| {
            self.alarm.check()?;
            let victims: Vec<ActorId> = group.iter().map(|&index| contenders[index].0).collect();
            let others = || {
                contenders
                    .iter()
                    .filter(|(actor, _)| !victims.contains(actor))
            };
            let is_away = |state: usize, (actor, flags): &(ActorId, Vec<u8>)| {
                let words = store.get(state as StateId);
                flags[state] & flag::MAY_REST != 0
                    || model.node_of(words, *actor).is_none()
                    || model.is_done(words, *actor)
            };
            let states = self.states(|state| {
                group
                    .iter()
                    .all(|&index| contenders[index].1[state] & flag::TRYING != 0)
                    && (!frozen || others().all(|other| is_away(state, other)))
            });
            let allowed = |from, edge: Edge| {
                // A victim whose section lies inside an atomic action is trying again right after it.
                let is_served =
                    |&index: &usize| enters(contenders[index].0, &contenders[index].1, from, edge);
                !(group.iter().any(is_served)
                    || frozen && others().any(|(actor, _)| edge.mover == 2 * actor)
                    || barred && others().any(|(actor, flags)| enters(*actor, flags, from, edge)))
            };
            let lasso = self.fair_lasso(states, allowed, &|actor| victims.contains(&actor))?;
            Ok(lasso.map(|lasso| Lasso { victims, ..lasso }))
        });
        let nearest = nearest(lassos);
        self.contenders = contenders;
        nearest
    }

    fn each_alone(&self) -> Vec<Vec<usize>> {
        (0..self.contenders.len())
            .map(|index| vec![index])
            .collect()
    }

    pub fn starvation(&mut self) -> Found {
        self.in_vain(self.each_alone(), false, false)
    }

    pub fn needless_delay(&mut self) -> Found {
        self.in_vain(self.each_alone(), true, false)
    }

    pub fn livelock(&mut self) -> Found {
        let pairs = (0..self.contenders.len())
            .flat_map(|second| (0..second).map(move |first| vec![first, second]));
        self.in_vain(pairs.collect(), false, true)
    }

    /// A history in which a process passes the first point of a `leads_to` and never the second.
    pub fn unmet_goal(&mut self, goal: usize) -> Found {
        let (model, store) = (self.model, self.store);
        let is_lost = |state: StateId| {
            model
                .unserved(store.get(state))
                .filter(|node| node.pending >> goal & 1 != 0)
        };
        let lost = (0..self.graph.len() as StateId).find_map(|entry| {
            Some(Lasso {
                entry,
                cycle: Vec::new(),
                victims: vec![is_lost(entry)?.actor],
            })
        });
        let pursues = |actor: &ActorId| {
            model.actors[*actor as usize].nodes[1..]
                .iter()
                .any(|&node| model.nodes[node as usize].pending >> goal & 1 != 0)
        };
        let lassos = model
            .processes
            .iter()
            .copied()
            .filter(pursues)
            .map(|actor| {
                self.alarm.check()?;
                let node = |state: StateId| {
                    model
                        .node_of(store.get(state), actor)
                        .map(|node| &model.nodes[node as usize])
                };
                let is_pending =
                    |state: StateId| node(state).is_some_and(|node| node.pending >> goal & 1 != 0);
                let victims = vec![actor];
                let is_over = |state: StateId| node(state).is_some_and(|node| node.op == Op::Done);
                if let Some(entry) = (0..self.graph.len() as StateId)
                    .find(|&state| is_pending(state) && is_over(state))
                {
                    return Ok(Some(Lasso {
                        entry,
                        cycle: Vec::new(),
                        victims,
                    }));
                }
                let meets = |from, edge: Edge| {
                    let (before, after) = (node(from), node(edge.to));
                    after.is_some_and(|after| {
                        after.met >> goal & 1 != 0
                            && (edge.mover == 2 * actor
                                || before.is_none_or(|before| before.code != after.code))
                    })
                };
                let lasso = self.fair_lasso(
                    self.states(|state| is_pending(state as StateId)),
                    |from, edge| !meets(from, edge),
                    &|_| false,
                )?;
                Ok(lasso.map(|lasso| Lasso { victims, ..lasso }))
            });
        nearest(lassos.chain([Ok(lost)]))
    }

    /// The most times that others enter while one process waits; `None` if there is no bound.
    pub fn overtakes(&mut self) -> Result<Option<u32>, Limit> {
        let (graph, mut most, mut longest) = (self.graph, 0, vec![0_u32; self.graph.len()]);
        for (waiter, own) in &self.contenders {
            let waits = |state: StateId| own[state as usize] & flag::REQUESTED != 0;
            let states: Vec<StateId> = (0..graph.len() as StateId)
                .filter(|&state| waits(state))
                .collect();
            let weight = |from, edge| {
                self.contenders
                    .iter()
                    .filter(|(actor, flags)| actor != waiter && enters(*actor, flags, from, edge))
                    .count() as u32
            };
            let goes_on = |from, edge: Edge| waits(edge.to) && !enters(*waiter, own, from, edge);
            let mut is_bounded = true;
            self.components.each(graph, &states, goes_on, |members| {
                members
                    .iter()
                    .for_each(|&state| longest[state as usize] = u32::MAX);
                let mut best = 0;
                for (state, edge) in members
                    .iter()
                    .flat_map(|&state| graph.out(state).iter().map(move |&edge| (state, edge)))
                    .filter(|&(state, edge)| goes_on(state, edge))
                {
                    match longest[edge.to as usize] {
                        u32::MAX => is_bounded &= weight(state, edge) == 0,
                        after => best = best.max(after + weight(state, edge)),
                    }
                }
                members
                    .iter()
                    .for_each(|&state| longest[state as usize] = best);
                most = most.max(best);
            })?;
            if !is_bounded {
                return Ok(None);
            }
        }
        Ok(Some(most))
    }
}
