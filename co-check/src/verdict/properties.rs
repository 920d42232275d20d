//! Decides each property that applies to the program, and adds its counterexample.

use super::confirm::confirm;
use super::{ALWAYS_CHECKED, Check};
use crate::analyse::survey::Prospects;
use crate::analyse::{Lasso, Liveness};
use crate::explain::sentences;
use crate::explain::trace::{self, Detail};
use crate::graph::StateId;
use crate::input::limits::{Halt, Limit};
use crate::input::options::{Property, Status};
use crate::model::{Goal, Model};
use crate::report::{Counterexample, MOST_STEPS};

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
}

/// The liveness properties that have been analysed.
#[derive(Default)]
struct Analysis {
    suspicions: Vec<Suspicion>,
    unbroken: Vec<Property>,
}

/// The liveness properties that apply to a program, in the order in which they are analysed.
fn liveness_properties(model: &Model) -> Vec<Property> {
    let mut properties = Vec::new();
    if !model.sightings.has_endless_process {
        properties.push(Property::Termination);
    }
    if model.sightings.has_critical {
        properties.extend([
            Property::EventualEntry,
            Property::NoDeadlockOrLivelock,
            Property::NoUnnecessaryDelay,
            Property::BoundedWaiting,
        ]);
    }
    if !model.lessons.goals.is_empty() {
        properties.push(Property::LeadsTo);
    }
    properties
}

impl Check<'_, '_> {
    pub(super) fn safety(&mut self) -> Result<(), Halt> {
        let mut properties = ALWAYS_CHECKED.to_vec();
        if self.machine.model.sightings.has_critical {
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
        if self.options.safety_only {
            return Ok(());
        }
        let mut properties = liveness_properties(&self.machine.model);
        if let Some(survey) = &self.options.survey {
            properties.retain(|property| !survey.skipped.contains(property));
        }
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

    /// Sorts the liveness properties into those with a counterexample and those without, until a
    /// limit.
    fn analyse(&mut self, properties: &[Property], analysis: &mut Analysis) -> Result<(), Limit> {
        let mut liveness = Liveness::new(self.machine, &self.search, self.options.fairness)?;
        // Where every process that tries enters, the two weaker properties hold as well.
        let mut starves = false;
        for &property in properties {
            let mut goal = None;
            let mut lasso = None;
            match property {
                // Daemons that were not explored to the end may have been going round in a circle.
                Property::Termination if self.machine.daemons.limit().is_none() => {
                    lasso = match &self.options.survey {
                        Some(survey) if survey.may_dawdle => {
                            let prospects = Prospects::of(
                                &self.machine.model,
                                &self.search,
                                &[],
                                self.machine.program.alarm,
                            )?;
                            liveness.termination(|state| !prospects.can_end(state))?
                        }
                        _ => liveness.termination(|_| true)?,
                    };
                }
                Property::EventualEntry => {
                    lasso = liveness.starvation()?;
                    starves = lasso.is_some();
                }
                Property::NoDeadlockOrLivelock if starves => lasso = liveness.livelock()?,
                Property::NoUnnecessaryDelay if starves => lasso = liveness.needless_delay()?,
                Property::BoundedWaiting => {
                    let Some(overtakes) = liveness.overtakes()? else {
                        self.report.properties.insert(property, Status::Violated);
                        continue;
                    };
                    if self.search.limit.is_none() {
                        self.report.overtakes = Some(overtakes);
                    }
                }
                Property::LeadsTo => {
                    for (index, &points) in self.machine.model.lessons.goals.iter().enumerate() {
                        lasso = liveness.unmet_goal(index)?;
                        if lasso.is_some() {
                            goal = Some(points);
                            break;
                        }
                    }
                }
                _ => {}
            }
            match lasso {
                Some(lasso) => analysis.suspicions.push(Suspicion {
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
        let store = &self.search.store;
        let mut moves = trace::moves_between(machine, store, &self.search.way_to(lasso.entry))?;
        let cycle_start = is_endless.then_some(moves.len());
        moves.extend(trace::moves_along(machine, store, &lasso.cycle)?);
        if machine.model.lessons.are_new() || !confirm(machine, &moves, cycle_start)? {
            return Ok(());
        }
        let is_shown = self.options.illustrate && moves.len() <= MOST_STEPS;
        let trace = trace::follow(machine, moves, cycle_start, Detail::with_states(is_shown))?;
        let trace = trace.expect("the search has taken these steps");
        let usual = || {
            let model = &machine.model;
            sentences::explain(model, property, &trace, &lasso.victims, lasso.section, goal)
        };
        self.report.counterexamples.push(Counterexample {
            property,
            explanation: explanation.unwrap_or_else(usual),
            history: trace.history.clone(),
        });
        self.report.properties.insert(property, Status::Violated);
        self.sample.get_or_insert(trace);
        Ok(())
    }
}
