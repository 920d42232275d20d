//! Says in a sentence what went wrong in a history.

use cobegin_runtime::seam::Role;

use super::trace::Trace;
use super::{list, states, steps};
use crate::input::options::Property;
use crate::machine::{Event, false_observer};
use crate::model::{ActorId, Goal, Model};
use crate::report::Position;

/// What went wrong. `victims` wait in vain, on their way to the second point of `goal` if any.
pub fn explain(
    model: &Model,
    property: Property,
    trace: &Trace,
    victims: &[ActorId],
    goal: Option<Goal>,
) -> String {
    let victims = names(model, victims.iter().copied());
    let for_ever = for_ever(trace);
    match property {
        Property::Assertions => panic(model, trace),
        Property::Invariants => false_invariant(model, trace),
        Property::MutualExclusion => {
            let inside = names(model, model.inside(&trace.last));
            format!("{inside} are in the critical section at the same time.")
        }
        Property::NoDeadlock => format!("No process can move: {}.", waits(model, trace)),
        Property::Termination if !trace.can_move => {
            let waits = waits(model, trace);
            format!("The program never ends, because no process can move: {waits}.")
        }
        Property::Termination => format!("The program never ends: {for_ever}."),
        Property::NoDeadlockOrLivelock => {
            format!("{victims} are trying to enter, and nobody ever does: {for_ever}.")
        }
        Property::NoUnnecessaryDelay => {
            format!("{victims} never enters, although no other process wants to: {for_ever}.")
        }
        Property::EventualEntry | Property::BoundedWaiting => {
            format!("{victims} is trying to enter and never does: {for_ever}.")
        }
        Property::LeadsTo => {
            let Goal { from, to } = goal.expect("a `leads_to` is violated for one of its goals");
            if unfinished(model, trace).any(|at| at.process == victims) {
                format!("{victims} reaches `{from}` and never `{to}`: {for_ever}.")
            } else {
                format!("{victims} reaches `{from}` and ends without reaching `{to}`.")
            }
        }
    }
}

fn names(model: &Model, actors: impl Iterator<Item = ActorId>) -> String {
    let names: Vec<String> = actors.map(|actor| model.name(actor).to_owned()).collect();
    list(&names)
}

/// Where the processes stand that have not ended.
fn unfinished(model: &Model, trace: &Trace) -> impl Iterator<Item = Position> {
    let positions = states::positions(model, &trace.last);
    positions.into_iter().filter(|position| position.line != 0)
}

fn waits(model: &Model, trace: &Trace) -> String {
    let wait = |at: Position| format!("{} waits at line {} (`{}`)", at.process, at.line, at.text);
    let waits: Vec<String> = unfinished(model, trace).map(wait).collect();
    list(&waits)
}

/// What the endless part of a history looks like.
fn for_ever(trace: &Trace) -> String {
    let last = trace.history.steps.len();
    match trace.history.cycle_start.map(|start| start + 1) {
        Some(first) if first == last => format!("step {first} can repeat for ever"),
        Some(first) if first < last => format!("steps {first} to {last} can repeat for ever"),
        _ if trace.can_move => {
            "the others stay in `noncritical`, and nothing more happens".to_owned()
        }
        _ => "no process can move".to_owned(),
    }
}

fn panic(model: &Model, trace: &Trace) -> String {
    for &event in trace.events.iter().rev() {
        if let Event::Fail(node) = event {
            let name = model.name(model.nodes[node].actor);
            let line = model.place_of(node).line;
            let message = steps::panic_message(model, node);
            return format!("{name} panics at line {line}: {message}");
        }
    }
    String::new()
}

fn false_invariant(model: &Model, trace: &Trace) -> String {
    let Ok(Some(invariant)) = false_observer(model, &trace.last, Role::Invariant) else {
        return String::new();
    };
    let place = &model.places[model.actors[invariant].place];
    let when = if trace.history.steps.is_empty() {
        "from the start"
    } else {
        "after the last step"
    };
    format!("`{}` of line {} is false {when}.", place.text, place.line)
}
