//! A violated claim that may be our doing, or the exercise's. A student would lose marks by it.

use cobegin_check::options::Status;
use cobegin_claims::Claim;
use cobegin_verdict::report::{History, Report};
use cobegin_verdict::withdraw_claim;

use super::{binding, names};
use crate::judge::Runnable;
use crate::message::{Code, Slip};
use crate::program::Origin;

impl Runnable {
    /// Whether a claim counts on a constant that the listing does not have.
    pub(in crate::judge) fn has_foreign_constant(&self) -> bool {
        let mut names = self
            .claims
            .all
            .iter()
            .flat_map(|claim| claim.mentions().constants);
        names.any(|name| names::constant(&self.reading.program, &self.plan, &name.text).is_none())
    }

    /// The error for a violated claim that counts on such a constant, where no size or figure of
    /// the listing has that value. The answer may well be right for its own numbers.
    pub(in crate::judge) fn other_numbers(&self, report: &Report) -> Option<Slip> {
        let (program, plan) = (&self.reading.program, &self.plan);
        let sizes = program
            .extents
            .iter()
            .filter_map(|extent| plan.range(&extent.first, &extent.last));
        let sizes = sizes.map(|range| range.end().saturating_sub(*range.start()).saturating_add(1));
        let values = plan
            .literals
            .values()
            .chain(plan.constants.values().flatten());
        let numbers: Vec<i64> = values
            .filter_map(|value| value.as_int())
            .chain(sizes)
            .collect();

        let all = self.claims.all.iter().zip(&report.claims);
        for (claim, _) in all.filter(|(_, claimed)| claimed.status == Status::Violated) {
            for name in claim.mentions().constants {
                if let cobegin_claims::Value::Number(value) =
                    binding(&self.claims).constants[&name.text]
                    && !numbers.contains(&value)
                {
                    let text = format!(
                        "a claim fails with `{name}` = {value}, but this listing has no `{name}`, and numbers of \
                        its own; write its size as `{name}`, or give its own with `-D {name}=...`"
                    );
                    return Some(Slip::of_claim(
                        Code::DependsOnGuess,
                        claim.source.slip(&name.bytes, text),
                    ));
                }
            }
        }
        None
    }

    /// Takes back each violation that rests on something which the listing does not say.
    pub(in crate::judge) fn doubt_claims(&self, report: &mut Report) {
        for (index, claim) in self.claims.all.iter().enumerate() {
            let claimed = &report.claims[index];
            let Some(history) = claimed
                .history
                .as_ref()
                .filter(|_| claimed.status == Status::Violated && !claim.is_property)
            else {
                continue;
            };
            if let Some(reason) = self
                .unsaid_order(claim, history)
                .or_else(|| self.unused_value(claim))
            {
                withdraw_claim(report, index, &reason);
            }
        }
    }

    /// An ordered queue gives its items in any order, since the text does not say which.
    fn unsaid_order(&self, claim: &Claim, history: &History) -> Option<String> {
        let is_guessed = claim.is_on_order() || claim.is_on_fairness();
        let has_choice = history.steps.iter().any(|step| step.chooses);
        (is_guessed && has_choice && self.reading.program.has_ordered_queue()).then(|| {
            "the listing has a queue whose order it does not spell out; `--strict queues` takes it \
             as first in, first out"
                .to_owned()
        })
    }

    /// The claim may weigh by `Weight(id)` while the listing has `weight = ...`, which is another.
    fn unused_value(&self, claim: &Claim) -> Option<String> {
        let (exercise, unknowns) = (
            &self.reading.options.exercise,
            &self.reading.program.unknowns,
        );
        let is_unused = |name: &str| {
            unknowns
                .values()
                .all(|unknown| unknown.given != exercise.given_for(name))
        };
        let (name, _) = claim
            .mentions()
            .calls
            .into_iter()
            .find(|(name, _)| is_unused(&name.text))?;
        let has_own = self.has_met_unknowns()
            || unknowns
                .values()
                .any(|unknown| unknown.origin == Origin::Unset || unknown.text == "...");
        has_own.then(|| {
            format!(
                "the listing never calls `{name}`, and has values of its own that it leaves open"
            )
        })
    }
}
