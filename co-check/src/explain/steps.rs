//! Puts the events of one move into words.

use cobegin_runtime::seam::{Exposure, Kind};

use super::list;
use super::states::{setting, value_text};
use crate::machine::{Event, Source};
use crate::model::{ActorId, CellId, Flags, Model, Node, NodeId, Op};
use crate::report::Step;

/// One move in words.
#[derive(Default)]
pub struct Told {
    /// Its own step, and those of the processes that it wakes.
    pub steps: Vec<Step>,
    /// What identifies it in a history: who moved, and the values that they read and wrote.
    pub signature: Vec<String>,
}

impl Told {
    fn add_effect(&mut self, effect: String) {
        if let Some(step) = self.steps.last_mut()
            && step.effects.last() != Some(&effect)
        {
            step.effects.push(effect);
        }
    }

    fn add_memory_step(&mut self, model: &Model, actor: ActorId, action: String) {
        self.steps.push(Step {
            process: model.name(actor).to_owned(),
            action,
            ..Step::default()
        });
    }
}

pub fn tell(model: &Model, events: &[Event]) -> Told {
    let mut told = Told::default();
    // The node at which the step under way has started.
    let mut current: Option<&Node> = None;
    for &event in events {
        let shows = |cell| current.is_some_and(|start| is_shown(model, start, cell));
        match event {
            Event::Step(id) => {
                let node = &model.nodes[id];
                current = Some(node);
                told.steps.push(opening(model, id));
                if node.op != Op::Begin(Kind::Resume) {
                    told.signature.push(model.name(node.actor).to_owned());
                }
            }
            Event::Flush(actor, cell, value) => {
                let action = format!("{} reaches memory", setting(model, cell, value));
                told.add_memory_step(model, actor, action);
            }
            Event::Refresh(actor, cell, value) => {
                let action = format!("now sees {}", setting(model, cell, value));
                told.add_memory_step(model, actor, action);
            }
            Event::Read(cell, value, source) if shows(cell) => {
                told.signature.push(value_text(model, cell, value));
                let setting = setting(model, cell, value);
                told.add_effect(match source {
                    Source::Memory => format!("reads {setting}"),
                    Source::Buffer => format!("reads {setting} from its own buffer"),
                    Source::Stale => format!("reads {setting} (stale)"),
                });
            }
            Event::Write(cell, value, source) if shows(cell) => {
                told.signature.push(value_text(model, cell, value));
                let setting = setting(model, cell, value);
                told.add_effect(match source {
                    Source::Buffer => format!("puts {setting} in its buffer"),
                    Source::Memory | Source::Stale => format!("writes {setting}"),
                });
            }
            Event::Print(text) => {
                let text = &model.texts[text];
                if let Some(step) = told.steps.last_mut() {
                    step.output.push_str(text);
                }
                told.add_effect(format!("prints {:?}", text.trim_end_matches('\n')));
            }
            Event::WokeSpuriously => {
                if let Some(step) = told.steps.last_mut() {
                    step.effects = vec!["wakes without a signal".to_owned()];
                }
            }
            Event::Chose { branch } => told.add_effect(format!("takes choice {}", branch + 1)),
            Event::Fail(node) => told.add_effect(format!("panics: {}", panic_message(model, node))),
            Event::Arrive(id) => {
                let node = &model.nodes[id];
                if current.is_some_and(|start| start.actor == node.actor)
                    && let Some(effect) = arrival(model, id)
                {
                    told.add_effect(effect);
                }
            }
            _ => {}
        }
    }
    told
}

/// Whether the step that starts at this node shows its accesses to the cell. The insides of a
/// blocking construct are hidden, except for the variables of a monitor or region.
fn is_shown(model: &Model, start: &Node, cell: CellId) -> bool {
    let cell = &model.cells[cell];
    let is_construct = matches!(
        start.op,
        Op::Begin(Kind::Operation | Kind::Waiting | Kind::Resume)
    );
    (!is_construct || cell.exposure == Exposure::Guarded) && !cell.name.starts_with("waiting on ")
}

/// What it means for a process to come to this node, if anything.
fn arrival(model: &Model, id: NodeId) -> Option<String> {
    let node = &model.nodes[id];
    if node.flags.has(Flags::ENTERED) {
        let entered = model.sections.describe_all(&model.sections.at(id).entered);
        Some(format!("enters {}", list(&entered).replace('`', "")))
    } else if let Some(goal) = node.met.first() {
        Some(format!("reaches {}", model.lessons.goals[goal].to))
    } else if node.op == Op::Begin(Kind::Resume) {
        Some("waits".to_owned())
    } else {
        None
    }
}

/// The step that starts at this node, before it has done anything.
fn opening(model: &Model, id: NodeId) -> Step {
    let node = &model.nodes[id];
    let place = model.place_of(id);
    let mut step = Step {
        process: model.name(node.actor).to_owned(),
        file: place.file.clone(),
        line: place.line,
        action: place.text.clone(),
        ..Step::default()
    };
    match node.op {
        Op::Join(_) => step.action = "ends the idle daemons".to_owned(),
        Op::Begin(Kind::Resume) => step.effects.push("resumes".to_owned()),
        _ => {}
    }
    step
}

pub fn panic_message(model: &Model, node: NodeId) -> &str {
    match model.nodes[node].op {
        Op::Fail(message) => &model.texts[message],
        _ => "",
    }
}
