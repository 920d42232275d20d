//! Judges the claims on random histories.
//!
//! Some claims must know who does an action at all. So the histories are first all taken, and then
//! taken again before the referees.

use cobegin_check::limits::Halt;
use cobegin_check::machine::{Machine, Pick};
use cobegin_check::model::ActorId;
use cobegin_check::options::{Options, Status};
use cobegin_check::search::sample::{Budget, Walker, shorten};
use cobegin_claims::{Claim, Phrase};

use crate::claims::walk::{Follower, process};
use crate::claims::{Case, Passage, Referee, cases};
use crate::report::Report;
use crate::verdict::properties::claims::Evidence;

/// Whether a history with many processes in the claim's actions says most about it.
pub fn is_on_crowd(claim: &Claim) -> bool {
    claim.is_limit() || matches!(claim.phrase, Phrase::Possible(..) | Phrase::Together(..))
}

/// Whether shrinking a program can make the claim say something else of every history.
fn is_on_numbers(claim: &Claim) -> bool {
    matches!(
        claim.phrase,
        Phrase::Each(..) | Phrase::At(..) | Phrase::Watch(_)
    )
}

/// A referee that follows a walker through one history after another.
struct Escort {
    referee: Box<dyn Referee>,
    follower: Follower,
    last: Vec<u64>,
}

impl Escort {
    /// Takes in the walker's state, and tells whether the history has been stopped.
    fn follow(&mut self, walker: &Walker<'_, '_>) -> bool {
        let mut passage = Passage::first(&walker.machine.model, &walker.state, None);
        match walker.picks.last() {
            Some(pick) => {
                self.last.resize(walker.state.len(), 0);
                passage.from = Some(&self.last);
                passage.mover = process(pick.mover);
                passage.printed = walker.printed;
            }
            None => self.follower = Follower::new(),
        }
        self.follower.pass(&mut *self.referee, &passage);
        self.last.clone_from(&walker.state);
        self.follower.words.is_some()
    }

    /// How many steps of a history it lets pass before it stops that.
    fn stop_in(
        &mut self,
        walker: &mut Walker<'_, '_>,
        picks: &[Pick],
    ) -> Result<Option<usize>, Halt> {
        walker.restart();
        for &pick in picks {
            if self.follow(walker) {
                return Ok(Some(walker.picks.len()));
            }
            walker.repeat(pick)?;
        }
        Ok(self.follow(walker).then_some(picks.len()))
    }
}

/// The histories that have been taken, if there are claims to judge on them.
pub struct Histories<'a> {
    options: &'a Options,
    all: Vec<Vec<Pick>>,
    /// The cases so far as the program is known, and the number of its deeds when they were made.
    cases: Vec<Case>,
    deeds: usize,
}

impl<'a> Histories<'a> {
    pub fn new(options: &'a Options) -> Self {
        Histories {
            options,
            all: Vec::new(),
            cases: Vec::new(),
            deeds: 0,
        }
    }

    /// Notes the step by which the walker has come to its state.
    pub fn note(&mut self, walker: &Walker<'_, '_>) {
        match (walker.picks.last(), self.all.last_mut()) {
            _ if self.options.claims.all.is_empty() => {}
            (Some(&pick), Some(history)) => history.push(pick),
            _ => self.all.push(Vec::new()),
        }
    }

    /// Those who are in the actions of a claim.
    pub fn inside(&mut self, walker: &Walker<'_, '_>, index: usize) -> Vec<ActorId> {
        let model = &walker.machine.model;
        if walker.picks.is_empty() && self.deeds != model.sections.deeds.len() {
            self.deeds = model.sections.deeds.len();
            self.cases = cases(walker.machine, None, self.options).unwrap_or_default();
        }
        self.cases
            .get(index)
            .map_or(Vec::new(), |case| case.inside(model, &walker.state))
    }

    /// Adds to `found` what they decide, and is not `known`.
    pub fn judge(
        &self,
        machine: &mut Machine<'_>,
        known: &Report,
        budget: Budget,
        found: &mut Report,
    ) -> Result<(), Halt> {
        let mut miscounted = 0;
        for (index, mut case) in cases(machine, None, self.options)?.into_iter().enumerate() {
            let Some(referee) = case.referee.take() else {
                continue;
            };
            let mut escort = Escort {
                referee,
                follower: Follower::new(),
                last: Vec::new(),
            };
            let mut walker = Walker::new(machine, budget)?;
            let mut stopped: Vec<&[Pick]> = Vec::new();
            for picks in &self.all {
                match escort.stop_in(&mut walker, picks) {
                    Ok(steps) => stopped.extend(steps.map(|steps| &picks[..steps])),
                    Err(halt) => {
                        halt.limit()?;
                        break;
                    }
                }
            }
            found.claims[index].most = escort.referee.most();
            if is_on_numbers(&self.options.claims.all[index]) {
                miscounted = stopped.len().max(miscounted);
            }
            let shortest = stopped.into_iter().min_by_key(|picks| picks.len());
            let Some(picks) = shortest.filter(|_| known.claims[index].status == Status::Unknown)
            else {
                continue;
            };
            let picks = shorten(machine, picks.to_vec(), budget, |walker, _| {
                escort.follow(walker)
            })?;
            escort.stop_in(
                &mut Walker::new(machine, Budget::after(usize::MAX))?,
                &picks,
            )?;
            let words = escort
                .follower
                .words
                .take()
                .expect("it stops the shortened history too");
            if let Some(evidence) =
                Evidence::of(machine, self.options, (index, &case), (&picks, None), words)?
            {
                evidence.add_to(found, machine);
            }
        }
        let sampled = &mut found.findings.sampled;
        sampled.broken = sampled.broken.max(miscounted);
        Ok(())
    }
}
