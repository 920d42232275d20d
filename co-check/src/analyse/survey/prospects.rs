//! What can still happen from each state: whether the program can end, and who can move again.
//!
//! All states of a strongly connected component have the same prospects: those of its own edges,
//! and those of the components that they lead to, which are visited first. Where a bound or a limit
//! has cut a history short, anything may follow, so nothing is blamed on such a state.

use crate::graph::{Components, End, MoverKind, Renaming, StateId, Threads};
use crate::input::limits::{Alarm, Limit};
use crate::input::survey::Spot;
use crate::model::{ActorId, Model};
use crate::search::Search;
use crate::tables::{Id, IdVec};

/// A set of actors.
type Prospect = [u64];

fn includes(prospect: &Prospect, actor: ActorId) -> bool {
    prospect[actor.index() / 64] >> (actor.index() % 64) & 1 == 1
}

fn include(prospect: &mut Prospect, actor: ActorId) {
    prospect[actor.index() / 64] |= 1 << (actor.index() % 64);
}

/// Adds each actor that is in `other` under its name in `there`, by its name in `here`.
fn add(prospect: &mut Prospect, here: &Renaming, other: &Prospect, there: &Renaming) {
    if here.0.is_empty() && there.0.is_empty() {
        for (word, more) in prospect.iter_mut().zip(other) {
            *word |= more;
        }
        return;
    }
    for actor in ActorId::first(64 * other.len()) {
        if includes(other, there.actor(actor)) {
            include(prospect, here.actor(actor));
        }
    }
}

pub struct Prospects {
    /// For each state, who can move again.
    movers: Vec<u64>,
    width: usize,
    can_end: IdVec<StateId, bool>,
    /// Whether some history from there is cut short.
    may_be_cut: IdVec<StateId, bool>,
}

impl Prospects {
    /// A step that stays at one of `spins` does not count.
    pub fn of(
        model: &Model,
        search: &Search,
        spins: &[Spot],
        alarm: &Alarm<'_>,
    ) -> Result<Prospects, Limit> {
        let graph = &search.graph;
        let spin_of = |state: StateId, actor: ActorId| {
            spins.first()?;
            let place = model.place_of(model.node_of(search.store.get(state), actor)?);
            spins
                .iter()
                .position(|spot| spot.has(place.line, &place.text))
        };
        let width = model.actors.len().div_ceil(64);
        let mut prospects = Prospects {
            movers: vec![0; width * graph.len()],
            width,
            can_end: IdVec::filled(false, graph.len()),
            may_be_cut: IdVec::filled(false, graph.len()),
        };
        let mut is_settled = IdVec::<StateId, bool>::filled(false, graph.len());
        let mut stopped = Ok(());
        let mut all = vec![0; width];
        Components::of_all(graph, alarm, |members| {
            let threads =
                match Threads::of(graph, members[0], alarm, |_, edge| !is_settled[edge.to]) {
                    Ok(threads) => threads,
                    Err(limit) => return stopped = Err(limit),
                };
            all.fill(0);
            let mut can_end = false;
            let mut may_be_cut = false;
            for &state in members {
                can_end |= graph.end(state) != End::Open;
                may_be_cut |= graph.end(state) == End::Halted;
                let labels = threads.at(state);
                for (hop, edge) in graph.hops(state) {
                    let renaming = graph.renaming(hop);
                    can_end |= prospects.can_end[edge.to];
                    may_be_cut |= prospects.may_be_cut[edge.to];
                    add(&mut all, labels, prospects.at(edge.to), renaming);
                    if let MoverKind::Process(actor) = edge.mover.kind()
                        && spin_of(state, actor).is_none_or(|spin| {
                            spin_of(edge.to, renaming.actor(actor)) != Some(spin)
                        })
                    {
                        include(&mut all, labels.actor(actor));
                    }
                }
            }
            for &state in members {
                let own = &mut prospects.movers[state.index() * width..][..width];
                add(own, Renaming::NONE, &all, threads.at(state));
                prospects.can_end[state] = can_end;
                prospects.may_be_cut[state] = may_be_cut;
                is_settled[state] = true;
            }
        })?;
        stopped.map(|()| prospects)
    }

    fn at(&self, state: StateId) -> &Prospect {
        &self.movers[state.index() * self.width..][..self.width]
    }

    pub fn can_end(&self, state: StateId) -> bool {
        self.can_end[state]
    }

    pub fn may_be_cut(&self, state: StateId) -> bool {
        self.may_be_cut[state]
    }

    /// The processes that have a step before them, and take it in no history that is known.
    pub fn idle(&self, model: &Model, search: &Search, id: StateId) -> Vec<ActorId> {
        let state = search.store.get(id);
        let is_idle =
            |&actor: &ActorId| model.has_next_step(state, actor) && !includes(self.at(id), actor);
        model
            .actors
            .processes()
            .iter()
            .copied()
            .filter(is_idle)
            .collect()
    }

    /// The states in which some processes can never move again, while others go on for ever.
    pub fn stuck(
        &self,
        model: &Model,
        search: &Search,
    ) -> impl Iterator<Item = (StateId, Vec<ActorId>)> {
        search
            .graph
            .states()
            .filter(|&id| !self.can_end(id))
            .filter_map(|id| {
                let stuck = self.idle(model, search, id);
                (!stuck.is_empty()).then_some((id, stuck))
            })
    }
}
