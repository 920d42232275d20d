//! When daemons may be ended: once the processes started with them have ended, and they can wait or
//! go round in circles for ever.
//!
//! That is a question about the graph of all daemons' steps from a state. They may be ended in a
//! strongly connected component that they can stay in fairly: each daemon that can move in all of
//! its states moves within it. So a daemon that spins does not end one that still has work to do,
//! and a component with no way out, such as one state in which all wait, always qualifies.

use cobegin_runtime::seam::Role;

use crate::graph::{Components, Edge, End, Graph};
use crate::input::limits::{Halt, Limit, MOST_WORK};
use crate::machine::{Machine, Miss, Mover, Successors};
use crate::model::{ActorId, GroupId};
use crate::search::store::StateId;
use crate::tables::intern::{Interner, Map};

#[derive(Default)]
pub struct Daemons {
    /// Whether a group's daemons may be ended in a state.
    known: Map<(GroupId, Vec<u64>), bool>,
    /// The groups whose steps are being explored.
    exploring: Vec<GroupId>,
    /// What stopped an exploration. After that, only daemons that wait are ended.
    pub limit: Option<Limit>,
    pub bytes: usize,
}

impl Daemons {
    /// Forgets all states, because they are packed anew.
    pub fn forget(&mut self) {
        self.known.clear();
        self.bytes = 0;
    }
}

/// A state without the zeros that widening adds.
fn trimmed(state: &[u64]) -> Vec<u64> {
    state[..state
        .iter()
        .rposition(|&word| word != 0)
        .map_or(0, |last| last + 1)]
        .to_vec()
}

/// Whether the daemons can stay in the component for ever, fairly to those that `is_own` accepts.
/// `is_member` accepts its states.
fn is_circle(
    graph: &Graph,
    members: &[StateId],
    is_member: impl Fn(StateId) -> bool,
    is_own: impl Fn(Mover) -> bool,
) -> bool {
    let can_move =
        |state: StateId, mover: Mover| graph.out(state).iter().any(|edge| edge.mover == mover);
    let inner = || {
        members
            .iter()
            .flat_map(|&state| graph.out(state))
            .filter(|edge| is_member(edge.to))
    };
    let is_fair_to = |mover: Mover| {
        inner().any(|edge| edge.mover == mover)
            || !members.iter().all(|&state| can_move(state, mover))
    };
    graph.ends[members[0] as usize] == End::Open
        && graph
            .out(members[0])
            .iter()
            .all(|edge| !is_own(edge.mover) || is_fair_to(edge.mover))
}

impl Machine<'_> {
    /// Whether the processes of a group have ended, except for daemons that may be ended.
    pub fn daemons_rest(&mut self, state: &[u64], group: GroupId) -> Result<bool, Miss> {
        let model = &self.model;
        let is_over = |child| {
            model.is_done(state, child) || model.actors[child as usize].role == Role::Daemon
        };
        if !model.groups[group as usize]
            .members
            .iter()
            .all(|member| is_over(member.0))
        {
            return Ok(false);
        }
        // A machine that only follows a schedule merges nothing, so it cannot see a circle.
        if self.options.is_none() {
            return Ok(true);
        }
        if self.daemons.exploring.contains(&group) {
            return Ok(false);
        }
        let daemons = self.daemons_of(group);
        if !daemons
            .iter()
            .any(|&daemon| self.model.actors[daemon as usize].last_loop.is_some())
        {
            // Only a `while`, `loop` or `do` comes back to a node, and none has been entered.
            return self.all_wait(state, &daemons);
        }
        let question = (group, trimmed(state));
        self.daemons
            .known
            .get(&question)
            .copied()
            .ok_or_else(|| Miss::Daemons(Box::new(question)))
    }

    /// The members of a group, and their descendants.
    fn daemons_of(&self, group: GroupId) -> Vec<ActorId> {
        let members = &self.model.groups[group as usize].members;
        let is_below = |&actor: &ActorId| {
            self.model
                .lineage(actor)
                .any(|above| members.iter().any(|member| member.0 == above))
        };
        self.model
            .processes
            .iter()
            .copied()
            .filter(is_below)
            .collect()
    }

    fn all_wait(&mut self, state: &[u64], daemons: &[ActorId]) -> Result<bool, Miss> {
        let mut successors = Successors::default();
        for &daemon in daemons {
            if let Some(node) = self.model.node_of(state, daemon) {
                self.steps_of::<false>(state, node, &mut successors)?;
            }
            if !successors.moves.is_empty() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Decides [`Machine::daemons_rest`] for a state, and for all that the daemons can reach from it.
    pub fn explore_daemons(&mut self, group: GroupId, first: Vec<u64>) -> Result<(), Halt> {
        self.daemons.exploring.push(group);
        let explored = self.daemon_graph(group, &first);
        self.daemons.exploring.pop();
        let (states, graph) = explored?;
        let all: Vec<StateId> = (0..graph.len() as StateId).collect();
        let own = self.daemons_of(group);
        let mut is_settled = vec![false; graph.len()];
        Components::new(&graph, self.program.alarm).each(
            &graph,
            &all,
            |_, _| true,
            |members| {
                // Each edge that leaves a component leads to one that has been visited.
                let rests = is_circle(
                    &graph,
                    members,
                    |state| !is_settled[state as usize],
                    |mover| own.contains(&self.owner(mover)),
                );
                for &state in members {
                    is_settled[state as usize] = true;
                    if graph.ends[state as usize] == End::Open || state == 0 {
                        self.daemons.bytes += 8 * states[state].len() + 64;
                        self.daemons
                            .known
                            .insert((group, states[state].clone()), rests);
                    }
                }
            },
        )?;
        Ok(())
    }

    fn daemon_graph(
        &mut self,
        group: GroupId,
        first: &[u64],
    ) -> Result<(Interner<Vec<u64>>, Graph), Halt> {
        let mut states = Interner::default();
        let mut graph = Graph::new();
        let first_work = self.model.work;
        states.id(first);
        while graph.len() < states.len() && (graph.len() == 0 || self.daemons.limit.is_none()) {
            let state: Vec<u64> = states[graph.len() as StateId].clone();
            if self.daemons.known.contains_key(&(group, state.clone())) {
                graph.add_state(0, End::Halted);
                continue;
            }
            let ((facts, successors), state) = self.complete(&state, |machine, state| {
                let mut successors = Successors::default();
                Ok((
                    machine.successors::<false>(state, &mut successors)?,
                    successors,
                ))
            })?;
            let is_daemon = |mover| self.model.is_daemon(self.owner(mover));
            let steps = successors
                .moves
                .iter()
                .zip(successors.words.chunks(state.len()));
            let edges: Vec<Edge> = steps
                .filter(|((mover, _), _)| is_daemon(*mover))
                .map(|(&(mover, _), next)| Edge {
                    to: states.id(&trimmed(next)),
                    mover,
                })
                .collect();
            graph.add_state(
                edges.len(),
                if facts.is_cut || facts.has_failed {
                    End::Halted
                } else {
                    End::Open
                },
            );
            edges.into_iter().for_each(|edge| graph.add_edge(edge, 0));
            self.daemons.limit = self
                .daemons
                .limit
                .or(self.daemon_limit(states.len(), self.model.work - first_work));
        }
        graph.close(states.len());
        if self.daemons.limit == Some(Limit::Work) {
            self.model.work = first_work;
        }
        Ok((states, graph))
    }

    /// Daemons may count for ever, so they get a budget of their own, and the search goes on without them.
    fn daemon_limit(&self, states: usize, work: u64) -> Option<Limit> {
        let options = self.options?;
        let bytes = states * (16 * self.model.layout.words() + 128)
            + self.model.bytes
            + self.model.symbols.bytes;
        if options.max_states.is_some_and(|most| states as u64 > most) {
            Some(Limit::States)
        } else if bytes as u64 > options.max_memory / 2 {
            Some(Limit::Memory)
        } else if options.max_states.is_none() && options.timeout.is_none() && work > MOST_WORK {
            Some(Limit::Work)
        } else {
            None
        }
    }
}
