//! What each state of a search means for someone who picks the steps: whether it breaks a property,
//! and whether a violation has become unavoidable.

use crate::claims::walk::Follower;
use crate::claims::{self, Case, Passage};
use crate::report::Fate;
use crate::verdict::properties::charge::property_of;
use crate::verdict::properties::endless::MustEnd;
use cobegin_check::analyse::Liveness;
use cobegin_check::analyse::survey::{LeftBehind, Stalls, left_behind};
use cobegin_check::graph::StateId;
use cobegin_check::limits::Halt;
use cobegin_check::machine::Machine;
use cobegin_check::model::{GoalSet, Model, Op};
use cobegin_check::options::{Options, Property};
use cobegin_check::search::Search;
use cobegin_check::tables::{IdVec, Map, trimmed};

pub struct Outlook {
    ids: Map<Vec<u64>, StateId>,
    pub fates: IdVec<StateId, Fate>,
    pub must_end: MustEnd,
    pub left_behind: Map<StateId, LeftBehind>,
    pub cases: Vec<Case>,
}

impl Outlook {
    /// The search must have kept its edges, and reduced nothing. It may have stopped at a limit.
    pub fn of(
        machine: &mut Machine<'_>,
        search: &Search,
        options: &Options,
    ) -> Result<Outlook, Halt> {
        let alarm = machine.program.alarm;
        let mut behind = Map::default();
        if let Some(survey) = &options.survey
            && let Some(stalls) = Stalls::of(&machine.model, search, survey, alarm)?
        {
            for found in left_behind(&machine.model, search, survey, &stalls, alarm, usize::MAX)? {
                behind.entry(found.state).or_insert(found);
            }
        }
        let mut cases = claims::cases(machine, Some(search), options)?;
        let mut broken = IdVec::<StateId, Option<Property>>::default();
        for id in search.states() {
            let state = search.store.get(id);
            let mut first = None;
            if search.is_expanded(id) {
                let (facts, successors) = machine.expand::<false>(state)?;
                let model = &machine.model;
                first = facts
                    .violations(facts.can_move(successors.moves.len()))
                    .next()
                    .or_else(|| {
                        broken_claim(&mut cases, options, &Passage::first(model, state, Some(id)))
                    })
                    .or(behind.get(&id).map(|_| Property::NoDeadlock))
                    .or((!facts.is_halted() && has_given_up(model, state))
                        .then_some(Property::LeadsTo));
            }
            broken.push(first);
        }
        let must_end = MustEnd::of(machine, search, options)?;
        let judged = machine.model.liveness_properties(options);
        let is_doomed = Liveness::new(machine, search, options.fairness)?.doomed(
            &judged,
            |state| broken[state].is_some(),
            |state| must_end.at(state),
        )?;
        let fate = |id| match broken[id] {
            Some(property) => Fate::Breaks(property),
            None if is_doomed[id] => Fate::Doomed,
            None => Fate::Open,
        };
        let with_key = |id| (trimmed(search.store.get(id)), id);
        Ok(Outlook {
            ids: search.states().map(with_key).collect(),
            fates: search.states().map(fate).collect(),
            must_end,
            left_behind: behind,
            cases,
        })
    }

    /// The number of a state, if the search has found it.
    pub fn find(&self, state: &[u64]) -> Option<StateId> {
        self.ids.get(&trimmed(state)).copied()
    }

    pub fn fate(&self, state: &[u64]) -> Fate {
        self.find(state).map_or(Fate::Open, |id| self.fates[id])
    }
}

/// The property of a claim that a state breaks, whatever the history before it.
fn broken_claim(cases: &mut [Case], options: &Options, state: &Passage<'_>) -> Option<Property> {
    let mut all = cases.iter_mut().zip(&options.claims.all);
    all.find_map(|(case, claim)| {
        let referee = case
            .referee
            .as_deref_mut()
            .filter(|referee| referee.is_forgetful() && !case.is_existential)?;
        let mut follower = Follower::new();
        follower.pass(referee, state);
        follower.words.map(|_| property_of(claim))
    })
}

/// Whether a process has ended on its way to a goal.
fn has_given_up(model: &Model, state: &[u64]) -> bool {
    let processes = model.actors.processes().iter();
    let mut nodes = processes.filter_map(|&actor| model.standing(state, actor));
    model.unserved(state).is_some()
        || nodes.any(|node| node.op == Op::Done && node.pending != GoalSet::EMPTY)
}
