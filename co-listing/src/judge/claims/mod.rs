//! Claims on a listing. `names` finds what their names stand for, `staging` what the checker
//! must be shown, and `visits` where a client arrives.
//! `doubts` takes back a violation that rests on a guess. `facts` says what
//! is so where nothing is claimed, and `draft` makes claims of a model answer.

mod doubts;
mod draft;
mod facts;
mod idling;
mod implied;
mod names;
mod staging;
mod visits;

use cobegin_check::options::{Binding, Claims};

use crate::message::Log;
use crate::options::Options;
use crate::program::{Plan, Program};

pub use draft::Draft;
pub use facts::Facts;
pub use names::is_variable;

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
