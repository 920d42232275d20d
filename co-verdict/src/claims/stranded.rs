//! The clients that wait for an action and never get there.
//!
//! No history takes such a client to its action, so the states cannot say what it was waiting for.
//! Its automaton can: in other histories it has gone on from the same place.

use cobegin_check::analyse::survey::Prospects;
use cobegin_check::graph::StateId;
use cobegin_check::limits::Limit;
use cobegin_check::machine::Machine;
use cobegin_check::model::{ActorId, DeedId, Model, NodeId};
use cobegin_check::search::Search;
use cobegin_check::tables::{IdVec, Map, Set};

use super::cast::Role;

pub struct Stranded {
    /// For each node, the states from which the process that stands there never moves again.
    states: Map<NodeId, Vec<StateId>>,
    before: IdVec<NodeId, Vec<NodeId>>,
}

impl Stranded {
    pub fn of(machine: &Machine<'_>, search: &Search) -> Result<Stranded, Limit> {
        let (model, alarm) = (&machine.model, machine.program.alarm);
        let prospects = Prospects::of(model, search, &[], alarm)?;
        let mut states = Map::<NodeId, Vec<StateId>>::default();
        for state in search
            .states()
            .filter(|&state| !prospects.may_be_cut(state))
        {
            alarm.check()?;
            let idle = prospects
                .idle(model, search, state)
                .into_iter()
                .filter(|&actor| !model.actors.is_daemon(actor));
            for node in idle.filter_map(|actor| model.node_of(search.store.get(state), actor)) {
                states.entry(node).or_default().push(state);
            }
        }
        let mut before = IdVec::filled(Vec::new(), model.nodes.len());
        for &link in model.nodes.links().iter().filter(|_| !states.is_empty()) {
            before[model.nodes.target(link)].push(link.node);
        }
        Ok(Stranded { states, before })
    }

    /// The states in which a client is stuck on its way to a deed of its own.
    pub fn on_way_to(
        &self,
        model: &Model,
        roles: &[Role],
        client: ActorId,
        deed: DeedId,
    ) -> Vec<StateId> {
        if self.states.is_empty() {
            return Vec::new();
        }
        let doing = |node| &model.sections.at(node).doing;
        let is_held = |node| {
            doing(node).is_away()
                || doing(node)
                    .inside
                    .iter()
                    .any(|&inner| roles.iter().any(|role| role.has(model, inner)))
        };
        let mut way = Set::default();
        let lead_to = |way: &mut Set<NodeId>, mut todo: Vec<NodeId>| {
            while let Some(node) = todo.pop() {
                todo.extend(
                    self.before[node]
                        .iter()
                        .filter(|&&earlier| !is_held(earlier) && way.insert(earlier)),
                );
            }
        };
        let own = model.actors[client].nodes.iter().copied();
        lead_to(
            &mut way,
            own.clone()
                .filter(|&node| doing(node).inside.contains(&deed))
                .collect(),
        );

        // With these values of its locals it may never have got past a place that is on the way.
        let places: Set<_> = way.iter().map(|&node| model.nodes[node].place).collect();
        let is_alike = |node: &NodeId| {
            self.states.contains_key(node)
                && places.contains(&model.nodes[*node].place)
                && is_dead_end(model, *node)
        };
        let alike = Vec::from_iter(own.filter(is_alike));
        way.extend(&alike);
        lead_to(&mut way, alike);
        way.iter()
            .filter_map(|node| self.states.get(node))
            .flatten()
            .copied()
            .collect()
    }
}

/// Whether the step that starts at a node has never been taken.
fn is_dead_end(model: &Model, node: NodeId) -> bool {
    let mut todo = vec![node];
    while let Some(node) = todo.pop() {
        for (_, next) in model.nodes[node].next.iter() {
            if model.nodes[next].starts_step() || next < node {
                return false;
            }
            todo.push(next);
        }
    }
    true
}
