//! Goes on with random histories where the search has stopped at a limit.

mod claims;

use std::time::Duration;

use super::properties::charge::Charge;
use super::properties::confirmed;

use super::{Check, empty_report, outcomes};
use crate::explain::moves;
use crate::explain::trace::{self, Detail};
use crate::report::Report;

use cobegin_check::analyse::survey::Tally;
use cobegin_check::limits::{Halt, Limit};
use cobegin_check::machine::Machine;
use cobegin_check::model::Model;
use cobegin_check::options::{Options, Status};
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

/// What a history makes as crowded as it can.
enum Sought {
    Crowd(usize),
    /// The actions of a claim, by its position.
    Claim(usize),
}

/// Every other history seeks a crowd, and every other of those is that of a claim.
fn sought(options: &Options, history: usize) -> Option<Sought> {
    let crowds = options.crowds().len();
    let is_on_crowd = |&index: &usize| claims::is_on_crowd(&options.claims.all[index]);
    let claimed: Vec<usize> = (0..options.claims.all.len()).filter(is_on_crowd).collect();
    match history % 4 {
        0 | 2 => None,
        1 if !claimed.is_empty() => Some(Sought::Claim(claimed[history / 4 % claimed.len()])),
        _ if !claimed.is_empty() => (history / 4).checked_rem(crowds).map(Sought::Crowd),
        _ => (history / 2).checked_rem(crowds).map(Sought::Crowd),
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
    let mut tally = Tally::new(options.crowds());
    let mut histories = claims::Histories::new(options);
    let sample = Sample::take(machine, budget, |walker, history| {
        tally.count(&walker.machine.model, &walker.state);
        histories.note(walker);
        match sought(options, history) {
            Some(Sought::Crowd(crowd)) => {
                tally.members(&walker.machine.model, &walker.state, crowd)
            }
            Some(Sought::Claim(index)) => histories.inside(walker, index),
            None => Vec::new(),
        }
    })?;
    found.findings.sampled = sample.counts;
    found.findings.most = tally.most;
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
        let picks = shorten(machine, picks, budget, |walker, facts| {
            walker.breaks(facts, property)
        })?;
        let names = moves::of_picks(machine, &picks)?;
        let Some(mut trace) = confirmed(machine, options, names, None)? else {
            return Ok(());
        };

        found.properties.insert(property, Status::Violated);
        let charge = Charge::new(property, None);
        let example = charge.counterexample(machine, &mut trace, options.fairness);
        found.counterexamples.push(example);
    }
    histories.judge(
        machine,
        known,
        budget.in_overtime(alarm, TIME_TO_REPORT),
        found,
    )?;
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
