//! The deadlocks that leave some processes running, or that only daemons are in.

use super::Prospects;
use crate::graph::{End, MoverKind, StateId};
use crate::input::limits::{Alarm, Limit};
use crate::input::survey::Survey;
use crate::model::{ActorId, Flags, Model, Op};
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

/// Where processes come to rest in a search. To go round in a busy loop is to rest.
pub struct Stalls {
    prospects: Prospects,
    pub dismissals: Vec<Dismissal>,
}

impl Stalls {
    /// There are none to look for without daemons, endless processes or a history that is cut
    /// short.
    pub fn of(
        model: &Model,
        search: &Search,
        survey: &Survey,
        alarm: &Alarm<'_>,
    ) -> Result<Option<Stalls>, Limit> {
        let has_daemons = model.groups.iter().any(|group| group.has_daemons);
        if !has_daemons && !survey.finds_stuck && !search.was_cut {
            return Ok(None);
        }
        let prospects = Prospects::of(model, search, &survey.spins, alarm)?;
        let dismissals = if has_daemons {
            dismissals(model, search, &prospects, alarm)?
        } else {
            Vec::new()
        };
        Ok(Some(Stalls {
            prospects,
            dismissals,
        }))
    }
}

/// The first `most` such states: those of servers, and then the others, each kind the nearest
/// first.
pub fn left_behind(
    model: &Model,
    search: &Search,
    survey: &Survey,
    stalls: &Stalls,
    alarm: &Alarm<'_>,
    most: usize,
) -> Result<Vec<LeftBehind>, Limit> {
    let Stalls {
        prospects,
        dismissals,
    } = stalls;
    let servers = dismissals
        .iter()
        .filter_map(|each| busy_servers(model, search, survey, each));
    let mut found: Vec<LeftBehind> = servers.take(most).collect();
    if survey.finds_stuck && found.len() < most {
        let stuck = prospects
            .stuck(model, search)
            .filter_map(|(state, mut actors)| {
                let is_trying = |actor| {
                    model
                        .standing(search.store.get(state), actor)
                        .is_some_and(|node| node.flags.has(Flags::TRYING))
                };
                actors.retain(|&actor| !(survey.spares_contenders && is_trying(actor)));
                (!actors.is_empty()).then_some((state, actors))
            });
        for (state, actors) in stuck.take(most - found.len()) {
            found.push(LeftBehind {
                state,
                actors,
                what: STUCK,
            });
        }
    }
    // The partial order may put off a step that is possible.
    if search.was_cut && !search.reduced.order && !survey.circles.is_empty() && found.len() < most {
        for state in search.graph.states() {
            alarm.check()?;
            if found.len() < most
                && search.graph.end(state) == End::Open
                && prospects.may_be_cut(state)
            {
                let idle = prospects.idle(model, search, state);
                found.extend(beyond_help(model, search, survey, state, idle));
            }
        }
    }
    Ok(found)
}

/// Those of the idle that wait for what only they use, and so would wait past any bound.
fn beyond_help(
    model: &Model,
    search: &Search,
    survey: &Survey,
    state: StateId,
    mut idle: Vec<ActorId>,
) -> Option<LeftBehind> {
    let standing = |actor| model.standing(search.store.get(state), actor);
    let is_hopeless = |actor: ActorId, idle: &[ActorId]| {
        let circle = standing(actor)
            .filter(|node| !(survey.spares_contenders && node.flags.has(Flags::TRYING)))
            .and_then(|node| node.site)
            .and_then(|site| {
                survey
                    .circles
                    .iter()
                    .find(|circle| circle.waits.contains(&site.serial))
            });
        let others = model
            .actors
            .processes()
            .iter()
            .filter(|other| !idle.contains(other));
        let mut others = others
            .filter_map(|&other| standing(other))
            .filter(|node| !matches!(node.op, Op::Join(_)));
        circle.is_some_and(|circle| {
            others.all(|node| {
                node.site
                    .is_some_and(|site| circle.users.binary_search(&site.serial).is_err())
            })
        })
    };
    while let Some(position) = idle.iter().position(|&actor| !is_hopeless(actor, &idle)) {
        idle.remove(position);
    }
    idle.retain(|&actor| !model.actors.is_daemon(actor));
    (!idle.is_empty()).then_some(LeftBehind {
        state,
        actors: idle,
        what: STUCK,
    })
}

fn busy_servers(
    model: &Model,
    search: &Search,
    survey: &Survey,
    dismissal: &Dismissal,
) -> Option<LeftBehind> {
    let state = search.store.get(dismissal.state);
    let is_mid_round = |&actor: &ActorId| {
        let site = model.standing(state, actor).and_then(|node| node.site);
        site.is_some_and(|site| survey.mid_round.contains(&site.serial))
    };
    let actors: Vec<ActorId> = dismissal
        .resting
        .iter()
        .copied()
        .filter(is_mid_round)
        .collect();
    (!actors.is_empty()).then_some(LeftBehind {
        state: dismissal.state,
        actors,
        what: MID_ROUND,
    })
}

/// A state in which daemons are ended.
pub struct Dismissal {
    pub state: StateId,
    /// Those that would never get any further.
    pub resting: Vec<ActorId>,
    /// Whether that is all of them.
    pub do_all_rest: bool,
}

fn dismissals(
    model: &Model,
    search: &Search,
    prospects: &Prospects,
    alarm: &Alarm<'_>,
) -> Result<Vec<Dismissal>, Limit> {
    let mut found = Vec::new();
    for state in search.graph.states() {
        alarm.check()?;
        let words = search.store.get(state);
        let movers = || {
            search
                .graph
                .out(state)
                .iter()
                .filter_map(|edge| match edge.mover.kind() {
                    MoverKind::Process(actor) => model.standing(words, actor),
                    _ => None,
                })
        };
        if !movers().any(|node| matches!(node.op, Op::Join(_))) {
            continue;
        }
        let is_daemon = |actor: ActorId| model.actors.is_daemon(actor);
        let is_known = !prospects.may_be_cut(state) || !movers().any(|node| is_daemon(node.actor));
        let mut resting = prospects.idle(model, search, state);
        resting.retain(|&actor| is_known && is_daemon(actor));
        let mut all = model.actors.processes().iter().copied();
        let do_all_rest = all.all(|actor| {
            !is_daemon(actor) || !model.has_next_step(words, actor) || resting.contains(&actor)
        });
        found.push(Dismissal {
            state,
            resting,
            do_all_rest,
        });
    }
    Ok(found)
}

/// The nearest state from which a process that is no daemon does not move until a bound ends the
/// history, with that process, and the nearest state that a bound has cut.
pub fn idle_until_cut(
    model: &Model,
    search: &Search,
    stalls: &Stalls,
) -> Option<(StateId, ActorId, StateId)> {
    let prospects = &stalls.prospects;
    let cut = search
        .states()
        .find(|&state| search.graph.end(state) == End::Halted);
    let mut before = search
        .states()
        .filter(|&state| search.graph.end(state) == End::Open && prospects.may_be_cut(state));
    before.find_map(|state| {
        let idle = prospects.idle(model, search, state);
        let actor = idle
            .into_iter()
            .find(|&actor| !model.actors.is_daemon(actor))?;
        Some((state, actor, cut?))
    })
}
