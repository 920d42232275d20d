//! Which endless history, if any, breaks a liveness property.

use cobegin_check::analyse::survey::excused_states;
use cobegin_check::analyse::{Lasso, Liveness};
use cobegin_check::graph::StateId;
use cobegin_check::limits::Limit;
use cobegin_check::machine::Machine;
use cobegin_check::model::Goal;
use cobegin_check::options::{Options, Property};
use cobegin_check::search::Search;
use cobegin_check::tables::IdVec;

/// The states in which a history must not stay for ever.
pub enum MustEnd {
    Nowhere,
    Everywhere,
    /// The program may dawdle in the states that are true here.
    UnlessExcused(IdVec<StateId, bool>),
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
            return excused_states(model, search, machine.program.alarm)
                .map(MustEnd::UnlessExcused);
        }
        Ok(MustEnd::Everywhere)
    }

    pub fn at(&self, state: StateId) -> bool {
        match self {
            MustEnd::Nowhere => false,
            MustEnd::Everywhere => true,
            MustEnd::UnlessExcused(excused) => !excused[state],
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
