//! The state diagram and the precedence graph.

use std::collections::BTreeSet;

use super::values::setting;
use super::{states, steps};
use crate::report::{Diagram, Edge, Node, NodeKind};
use cobegin_check::machine::{Event, Facts, Machine};
use cobegin_check::model::{ActorId, GroupId, Model, NodeId, Op, SectionId, is_observer};
use cobegin_check::search::Search;
use cobegin_check::tables::{Id, Map};

/// The most nodes that can be read in one picture.
const MOST: usize = 80;

fn too_large(what: &str, count: usize) -> String {
    format!(
        "It would have {count} {what}, and more than {MOST} cannot be read. Try smaller parameters \
         with -D, or --grain statement."
    )
}

pub fn state_diagram(machine: &mut Machine<'_>, search: &Search) -> Result<Diagram, String> {
    if search.store.len() > MOST {
        return Err(too_large("states", search.store.len()));
    }
    if search.limit.is_some() || search.graph.is_empty() {
        return Err("The check did not keep all the states' edges.".to_owned());
    }
    if search.reduced.is_any() {
        return Err("The check has left states out; use --reduce off.".to_owned());
    }
    let mut diagram = Diagram::default();
    for id in search.graph.states() {
        let state = search.store.get(id);
        let Ok((facts, successors)) = machine.expand::<true>(state) else {
            return Err("The check has reached a limit.".to_owned());
        };
        let lines = lines(machine, state);
        let kind = kind(facts, facts.can_move(successors.moves.len()));
        diagram.nodes.push(Node { lines, kind });
        for (edge, traced) in search.graph.out(id).iter().zip(&successors.traces) {
            let step = &steps::tell(&machine.model, state, &traced.events)[0];
            let what = step.effects.first().unwrap_or(&step.action);
            let label = format!("{}: {what}", step.process);
            diagram.edges.push(Edge {
                from: id.index(),
                to: edge.to.index(),
                label,
            });
        }
    }
    Ok(diagram)
}

/// Each process's next step, and the variables.
fn lines(machine: &Machine<'_>, state: &[u64]) -> Vec<String> {
    let model = &machine.model;
    let mut lines = Vec::new();
    for &actor in model.actors.processes() {
        if let Some(node) = model.node_of(state, actor)
            && let Some(step) = next_step(model, node)
        {
            lines.push(format!("{}: {step}", model.name(actor)));
        }
    }
    for (name, value) in states::values(machine, state) {
        lines.push(format!("{name} = {value}"));
    }
    lines
}

/// Its line and its first access, unless the process only waits for its children.
fn next_step(model: &Model, node: NodeId) -> Option<String> {
    let access = match model.nodes[node].op {
        Op::Join(_) => return None,
        Op::Done => return Some("ended".to_owned()),
        op if let Some(cell) = op.loaded() => format!("read {}", model.cells[cell].name),
        Op::Store(cell, _, value) => format!("write {}", setting(model, cell, value)),
        Op::Edit(cell) => format!("write a part of {}", model.cells[cell].name),
        _ => String::new(),
    };
    let is_inside = model.sections.at(node).is_inside(SectionId::UNNAMED);
    let inside = if is_inside { " (critical)" } else { "" };
    Some(format!("{} {access}{inside}", model.place_of(node).line))
}

fn kind(facts: Facts, can_move: bool) -> NodeKind {
    if facts.is_cut {
        NodeKind::Cut
    } else if facts.is_bad(can_move) {
        NodeKind::Bad
    } else if facts.is_finished {
        NodeKind::End
    } else {
        NodeKind::Plain
    }
}

/// The stretches of each process between its starts and joins, in one history.
pub fn precedence(model: &Model, events: &[Event]) -> Result<Diagram, String> {
    let mut drawing = Drawing {
        model,
        diagram: Diagram::default(),
        threads: Map::default(),
        started_after: Map::default(),
    };
    for &event in events {
        match event {
            Event::Step(node) => drawing.step(node),
            Event::Spawn(parent, group) => drawing.spawn(parent, group),
            Event::Join(parent, group) => drawing.join(parent, group),
            _ => {}
        }
    }
    match drawing.diagram.nodes.len() {
        0 => Err("The program starts no process and takes no step.".to_owned()),
        count if count > MOST => Err(too_large("nodes", count)),
        _ => Ok(drawing.diagram),
    }
}

/// How far a process has been drawn.
#[derive(Default)]
struct Thread {
    /// The stretch that its steps are added to, if any.
    open: Option<usize>,
    /// The stretches that its next one must follow.
    after: BTreeSet<usize>,
}

impl Thread {
    /// Its open stretch, which is drawn if it has none.
    fn stretch(&mut self, diagram: &mut Diagram, name: &str) -> usize {
        if let Some(open) = self.open {
            return open;
        }
        let id = diagram.nodes.len();
        diagram.nodes.push(Node {
            lines: vec![name.to_owned()],
            kind: NodeKind::Plain,
        });
        for &from in &self.after {
            diagram.edges.push(Edge {
                from,
                to: id,
                label: String::new(),
            });
        }
        self.after = BTreeSet::from([id]);
        self.open = Some(id);
        id
    }
}

struct Drawing<'a> {
    model: &'a Model,
    diagram: Diagram,
    threads: Map<ActorId, Thread>,
    /// For each child, the stretches that its start follows.
    started_after: Map<ActorId, BTreeSet<usize>>,
}

fn processes(model: &Model, group: GroupId) -> impl Iterator<Item = ActorId> {
    model.groups[group]
        .actors()
        .filter(|&child| !is_observer(model.actors[child].role))
}

impl Drawing<'_> {
    fn step(&mut self, node: NodeId) {
        let actor = self.model.nodes[node].actor;
        let text = &self.model.place_of(node).text;
        let thread = self.threads.entry(actor).or_default();
        let stretch = thread.stretch(&mut self.diagram, self.model.name(actor));
        let lines = &mut self.diagram.nodes[stretch].lines;
        match lines.len() {
            _ if lines.contains(text) => {}
            0..4 => lines.push(text.clone()),
            4 => lines.push("...".to_owned()),
            _ => {}
        }
    }

    fn spawn(&mut self, parent: ActorId, group: GroupId) {
        for child in processes(self.model, group) {
            let parent = self.threads.entry(parent).or_default();
            parent.open = None;
            let after = parent.after.clone();
            self.started_after.insert(child, after.clone());
            self.threads.insert(child, Thread { open: None, after });
        }
    }

    fn join(&mut self, parent: ActorId, group: GroupId) {
        let mut after = self.threads.remove(&parent).unwrap_or_default().after;
        for child in processes(self.model, group) {
            let mut thread = self.threads.remove(&child).unwrap_or_default();
            let start = self.started_after.remove(&child).unwrap_or_default();
            // A child that has taken no step is drawn all the same.
            if thread.after == start {
                thread.stretch(&mut self.diagram, self.model.name(child));
            }
            after.retain(|stretch| !start.contains(stretch));
            after.extend(thread.after);
        }
        self.threads.insert(parent, Thread { open: None, after });
    }
}
