//! Which endless history, if any, breaks a liveness property.

use cobegin_check::analyse::survey::Prospects;
use cobegin_check::analyse::{Lasso, Liveness};
use cobegin_check::graph::StateId;
use cobegin_check::limits::Limit;
use cobegin_check::machine::Machine;
use cobegin_check::model::Goal;
use cobegin_check::options::{Options, Property};
use cobegin_check::search::Search;

/// The states in which a history must not stay for ever.
pub enum MustEnd {
    Nowhere,
    Everywhere,
    /// The program may dawdle as long as it can still end.
    WhereItCannot(Prospects),
}

impl MustEnd {
    pub fn of(machine: &Machine<'_>, search: &Search, options: &Options) -> Result<Self, Limit> {
        let model = &machine.model;
        let judged = model.liveness_properties(options);
        // Daemons that were not explored to the end may have been going round in a circle.
        if !judged.contains(&Property::Termination) || machine.daemons.limit().is_some() {
            return Ok(MustEnd::Nowhere);
        }
        if options.survey.as_ref().is_some_and(|own| own.may_dawdle) {
            let prospects = Prospects::of(model, search, &[], machine.program.alarm)?;
            return Ok(MustEnd::WhereItCannot(prospects));
        }
        Ok(MustEnd::Everywhere)
    }

    pub fn at(&self, state: StateId) -> bool {
        match self {
            MustEnd::Nowhere => false,
            MustEnd::Everywhere => true,
            MustEnd::WhereItCannot(prospects) => !prospects.can_end(state),
        }
    }
}

pub struct Violation {
    pub lasso: Lasso,
    /// The `leads_to` that it is about, if any.
    pub goal: Option<Goal>,
}

pub fn violation(
    liveness: &mut Liveness<'_>,
    machine: &Machine<'_>,
    property: Property,
    must_end: &MustEnd,
) -> Result<Option<Violation>, Limit> {
    let lasso = match property {
        Property::Termination => liveness.termination(|state| must_end.at(state))?,
        Property::EventualEntry => liveness.starvation()?,
        Property::NoDeadlockOrLivelock => liveness.livelock()?,
        Property::NoUnnecessaryDelay => liveness.needless_delay()?,
        Property::LeadsTo => {
            for (index, &goal) in machine.model.lessons.goals.iter().enumerate() {
                if let Some(lasso) = liveness.unmet_goal(index)? {
                    let goal = Some(goal);
                    return Ok(Some(Violation { lasso, goal }));
                }
            }
            None
        }
        _ => None,
    };
    Ok(lasso.map(|lasso| Violation { lasso, goal: None }))
}
