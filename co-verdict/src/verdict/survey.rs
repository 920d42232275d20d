//! Adds the answers to a survey, and the violations that only it can find.

use super::Check;
use super::properties::Suspicion;
use crate::explain::moves;
use crate::explain::sentences::waits;
use crate::explain::trace::{self, Detail};
use crate::report::Race;
use cobegin_check::analyse::races::collisions;
use cobegin_check::analyse::survey::{LeftBehind, Stalls, Tally, idle_until_cut, left_behind};
use cobegin_check::limits::Halt;
use cobegin_check::model::Model;
use cobegin_check::options::{Property, Status, Survey};

/// The most races in a report.
const MOST_RACES: usize = 50;

pub fn explain_left_behind(model: &Model, state: &[u64], found: &LeftBehind) -> String {
    format!("{}: {}.", found.what, waits(model, state, &found.actors))
}

impl Check<'_, '_> {
    pub(super) fn survey(&mut self) -> Result<(), Halt> {
        let Some(survey) = &self.options.survey else {
            return Ok(());
        };

        let needs_graph =
            survey.finds_stuck || !survey.mid_round.is_empty() || !survey.circles.is_empty();
        if needs_graph && self.report.holds(Property::NoDeadlock) {
            self.report
                .properties
                .insert(Property::NoDeadlock, Status::Unknown);
        }
        self.report.findings.can_end = !self.search.finished.is_empty();
        self.report.findings.processes = self.machine.model.actors.processes().len() - 1;
        self.count_crowds(survey)?;
        let alarm = self.machine.program.alarm;
        if !self.options.safety_only
            && let Some(stalls) = Stalls::of(&self.machine.model, &self.search, survey, alarm)?
        {
            self.find_left_behind(survey, &stalls)?;
            self.find_cut_off(survey, &stalls)?;
        }
        if needs_graph
            && !self.search.bad.contains_key(&Property::NoDeadlock)
            && !self.report.violates(Property::NoDeadlock)
        {
            self.acquit(Property::NoDeadlock);
        }
        self.find_races(survey)
    }

    fn count_crowds(&mut self, survey: &Survey) -> Result<(), Halt> {
        let mut tally = Tally::new(&survey.crowds);
        let counted = tally.count_all(
            &self.machine.model,
            &self.search,
            self.machine.program.alarm,
        );
        self.report.findings.most = tally.most;
        Ok(counted?)
    }

    /// Finds the deadlocks that leave some processes running, or that only daemons are in.
    fn find_left_behind(&mut self, survey: &Survey, stalls: &Stalls) -> Result<(), Halt> {
        let model = &self.machine.model;
        let alarm = self.machine.program.alarm;
        let findings = &mut self.report.findings;
        for dismissal in &stalls.dismissals {
            findings.daemons_rest |= dismissal.do_all_rest;
            findings.daemons_circle |= !dismissal.do_all_rest;
        }
        if self.report.violates(Property::NoDeadlock) {
            return Ok(());
        }
        let Some(found) = left_behind(model, &self.search, survey, stalls, alarm, 1)?.pop() else {
            return Ok(());
        };
        let explanation = explain_left_behind(model, self.search.store.get(found.state), &found);
        let suspicion = Suspicion::at(found.state, Property::NoDeadlock, Some(explanation));
        self.convict(suspicion.of(found.actors))
    }

    /// Finds a process that a guessed bound may be all that keeps from being stuck.
    ///
    /// Just before a bound, some process always lacks the time to move. So only one counts that has
    /// been idle for half of the shortest way there.
    fn find_cut_off(&mut self, survey: &Survey, stalls: &Stalls) -> Result<(), Halt> {
        if !self.search.was_cut
            || !survey.has_guessed_bound
            || self.search.limit.is_some()
            || !self.search.bad.is_empty()
        {
            return Ok(());
        }
        let machine = &mut *self.machine;
        let Some((state, actor, cut)) = idle_until_cut(&machine.model, &self.search, stalls) else {
            return Ok(());
        };
        let steps = moves::to_state(machine, &self.search, state)?.len();
        if 2 * steps <= moves::to_state(machine, &self.search, cut)?.len() {
            self.report.findings.cut_off = Some(waits(
                &machine.model,
                self.search.store.get(state),
                &[actor],
            ));
        }
        Ok(())
    }

    fn find_races(&mut self, survey: &Survey) -> Result<(), Halt> {
        let machine = &mut *self.machine;

        let found = collisions(
            &machine.model,
            &self.search,
            &survey.unguarded,
            machine.program.alarm,
        )?;
        for collision in found.into_iter().take(MOST_RACES) {
            let picks = moves::to_state(machine, &self.search, collision.state)?;
            let moves = moves::of_picks(machine, &picks)?;
            let trace = trace::follow(machine, moves, None, Detail::Steps)?;
            let model = &machine.model;
            self.report.findings.races.push(Race {
                variable: model.cells[collision.cell].name.clone(),
                lines: collision.lines,
                processes: collision.actors.map(|actor| model.name(actor).to_owned()),
                schedule: trace
                    .expect("the search has taken these steps")
                    .history
                    .schedule,
            });
        }
        Ok(())
    }
}
