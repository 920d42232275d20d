//! Decides a temporal formula over the states of a search.

use cobegin_check::analyse::{Breach, Product, Sight};
use cobegin_check::limits::{Halt, Limit};
use cobegin_check::options::Property;
use cobegin_claims::Formula;

use super::claims::Evidence;
use crate::claims::walk::{self, Ruling};
use crate::claims::{Atoms, Case, Referee, refusal};
use crate::explain::moves;
use crate::verdict::Check;

const FAILS: &str = "a process fails before the formula is decided";

const GROWS: &str = "something grows past a guessed bound before the formula is decided; write a \
    `bound(B);` to judge only the histories that stay within it";

const TIMELESS: &str = "without `always` or `eventually`, it speaks only of the first state";

const ALL_CUT: &str = "every fair history passes the bound";

/// The distinct sights of a formula, and the position among them of each state's.
type Sights<'a> = (&'a [Sight], &'a [u32]);

impl Check<'_, '_> {
    pub(super) fn has_failure(&self) -> bool {
        self.search.bad.contains_key(&Property::Assertions)
    }

    /// Fails if a formula names what the program lacks. A fault or a limit may have hidden that.
    pub(super) fn require_names(&self, case: &Case) -> Result<(), Halt> {
        let is_all_known = self.search.limit.is_none() && self.search.bad.is_empty();
        let atoms = case.atoms.as_ref().filter(|_| is_all_known);
        let mistake = atoms.and_then(|atoms| atoms.borrow_mut().mistake(&self.machine.model));
        mistake.map_or(Ok(()), |slip| Err(refusal(slip)))
    }

    pub(super) fn formula(
        &mut self,
        (index, case): (usize, &Case),
        formula: &Formula,
        referee: &mut dyn Referee,
    ) -> Result<Option<Evidence>, Halt> {
        let has_edges = self.search.graph.len() == self.search.store.len();
        let Some(atoms) = case.atoms.as_ref().filter(|_| has_edges) else {
            return Ok(None);
        };
        // Past a limit there may be no time for all states, and a referee starts with the nearest.
        if self.search.limit.is_some()
            && let Ruling::Stops(found) = walk::all(
                referee,
                &self.machine.model,
                &self.search,
                self.machine.program.alarm,
            )?
        {
            return self.stopped((index, case), referee, found);
        }
        let mut sight_of = Vec::with_capacity(self.search.store.len());
        for state in self.search.states() {
            self.machine.program.alarm.check()?;
            sight_of.push(
                atoms
                    .borrow_mut()
                    .look(&self.machine.model, self.search.store.get(state)),
            );
        }
        self.require_names(case)?;
        let found = self.decide(index, &atoms.borrow(), formula, &sight_of)?;
        let Some(Breach { mut way, cycle }) = found else {
            return Ok(None);
        };
        let cycle_start = cycle.as_ref().map(|_| way.len());
        way.extend(cycle.into_iter().flatten());
        let picks = moves::along(&self.search, &way);
        Evidence::of(
            self.machine,
            self.options,
            (index, case),
            (&picks, cycle_start),
            String::new(),
        )
    }

    /// A history that breaks the formula. Without one, it fills in the report.
    fn decide(
        &mut self,
        index: usize,
        atoms: &Atoms,
        formula: &Formula,
        sight_of: &[u32],
    ) -> Result<Option<Breach>, Limit> {
        let sights = (&atoms.sights[..], sight_of);
        let mut product = Product::new(&self.search, formula, sights.0, sights.1);
        let found = product.breach(self.machine, &self.search, self.options.fairness)?;
        if found.is_some() || self.search.limit.is_some() {
            return Ok(found);
        }
        let is_cut = self.search.was_cut && product.halts_undecided;
        let is_guessed = self
            .options
            .survey
            .as_ref()
            .is_some_and(|survey| survey.has_guessed_bound);
        let doubt = match product.doubt.take() {
            Some(reason) => Some(reason),
            None if product.halts_unmet && self.has_failure() => Some(FAILS.to_owned()),
            None if is_cut && is_guessed => Some(GROWS.to_owned()),
            None if is_cut && self.is_unbroken(&Formula::unmeetable(), sights)? => {
                Some(ALL_CUT.to_owned())
            }
            None => None,
        };
        drop(product);
        match doubt {
            Some(reason) => self.report.claims[index].doubt(&reason),
            None => {
                let untested = self.untested(atoms, formula, sights)?;
                self.report.claims[index].hold(untested);
            }
        }
        Ok(None)
    }

    fn is_unbroken(
        &self,
        formula: &Formula,
        (sights, sight_of): Sights<'_>,
    ) -> Result<bool, Limit> {
        let mut product = Product::new(&self.search, formula, sights, sight_of);
        Ok(product
            .breach(self.machine, &self.search, self.options.fairness)?
            .is_none())
    }

    /// Why no history could have broken a formula, or a part of it, if that is so.
    fn untested(
        &self,
        atoms: &Atoms,
        formula: &Formula,
        sights: Sights<'_>,
    ) -> Result<Option<String>, Limit> {
        if formula.is_timeless() {
            return Ok(Some(TIMELESS.to_owned()));
        }
        for (premise, without_conclusion) in formula.premises() {
            if self.is_unbroken(&without_conclusion, sights)? {
                return Ok(Some(format!("its premise `{premise}` never occurs")));
            }
        }
        // With one label, that may be the very thing that is claimed.
        let has_several = atoms.claim.mentions().labels.len() > 1;
        Ok(atoms.deserted(&self.machine.model).filter(|_| has_several))
    }
}
