//! Decides each claim over the states of a search.

use cobegin_check::analyse::{Lasso, Liveness};
use cobegin_check::limits::{Halt, Limit};
use cobegin_check::machine::{Machine, Pick};
use cobegin_check::options::{Options, Status};
use cobegin_claims::{Claim, Phrase};

use super::charge::Charge;
use super::confirmed;
use crate::claims::walk::{self, Found, Ruling};
use crate::claims::{self, Case, Referee, describe};
use crate::explain::moves;
use crate::explain::trace::Trace;
use crate::report::Report;
use crate::verdict::Check;

/// A fair history in which a client waits for ever, if the claim forbids that.
pub fn starvation(
    liveness: &mut Liveness<'_>,
    machine: &Machine<'_>,
    claim: &Claim,
    case: &Case,
) -> Result<Option<Lasso>, Limit> {
    if !matches!(claim.phrase, Phrase::NoStarvation(_)) {
        return Ok(None);
    }
    let unserved = case.unserved(&machine.model);
    let waits = |state: &[u64], client| {
        machine
            .model
            .node_of(state, client)
            .is_some_and(|node| unserved.contains(&node))
    };
    liveness.endless_wait(&case.clients(), &waits)
}

/// A history that decides a claim.
pub struct Evidence {
    /// The claim's position.
    pub index: usize,
    pub charge: Charge,
    pub trace: Trace,
    /// Whether it shows a `possible`.
    pub is_witness: bool,
}

impl Evidence {
    /// That of a history which a referee has stopped in these words, if the program bears it out.
    pub fn of(
        machine: &mut Machine<'_>,
        options: &Options,
        (index, case): (usize, &Case),
        (picks, cycle_start): (&[Pick], Option<usize>),
        words: String,
    ) -> Result<Option<Evidence>, Halt> {
        let names = moves::of_picks(machine, picks)?;
        let trace = confirmed(machine, options, names, cycle_start)?;
        Ok(trace.map(|trace| Evidence {
            index,
            charge: Charge::of_claim(
                &options.claims.all[index],
                case.words(&machine.model, &trace).unwrap_or(words),
            ),
            trace,
            is_witness: case.is_existential,
        }))
    }

    pub fn add_to(mut self, report: &mut Report, machine: &mut Machine<'_>) -> Trace {
        let found = self
            .charge
            .counterexample(machine, &mut self.trace, report.fairness);
        let claimed = &mut report.claims[self.index];
        claimed.status = if self.is_witness {
            Status::Holds
        } else {
            Status::Violated
        };
        claimed.explanation = Some(found.explanation.clone());
        claimed.history = Some(found.history.clone());
        if !self.is_witness
            && report
                .counterexamples
                .iter()
                .all(|known| known.name() != found.name())
        {
            report.counterexamples.push(found);
        }
        self.trace
    }
}

impl Check<'_, '_> {
    pub(in crate::verdict) fn claims(&mut self) -> Result<(), Halt> {
        let cases = claims::cases(self.machine, Some(&self.search), self.options)?;
        for (index, mut case) in cases.into_iter().enumerate() {
            let evidence = match (&self.options.claims.all[index].phrase, case.referee.take()) {
                (Phrase::Temporal(formula), Some(mut referee)) => {
                    self.formula((index, &case), formula, &mut *referee)?
                }
                (_, Some(mut referee)) => self.refereed((index, &case), &mut *referee)?,
                (_, None) => None,
            };
            if let Some(evidence) = evidence {
                let trace = evidence.add_to(&mut self.report, self.machine);
                self.sample.get_or_insert(trace);
            }
        }
        Ok(())
    }

    fn refereed(
        &mut self,
        (index, case): (usize, &Case),
        referee: &mut dyn Referee,
    ) -> Result<Option<Evidence>, Halt> {
        let ruling = walk::all(
            referee,
            &self.machine.model,
            &self.search,
            self.machine.program.alarm,
        );
        self.report.claims[index].most = referee.most();
        self.require_names(case)?;
        match ruling? {
            Ruling::Stops(found) => self.stopped((index, case), referee, found),
            Ruling::Passes => self.passed(index, case, referee),
            Ruling::Unsure(reason) => {
                self.report.claims[index].doubt(&reason);
                Ok(None)
            }
        }
    }

    pub(in crate::verdict) fn describe(&mut self) -> Result<(), Halt> {
        if self.search.limit.is_none() {
            self.report.findings.description = Some(describe::actions(self.machine, &self.search)?);
        }
        Ok(())
    }

    pub(super) fn stopped(
        &mut self,
        case: (usize, &Case),
        referee: &dyn Referee,
        found: Found,
    ) -> Result<Option<Evidence>, Halt> {
        let (machine, search) = (&mut *self.machine, &self.search);
        let mut picks = match &found.way {
            Some(way) => moves::along(search, way),
            None => moves::to_state(machine, search, found.state)?,
        };
        let sequel = referee.sequel(&machine.model, search, found.state, machine.program.alarm)?;
        picks.extend(moves::along(search, &sequel));
        Evidence::of(machine, self.options, case, (&picks, None), found.words)
    }

    /// Decides a claim whose referee has stopped no history.
    fn passed(
        &mut self,
        index: usize,
        case: &Case,
        referee: &dyn Referee,
    ) -> Result<Option<Evidence>, Halt> {
        let claim = &self.options.claims.all[index];
        if self.machine.program.needs.progress && !self.search.graph.is_empty() {
            let mut liveness = Liveness::new(self.machine, &self.search, self.options.fairness)?;
            if let Some(lasso) = starvation(&mut liveness, self.machine, claim, case)? {
                let (names, start) =
                    moves::of_lasso(self.machine, &self.search, lasso.entry, &lasso.cycle)?;
                return Ok(
                    confirmed(self.machine, self.options, names, Some(start))?.map(|trace| {
                        Evidence {
                            index,
                            charge: Charge::of_starvation(
                                claim,
                                &self.machine.model,
                                lasso.victims,
                                &trace,
                            ),
                            trace,
                            is_witness: false,
                        }
                    }),
                );
            }
        }
        let lack = match &case.unreached {
            Some(action) => Some(format!("reaches {action}")),
            None => referee.lack(&self.machine.model),
        };
        let is_cut_short = claim.is_question() && self.has_failure();
        let claimed = &mut self.report.claims[index];
        (claimed.status, claimed.explanation) = match lack {
            _ if self.search.limit.is_some() => (Status::Unknown, None),
            None => {
                claimed.hold(referee.untested(&self.machine.model));
                return Ok(None);
            }
            Some(lack) if self.search.was_cut => (
                Status::Unknown,
                Some(format!(
                    "The check cannot tell: no history within the bounds {lack}."
                )),
            ),
            Some(lack) if is_cut_short => (
                Status::Unknown,
                Some(format!(
                    "The check cannot tell: no history {lack} before a process fails."
                )),
            ),
            Some(lack) => (Status::Violated, Some(format!("No history {lack}."))),
        };
        Ok(None)
    }
}
