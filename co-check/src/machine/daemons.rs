//! When daemons may be ended: once the processes started with them have ended, and they can wait or
//! go round in circles for ever.
//!
//! That is a question about the graph of all daemons' steps from a state. They may be ended in a
//! strongly connected component that they can stay in fairly: each daemon that can move in all of
//! its states moves within it. So a daemon that spins does not end one that still has work to do,
//! and a component with no way out, such as one state in which all wait, always qualifies.
//!
//! Say `A` spins until `x` is 1, and `B` has still to set it. `A` alone goes round a circle, but
//! `B` can move all the while and does not, so they are not ended there. Once `B` has stored and
//! both wait for more work, they are.

use cobegin_runtime::seam::Role;

use super::miss::{DaemonQuestion, Miss};
use super::{Machine, Successors};
use crate::graph::{Components, Edge, End, Graph, Mover, StateId};
use crate::input::limits::{Halt, Limit};
use crate::model::{ActorId, GroupId, Model, TextId};
use crate::tables::{Id, IdVec, Interner, Layout, Map, trimmed};

#[derive(Default)]
pub struct Daemons {
    answers: Map<DaemonQuestion, bool>,
    /// The groups whose steps are being explored.
    exploring: Vec<GroupId>,
    limit: Option<Limit>,
    bytes: usize,
}

impl Daemons {
    /// What stopped an exploration. After that, only daemons that wait are ended.
    pub fn limit(&self) -> Option<Limit> {
        self.limit
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// Packs the states anew. The answers must stay: after a limit, asking again may give others.
    pub fn repack(&mut self, old: &Layout, new: &Layout) {
        for (DaemonQuestion { group, state }, may_end) in std::mem::take(&mut self.answers) {
            let mut packed = vec![0; new.words()];
            old.translate(&state, new, &mut packed);
            let state = trimmed(&packed);
            self.answers
                .insert(DaemonQuestion { group, state }, may_end);
        }
    }
}

/// The members of a group, and their descendants.
fn processes_under(model: &Model, group: GroupId) -> Vec<ActorId> {
    let processes = model.actors.processes().iter().copied();
    processes
        .filter(|&actor| model.actors.is_under(actor, &model.groups[group]))
        .collect()
}

/// Whether the processes of a group have ended, except for daemons that may be ended.
pub fn may_end(machine: &mut Machine<'_>, state: &[u64], group: GroupId) -> Result<bool, Miss> {
    let model = &machine.model;
    let is_over = |child| model.is_done(state, child) || model.actors[child].role == Role::Daemon;
    if !model.groups[group].actors().all(is_over) {
        return Ok(false);
    }
    // A machine that only follows a schedule merges nothing, so it cannot see a circle.
    if machine.options.is_none() {
        return Ok(true);
    }
    if machine.daemons.exploring.contains(&group) {
        return Ok(false);
    }
    let daemons = processes_under(model, group);
    let has_looped = |&daemon: &ActorId| {
        let growth = machine.learner.growth(daemon);
        growth.is_some_and(|growth| growth.last_loop.is_some())
    };
    if !daemons.iter().any(has_looped) {
        // Only a `while`, `loop` or `do` comes back to a node, and none has been entered.
        return all_wait(machine, state, &daemons);
    }
    let question = DaemonQuestion {
        group,
        state: trimmed(state),
    };
    match machine.daemons.answers.get(&question) {
        Some(&answer) => Ok(answer),
        None => Err(Miss::Daemons(Box::new(question))),
    }
}

fn all_wait(machine: &mut Machine<'_>, state: &[u64], daemons: &[ActorId]) -> Result<bool, Miss> {
    let mut successors = Successors::default();
    for &daemon in daemons {
        if let Some(node) = machine.model.node_of(state, daemon) {
            machine.steps_of::<false>(state, node, &mut successors)?;
        }
        if !successors.moves.is_empty() {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Decides [`may_end`] for a state, and for all that the daemons can reach from it.
pub fn answer(machine: &mut Machine<'_>, question: DaemonQuestion) -> Result<(), Halt> {
    let group = question.group;
    machine.daemons.exploring.push(group);
    let explored = explore(machine, group, &question.state);
    machine.daemons.exploring.pop();
    let Explored { states, graph } = explored?;
    let own = processes_under(&machine.model, group);
    let mut is_settled = IdVec::<StateId, bool>::filled(false, graph.len());
    Components::of_all(&graph, machine.program.alarm, |members| {
        // Each edge that leaves a component leads to one that has been visited.
        let is_member = |state| !is_settled[state];
        let is_own = |mover| own.contains(&machine.owner(mover));
        let may_end = is_fair_circle(&graph, members, is_member, is_own);
        for &member in members {
            is_settled[member] = true;
            if graph.end(member) == End::Open || member == StateId::INITIAL {
                let state = states[member].clone();
                machine.daemons.bytes += 8 * state.len() + 64;
                machine
                    .daemons
                    .answers
                    .insert(DaemonQuestion { group, state }, may_end);
            }
        }
    })?;
    Ok(())
}

/// Whether the daemons can stay in the component for ever, fairly to those that `is_own` accepts.
/// `is_member` accepts its states.
fn is_fair_circle(
    graph: &Graph,
    members: &[StateId],
    is_member: impl Fn(StateId) -> bool,
    is_own: impl Fn(Mover) -> bool,
) -> bool {
    let is_neglected = |mover: Mover| {
        if mover.is_spurious() {
            return false;
        }
        let steps = |state| {
            graph
                .out(state)
                .iter()
                .filter(move |edge| edge.mover == mover)
        };
        let moves_within = |&state: &StateId| steps(state).any(|edge| is_member(edge.to));
        let can_move = |&state: &StateId| steps(state).next().is_some();
        !members.iter().any(moves_within) && members.iter().all(can_move)
    };
    // One that can move in all states can move in the first.
    let mut movers = graph.out(members[0]).iter().map(|edge| edge.mover);
    graph.end(members[0]) == End::Open && !movers.any(|mover| is_own(mover) && is_neglected(mover))
}

/// The states that daemons alone can reach from the first.
struct Explored {
    states: Interner<StateId, Vec<u64>>,
    graph: Graph,
}

fn explore(machine: &mut Machine<'_>, group: GroupId, first: &[u64]) -> Result<Explored, Halt> {
    let mut states = Interner::<StateId, Vec<u64>>::default();
    let mut graph = Graph::new();
    let first_work = machine.work();
    states.id(first);
    while graph.len() < states.len() && (graph.is_empty() || machine.daemons.limit.is_none()) {
        let state = states[StateId::from_index(graph.len())].clone();
        let question = DaemonQuestion { group, state };
        if machine.daemons.answers.contains_key(&question) {
            graph.add_state(0, End::Halted);
            continue;
        }
        let (facts, successors) = machine.expand::<false>(&question.state)?;
        let nexts = successors.words.chunks(machine.model.layout.words());
        let mut edges = Vec::new();
        for (step, next) in successors.moves.iter().zip(nexts) {
            if machine.model.actors.is_daemon(machine.owner(step.mover)) {
                let to = states.id(&trimmed(next));
                edges.push(Edge {
                    to,
                    mover: step.mover,
                });
            }
        }
        let end = if facts.is_halted() {
            End::Halted
        } else {
            End::Open
        };
        graph.add_state(edges.len(), end);
        for edge in edges {
            graph.add_edge(edge, TextId::EMPTY);
        }
        if machine.daemons.limit.is_none() {
            machine.daemons.limit =
                spent_budget(machine, states.len(), machine.work() - first_work);
        }
    }
    graph.close(states.len());
    if machine.daemons.limit == Some(Limit::Work) {
        machine.forgiven += machine.work() - first_work;
    }
    Ok(Explored { states, graph })
}

/// Daemons may count for ever, so they get a budget of their own, and the search goes on without
/// them.
fn spent_budget(machine: &Machine<'_>, states: usize, work: u64) -> Option<Limit> {
    let options = machine.options?;
    let bytes = states * (16 * machine.model.layout.words() + 128) + machine.learned_bytes();
    if !options.allows_states(states) {
        Some(Limit::States)
    } else if bytes as u64 > options.max_memory / 2 {
        Some(Limit::Memory)
    } else if !options.allows_work(work) {
        Some(Limit::Work)
    } else {
        None
    }
}
