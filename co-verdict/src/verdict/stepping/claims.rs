//! What the referees make of a history that the user has built, and of each step that can follow.

use cobegin_check::machine::Move;
use cobegin_check::model::{Model, TextId};
use cobegin_check::options::{Options, Property};

use super::outlook::Outlook;
use crate::claims::Passage;
use crate::claims::walk::{Follower, process};
use crate::explain::trace::Trace;
use crate::verdict::properties::charge::property_of;

/// A follower for each claim.
#[derive(Clone)]
pub struct Followers(Vec<Follower>);

impl Followers {
    pub fn along(model: &Model, outlook: &mut Outlook, trace: &Trace) -> Followers {
        let mut followers = Followers(vec![Follower::new(); outlook.cases.len()]);
        if followers.0.is_empty() {
            return followers;
        }
        let states = trace.states(model);
        followers.pass(model, outlook, None, &states[0]);
        for (visit, ends) in trace.path.iter().zip(states.windows(2)) {
            let step = Move {
                mover: visit.mover,
                printed: visit.printed,
            };
            followers.pass(model, outlook, Some((&ends[0], step)), &ends[1]);
        }
        followers
    }

    fn pass(
        &mut self,
        model: &Model,
        outlook: &mut Outlook,
        step: Option<(&[u64], Move)>,
        to: &[u64],
    ) {
        let passage = Passage {
            from: step.map(|(from, _)| from),
            mover: step.and_then(|(_, step)| process(step.mover)),
            printed: step.map_or(TextId::EMPTY, |(_, step)| step.printed),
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
        (from, step): (&[u64], Move),
        to: &[u64],
    ) -> Option<Property> {
        let mut from = from.to_vec();
        from.resize(to.len(), 0);
        let mut after = self.clone();
        after.pass(model, outlook, Some((&from, step)), to);
        let is_new =
            |&index: &usize| self.0[index].words.is_none() && after.0[index].words.is_some();
        (0..self.0.len())
            .find(is_new)
            .map(|index| property_of(&options.claims.all[index]))
    }

    /// The position of each claim that the history has broken, with its referee's words.
    pub fn broken(self) -> impl Iterator<Item = (usize, String)> {
        self.0
            .into_iter()
            .enumerate()
            .filter_map(|(index, follower)| Some((index, follower.words?)))
    }
}
