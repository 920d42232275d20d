//! The states in which all has come to rest, and who waits in them.
//!
//! Nobody marks where a process arrives, and two newcomers may fairly race for a right answer's
//! mutex. So order is judged as from outside. *Hold* each client that is away and each process in
//! an action, and let the others run. A state is *settled* if they can then only stay blocked or go
//! round in circles: it lies in a bottom component of the steps that are left. A state that a bound
//! or a limit has cut off is not, since anything might follow it.
//!
//! A client *waits* for an action if some history takes it there before it arrives again or comes
//! to another action. So does one that is stuck for ever on its way there.

use cobegin_check::graph::{Components, Edge, End, Graph, Mover, MoverKind, StateId};
use cobegin_check::limits::{Alarm, Limit};
use cobegin_check::machine::Machine;
use cobegin_check::model::{ActorId, DeedId, Flags, Model, Node, NodeId};
use cobegin_check::search::Search;
use cobegin_check::tables::{Id, IdVec, Map};

use super::cast::Role;
use super::stranded::Stranded;

/// Who is held still.
pub enum Hold<'a> {
    /// Those in these actions, and their clients while they are away.
    Roles(&'a [Role]),
    /// All who work, rest or are away.
    All,
}

/// Where processes are held.
pub struct Held(IdVec<NodeId, bool>);

impl Held {
    pub fn of(model: &Model, hold: &Hold<'_>) -> Held {
        let is_held = |(id, node): (NodeId, &Node)| {
            let doing = &model.sections.at(id).doing;
            match hold {
                Hold::All => {
                    doing.is_away() || !doing.inside.is_empty() || node.flags.has(Flags::MAY_REST)
                }
                Hold::Roles(roles) => roles.iter().any(|role| {
                    doing.is_away() && role.clients.contains(&node.actor)
                        || doing.inside.iter().any(|&deed| role.has(model, deed))
                }),
            }
        };
        Held(model.nodes.with_ids().map(is_held).collect())
    }

    /// Whether a step is left. A wake-up without a signal need never come, and so is not.
    pub fn lets(&self, model: &Model, search: &Search, from: StateId, edge: Edge) -> bool {
        match edge.mover.kind() {
            MoverKind::Process(actor) => model
                .node_of(search.store.get(from), actor)
                .is_some_and(|node| !self.0[node]),
            MoverKind::Memory(_) => true,
            MoverKind::Spurious(_) => false,
        }
    }

    /// Visits each bottom component of the steps that are left.
    pub fn rests(
        &self,
        machine: &Machine<'_>,
        search: &Search,
        mut visit: impl FnMut(&[StateId]) -> Result<(), Limit>,
    ) -> Result<(), Limit> {
        let graph = &search.graph;
        let lets = |from, edge| self.lets(&machine.model, search, from, edge);
        let all = Vec::from_iter(graph.states());
        Components::new(graph, machine.program.alarm).each_with_reach(
            &all,
            lets,
            |members, reach| {
                let stays = |&state: &StateId| {
                    let mut edges = graph.out(state).iter();
                    graph.end(state) != End::Halted
                        && edges.all(|&edge| reach.is_inside(edge) || !lets(state, edge))
                };
                if members.iter().all(stays) {
                    visit(members)
                } else {
                    Ok(())
                }
            },
        )
    }
}

/// A client's way to one deed.
pub struct Wish {
    pub client: ActorId,
    pub deed: DeedId,
    /// The states in which it waits for that.
    pub is_open: IdVec<StateId, bool>,
}

pub struct Settled {
    pub is_settled: IdVec<StateId, bool>,
    pub wishes: Vec<Wish>,
    pub roles: Vec<Role>,
}

/// The steps into each state.
struct Inward {
    starts: Vec<u32>,
    steps: Vec<(StateId, Mover)>,
}

impl Inward {
    fn of(graph: &Graph, alarm: &Alarm<'_>) -> Result<Inward, Limit> {
        alarm.check_bytes(2 * graph.bytes())?;
        let mut starts = vec![0; graph.len() + 1];
        for edge in graph.edges() {
            starts[edge.to.index()] += 1;
        }
        for index in 1..starts.len() {
            starts[index] += starts[index - 1];
        }
        let mut steps =
            vec![(StateId::INITIAL, Mover::process(ActorId::MAIN)); graph.edges().len()];
        for from in graph.states() {
            alarm.check()?;
            for edge in graph.out(from) {
                starts[edge.to.index()] -= 1;
                steps[starts[edge.to.index()] as usize] = (from, edge.mover);
            }
        }
        Ok(Inward { starts, steps })
    }

    fn steps_to(&self, state: StateId) -> &[(StateId, Mover)] {
        &self.steps[self.starts[state.index()] as usize..self.starts[state.index() + 1] as usize]
    }
}

impl Settled {
    /// Only the wishes for the first `wanted` of the actions are worked out.
    pub fn of(
        machine: &Machine<'_>,
        search: &Search,
        roles: Vec<Role>,
        wanted: usize,
    ) -> Result<Settled, Limit> {
        let (model, alarm, graph) = (&machine.model, machine.program.alarm, &search.graph);
        let mut is_settled = IdVec::filled(false, graph.len());
        Held::of(model, &Hold::Roles(&roles)).rests(machine, search, |members| {
            members.iter().for_each(|&state| is_settled[state] = true);
            Ok(())
        })?;

        // The states in which each client is in each deed, and those in which it is in any.
        let mut goals = Map::<(ActorId, DeedId), Vec<StateId>>::default();
        let mut is_in = IdVec::<ActorId, IdVec<StateId, bool>>::default();
        for state in graph.states() {
            alarm.check()?;
            for (position, role) in roles.iter().enumerate() {
                for (client, deed) in role.served(model, search.store.get(state)) {
                    *is_in.get_or_default(client).get_or_default(state) = true;
                    if position < wanted {
                        goals.entry((client, deed)).or_default().push(state);
                    }
                }
            }
        }
        let mut goals = Vec::from_iter(goals);
        goals.sort_unstable_by_key(|&(wish, _)| wish);
        alarm.check_bytes(search.bytes(machine) + goals.len() * graph.len())?;

        let inward = Inward::of(graph, alarm)?;
        let stranded = Stranded::of(machine, search)?;
        let mut wishes = Vec::new();
        for ((client, deed), mut todo) in goals {
            let mut is_open = IdVec::filled(false, graph.len());
            for state in stranded.on_way_to(model, &roles, client, deed) {
                is_open[state] = true;
                todo.push(state);
            }
            while let Some(state) = todo.pop() {
                alarm.check()?;
                for &(from, mover) in inward.steps_to(state) {
                    let arrives = || {
                        mover == Mover::process(client)
                            && model.doing(search.store.get(from), client).is_away()
                    };
                    if !is_open[from] && is_in[client].get(from) != Some(&true) && !arrives() {
                        is_open[from] = true;
                        todo.push(from);
                    }
                }
            }
            wishes.push(Wish {
                client,
                deed,
                is_open,
            });
        }
        Ok(Settled {
            is_settled,
            wishes,
            roles,
        })
    }

    /// What each client waits for in a state.
    pub fn open(&self, state: StateId) -> impl Iterator<Item = &Wish> {
        self.wishes.iter().filter(move |wish| wish.is_open[state])
    }

    /// Whether a client waits for this action.
    pub fn waits(&self, model: &Model, state: StateId, client: ActorId, role: &Role) -> bool {
        self.open(state)
            .any(|wish| wish.client == client && role.has(model, wish.deed))
    }
}
