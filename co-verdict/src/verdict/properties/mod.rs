//! Decides each property that applies to the program, and adds its counterexample.

pub mod charge;
pub mod claims;
pub mod endless;
mod formulas;

use self::charge::Charge;
use self::endless::{MustEnd, Violation};
use super::confirm::confirm;
use super::past_limits::TIME_TO_REPORT;
use super::{ALWAYS_CHECKED, Check};
use crate::explain::moves;
use crate::explain::trace::{self, Detail, Trace};
use crate::report::MOST_STEPS;
use cobegin_check::analyse::survey::has_inexcusable_cycle;
use cobegin_check::analyse::{Lasso, Liveness};
use cobegin_check::graph::StateId;
use cobegin_check::limits::{Halt, Limit};
use cobegin_check::machine::Machine;
use cobegin_check::model::{ActorId, Goal};
use cobegin_check::options::{Options, Property, Status};
use cobegin_check::search::Change;
use cobegin_check::search::sample::{Budget, shorten};

/// A history that seems to break a property, and is still to be confirmed.
pub(super) struct Suspicion {
    property: Property,
    lasso: Lasso,
    /// Whether the history goes on for ever, as for a liveness property.
    is_endless: bool,
    /// The `leads_to` that it is about, if any.
    goal: Option<Goal>,
    /// What went wrong, where the property's usual sentence does not say it.
    explanation: Option<String>,
}

impl Suspicion {
    /// A bad state.
    pub(super) fn at(state: StateId, property: Property, explanation: Option<String>) -> Self {
        Suspicion {
            property,
            lasso: Lasso::stopping_at(state),
            is_endless: false,
            goal: None,
            explanation,
        }
    }

    /// Names the processes that wait in vain.
    pub(super) fn of(mut self, victims: Vec<ActorId>) -> Self {
        self.lasso.victims = victims;
        self
    }
}

/// The liveness properties that have been analysed.
#[derive(Default)]
struct Analysis {
    suspicions: Vec<Suspicion>,
    unbroken: Vec<Property>,
}

impl Check<'_, '_> {
    pub(super) fn safety(&mut self) -> Result<(), Halt> {
        let mut properties = ALWAYS_CHECKED.to_vec();
        if self.machine.model.coverage.has_critical {
            properties.push(Property::MutualExclusion);
        }
        for property in properties {
            if self.search.bad.contains_key(&property) {
                self.report.properties.insert(property, Status::Unknown);
            } else {
                self.acquit(property);
            }
        }
        for (property, state) in self.search.bad.clone() {
            self.convict(Suspicion::at(state, property, None))?;
        }
        Ok(())
    }

    pub(super) fn liveness(&mut self) -> Result<(), Halt> {
        let properties = self.machine.model.liveness_properties(self.options);
        for &property in &properties {
            self.report.properties.insert(property, Status::Unknown);
        }
        let is_exhausted = matches!(
            self.search.limit,
            Some(Limit::Memory | Limit::Time | Limit::Interrupt)
        );
        if properties.is_empty() || is_exhausted {
            return Ok(());
        }
        if self.search.reduced.order && self.has_cycle_to_judge()? {
            self.change = Some(Change::AllOrders);
            return Ok(());
        }
        let mut analysis = Analysis::default();
        // What was found before a limit is still reported.
        let ended = self.analyse(&properties, &mut analysis);
        for property in analysis.unbroken {
            self.acquit(property);
        }
        analysis
            .suspicions
            .sort_by_key(|suspicion| suspicion.property);
        for suspicion in analysis.suspicions {
            self.convict(suspicion)?;
        }
        Ok(ended?)
    }

    /// Whether a verdict depends on the fairness of some cycle.
    fn has_cycle_to_judge(&self) -> Result<bool, Limit> {
        let model = &self.machine.model;
        let alarm = self.machine.program.alarm;
        let on_cycles = self.search.graph.on_cycles(alarm)?;
        if !on_cycles.contains(&true) || model.judges_every_cycle(self.options) {
            return Ok(on_cycles.contains(&true));
        }
        has_inexcusable_cycle(model, &self.search, alarm)
    }

    /// Sorts the liveness properties into those with a counterexample and those without, until a
    /// limit.
    fn analyse(&mut self, properties: &[Property], analysis: &mut Analysis) -> Result<(), Limit> {
        let mut liveness = Liveness::new(self.machine, &self.search, self.options.fairness)?;
        let must_end = MustEnd::of(self.machine, &self.search, self.options)?;
        // Where every process that tries enters, the two weaker properties hold as well.
        let mut starves = false;
        for &property in properties {
            if property == Property::BoundedWaiting {
                let Some(overtakes) = liveness.overtakes()? else {
                    self.report.properties.insert(property, Status::Violated);
                    continue;
                };
                if self.search.limit.is_none() {
                    self.report.overtakes = Some(overtakes);
                }
            }
            let is_weaker = matches!(
                property,
                Property::NoDeadlockOrLivelock | Property::NoUnnecessaryDelay
            );
            let found = if is_weaker && !starves {
                None
            } else {
                endless::violation(&mut liveness, self.machine, property, &must_end)?
            };
            starves |= property == Property::EventualEntry && found.is_some();
            match found {
                Some(Violation { lasso, goal }) => analysis.suspicions.push(Suspicion {
                    property,
                    lasso,
                    is_endless: true,
                    goal,
                    explanation: None,
                }),
                None => analysis.unbroken.push(property),
            }
        }
        Ok(())
    }

    /// The states that were found do not break the property.
    pub(super) fn acquit(&mut self, property: Property) {
        let status = if self.search.limit.is_some() {
            Status::Unknown
        } else {
            Status::Holds
        };
        self.report.properties.insert(property, status);
    }

    /// Adds a counterexample to the report, once the real program has borne it out.
    pub(super) fn convict(&mut self, suspicion: Suspicion) -> Result<(), Halt> {
        let Suspicion {
            property,
            lasso,
            is_endless,
            goal,
            explanation,
        } = suspicion;
        let machine = &mut *self.machine;
        let (names, cycle_start) = if is_endless {
            let (names, start) = moves::of_lasso(machine, &self.search, lasso.entry, &lasso.cycle)?;
            (names, Some(start))
        } else {
            let mut picks = moves::to_state(machine, &self.search, lasso.entry)?;
            // The partial order puts steps in front that have nothing to do with the fault.
            if self.search.reduced.order && explanation.is_none() {
                let budget = Budget::after(self.search.store.len())
                    .in_overtime(machine.program.alarm, TIME_TO_REPORT);
                picks = shorten(machine, picks, budget, |walker, facts| {
                    walker.breaks(facts, property)
                })?;
            }
            (moves::of_picks(machine, &picks)?, None)
        };
        let Some(mut trace) = confirmed(machine, self.options, names, cycle_start)? else {
            return Ok(());
        };
        let charge = Charge {
            victims: lasso.victims,
            section: lasso.section,
            goal,
            ..Charge::new(property, explanation)
        };
        let found = charge.counterexample(machine, &mut trace, self.options.fairness);
        self.report.counterexamples.push(found);
        self.report.properties.insert(property, Status::Violated);
        self.sample.get_or_insert(trace);
        Ok(())
    }
}

/// The history of these steps, if the real program bears it out. If not, there is a new lesson.
pub(super) fn confirmed(
    machine: &mut Machine<'_>,
    options: &Options,
    moves: Vec<String>,
    cycle_start: Option<usize>,
) -> Result<Option<Trace>, Halt> {
    if machine.model.lessons.are_new() || !confirm(machine, &moves, cycle_start)? {
        return Ok(None);
    }
    let is_shown = options.illustrate && moves.len() <= MOST_STEPS;
    trace::follow(machine, moves, cycle_start, Detail::with_states(is_shown))
}
