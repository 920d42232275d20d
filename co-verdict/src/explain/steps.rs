//! Puts the events of one move into words.

use cobegin_runtime::seam::{Answer, Construct, Kind};

use super::list;
use super::positions::labels;
use super::values::{deed, processes_in, setting, state_of_part, with_names};
use crate::report::Step;
use cobegin_check::machine::{Event, Source};
use cobegin_check::model::{
    ActorId, CellId, Flags, Link, Model, NodeId, Op, Primitive, Remark, contents,
};
use cobegin_check::tables::{Map, ValueId};

/// The step of a move from the state `before`, and then those of the processes that it wakes.
pub fn tell(model: &Model, before: &[u64], events: &[Event]) -> Vec<Step> {
    let mut teller = Teller {
        model,
        before,
        steps: Vec::new(),
        start: None,
        written: Map::default(),
    };
    for &event in events {
        teller.tell(event);
    }
    teller.steps
}

/// Whether the step that starts with this op is a blocking construct's own.
pub fn is_of_construct(op: Op) -> bool {
    matches!(
        op,
        Op::Begin(Kind::Operation | Kind::Waiting | Kind::Resume)
    )
}

struct Teller<'a> {
    model: &'a Model,
    before: &'a [u64],
    steps: Vec<Step>,
    /// The node at which the step under way has started.
    start: Option<NodeId>,
    /// The parts of constructs that the move has changed so far.
    written: Map<CellId, ValueId>,
}

impl Teller<'_> {
    fn tell(&mut self, event: Event) {
        let model = self.model;
        match event {
            Event::Step(node) => self.open(node),
            Event::Flush(actor, cell, value) => {
                let action = format!("{} reaches memory", setting(model, cell, value));
                self.add_memory_step(actor, action);
            }
            Event::Refresh(actor, cell, value) => {
                let action = format!("now sees {}", setting(model, cell, value));
                self.add_memory_step(actor, action);
            }
            Event::Read(cell, value, source) if self.shows_reads_of(cell) => {
                let setting = setting(model, cell, value);
                self.add_effect(match source {
                    Source::Memory => format!("reads {setting}"),
                    Source::Buffer => format!("reads {setting} from its own buffer"),
                    Source::Stale => format!("reads {setting} (stale)"),
                });
            }
            Event::Write(cell, value, _) if model.cells[cell].part.is_some() => {
                self.change_part(cell, value);
            }
            Event::Write(cell, value, source) => {
                let setting = setting(model, cell, value);
                self.add_effect(match source {
                    Source::Buffer => format!("puts {setting} in its buffer"),
                    Source::Memory | Source::Stale => format!("writes {setting}"),
                });
            }
            Event::Pass(link) => self.pass(link),
            Event::Print(text) => {
                let text = &model.texts[text];
                if let Some(step) = self.steps.last_mut() {
                    step.output.push_str(text);
                }
                self.add_effect(format!("prints {:?}", text.trim_end_matches('\n')));
            }
            Event::WokeSpuriously => {
                if let Some(step) = self.steps.last_mut() {
                    step.effects = vec!["wakes without a signal".to_owned()];
                }
            }
            Event::Fail(node) => self.add_effect(format!("panics: {}", panic_message(model, node))),
            Event::Arrive(node) if self.is_own(node) => {
                if let Some(effect) = arrival(model, node) {
                    self.add_effect(effect);
                }
            }
            _ => {}
        }
    }

    /// Whether the node is one of the process whose step is under way.
    fn is_own(&self, node: NodeId) -> bool {
        let nodes = &self.model.nodes;
        self.start
            .is_some_and(|start| nodes[start].actor == nodes[node].actor)
    }

    fn add_effect(&mut self, effect: String) {
        if let Some(step) = self.steps.last_mut()
            && step.effects.last() != Some(&effect)
        {
            step.effects.push(effect);
        }
    }

    fn add_memory_step(&mut self, actor: ActorId, action: String) {
        self.steps.push(Step {
            process: self.model.name(actor).to_owned(),
            action,
            ..Step::default()
        });
    }

    /// Starts the step at this node. If it is a wake-up, the move's first step has caused it.
    fn open(&mut self, id: NodeId) {
        let model = self.model;
        let node = &model.nodes[id];
        let place = model.place_of(id);
        let mut step = Step {
            process: model.name(node.actor).to_owned(),
            file: place.file.clone(),
            line: place.line,
            action: place.text.clone(),
            labels: labels(model, id),
            ..Step::default()
        };
        match node.op {
            Op::Join(_) => step.action = "ends the idle daemons".to_owned(),
            Op::Begin(Kind::Resume) => {
                step.effects.push("resumes".to_owned());
                self.credit_waker(node.actor);
            }
            _ => {}
        }
        self.start = Some(id);
        self.steps.push(step);
    }

    fn credit_waker(&mut self, woken: ActorId) {
        let model = self.model;
        let name = model.name(woken);
        let has_written = |construct| {
            let mut cells = self.written.keys();
            cells.any(|&cell| model.cells[cell].construct() == Some(construct))
        };
        let wakes = format!("wakes {name}");
        let effect = if has_written(Construct::Door) {
            format!("lets {name} in")
        } else {
            wakes.clone()
        };
        if let Some(waker) = self.steps.first_mut()
            && waker.process != name
            && !waker.effects.contains(&wakes)
        {
            waker.effects.push(effect);
        }
    }

    /// What a construct reads of its own parts is no news, since its changes are shown.
    fn shows_reads_of(&self, cell: CellId) -> bool {
        let is_inside = |start: NodeId| is_of_construct(self.model.nodes[start].op);
        match self.model.cells[cell].construct() {
            None => true,
            Some(Construct::Condition) => false,
            Some(_) => !self.start.is_some_and(is_inside),
        }
    }

    /// Shows only the last value that a step gives to a part.
    fn change_part(&mut self, cell: CellId, new: ValueId) {
        let model = self.model;
        let earlier = self.written.insert(cell, new);
        let old = earlier.unwrap_or_else(|| model.value_of(self.before, cell));
        let construct = model.cells[cell].construct();
        if let Some(deed) = deed(model, cell, old, new) {
            return self.add_effect(deed);
        }
        if old == new && construct == Some(Construct::Claimants) {
            return;
        }
        let Some(state) = state_of_part(model, cell, new) else {
            return;
        };
        if old == new && construct == Some(Construct::Semaphore) {
            return self.add_effect(format!("is lost, since {state} already"));
        }
        if construct == Some(Construct::Condition) {
            let still_waiting = processes_in(model, cell, new);
            for actor in processes_in(model, cell, old) {
                let is_signaller = |start: NodeId| model.nodes[start].actor == actor;
                if !still_waiting.contains(&actor) && !self.start.is_some_and(is_signaller) {
                    self.add_effect(format!("wakes {}", model.name(actor)));
                }
            }
        }
        let outdated = earlier.and_then(|earlier| state_of_part(model, cell, earlier));
        if let (Some(outdated), Some(step)) = (outdated, self.steps.last_mut()) {
            let outdated = format!("now {outdated}");
            step.effects.retain(|effect| *effect != outdated);
        }
        self.add_effect(format!("now {state}"));
    }

    /// Tells what the process has received at a node, and what it has remarked after it.
    fn pass(&mut self, link: Link) {
        let model = self.model;
        if let Some(message) = received(model, link)
            && let Some(step) = self.steps.last_mut()
        {
            // It goes before the change of the queue that it came from.
            let position = step.effects.len().saturating_sub(1);
            step.effects.insert(position, format!("receives {message}"));
        }
        for remark in model.remarks.after(link) {
            match remark {
                Remark::Chose(text) => {
                    self.add_effect(text.clone());
                    if let Some(step) = self.steps.last_mut() {
                        step.chooses = true;
                    }
                }
                Remark::LostSignal(cell) if self.is_own(link.node) => {
                    let condition = model.cells[*cell].written_name();
                    self.add_effect(format!("signals {condition}, on which nobody waits"));
                }
                Remark::LostSignal(_) | Remark::WillStart(_) => {}
            }
        }
    }
}

/// The message that a link takes from a channel.
fn received(model: &Model, link: Link) -> Option<String> {
    let Op::Apply(cell, primitive @ (Primitive::Take | Primitive::Remove(_))) =
        model.nodes[link.node].op
    else {
        return None;
    };
    let cell = &model.cells[cell];
    match contents::answer(primitive, link.seen) {
        Answer::Item(Some(item)) if cell.construct() == Some(Construct::Channel) => {
            Some(with_names(model, cell.values.item_text(item)))
        }
        _ => None,
    }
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
    } else if model.place_of(id).text.starts_with("re-enter ") {
        Some(format!("has yet to {}", model.place_of(id).text))
    } else {
        None
    }
}

pub fn panic_message(model: &Model, node: NodeId) -> &str {
    match model.nodes[node].op {
        Op::Fail(message) => &model.texts[message],
        _ => "",
    }
}
