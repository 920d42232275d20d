//! Makes a counterexample of a history that has been confirmed.

use crate::explain::trace::Trace;
use crate::explain::{causes, sentences};
use crate::report::Counterexample;
use cobegin_check::machine::Machine;
use cobegin_check::model::{ActorId, Goal, Model, SectionId};
use cobegin_check::options::{Fairness, Property};
use cobegin_claims::Claim;

/// The property under which a claim is reported.
pub fn property_of(claim: &Claim) -> Property {
    if claim.is_property {
        Property::AtMost
    } else {
        Property::Claim
    }
}

/// What a history is said to break.
pub struct Charge {
    pub property: Property,
    /// The claim, if it is one.
    pub claim: Option<String>,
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
            claim: None,
            victims: Vec::new(),
            section: None,
            goal: None,
            explanation,
        }
    }

    /// One that a referee has made, in these words.
    pub fn of_claim(claim: &Claim, words: String) -> Charge {
        Charge {
            claim: (!claim.is_property).then(|| claim.say.clone()),
            ..Charge::new(property_of(claim), Some(words))
        }
    }

    /// One for a client that waits for ever.
    pub fn of_starvation(
        claim: &Claim,
        model: &Model,
        victims: Vec<ActorId>,
        trace: &Trace,
    ) -> Charge {
        let who = sentences::names(model, victims.iter().copied());
        let action = &claim.uses()[0].action.name;
        let words = format!(
            "{who} has arrived, and never starts `{action}`: {}.",
            sentences::for_ever(trace)
        );
        Charge {
            victims,
            ..Charge::of_claim(claim, words)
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
        let of_outline = (property == Property::Assertions)
            .then(|| causes::outline::broken_outline(machine, trace));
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
        let explanation = self
            .explanation
            .or(of_outline.flatten())
            .unwrap_or_else(usual);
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
            claim: self.claim,
            explanation,
            cause,
            history: trace.history.clone(),
        }
    }
}
