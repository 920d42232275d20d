//! What the checker is asked about a listing, beyond the properties that it states.

mod circles;
mod servers;

use std::collections::BTreeMap;

use cobegin_check::options::{Crowd, Property, Spot, Survey};
use cobegin_runtime::run::settings::Entry;

use crate::notation::Habit;
use crate::options::Options;
use crate::program::{Action, Plan, Program, StmtKind};

pub use servers::round;

pub fn of(program: &Program, plan: &Plan, options: &Options) -> Survey {
    let traits = program.traits;
    let crowds = actions(program)
        .map(|action| Crowd {
            spots: vec![spot(action)],
        })
        .collect();
    let mut skipped = Vec::new();
    let meanings = &program.notation.meanings;
    let says_who_wakes = meanings.waking.is_some()
        && (meanings.entry == Entry::Fifo || program.monitors.values().len() == 0);
    if traits.sections_are_guessed && traits.has_blocking && !says_who_wakes {
        // Nobody has claimed that the wait for a semaphore, a monitor or a message is fair.
        skipped.extend([
            Property::EventualEntry,
            Property::BoundedWaiting,
            Property::NoUnnecessaryDelay,
            Property::NoDeadlockOrLivelock,
        ]);
    }
    let mut spins = Vec::new();
    program.visit(&mut |stmt| {
        if matches!(&stmt.kind, StmtKind::Loop(looping) if looping.is_busy && !looping.is_endless) {
            spins.push(Spot {
                line: stmt.site.line,
                text: Some(stmt.site.text.to_string()),
            });
        }
    });
    Survey {
        crowds,
        spins,
        unguarded: program.unguarded.clone(),
        mid_round: if traits.has_guessed_servers {
            servers::mid_round(program, plan)
        } else {
            Vec::new()
        },
        has_guessed_bound: !program.traits.has_bound,
        may_dawdle: traits.has_guessed_servers || plan.has_unknown_tests,
        finds_stuck: traits.is_endless && options.guesses(Habit::Stuck),
        circles: if plan.limits.is_some() && options.guesses(Habit::Stuck) {
            circles::of(program)
        } else {
            Vec::new()
        },
        spares_contenders: traits.has_sections && !traits.sections_are_guessed,
        samples_outputs: program.notation.is_compiled,
        skipped,
        sampling: None,
    }
}

/// The actions, each line and text once. The survey has a crowd for each, in this order.
pub fn actions(program: &Program) -> impl Iterator<Item = &Action> {
    let all: BTreeMap<_, _> = program
        .actions
        .iter()
        .filter(|action| !action.is_atomic)
        .map(|action| ((action.line, &action.text), action))
        .collect();
    all.into_values()
}

fn spot(action: &Action) -> Spot {
    Spot {
        line: action.line,
        text: Some(action.text.clone()),
    }
}
