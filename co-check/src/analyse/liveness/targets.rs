//! Which sections a process is trying to enter, in a program that has several.
//!
//! Learning says only that a process is trying. Its automaton says for what: the sections that it
//! can enter next from a node. So at the top of `if (B) critical(a); else critical(b);` it is
//! trying for both, and to enter either ends its attempt.
//!
//! One kind of entry does not. In `while (not got) critical(table) { ... } critical(printer);` a
//! process can enter `table` for ever and starve for `printer`. Such a *retry* is a strongly
//! connected part of the automaton in which a section lies ahead all the way round, even at each
//! entry. All through it the process waits for what it can enter on leaving.

use std::collections::BTreeSet;

use crate::graph::{Components, Edge, End, Graph, Mover, StateId};
use crate::input::limits::{Alarm, Limit};
use crate::model::{Flags, Model, NodeId, SectionId, TextId};
use crate::tables::{Id, IdVec};

/// What lies ahead of the nodes of one component.
#[derive(Default)]
pub struct Targets {
    /// The sections that can be entered next. It is empty if no history gets in from here.
    pub next: BTreeSet<SectionId>,
    /// Those that are entered within the component, which is then a retry.
    pub retried: BTreeSet<SectionId>,
    /// Those that can be entered next on leaving it.
    pub beyond: BTreeSet<SectionId>,
    /// Whether the attempt can end without an entry, as at a `noncritical`.
    pub can_give_up: bool,
}

/// The [`Targets`] of every node.
pub struct AllTargets {
    components: Vec<Targets>,
    positions: IdVec<NodeId, Option<usize>>,
}

/// The sections that a process has just entered when it stands at the node.
fn entered(model: &Model, node: NodeId) -> impl Iterator<Item = SectionId> {
    let stays = model.sections.at(node).entered.iter();
    let stands_there = model.nodes[node].starts_step();
    stays.filter(move |_| stands_there).map(|stay| stay.section)
}

/// Whether a process that comes to the node is still on the way that it was on.
fn goes_on(model: &Model, id: NodeId) -> bool {
    let node = &model.nodes[id];
    let presence = model.sections.at(id);
    let has_section_ahead = node.flags.has(Flags::TRYING) || presence.is_followed;
    let has_ended = presence.has_arrived || node.flags.has(Flags::MAY_REST);
    !node.starts_step() || has_section_ahead && !has_ended
}

/// The automata as a graph whose states are nodes, with the edges along which a process goes on.
fn ways(model: &Model) -> Graph {
    let mut graph = Graph::new();
    for node in model.nodes.iter() {
        let successors = node.next.iter().map(|(_, next)| next);
        let successors: Vec<NodeId> = successors.filter(|&next| goes_on(model, next)).collect();
        graph.add_state(successors.len(), End::Open);
        for next in successors {
            let edge = Edge {
                to: StateId::from_raw(next.raw()),
                mover: Mover::process(node.actor),
            };
            graph.add_edge(edge, TextId::EMPTY);
        }
    }
    graph
}

impl AllTargets {
    pub fn of(model: &Model, alarm: &Alarm<'_>) -> Result<AllTargets, Limit> {
        let mut all = AllTargets {
            components: Vec::new(),
            positions: IdVec::filled(None, model.nodes.len()),
        };
        Components::of_all(&ways(model), alarm, |members| {
            let members = members.iter().map(|state| NodeId::from_raw(state.raw()));
            all.add(model, &members.collect::<Vec<_>>());
        })?;
        Ok(all)
    }

    /// Adds a component, after all that it leads to.
    fn add(&mut self, model: &Model, members: &[NodeId]) {
        let own = Some(self.components.len());
        for &member in members {
            self.positions[member] = own;
        }
        let mut targets = Targets::default();
        for &member in members {
            for (_, next) in model.nodes[member].next.iter() {
                let goes_on = goes_on(model, next);
                if goes_on && self.positions[next] == own {
                    targets.retried.extend(entered(model, next));
                } else if entered(model, next).next().is_some() {
                    targets.beyond.extend(entered(model, next));
                } else if goes_on {
                    targets.beyond.extend(&self.at(next).next);
                    targets.can_give_up |= self.at(next).can_give_up;
                } else {
                    targets.can_give_up = true;
                }
            }
        }
        targets.next = &targets.retried | &targets.beyond;
        self.components.push(targets);
    }

    pub fn at(&self, node: NodeId) -> &Targets {
        let position = self.positions[node].expect("a component follows those that it leads to");
        &self.components[position]
    }
}
