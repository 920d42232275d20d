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

/// The automata, backwards.
pub struct Ways(IdVec<NodeId, Vec<NodeId>>);

impl Ways {
    pub fn of(model: &Model) -> Ways {
        let mut before = IdVec::filled(Vec::new(), model.nodes.len());
        for &link in model.nodes.links() {
            before[model.nodes.target(link)].push(link.node);
        }
        Ways(before)
    }

    /// The nodes from which a client has gone on to such a deed, without arriving and without being
    /// in one of the actions.
    pub fn to(
        &self,
        model: &Model,
        roles: &[Role],
        client: ActorId,
        is_meant: impl Fn(DeedId) -> bool,
    ) -> Set<NodeId> {
        let is_in = |node: &NodeId| {
            model
                .sections
                .at(*node)
                .doing
                .inside
                .iter()
                .any(|&deed| is_meant(deed))
        };
        let mut way = Set::default();
        self.extend(
            model,
            roles,
            &mut way,
            model.actors[client]
                .nodes
                .iter()
                .copied()
                .filter(is_in)
                .collect(),
        );
        way
    }

    fn extend(&self, model: &Model, roles: &[Role], way: &mut Set<NodeId>, mut todo: Vec<NodeId>) {
        let is_held = |node| {
            let doing = &model.sections.at(node).doing;
            doing.is_away()
                || doing
                    .inside
                    .iter()
                    .any(|&deed| roles.iter().any(|role| role.has(model, deed)))
        };
        while let Some(node) = todo.pop() {
            todo.extend(
                self.0[node]
                    .iter()
                    .filter(|&&earlier| !is_held(earlier) && way.insert(earlier)),
            );
        }
    }
}

pub struct Stranded {
    /// For each node, the states from which the process that stands there never moves again.
    states: Map<NodeId, Vec<StateId>>,
    ways: Ways,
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
        Ok(Stranded {
            states,
            ways: Ways::of(model),
        })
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
        let mut way = self.ways.to(model, roles, client, |inner| inner == deed);
        let own = model.actors[client].nodes.iter().copied();

        // With these values of its locals it may never have got past a place that is on the way.
        let places: Set<_> = way.iter().map(|&node| model.nodes[node].place).collect();
        let is_alike = |node: &NodeId| {
            self.states.contains_key(node)
                && places.contains(&model.nodes[*node].place)
                && is_dead_end(model, *node)
        };
        let alike = Vec::from_iter(own.filter(is_alike));
        way.extend(&alike);
        self.ways.extend(model, roles, &mut way, alike);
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
