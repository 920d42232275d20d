//! Claims on a listing. `names` finds what their names stand for, and `staging` where the checker
//! must be shown something. `facts` says what is so where nothing is claimed, and `draft` makes
//! claims of a model answer.

mod draft;
mod facts;
mod names;
mod staging;

use cobegin_check::options::{Binding, Claims, Status};
use cobegin_verdict::report::Report;

use super::Runnable;
use crate::message::{Code, Log, Slip};
use crate::options::Options;
use crate::program::{Plan, Program};

pub use draft::Draft;
pub use facts::Facts;

/// The claims as the checker takes them. The plan is told what to show for them.
pub fn of(program: &Program, plan: &mut Plan, options: &Options, log: &mut Log) -> Claims {
    let exercise = &options.exercise;
    let binding = names::bind(program, plan, options, log);
    let all = exercise
        .claims
        .iter()
        .map(|claim| claim.shrunk(|count| plan.count(count)));
    let claims = Claims {
        all: all.collect(),
        given: exercise.given.clone(),
        binding: Some(binding),
        described: Vec::new(),
    };
    if log.errors.is_empty() {
        plan.staging = staging::of(program, &claims);
    }
    claims
}

fn binding(claims: &Claims) -> &Binding {
    claims
        .binding
        .as_ref()
        .expect("a listing's claims are bound")
}

impl Runnable {
    /// Whether a claim counts on a constant that the listing does not have.
    pub(super) fn has_foreign_constant(&self) -> bool {
        let mut names = self
            .claims
            .all
            .iter()
            .flat_map(|claim| claim.mentions().constants);
        names.any(|name| names::constant(&self.reading.program, &self.plan, &name.text).is_none())
    }

    /// The error for a violated claim that counts on such a constant, where no size or figure of
    /// the listing has that value. The answer may well be right for its own numbers.
    pub(super) fn other_numbers(&self, report: &Report) -> Option<Slip> {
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
}
