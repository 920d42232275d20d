//! What can still happen from each state: whether the program can end, and who can move again.
//!
//! All states of a strongly connected component have the same prospects: those of its own edges,
//! and those of the components that they lead to, which are visited first. Where a bound or a limit
//! has cut a history short, anything may follow, so nothing is blamed on such a state.

use crate::graph::{Components, End, MoverKind, StateId};
use crate::input::limits::{Alarm, Limit};
use crate::input::survey::Spot;
use crate::model::{ActorId, Model, Op};
use crate::search::Search;
use crate::tables::{Id, IdVec};

/// A bit for the program's end, and one for each of the first actors.
#[derive(Clone, Copy, Default, PartialEq)]
struct Prospect(u64);

impl Prospect {
    const END: Prospect = Prospect(1);
    const ANYTHING: Prospect = Prospect(u64::MAX);

    /// A step of this actor. Those past the last bit have none, and are never blamed.
    fn step_of(actor: ActorId) -> Option<Prospect> {
        2_u64
            .checked_shl(actor.raw())
            .filter(|&bit| bit != 0)
            .map(Prospect)
    }

    fn includes(self, other: Prospect) -> bool {
        self.0 & other.0 == other.0
    }
}

pub struct Prospects(IdVec<StateId, Prospect>);

impl Prospects {
    /// A step that stays at one of `spins` does not count.
    pub fn of(
        model: &Model,
        search: &Search,
        spins: &[Spot],
        alarm: &Alarm,
    ) -> Result<Prospects, Limit> {
        let graph = &search.graph;
        let spin_of = |state: StateId, actor: ActorId| {
            spins.first()?;
            let place = model.place_of(model.node_of(search.store.get(state), actor)?);
            spins.iter().position(|spot| {
                spot.line == place.line
                    && spot.text.as_ref().is_none_or(|text| *text == *place.text)
            })
        };
        let mut prospects = IdVec::filled(Prospect::default(), graph.len());
        Components::of_all(graph, alarm, |members| {
            let mut all = 0;
            for &state in members {
                all |= match graph.end(state) {
                    End::Open => 0,
                    End::Finished | End::Halted => Prospect::ANYTHING.0,
                };
                for edge in graph.out(state) {
                    let later: Prospect = prospects[edge.to];
                    all |= later.0;
                    if let MoverKind::Process(actor) = edge.mover.kind()
                        && spin_of(state, actor)
                            .is_none_or(|spin| spin_of(edge.to, actor) != Some(spin))
                    {
                        all |= Prospect::step_of(actor).map_or(0, |step| step.0);
                    }
                }
            }
            for &state in members {
                prospects[state] = Prospect(all);
            }
        })?;
        Ok(Prospects(prospects))
    }

    pub fn can_end(&self, state: StateId) -> bool {
        self.0[state].includes(Prospect::END)
    }

    /// The nearest state in which some processes can never move again, while others go on for ever.
    pub fn stuck(&self, model: &Model, search: &Search) -> Option<(StateId, Vec<ActorId>)> {
        search.states().find_map(|id| {
            let state = search.store.get(id);
            let is_stuck = |&actor: &ActorId| {
                let has_step = model
                    .standing(state, actor)
                    .is_some_and(|node| !matches!(node.op, Op::Done | Op::Join(_)));
                has_step && Prospect::step_of(actor).is_some_and(|step| !self.0[id].includes(step))
            };
            let processes = model.actors.processes().iter().copied();
            let stuck: Vec<ActorId> = processes.filter(is_stuck).collect();
            (!stuck.is_empty()).then_some((id, stuck))
        })
    }
}

/// A state in which daemons are ended.
pub struct Dismissal {
    pub state: StateId,
    /// Whether nothing else can happen there.
    pub are_blocked: bool,
}

pub fn dismissals(model: &Model, search: &Search) -> Vec<Dismissal> {
    let mut found = Vec::new();
    for state in search.states() {
        let words = search.store.get(state);
        let mut movers = Vec::new();
        for edge in search.graph.out(state) {
            if let MoverKind::Process(actor) = edge.mover.kind() {
                movers.extend(model.standing(words, actor));
            }
        }
        if movers.iter().any(|node| matches!(node.op, Op::Join(_))) {
            let are_blocked = movers.len() == 1;
            found.push(Dismissal { state, are_blocked });
        }
    }
    found
}
