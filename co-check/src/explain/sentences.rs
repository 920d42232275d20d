//! The sentences of a report: what went wrong, and why a check did not finish.

use cobegin_runtime::seam::{Role, Site};

use crate::explain::trace::Trace;
use crate::input::limits::Limit;
use crate::input::options::{Options, Property};
use crate::machine::{Event, Machine};
use crate::model::Model;
use crate::report::Position;

fn list(items: &[String]) -> String {
    match items {
        [rest @ .., last] if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => items.concat(),
    }
}

impl Machine<'_> {
    fn positions(&self, trace: &Trace) -> Vec<Position> {
        self.model
            .processes
            .iter()
            .filter_map(|&actor| self.position(&trace.last, actor))
            .filter(|position| position.line != 0)
            .collect()
    }

    fn waits(&self, trace: &Trace) -> String {
        let waits: Vec<String> = self
            .positions(trace)
            .iter()
            .map(|at| format!("{} waits at line {} (`{}`)", at.process, at.line, at.text))
            .collect();
        list(&waits)
    }

    /// The safety property that the end of a trace breaks, if any.
    pub fn broken(&self, trace: &Trace) -> Option<Property> {
        let facts = trace.facts;
        let is_stuck = !(trace.can_move || facts.is_finished || facts.is_cut);
        let broken = [
            (facts.has_failed, Property::Assertions),
            (facts.breaks_invariant, Property::Invariants),
            (facts.inside > 1, Property::MutualExclusion),
            (is_stuck, Property::NoDeadlock),
        ];
        broken
            .into_iter()
            .find_map(|(is_broken, property)| is_broken.then_some(property))
    }

    /// What the endless part of a history looks like.
    fn for_ever(&self, trace: &Trace) -> String {
        let history = &trace.history;
        match history
            .cycle_start
            .filter(|&start| start < history.steps.len())
        {
            Some(start) if start + 1 == history.steps.len() => {
                format!("step {} can repeat for ever", start + 1)
            }
            Some(start) => format!(
                "steps {} to {} can repeat for ever",
                start + 1,
                history.steps.len()
            ),
            None if trace.can_move => {
                "the others stay in `noncritical`, and nothing more happens".to_owned()
            }
            None => "no process can move".to_owned(),
        }
    }

    /// What went wrong. `victims` wait in vain, on their way to the second point of `goal` if any.
    pub fn explain(
        &self,
        property: Property,
        trace: &Trace,
        victims: &[String],
        goal: Option<(&str, &str)>,
    ) -> String {
        let (victims, for_ever) = (list(victims), self.for_ever(trace));
        match property {
            Property::Assertions => {
                let failure = trace.events.iter().rev().find_map(|event| {
                    if let Event::Fail(node) = event {
                        Some(*node)
                    } else {
                        None
                    }
                });
                let sentence = |node| {
                    format!(
                        "{} panics at line {}: {}",
                        self.model.name(self.model.nodes[node as usize].actor),
                        self.model.place_of(node).line,
                        self.failure(node)
                    )
                };
                failure.map(sentence).unwrap_or_default()
            }
            Property::Invariants => {
                let observer = self
                    .false_observer(&trace.last, Role::Invariant)
                    .ok()
                    .flatten();
                let place = observer
                    .map(|observer| &self.model.places[self.model.actors[observer as usize].place]);
                let when = if trace.history.steps.is_empty() {
                    "from the start"
                } else {
                    "after the last step"
                };
                place
                    .map(|place| {
                        format!("`{}` of line {} is false {when}.", place.text, place.line)
                    })
                    .unwrap_or_default()
            }
            Property::MutualExclusion => {
                let inside: Vec<String> = self
                    .model
                    .inside(&trace.last)
                    .map(|actor| self.model.name(actor).to_owned())
                    .collect();
                format!(
                    "{} are in the critical section at the same time.",
                    list(&inside)
                )
            }
            Property::NoDeadlock => format!("No process can move: {}.", self.waits(trace)),
            Property::Termination if !trace.can_move => {
                format!(
                    "The program never ends, because no process can move: {}.",
                    self.waits(trace)
                )
            }
            Property::Termination => format!("The program never ends: {for_ever}."),
            Property::NoDeadlockOrLivelock => {
                format!("{victims} are trying to enter, and nobody ever does: {for_ever}.")
            }
            Property::NoUnnecessaryDelay => {
                format!("{victims} never enters, although no other process wants to: {for_ever}.")
            }
            _ => match goal {
                Some((from, to))
                    if self.positions(trace).iter().all(|at| at.process != victims) =>
                {
                    format!("{victims} reaches `{from}` and ends without reaching `{to}`.")
                }
                Some((from, to)) => {
                    format!("{victims} reaches `{from}` and never `{to}`: {for_ever}.")
                }
                None => format!("{victims} is trying to enter and never does: {for_ever}."),
            },
        }
    }
}

/// The note for a check that the audit has made start again.
pub fn audited(model: &Model) -> Option<String> {
    let place = |site: &Option<&Site>| {
        site.map_or_else(
            || "the start of a process".to_owned(),
            |site| format!("line {} (`{}`)", site.line, site.text),
        )
    };
    let places: Vec<String> = model.lessons.kept.iter().map(place).collect();
    (!places.is_empty()).then(|| {
        format!(
            "The audit found that histories which looked alike at {} go on differently, so the search was repeated \
             with the history kept there. A local may hide state from `PartialEq` and `Debug`, or a function may keep \
             some in a static.",
            list(&places)
        )
    })
}

/// Why a check has stopped.
pub fn stopped(limit: Limit, options: &Options) -> String {
    match limit {
        Limit::States => format!(
            "The check stopped at its limit of {} states (--max-states).",
            options.max_states.unwrap_or_default()
        ),
        Limit::Memory => format!("The check stopped at its limit of {} MiB (--max-memory).", options.max_memory >> 20),
        Limit::Time => "The check stopped at its time limit (--timeout).".to_owned(),
        Limit::Interrupt => "The check was interrupted.".to_owned(),
        Limit::Work => {
            "The check stopped because the processes keep reaching new states; --timeout or --max-states lets it go on."
                .to_owned()
        }
    }
}

/// What seems to grow, in a search that has stopped.
pub fn likely_cause(model: &Model) -> String {
    const MANY: usize = 12;
    let cell = model
        .cells
        .iter()
        .max_by_key(|cell| cell.values.len())
        .filter(|cell| cell.values.len() > MANY);
    // In a large array that is being computed, many variables have many values, and none is to blame.
    let cell = cell.filter(|most| {
        model
            .cells
            .iter()
            .filter(|cell| 2 * cell.values.len() > most.values.len())
            .count()
            <= MANY
    });
    let actor = model
        .actors
        .iter()
        .max_by_key(|actor| actor.nodes.len())
        .expect("the program is a process");
    let local = actor
        .values_of
        .iter()
        .map(|(name, values)| (values.len(), *name))
        .max()
        .filter(|(count, _)| *count > MANY && actor.last_loop.is_some());
    let looping = actor.last_loop.map_or_else(
        || format!("a loop of {}", actor.name),
        |site| format!("the loop at line {} of {}", site.line, actor.name),
    );
    match (cell, actor.pinned.filter(|_| actor.last_loop.is_some() && actor.nodes.len() > 4 * MANY), local) {
        (Some(cell), ..) if local.is_none_or(|(count, _)| count <= 2 * cell.values.len()) => {
            let (name, count) = (&cell.name, cell.values.len());
            format!("The likely cause is `{name}`, which has taken {count} values so far; limit it with `bound(...)`, or count modulo a number.")
        }
        (_, Some(name), _) => format!(
            "The likely cause is that {looping} does not close, because the checker cannot record `{name}`. Keep such state in a variable of a type \
             with `Clone`, `PartialEq` and `Debug` that is assigned whole, and mark the functions that use it `#[procedure]`."
        ),
        (.., Some((count, name))) => format!("The likely cause is the local `{name}`, which has taken {count} values so far, so {looping} does not close; limit it, or count modulo a number."),
        _ if actor.last_loop.is_none() && actor.nodes.len() > 1000 && model.cells.len() < 1000 => format!("The likely cause is a loop of {} in a plain function, which the checker cannot close; mark the function `#[procedure]`.", actor.name),
        _ => "Nothing seems to grow without end: the program is just large. Try fewer processes or rounds with -D, or --safety.".to_owned(),
    }
}
