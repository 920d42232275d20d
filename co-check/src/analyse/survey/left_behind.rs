//! The deadlocks that leave some processes running, or that only daemons are in.

use super::prospects::{Dismissal, Prospects, dismissals};
use crate::graph::StateId;
use crate::input::limits::{Alarm, Limit};
use crate::input::survey::Survey;
use crate::model::{ActorId, Model};
use crate::search::Search;

const MID_ROUND: &str = "All other processes have ended, and a server is left waiting in the \
    middle of its work, or for what nothing ever gives";
const STUCK: &str =
    "The program goes on for ever, but from here some processes never get any further";

/// A state from which some processes never move again.
pub struct LeftBehind {
    pub state: StateId,
    pub actors: Vec<ActorId>,
    /// The start of a sentence that goes on to name them.
    pub what: &'static str,
}

/// The first `most` such states: those of servers, and then the others, each kind the nearest
/// first.
pub fn left_behind(
    model: &Model,
    search: &Search,
    survey: &Survey,
    alarm: &Alarm<'_>,
    most: usize,
) -> Result<Vec<LeftBehind>, Limit> {
    let dismissals = dismissals(model, search, alarm)?.into_iter();
    let servers = dismissals.filter_map(|each| busy_servers(model, search, survey, &each));
    let mut found: Vec<LeftBehind> = servers.take(most).collect();
    if survey.finds_stuck && found.len() < most {
        let prospects = Prospects::of(model, search, &survey.spins, alarm)?;
        for (state, actors) in prospects.stuck(model, search).take(most - found.len()) {
            found.push(LeftBehind {
                state,
                actors,
                what: STUCK,
            });
        }
    }
    Ok(found)
}

fn busy_servers(
    model: &Model,
    search: &Search,
    survey: &Survey,
    dismissal: &Dismissal,
) -> Option<LeftBehind> {
    let state = search.store.get(dismissal.state);
    let is_mid_round = |&actor: &ActorId| {
        let node = model.node_of(state, actor);
        model.actors.is_daemon(actor)
            && node.is_some_and(|node| survey.mid_round.contains(&model.place_of(node).line))
    };
    let processes = model.actors.processes().iter().copied();
    let actors: Vec<ActorId> = processes.filter(is_mid_round).collect();
    (dismissal.are_blocked && !actors.is_empty()).then_some(LeftBehind {
        state: dismissal.state,
        actors,
        what: MID_ROUND,
    })
}
