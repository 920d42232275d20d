//! Makes a counterexample of a history that has been confirmed.

use crate::explain::trace::Trace;
use crate::explain::{causes, sentences};
use crate::report::Counterexample;
use cobegin_check::machine::Machine;
use cobegin_check::model::{ActorId, Goal, SectionId};
use cobegin_check::options::{Fairness, Property};

/// What a history is said to break.
pub struct Charge {
    pub property: Property,
    /// The processes that wait in vain.
    pub victims: Vec<ActorId>,
    /// The section that they wait for, if that is known.
    pub section: Option<SectionId>,
    /// The `leads_to` that it is about, if any.
    pub goal: Option<Goal>,
    /// What went wrong, where the property's usual sentence does not say it.
    pub explanation: Option<String>,
}

impl Charge {
    /// One that names no victims.
    pub fn new(property: Property, explanation: Option<String>) -> Charge {
        Charge {
            property,
            victims: Vec::new(),
            section: None,
            goal: None,
            explanation,
        }
    }

    /// Says what went wrong, where each process stands in the end, and the likely cause.
    pub fn counterexample(
        self,
        machine: &mut Machine<'_>,
        trace: &mut Trace,
        fairness: Fairness,
    ) -> Counterexample {
        let property = self.property;
        let model = &machine.model;
        let usual = || {
            sentences::explain(
                model,
                property,
                trace,
                &self.victims,
                self.section,
                self.goal,
            )
        };
        let explanation = self.explanation.unwrap_or_else(usual);
        // Termination is judged as if nobody could rest.
        let awake = match property {
            Property::Termination => model.actors.processes().to_vec(),
            _ => self.victims,
        };
        trace.conclude(machine, &awake);
        let cause = if property == Property::NoDeadlock || trace.history.cycle_start.is_some() {
            causes::of_waits(machine, trace, &awake, fairness)
        } else {
            causes::untested_wakeup(&machine.model, trace)
        };
        Counterexample {
            property,
            explanation,
            cause,
            history: trace.history.clone(),
        }
    }
}
