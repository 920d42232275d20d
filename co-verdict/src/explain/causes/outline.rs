//! Why an assertion of a proof outline is false.

use cobegin_check::machine::{Event, Machine};
use cobegin_check::model::{Model, NodeId};
use cobegin_runtime::seam::{ClaimKind, FALSE_ASSERTION};

use crate::explain::positions::marks;
use crate::explain::steps::panic_message;
use crate::explain::trace::Trace;

fn is_assertion(model: &Model, node: NodeId) -> bool {
    marks(model, node).any(|kind| kind == ClaimKind::Outline)
}

/// Who has made an assertion of a proof outline false, if the history ends in one.
///
/// An assertion is a step that changes nothing. So its process has stood there for as long as it
/// has stood at assertions, and that step can be tried in each of those states.
pub fn broken_outline(machine: &mut Machine<'_>, trace: &Trace) -> Option<String> {
    let last_step = trace.events.iter().rev().find_map(|event| match *event {
        Event::Step(node) => Some(node),
        _ => None,
    });
    let node =
        last_step.filter(|&node| trace.facts.has_failed && is_assertion(&machine.model, node))?;
    let message = panic_message(
        &machine.model,
        machine
            .model
            .incidents
            .failure(&machine.model.layout, &trace.last)?,
    );
    if !message.starts_with(FALSE_ASSERTION) {
        return None;
    }
    let actor = machine.model.nodes[node].actor;
    let mut culprit = None;
    for (position, state) in trace
        .states(&machine.model)
        .iter()
        .enumerate()
        .rev()
        .skip(1)
    {
        if !machine
            .model
            .node_of(state, actor)
            .is_some_and(|at| is_assertion(&machine.model, at))
        {
            break;
        }
        let fails = machine.complete(state, |machine, state| {
            let mut fails = false;
            machine.probe(&state, node, |_, events| {
                fails |= events.iter().any(|event| matches!(event, Event::Fail(_)))
            })?;
            Ok(fails)
        });
        if !fails.ok()? {
            culprit = Some(trace.steps_before(position));
            break;
        }
    }
    let (name, place) = (machine.model.name(actor), machine.model.place_of(node));
    let assertion = format!("`{}` of line {}", place.text, place.line);
    Some(
        match culprit.map(|index| (index + 1, &trace.history.steps[index])) {
            Some((number, step)) => format!(
                "{} interferes with {name}: step {number}, `{}`, makes {assertion} false while \
                 {name} stands there.",
                step.process, step.action
            ),
            None => format!("{assertion} is false as soon as {name} gets there."),
        },
    )
}
