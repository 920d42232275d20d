//! Says in a sentence what went wrong in a history.

use cobegin_runtime::seam::{Mode, Role};

use super::trace::Trace;
use super::{list, steps};
use cobegin_check::machine::{Event, false_observer};
use cobegin_check::model::{ActorId, Goal, Model, Place, SectionId, Stay};
use cobegin_check::options::Property;

/// What went wrong. `victims` wait in vain, on their way to `section` if that is known, or to the
/// second point of `goal`.
pub fn explain(
    model: &Model,
    property: Property,
    trace: &Trace,
    victims: &[ActorId],
    section: Option<SectionId>,
    goal: Option<Goal>,
) -> String {
    let unfinished = unfinished(model, trace);
    let all_waits = || waits(model, &trace.last, &unfinished);
    let is_unfinished = victims.iter().any(|victim| unfinished.contains(victim));
    let victims = names(model, victims.iter().copied());
    let for_ever = for_ever(trace);
    let target = match section {
        Some(SectionId::UNNAMED) if !model.sections.have_names() => String::new(),
        Some(SectionId::UNNAMED) => " the critical section".to_owned(),
        Some(section) => format!(" the section `{}`", model.sections.name(section)),
        None => " a section".to_owned(),
    };
    match property {
        Property::Assertions => panic(model, trace),

        Property::Invariants => false_invariant(model, trace),
        Property::MutualExclusion => overlap(model, trace),
        Property::NoDeadlock => format!("No process can move: {}.", all_waits()),
        Property::Termination if !trace.can_move => {
            let waits = all_waits();
            format!("The program never ends, because no process can move: {waits}.")
        }
        Property::Termination => format!("The program never ends: {for_ever}."),
        Property::NoDeadlockOrLivelock => {
            format!("{victims} are trying to enter{target}, and nobody ever does: {for_ever}.")
        }
        Property::NoUnnecessaryDelay => {
            format!(
                "{victims} never enters{target}, although no other process wants to: {for_ever}."
            )
        }
        Property::EventualEntry | Property::BoundedWaiting => {
            format!("{victims} is trying to enter{target} and never does: {for_ever}.")
        }
        Property::LeadsTo => {
            let Goal { from, to } = goal.expect("a `leads_to` is violated for one of its goals");
            if is_unfinished {
                format!("{victims} reaches `{from}` and never `{to}`: {for_ever}.")
            } else {
                format!("{victims} reaches `{from}` and ends without reaching `{to}`.")
            }
        }
        _ => format!("This history violates {property}."),
    }
}

pub fn names(model: &Model, actors: impl Iterator<Item = ActorId>) -> String {
    let names: Vec<String> = actors.map(|actor| model.name(actor).to_owned()).collect();
    list(&names)
}

/// Who is in a section together.
fn overlap(model: &Model, trace: &Trace) -> String {
    let Some(section) = model.overlap(&trace.last) else {
        return String::new();
    };
    let writing = Stay {
        section,
        mode: Mode::Critical,
    };
    let reading = Stay {
        section,
        mode: Mode::Reading,
    };
    let mut writers = Vec::new();
    let mut readers = Vec::new();
    for occupant in model.occupants(&trace.last) {
        if occupant.stay == writing {
            writers.push(occupant.actor);
        } else if occupant.stay == reading {
            readers.push(occupant.actor);
        }
    }
    writers.dedup();
    readers.dedup();
    readers.retain(|reader| !writers.contains(reader));
    let are_in = |actors: &[ActorId], stay| {
        let verb = if actors.len() == 1 { "is" } else { "are" };
        let names = names(model, actors.iter().copied());
        format!("{names} {verb} in {}", model.sections.describe(stay))
    };
    if readers.is_empty() {
        format!("{} at the same time.", are_in(&writers, writing))
    } else {
        format!(
            "{} while {}.",
            are_in(&writers, writing),
            are_in(&readers, reading)
        )
    }
}

/// The processes that have a step to take in the end.
fn unfinished(model: &Model, trace: &Trace) -> Vec<ActorId> {
    let processes = model.actors.processes().iter().copied();
    let has_step = |&actor: &ActorId| model.has_next_step(&trace.last, actor);
    processes.filter(has_step).collect()
}

/// The statement at which each of these processes waits.
pub fn waits(model: &Model, state: &[u64], actors: &[ActorId]) -> String {
    let mut waits = Vec::new();
    for &actor in actors {
        if let Some(node) = model.node_of(state, actor) {
            let Place { line, text, .. } = model.place_of(node);
            let name = model.name(actor);
            waits.push(format!("{name} waits at line {line} (`{text}`)"));
        }
    }
    list(&waits)
}

/// What the endless part of a history looks like.
pub fn for_ever(trace: &Trace) -> String {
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
            let fails = if model.settings.is_listing {
                "fails"
            } else {
                "panics"
            };
            return format!("{name} {fails} at line {line}: {message}");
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
