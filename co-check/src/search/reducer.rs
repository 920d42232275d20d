//! Expands one state under both reductions: `order` chooses among its steps, and `symmetry` renames
//! the states that they lead to.

use super::order::Order;
use super::store::{self, Store};
use super::strategy::{Alike, Change, Reduced, Strategy};
use super::symmetry::{Classes, Outset, Snag, Symmetry};
use super::{Stop, Turn};
use crate::graph::{Renaming, RenamingId, Renamings, StateId};
use crate::input::options::Options;
use crate::machine::{Facts, Machine, Miss, Pick, Successors};
use crate::model::{ActorId, TextId};
use crate::tables::Set;

/// The most renamings of a last state to list as outcomes. It is enough for seven members.
const MOST_LAST_VARIANTS: usize = 5040;

/// How many are listed where there are more.
const SOME_LAST_VARIANTS: usize = 100;

/// Why a state must be expanded again, or cannot be.
enum Hitch {
    Miss(Miss),
    Stop(Stop),
}

impl From<Miss> for Hitch {
    fn from(miss: Miss) -> Hitch {
        Hitch::Miss(miss)
    }
}

impl From<Snag> for Hitch {
    fn from(snag: Snag) -> Hitch {
        match snag {
            Snag::Grown => Hitch::Miss(Miss::Grown),
            Snag::Formless => Hitch::Stop(Stop::Change(Change::Refuted(Classes::new()))),
            Snag::Limit(limit) => Hitch::Stop(limit.into()),
        }
    }
}

/// The steps from a state that the search takes.
#[derive(Default)]
pub struct Taken {
    pub turns: Vec<(Turn, TextId)>,
    /// The states that they lead to, one after the other.
    pub words: Vec<u64>,
}

pub struct Reducer {
    pub order: Option<Order>,
    pub symmetry: Option<Symmetry>,
    pub reduced: Reduced,
    pub taken: Taken,
    /// How many steps could have been taken, and how many were left out.
    pub steps: usize,
    pub pruned: usize,
    all: Successors,
    renaming: Renaming,
}

impl Reducer {
    pub fn new(
        machine: &mut Machine<'_>,
        options: &Options,
        strategy: &Strategy,
    ) -> Result<Reducer, Stop> {
        let mut symmetry = None;
        if strategy.alike != Alike::Nobody
            && let Some(outset) = Outset::find(machine)?
        {
            let classes = match &strategy.alike {
                Alike::Classes { classes, .. } => classes.clone(),
                _ => outset.families(&machine.model),
            };
            symmetry
                .insert(Symmetry::claim(&mut machine.model, &outset, &classes))
                .update(machine)?;
        }
        let classes = symmetry.as_ref().map(|symmetry| symmetry.classes.clone());
        Ok(Reducer {
            order: strategy.order.then(|| Order::new(options)),
            symmetry,
            reduced: Reduced {
                classes: classes.unwrap_or_default(),
                ..Reduced::default()
            },
            taken: Taken::default(),
            steps: 0,
            pruned: 0,
            all: Successors::default(),
            renaming: Renaming::default(),
        })
    }

    pub fn bytes(&self) -> usize {
        self.symmetry.as_ref().map_or(0, Symmetry::bytes)
    }

    /// Whether a choice has rested on too little, so that the search must start again.
    pub fn is_stale(&mut self, machine: &Machine<'_>) -> bool {
        self.order.as_mut().is_some_and(|order| {
            order.footprints.update(&machine.model);
            order.footprints.is_stale()
        })
    }

    pub fn start_again(&mut self) {
        if let Some(order) = &mut self.order {
            order.footprints.start_again();
        }
        self.reduced.order = false;
    }

    /// Fills `taken` for a state, and learns what that needs. The store is widened to match.
    pub fn expand(
        &mut self,
        machine: &mut Machine<'_>,
        store: &mut Store,
        renamings: &mut Renamings,
        id: StateId,
    ) -> Result<Facts, Stop> {
        loop {
            machine.program.alarm.check()?;
            if let Some(symmetry) = &mut self.symmetry
                && symmetry.is_behind(&machine.model)
            {
                symmetry.update(machine)?;
                self.reduced.lacks_outcomes |= symmetry.prints_names();
            }
            store.widen_within(machine.model.layout.words(), machine.program.alarm)?;
            match self.attempt(machine, store, renamings, id) {
                Ok(facts) => return Ok(facts),
                Err(Hitch::Miss(miss)) => machine.resolve(miss)?,
                Err(Hitch::Stop(stop)) => return Err(stop),
            }
        }
    }

    fn attempt(
        &mut self,
        machine: &mut Machine<'_>,
        store: &Store,
        renamings: &mut Renamings,
        id: StateId,
    ) -> Result<Facts, Hitch> {
        let state = store.get(id);
        self.all.clear();
        self.taken.turns.clear();
        self.taken.words.clear();
        let facts = machine.successors::<false>(state, &mut self.all)?;
        let steps = self.all.moves.len();
        let chosen = match &mut self.order {
            Some(order) => order.choose(machine, state, &self.all)?,
            None => None,
        };
        let is_chosen = |all: &Successors, position: usize| {
            chosen
                .as_ref()
                .is_none_or(|chosen| chosen.contains(&all.moves[position].mover))
        };
        let mut leaves = false;
        for position in 0..steps {
            if is_chosen(&self.all, position) {
                leaves |= self.take(machine, state, renamings, position)?;
            }
        }
        let leads_back = |next: &[u64]| {
            store
                .find(next, store::hash(next))
                .is_some_and(|known| known <= id)
        };
        if chosen.is_some() && self.taken.words.chunks(state.len()).any(leads_back) {
            for position in 0..steps {
                if !is_chosen(&self.all, position) {
                    leaves |= self.take(machine, state, renamings, position)?;
                }
            }
        }
        let pruned = steps - self.taken.turns.len();
        if leaves {
            self.leave_from_variants(machine, state, renamings)?;
        }
        self.steps += steps;
        self.pruned += pruned;
        self.reduced.order |= pruned > 0;
        Ok(facts)
    }

    /// Takes one of all steps, and tells whether it leaves the states that symmetry covers.
    fn take(
        &mut self,
        machine: &mut Machine<'_>,
        state: &[u64],
        renamings: &mut Renamings,
        position: usize,
    ) -> Result<bool, Snag> {
        let model = &mut machine.model;
        let start = self.taken.words.len();
        self.taken.words.extend_from_slice(self.all.state(position));
        let next = &mut self.taken.words[start..];
        let mut turn = Turn {
            pick: self.all.pick(position),
            renaming: RenamingId::NONE,
        };
        let mut leaves = false;
        if let Some(symmetry) = &mut self.symmetry {
            if !symmetry.covers(model, next) {
                leaves = symmetry.covers(model, state);
            } else if model.incidents.early_end(&model.layout, next).is_none() {
                symmetry.canonicalise(model, next, &mut self.renaming)?;
                if self.renaming.changes_a_name() {
                    turn.renaming = renamings.id(&self.renaming);
                }
            }
        }
        self.taken
            .turns
            .push((turn, self.all.moves[position].printed));
        Ok(leaves)
    }

    /// Adds the steps that leave from the other states which this one stands for.
    fn leave_from_variants(
        &mut self,
        machine: &mut Machine<'_>,
        state: &[u64],
        renamings: &mut Renamings,
    ) -> Result<(), Hitch> {
        let symmetry = self.symmetry.as_mut().expect("only symmetry is left");
        let model = &machine.model;
        let nexts = self.taken.words.chunks(state.len());
        // Where the program ends whoever has done what, the variants add nothing but outcomes.
        let are_last = symmetry.members_end_alike(model)
            && nexts
                .clone()
                .all(|next| symmetry.covers(model, next) || model.is_done(next, ActorId::MAIN));
        let most = if are_last {
            MOST_LAST_VARIANTS
        } else {
            usize::MAX
        };
        let printed = self.taken.turns.iter().map(|&(_, printed)| printed);
        let mut known: Set<(Vec<u64>, TextId)> = nexts.map(<[u64]>::to_vec).zip(printed).collect();
        let mut variants = symmetry.variants(machine, state, most)?;
        if variants.len() >= most {
            self.reduced.lacks_outcomes = true;
            variants.truncate(SOME_LAST_VARIANTS);
        }
        for (variant, renaming) in variants {
            self.all.clear();
            machine.successors::<false>(&variant, &mut self.all)?;
            for (position, step) in self.all.moves.iter().enumerate() {
                let next = self.all.state(position);
                if symmetry.covers(&machine.model, next)
                    || !known.insert((next.to_vec(), step.printed))
                {
                    continue;
                }
                let pick = Pick {
                    mover: renaming.inverse().mover(step.mover),
                    ..self.all.pick(position)
                };
                self.taken.turns.push((
                    Turn {
                        pick,
                        renaming: renamings.id(&renaming),
                    },
                    step.printed,
                ));
                self.taken.words.extend_from_slice(next);
                self.reduced.has_variants = true;
            }
        }
        Ok(())
    }
}
