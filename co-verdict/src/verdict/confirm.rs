//! Confirms a counterexample from fresh code.
//!
//! A second machine learns the program anew, with nothing merged, and takes the history's steps
//! beside the first. A cycle is taken twice. In each state the two must agree on all that a verdict
//! rests on: what is broken, the variables, who is inside, trying, resting or on the way to a goal,
//! and which steps are possible, since that decides what is a deadlock and what is fair. So the
//! real program does not merely take the steps: it violates the property.

use std::collections::BTreeMap;

use cobegin_runtime::seam::{Obstacle, Refusal};

use crate::explain::{schedule, states};
use cobegin_check::limits::Halt;
use cobegin_check::machine::{Event, Facts, Machine, Successors};
use cobegin_check::model::{Flags, GoalSet, Model, NodeId, Op, Settings};

const HIDDEN_STATE: &str = "a history that seems to violate a property did not happen when the \
                            program was run through it, so the program keeps state where the \
                            checker cannot see it: in a static, or behind a `Cell` or a lock that \
                            a plain function changes";

/// What a verdict may rest on in a state.
#[derive(PartialEq)]
struct View {
    facts: Facts,
    variables: BTreeMap<String, String>,
    processes: Vec<ProcessView>,
    /// The process that has ended on its way to a goal.
    unserved: Option<String>,
    /// The name of each possible step, and the values that it reads and writes.
    steps: Vec<(String, Vec<String>)>,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct ProcessView {
    name: String,
    flags: Flags,
    /// The sections that it is in, and those that it has just entered.
    inside: Vec<String>,
    entered: Vec<String>,
    labels: Vec<&'static str>,
    pending: GoalSet,
    met: GoalSet,
}

fn process_views(model: &Model, state: &[u64]) -> Vec<ProcessView> {
    let mut views = Vec::new();
    for &actor in model.actors.processes() {
        if let Some(id) = model.node_of(state, actor) {
            let node = &model.nodes[id];
            let presence = model.sections.at(id);
            views.push(ProcessView {
                name: model.name(actor).to_owned(),
                flags: node.flags.without(Flags::PINNED | Flags::STARTS_STATEMENT),
                inside: model.sections.describe_all(&presence.inside),
                entered: model.sections.describe_all(&presence.entered),
                labels: presence.labels.all().collect(),
                pending: node.pending,
                met: node.met,
            });
        }
    }
    views.sort();
    views
}

fn ends_daemons(model: &Model, events: &[Event]) -> bool {
    match events.first() {
        Some(&Event::Step(node)) => matches!(model.nodes[node].op, Op::Join(_)),
        _ => false,
    }
}

/// A machine on its way through a history.
struct Walker<'m, 'a> {
    machine: &'m mut Machine<'a>,
    state: Vec<u64>,
    successors: Successors,
    /// The nodes at which processes have come to rest.
    passed: Vec<NodeId>,
}

impl<'m, 'a> Walker<'m, 'a> {
    fn start(machine: &'m mut Machine<'a>) -> Result<Self, Halt> {
        let (_, state) = machine.initial()?;
        Ok(Walker {
            machine,
            state,
            successors: Successors::default(),
            passed: Vec::new(),
        })
    }

    fn view(&mut self) -> Result<View, Halt> {
        let (facts, successors) = self.machine.expand::<true>(&self.state)?;
        self.successors = successors;
        let model = &self.machine.model;
        let mut steps = Vec::new();
        for traced in &self.successors.traces {
            // Only a machine that merges can see that daemons go round in a circle, and so may be
            // ended.
            if !ends_daemons(model, &traced.events) {
                let signature = schedule::signature(model, &traced.events);
                steps.push((traced.name.clone(), signature));
            }
        }
        steps.sort();
        let unserved = model.unserved(&self.state);
        Ok(View {
            facts,
            variables: states::variables(model, &self.state),
            processes: process_views(model, &self.state),
            unserved: unserved.map(|node| model.name(node.actor).to_owned()),
            steps,
        })
    }

    /// Takes a step from the state last viewed, and tells whether it could.
    fn take(&mut self, name: &str) -> bool {
        let Some((state, events)) = self.successors.take(name) else {
            return false;
        };
        self.state = state;
        for event in events {
            if let Event::Arrive(node) = event {
                self.passed.push(node);
            }
        }
        true
    }
}

/// Whether the real program bears the history out. If not, `machine` has a new lesson: to keep the
/// history wherever this one passes a merge. An error means that no merge can be to blame.
pub fn confirm(
    machine: &mut Machine<'_>,
    moves: &[String],
    cycle_start: Option<usize>,
) -> Result<bool, Halt> {
    let settings = Settings {
        folding: machine.model.settings.folding.without_merges(),
        ..machine.model.settings
    };
    let lessons = machine.model.lessons.for_next_search();
    let mut fresh = Machine::new(Model::new(settings, lessons), machine.program, None);
    let mut real = Walker::start(&mut fresh)?;
    let mut learned = Walker::start(machine)?;
    let cycle = &moves[cycle_start.unwrap_or(moves.len())..];
    let mut agrees = learned.view()? == real.view()?;
    for name in moves.iter().chain(cycle) {
        agrees =
            agrees && learned.take(name) && real.take(name) && learned.view()? == real.view()?;
    }
    if agrees {
        return Ok(true);
    }
    let passed = learned.passed;
    let model = &mut machine.model;
    if fresh.model.lessons.are_new() {
        model.lessons = fresh.model.lessons;
        return Ok(false);
    }
    for &merge in model.nodes.merges() {
        let target = model.nodes.target(merge);
        if passed.contains(&target) || matches!(model.nodes[target].op, Op::Spawn(_)) {
            model.lessons.keep(model.nodes[target].site);
        }
    }
    if model.lessons.are_new() {
        return Ok(false);
    }
    Err(Refusal::new(Obstacle::HiddenState, HIDDEN_STATE).into())
}
