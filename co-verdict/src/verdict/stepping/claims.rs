//! What the referees make of a history that the user has built, and of each step that can follow.

use cobegin_check::graph::Mover;
use cobegin_check::model::Model;
use cobegin_check::options::{Options, Property};

use super::outlook::Outlook;
use crate::claims::Passage;
use crate::claims::walk::{Follower, process};
use crate::explain::trace::Trace;
use crate::verdict::properties::charge::{Charge, property_of};

/// A follower for each claim.
#[derive(Clone)]
pub struct Followers(Vec<Follower>);

impl Followers {
    /// The trace must have its path.
    pub fn along(model: &Model, outlook: &mut Outlook, trace: &Trace) -> Followers {
        let mut followers = Followers(vec![Follower::new(); outlook.cases.len()]);
        if followers.0.is_empty() {
            return followers;
        }
        let mut before: Option<(Vec<u64>, Mover)> = None;
        let visits = trace
            .path
            .iter()
            .map(|visit| (&visit.state, Some(visit.mover)));
        for (state, mover) in visits.chain([(&trace.last, None)]) {
            let mut state = state.clone();
            state.resize(model.layout.words(), 0);
            followers.pass(
                model,
                outlook,
                before.as_ref().map(|(from, mover)| (&from[..], *mover)),
                &state,
            );
            before = mover.map(|mover| (state, mover));
        }
        followers
    }

    fn pass(
        &mut self,
        model: &Model,
        outlook: &mut Outlook,
        step: Option<(&[u64], Mover)>,
        to: &[u64],
    ) {
        let passage = Passage {
            from: step.map(|(from, _)| from),
            mover: step.and_then(|(_, mover)| process(mover)),
            ..Passage::first(model, to, outlook.find(to))
        };
        for (follower, case) in self.0.iter_mut().zip(&mut outlook.cases) {
            if let Some(referee) = case.referee.as_deref_mut().filter(|_| !case.is_existential) {
                follower.pass(referee, &passage);
            }
        }
    }

    /// The property of a claim that this next step would be the first to break.
    pub fn broken_by(
        &self,
        model: &Model,
        outlook: &mut Outlook,
        options: &Options,
        (from, mover): (&[u64], Mover),
        to: &[u64],
    ) -> Option<Property> {
        let mut from = from.to_vec();
        from.resize(to.len(), 0);
        let mut after = self.clone();
        after.pass(model, outlook, Some((&from, mover)), to);
        let is_new =
            |&index: &usize| self.0[index].words.is_none() && after.0[index].words.is_some();
        (0..self.0.len())
            .find(is_new)
            .map(|index| property_of(&options.claims.all[index]))
    }

    /// One for each claim that the history has broken.
    pub fn charges(self, options: &Options) -> impl Iterator<Item = Charge> {
        let all = self.0.into_iter().zip(&options.claims.all);
        all.filter_map(|(follower, claim)| Some(Charge::of_claim(claim, follower.words?)))
    }
}
