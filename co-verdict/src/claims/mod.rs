//! Judges claims.
//!
//! Each claim has a [`Referee`], an automaton that reads a history step by step and stops it where
//! the claim is broken. That is the one interface. `walk` runs a referee over all the states of a
//! search, or along one history for random histories, stepping and replay. So the search itself
//! knows nothing of claims, and one claim's memory does not multiply another's.
//!
//! `cast` says who does what in the program. `crowds` has the referees that look at one state, and
//! `monitors` those that remember events. `settled` finds the states in which all has come to rest,
//! with those who are `stranded` there, for the referees of `waiting`. `questions` has those for
//! formulas, final values and output. `describe` asks the same of actions that no claim names.
//!
//! It may use `explain` and `report`.

mod cast;
mod crowds;
pub mod describe;
mod monitors;
mod questions;
mod referee;
mod settled;
mod stranded;
mod waiting;
pub mod walk;

use std::cell::RefCell;
use std::rc::Rc;

use cobegin_check::limits::Halt;
use cobegin_check::machine::Machine;
use cobegin_check::model::{ActorId, Model, NodeId, Op};
use cobegin_check::options::Options;
use cobegin_check::search::Search;
use cobegin_check::tables::Set;
use cobegin_claims::{Claim, Phrase, Stop};

use crate::explain::trace::Trace;
use cast::{Cast, Role};
use crowds::{Crowd, Racing};
use questions::{Beginning, Matching};
use referee::Unsure;
use settled::Settled;
use stranded::Ways;
use waiting::{Busy, Needless, Order};

pub use cast::refusal;
pub use questions::Atoms;
pub use referee::{Passage, Referee};

/// A claim, ready to be judged on one program.
pub struct Case {
    /// `None` if it needs the steps between states, and they are not known.
    pub referee: Option<Box<dyn Referee>>,
    /// An action that it names, and that no known history reaches.
    pub unreached: Option<String>,
    /// Whether it asks for some history, so that it holds where its referee stops one.
    pub is_existential: bool,
    /// What reads the states for its formula, if it has one.
    pub atoms: Option<Rc<RefCell<Atoms>>>,
    roles: Vec<Role>,
}

impl Case {
    /// Where its temporal formula fails in a history that breaks it. A referee cannot say that.
    pub fn words(&self, model: &Model, trace: &Trace) -> Option<String> {
        questions::fault(&mut self.atoms.as_ref()?.borrow_mut(), model, trace)
    }

    /// Whether its temporal formula is false of a history that repeats its moves from this one on.
    pub fn is_broken_by(&self, model: &Model, trace: &Trace, start: usize) -> bool {
        self.atoms
            .as_ref()
            .is_some_and(|atoms| questions::fails(&mut atoms.borrow_mut(), model, trace, start))
    }

    /// Those who are in one of its actions.
    pub fn inside(&self, model: &Model, state: &[u64]) -> Vec<ActorId> {
        let all = self.roles.iter().flat_map(|role| role.inside(model, state));
        all.map(|(actor, _)| actor).collect()
    }

    /// The clients of its actions.
    pub fn clients(&self) -> Vec<ActorId> {
        self.roles
            .iter()
            .flat_map(|role| role.clients.clone())
            .collect()
    }

    /// The nodes at which a client has arrived and is yet to start its action. In a loop whose
    /// rounds are no visits, that includes the way to its next start.
    pub fn unserved(&self, model: &Model) -> Set<NodeId> {
        let ways = Ways::of(model);
        let mut nodes = Set::default();
        for role in &self.roles {
            for &client in &role.clients {
                let is_early = |&&node: &&NodeId| {
                    let doing = &model.sections.at(node).doing;
                    model.nodes[node].op != Op::Done
                        && !doing.is_away()
                        && !role.works.iter().any(|work| doing.started.contains(work))
                };
                nodes.extend(model.actors[client].nodes.iter().filter(is_early));
                nodes.extend(ways.to(model, &self.roles, client, |deed| role.has(model, deed)));
            }
        }
        nodes
    }
}

/// A referee, or why the claim has no meaning for this program.
type Appointed = Result<Box<dyn Referee>, Stop>;

/// What the referees of one search share.
struct Court<'a> {
    machine: &'a Machine<'a>,
    search: Option<&'a Search>,
    options: &'a Options,
    cast: Rc<Cast>,
    /// Where all comes to rest while the named actions are held, once a claim has needed that.
    settled: Option<Rc<Settled>>,
}

/// A case for each claim. Without a search, what is known of the program is what has been learned.
pub fn cases(
    machine: &Machine<'_>,
    search: Option<&Search>,
    options: &Options,
) -> Result<Vec<Case>, Halt> {
    if options.claims.all.is_empty() {
        return Ok(Vec::new());
    }
    let cast = Rc::new(Cast::of(machine, search)?);
    let mut court = Court {
        machine,
        search,
        options,
        cast,
        settled: None,
    };
    options
        .claims
        .all
        .iter()
        .map(|claim| court.case(claim))
        .collect()
}

impl<'a> Court<'a> {
    fn case(&mut self, claim: &Claim) -> Result<Case, Halt> {
        let roles: Vec<Role> = claim
            .uses()
            .iter()
            .map(|used| self.cast.role(used.action).clone())
            .collect();
        let forbids = claim.is_property
            || claim.is_question()
            || match &claim.phrase {
                Phrase::AtMost(count, ..) | Phrase::Each(_, _, count) => count.figure() == Some(0),
                _ => false,
            };
        let limits =
            self.options.claims.all.iter().filter(|limit| {
                limit.is_limit() && matches!(claim.phrase, Phrase::NoNeedlessWaiting)
            });
        let limited = Vec::from_iter(
            limits
                .flat_map(Claim::uses)
                .map(|used| self.cast.role(used.action)),
        );
        let is_idle = limited.iter().all(|role| role.deeds.is_empty());
        let named = roles.iter().chain(limited.into_iter().filter(|_| is_idle));
        let unreached = named
            .filter(|role| role.deeds.is_empty() && !forbids)
            .map(|role| role.name.clone())
            .next();
        let atoms = Atoms::of(&self.cast, claim).map(|atoms| Rc::new(RefCell::new(atoms)));
        let referee = match &atoms {
            Some(atoms) => Some(Ok(questions::of_states(atoms, &claim.phrase))),
            None => self.referee(claim)?,
        };
        Ok(Case {
            atoms,
            referee: referee.map(|made| made.unwrap_or_else(|stop| Box::new(Unsure(stop)))),
            unreached,
            is_existential: claim.is_existential(),
            roles,
        })
    }

    /// The search, if it has the steps between its states.
    fn graph(&self) -> Option<&'a Search> {
        self.search
            .filter(|search| search.graph.len() == search.store.len())
    }

    fn settled(&mut self) -> Result<Option<Rc<Settled>>, Halt> {
        if let Some(search) = self.graph().filter(|_| self.settled.is_none()) {
            let roles = self.cast.roles();
            let all = roles.len();
            self.settled = Some(Rc::new(Settled::of(self.machine, search, roles, all)?));
        }
        Ok(self.settled.clone())
    }

    fn referee(&mut self, claim: &Claim) -> Result<Option<Appointed>, Halt> {
        fn boxed(referee: impl Referee + 'static) -> Box<dyn Referee> {
            Box::new(referee)
        }
        let (cast, machine) = (self.cast.clone(), self.machine);
        let all = &self.options.claims.all;
        Ok(match &claim.phrase {
            Phrase::AtMost(..)
            | Phrase::Never(..)
            | Phrase::Possible(..)
            | Phrase::Together(..) => Some(Crowd::of(&cast, claim).map(boxed)),
            Phrase::Order(action, queueing) => self.settled()?.map(|settled| {
                Order::of(&cast, &machine.model, settled, action, queueing).map(boxed)
            }),
            Phrase::NoNeedlessWaiting => self
                .settled()?
                .map(|settled| Needless::of(&cast, settled, all).map(boxed)),
            Phrase::NoBusyWaiting => {
                let busy = self
                    .graph()
                    .map(|search| Busy::of(machine, search))
                    .transpose()?;
                busy.map(|busy| Ok(boxed(busy)))
            }
            Phrase::NoRaces => {
                let racing = self
                    .search
                    .map(|search| Racing::of(machine, search, self.options))
                    .transpose()?;
                racing.map(|racing| Ok(boxed(racing)))
            }
            Phrase::PossibleOutput(text) => Some(Ok(boxed(Beginning::of(text)))),
            Phrase::Output(pattern) => Some(Ok(boxed(Matching::of(pattern)))),
            phrase => Some(monitors::of(&cast, &machine.model, phrase)),
        })
    }
}
