//! What a report says beside its verdicts: why it is incomplete, what was left out, and pictures.

use super::stepping::atlas;
use super::{Check, Phase};
use crate::explain::{diagram, limits};
use crate::report::Pictures;
use cobegin_check::analyse::vacuity;
use cobegin_check::limits::Limit;
use cobegin_check::options::Property;
use cobegin_check::search::Change;

/// Why the check stopped early, if it did.
pub fn incomplete(check: &Check<'_, '_>, first_stop: Option<(Limit, Phase)>) -> Option<String> {
    let (limit, cause) = if let Some(limit) = check.search.limit {
        (limit, limits::likely_cause(check.machine))
    } else if let Some((limit, phase)) = first_stop {
        (limit, phase.missing().to_owned())
    } else {
        let alarm = check.machine.program.alarm;
        if check.change == Some(Change::AllOrders)
            && let Some(limit) = alarm.limit()
        {
            return Some(format!(
                "{} {}",
                limits::stopped(limit, check.options),
                Phase::Liveness.missing()
            ));
        }
        let limit = alarm.check().err()?;
        (limit, "The properties are decided.".to_owned())
    };
    Some(format!("{} {cause}", limits::stopped(limit, check.options)))
}

pub fn add(check: &mut Check<'_, '_>) {
    let Check {
        machine,
        search,
        report,
        options,
        ..
    } = check;
    for claim in &options.claims.all {
        let grouping = claim
            .formula()
            .and_then(|formula| formula.grouping.as_ref());
        report
            .notes
            .extend(grouping.map(|grouping| format!("In \"{}\", {grouping}", claim.say)));
    }
    report.notes.extend(limits::audited(&machine.model));
    report
        .notes
        .extend(limits::reduced(&machine.model, &search.reduced));
    report.notes.extend(limits::plain_nodes(&machine.model));
    if search.was_cut {
        let is_guessed = options
            .survey
            .as_ref()
            .is_some_and(|survey| survey.has_guessed_bound);
        let bound = if is_guessed { "bound" } else { "`bound`" };
        report.notes.push(format!(
            "A {bound} cut the search: the verdicts speak of the histories that stay within it."
        ));
        if search.finished.is_empty() && report.holds(Property::Termination) {
            report.notes.push(format!(
                "No history ends within the {bound}, so what follows the processes is never tested."
            ));
        }
    }
    if machine.memory.was_full() {
        report.notes.push(limits::full_buffer(report.memory));
    }
    if search.limit.is_none() {
        report
            .notes
            .extend(vacuity::notes(&machine.model, &search.store));
    }
}

pub fn pictures(check: &mut Check<'_, '_>) -> Pictures {
    let machine = &mut *check.machine;
    let listings = machine.model.coverage.listings().to_vec();
    let events = match check.sample.take() {
        Some(trace) => trace.events,
        None => machine
            .initial()
            .map(|(events, _)| events)
            .unwrap_or_default(),
    };
    Pictures {
        listings,
        atlas: Some(atlas::of(machine, &check.search, check.options)),
        precedence: Some(diagram::precedence(&machine.model, &events)),
        states: Some(diagram::state_diagram(machine, &check.search)),
    }
}
