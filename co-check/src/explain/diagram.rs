//! The state diagram and the precedence graph.

use std::collections::BTreeSet;

use cobegin_runtime::seam::Role;

use crate::machine::{Event, Machine};
use crate::model::ActorId;
use crate::report::Diagram;
use crate::search::Search;
use crate::search::store::StateId;
use crate::tables::intern::Map;

/// The most nodes that can be read in one picture.
const MOST: usize = 80;

fn too_large(what: &str, count: usize) -> String {
    format!(
        "It would have {count} {what}, and more than {MOST} cannot be read. Try smaller parameters with -D, or --grain statement."
    )
}

impl Machine<'_> {
    pub fn state_diagram(&mut self, search: &Search) -> Result<Diagram, String> {
        if search.store.len() > MOST {
            return Err(too_large("states", search.store.len()));
        }
        if search.limit.is_some() || search.graph.len() == 0 {
            return Err("The check did not keep all the states' edges.".to_owned());
        }
        let mut diagram = Diagram::default();
        for id in 0..search.store.len() {
            let state = search.store.get(id as StateId);
            let (facts, successors) = self
                .traced(state)
                .map_err(|_| "The check has reached a limit.".to_owned())?;
            let snapshot = self.snapshot(state);
            let positions = snapshot.positions.iter().map(|at| match at.line {
                0 => format!("{}: ended", at.process),
                line => format!(
                    "{}: {line} {}{}",
                    at.process,
                    at.access,
                    if at.inside { " (critical)" } else { "" }
                ),
            });
            let lines = positions
                .chain(
                    snapshot
                        .values
                        .iter()
                        .map(|(name, value)| format!("{name} = {value}")),
                )
                .collect();
            let is_bad = facts.has_failed
                || facts.breaks_invariant
                || facts.inside > 1
                || successors.moves.is_empty() && !facts.is_finished;
            diagram.nodes.push((
                lines,
                if facts.is_cut {
                    "cut"
                } else if is_bad {
                    "bad"
                } else if facts.is_finished {
                    "end"
                } else {
                    ""
                },
            ));
            for (edge, (_, events)) in search
                .graph
                .out(id as StateId)
                .iter()
                .zip(&successors.traces)
            {
                let step = self.steps(events, &mut Vec::new()).swap_remove(0);
                diagram.edges.push((
                    id,
                    edge.to as usize,
                    format!(
                        "{}: {}",
                        step.process,
                        step.effects.first().unwrap_or(&step.action)
                    ),
                ));
            }
        }
        Ok(diagram)
    }

    /// The stretches of each process between its starts and joins, in one history.
    pub fn precedence(&self, events: &[Event]) -> Result<Diagram, String> {
        let mut diagram = Diagram::default();
        // For each process: its open node, if any, and the nodes that its next one must follow.
        let mut now = Map::<ActorId, (Option<usize>, BTreeSet<usize>)>::default();
        let open = |diagram: &mut Diagram,
                    (node, before): &mut (Option<usize>, BTreeSet<usize>),
                    actor: ActorId| {
            *node.get_or_insert_with(|| {
                let id = diagram.nodes.len();
                diagram
                    .nodes
                    .push((vec![self.model.name(actor).to_owned()], ""));
                diagram.edges.extend(
                    std::mem::replace(before, BTreeSet::from([id]))
                        .into_iter()
                        .map(|from| (from, id, String::new())),
                );
                id
            })
        };
        let members = |group: u32| {
            self.model.groups[group as usize]
                .members
                .iter()
                .map(|member| member.0)
                .filter(|&child| {
                    !matches!(
                        self.model.actors[child as usize].role,
                        Role::Invariant | Role::Bound
                    )
                })
        };
        let mut started = Map::<ActorId, BTreeSet<usize>>::default();
        for &event in events {
            match event {
                Event::Step(node) => {
                    let (actor, text) = (
                        self.model.nodes[node as usize].actor,
                        &self.model.place_of(node).text,
                    );
                    let id = open(&mut diagram, now.entry(actor).or_default(), actor);
                    let lines = &mut diagram.nodes[id].0;
                    if !lines.contains(text) && lines.len() < 5 {
                        lines.push(if lines.len() == 4 {
                            "...".to_owned()
                        } else {
                            text.clone()
                        });
                    }
                }
                Event::Spawn(parent, group) => {
                    for child in members(group) {
                        let own = now.entry(parent).or_default();
                        own.0 = None;
                        let before = own.1.clone();
                        started.insert(child, before.clone());
                        now.insert(child, (None, before));
                    }
                }
                Event::Join(parent, group) => {
                    let mut before = now.remove(&parent).unwrap_or_default().1;
                    for child in members(group) {
                        let mut own = now.remove(&child).unwrap_or_default();
                        let start = started.remove(&child).unwrap_or_default();
                        if own.1 == start {
                            open(&mut diagram, &mut own, child);
                        }
                        before.retain(|node| !start.contains(node));
                        before.extend(own.1);
                    }
                    now.insert(parent, (None, before));
                }
                _ => {}
            }
        }
        match diagram.nodes.len() {
            0 => Err("The program starts no process and takes no step.".to_owned()),
            count if count > MOST => Err(too_large("nodes", count)),
            _ => Ok(diagram),
        }
    }
}
