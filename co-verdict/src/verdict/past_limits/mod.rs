//! Goes on with random histories where the search has stopped at a limit.

use std::time::Duration;

use super::properties::charge::Charge;
use super::properties::confirmed;
use super::survey::explain_excess;
use super::{Check, empty_report, outcomes};
use crate::explain::moves;
use crate::explain::trace::{self, Detail};
use crate::report::Report;

use cobegin_check::analyse::survey::Tally;
use cobegin_check::limits::{Halt, Limit};
use cobegin_check::machine::{Machine, Pick};
use cobegin_check::model::Model;
use cobegin_check::options::{Crowd, Options, Property, Status};
use cobegin_check::search::sample::{Budget, Sample, shorten};

/// Once the alarm is raised, the time for the histories, and for each thing that is done with them.
const TIME_TO_WALK: Duration = Duration::from_millis(120);
pub const TIME_TO_REPORT: Duration = Duration::from_millis(40);
/// The most times to start again with a new lesson.
const MOST_STARTS: usize = 4;

impl Check<'_, '_> {
    /// A machine of its own takes the histories, so the search's states stay as they are.
    pub(super) fn past_limits(&mut self) -> Result<(), Halt> {
        if self.options.is_aside
            || self
                .search
                .limit
                .is_none_or(|limit| limit == Limit::Interrupt)
        {
            return Ok(());
        }
        let model = &self.machine.model;
        let mut lessons = model.lessons.for_next_search();
        let sampling = self
            .options
            .survey
            .as_ref()
            .and_then(|survey| survey.sampling);
        let mut budget = sampling
            .map_or(Budget::after(self.search.store.len()), Budget::of)
            .in_overtime(self.machine.program.alarm, TIME_TO_WALK);
        // The steps of such a program may take ever longer.
        if !self.options.allows_learning(self.machine.learning_time()) {
            budget = budget.within(self.machine.program.alarm, 5 * TIME_TO_WALK);
        }
        for _ in 0..MOST_STARTS {
            let model = Model::new(model.settings, lessons);
            let mut machine = Machine::new(model, self.machine.program, Some(self.options));
            let mut found = empty_report(self.options);
            let ended = sample(&mut machine, self.options, &self.report, budget, &mut found);
            if !machine.model.lessons.are_new() {
                self.report.findings.sampled = found.findings.sampled;
                self.sampled = Some(found);
                return ended;
            }
            lessons = machine.model.lessons.for_next_search();
        }
        Ok(())
    }
}

/// The crowd that a history makes as large as it can, if any. Those with a limit get every other
/// turn.
fn sought(crowds: &[Crowd], history: usize) -> Option<usize> {
    let claimed: Vec<usize> = (0..crowds.len())
        .filter(|&crowd| crowds[crowd].limit.is_some())
        .collect();
    match history % 4 {
        0 | 2 => None,
        1 if !claimed.is_empty() => Some(claimed[history / 4 % claimed.len()]),
        _ if !claimed.is_empty() => Some(history / 4 % crowds.len()),
        _ => (history / 2).checked_rem(crowds.len()),
    }
}

/// Adds to `found` the outcomes, and the violations that are not `known`.
fn sample(
    machine: &mut Machine<'_>,
    options: &Options,
    known: &Report,
    budget: Budget,
    found: &mut Report,
) -> Result<(), Halt> {
    let alarm = machine.program.alarm;
    let crowds = options.crowds();
    let mut tally = Tally::new(crowds);
    let mut crowded: Option<Vec<Pick>> = None;
    let mut sample = Sample::take(machine, budget, |walker, history| {
        let is_too_large = tally.count(&walker.machine.model, &walker.state).is_some();
        if is_too_large
            && crowded
                .as_ref()
                .is_none_or(|known| known.len() > walker.picks.len())
        {
            crowded = Some(walker.picks.clone());
        }
        sought(crowds, history).map_or(Vec::new(), |crowd| {
            tally.members(&walker.machine.model, &walker.state, crowd)
        })
    })?;
    found.findings.sampled = sample.counts;
    sample
        .bad
        .extend(crowded.map(|picks| (Property::AtMost, picks)));
    found.findings.most.clone_from(&tally.most);
    if sample.counts.taken > 0 {
        found.notes.push(format!(
            "Past the limit, {} random {} taken. What went wrong in them is real, but a shorter \
             history may show it too.",
            sample.counts.taken,
            if sample.counts.taken == 1 {
                "history was"
            } else {
                "histories were"
            },
        ));
    }
    for (property, picks) in sample.bad {
        if known.violates(property) {
            continue;
        }
        let budget = budget.in_overtime(alarm, TIME_TO_REPORT);
        let picks = shorten(machine, picks, budget, |walker, facts| match property {
            Property::AtMost => tally.count(&walker.machine.model, &walker.state).is_some(),
            _ => walker.breaks(facts, property),
        })?;
        let names = moves::of_picks(machine, &picks)?;
        let Some(mut trace) = confirmed(machine, options, names, None)? else {
            return Ok(());
        };
        let model = &machine.model;
        let excess = tally
            .count(model, &trace.last)
            .filter(|_| property == Property::AtMost);
        let explanation = excess.map(|excess| explain_excess(model, crowds, &excess));
        found.properties.insert(property, Status::Violated);
        let charge = Charge::new(property, explanation);
        let example = charge.counterexample(machine, &mut trace, options.fairness);
        found.counterexamples.push(example);
    }
    let budget = budget.in_overtime(alarm, TIME_TO_REPORT);
    for picks in sample.ends.iter().filter(|_| !options.safety_only) {
        let names = moves::of_picks(machine, picks)?;
        let trace = trace::follow(machine, names, None, Detail::Steps)?;
        found
            .outcomes
            .extend(trace.map(|trace| outcomes::outcome(&machine.model, &trace, false)));
        if budget.is_late(alarm) {
            break;
        }
    }
    Ok(())
}
