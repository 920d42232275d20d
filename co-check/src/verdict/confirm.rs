//! Confirms a counterexample from fresh code.
//!
//! A second machine learns the program anew, with nothing merged, and takes the history's steps
//! beside the first. A cycle is taken twice. In each state the two must agree on all that a verdict
//! rests on: what is broken, the variables, who is inside, trying, resting or on the way to a goal,
//! and which steps are possible, since that decides what is a deadlock and what is fair. So the real
//! program does not merely take the steps: it violates the property.

use std::collections::BTreeMap;

use crate::input::limits::Halt;
use crate::machine::{Event, Facts, Machine, Successors};
use crate::model::{Model, NodeId, Op, flag};

/// What a verdict may rest on in a state.
#[derive(PartialEq)]
struct View {
    facts: Facts,
    variables: BTreeMap<String, String>,
    /// Each process's name, flags and goals.
    processes: Vec<(String, u8, u32, u32)>,
    /// The process that has ended on its way to a goal.
    unserved: Option<String>,
    /// The name of each possible step, and the values that it reads and writes.
    steps: Vec<(String, Vec<String>)>,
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
        let facts;
        (facts, self.successors) = self.machine.traced(&self.state)?;
        let (machine, model) = (&*self.machine, &self.machine.model);
        let process = |&actor| {
            let node = &model.nodes[model.node_of(&self.state, actor)? as usize];
            Some((
                model.name(actor).to_owned(),
                node.flags & !(flag::PINNED | flag::FRESH),
                node.pending,
                node.met,
            ))
        };
        // Only a machine that merges can see that daemons go round in a circle, and so may be ended.
        let ends_daemons = |events: &[Event]| matches!(events.first(), Some(&Event::Step(node)) if matches!(model.nodes[node as usize].op, Op::Join(_)));
        let mut steps = Vec::new();
        for (name, events) in self
            .successors
            .traces
            .iter()
            .filter(|(_, events)| !ends_daemons(events))
        {
            let mut values = Vec::new();
            machine.steps(events, &mut values);
            steps.push((name.clone(), values));
        }
        steps.sort();
        let mut processes: Vec<_> = model.processes.iter().filter_map(process).collect();
        processes.sort();
        let unserved = model
            .unserved(&self.state)
            .map(|node| model.name(node.actor).to_owned());
        Ok(View {
            facts,
            variables: machine.variables(&self.state),
            processes,
            unserved,
            steps,
        })
    }

    /// Takes a step from the state last viewed, and tells whether it could.
    fn take(&mut self, name: &str) -> bool {
        let Some((state, events)) = self.successors.take(name) else {
            return false;
        };
        self.state = state;
        self.passed.extend(events.iter().filter_map(|event| {
            if let Event::Arrive(node) = event {
                Some(node)
            } else {
                None
            }
        }));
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
    let Model {
        memory,
        grain,
        folding,
        ..
    } = machine.model;
    let lessons = machine.model.lessons.for_next_search();
    let mut fresh = Machine::new(
        Model::new(memory, grain, folding.without_merges(), lessons),
        machine.program,
        None,
    );
    let mut real = Walker::start(&mut fresh)?;
    let mut learned = Walker::start(machine)?;
    let mut agrees = learned.view()? == real.view()?;
    for name in moves
        .iter()
        .chain(&moves[cycle_start.unwrap_or(moves.len())..])
    {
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
    for &(node, seen) in &model.merges {
        let target = model.nodes[node as usize].next[seen as usize];
        if passed.contains(&target) || matches!(model.nodes[target as usize].op, Op::Spawn(_)) {
            model.lessons.keep(model.nodes[target as usize].site);
        }
    }
    if model.lessons.are_new() {
        return Ok(false);
    }
    Err("a history that seems to violate a property did not happen when the program was run through it, so the program \
         keeps state where the checker cannot see it: in a static, or behind a `Cell` or a lock that a plain function changes"
        .to_owned().into())
}
