//! Makes claims of a model answer: each phrase that needs no expression and holds of it, less those
//! that others imply.
//!
//! The phrases are proposed from what is so of the actions, and then checked like any claim. What a
//! claim on waiting means depends on the others, so those that are kept are checked once more.

use std::collections::BTreeSet;

use cobegin_check::Host;
use cobegin_check::options::{Options as CheckOptions, Status, Verdict};
use cobegin_claims::{Claim, Phrase, Source};
use cobegin_verdict::report::{Arrivals, Conduct};

use super::implied::drop_implied;
use super::names;
use crate::judge::trial::Effort;
use crate::judge::{Checked, Judge, Reading, Runnable};
use crate::message::{At, Code, Messages, Slip};
use crate::program::{Program, Value, Variable};
use crate::text::spelling::key;

/// The most actions of a model, and the most times that each process is tried to do one.
const MOST_ACTIONS: usize = 8;
const MOST_TIMES: i64 = 4;

/// A larger model is drafted from at smaller sizes, if it has such.
const FEW_STATES: u64 = 5000;
const FEW_PROCESSES: i64 = 6;

/// What a model answer suggests of an exercise.
pub struct Draft {
    /// The size that was guessed for each constant which the model leaves open.
    pub sizes: Vec<(String, i64)>,
    /// The phrases that hold.
    pub claims: Vec<String>,
    /// What the claims leave untested, in sentences.
    pub notes: Vec<String>,
}

/// An action of the model.
struct Action {
    /// As a claim writes it.
    name: String,
    conduct: Conduct,
}

/// Each action's name, with the numbers of its work. Prose differs from one answer to the next, so
/// it counts only in a model without calls.
fn named_work(program: &Program) -> Vec<(String, Vec<u32>)> {
    let mut work = names::work(program);
    work.retain(|one| {
        program
            .actions
            .iter()
            .all(|action| action.serial != one.number || !action.is_atomic)
    });
    let has_code = work.iter().any(|one| one.is_code);
    work.sort_by_key(|one| (one.line, one.number));
    let mut all: Vec<(String, Vec<u32>)> = Vec::new();
    for one in work
        .into_iter()
        .filter(|one| (one.is_code || !has_code) && !key(&one.name).is_empty())
    {
        match all.iter_mut().find(|(name, _)| key(name) == key(&one.name)) {
            Some((_, numbers)) => numbers.push(one.number),
            None => {
                let is_plain =
                    Claim::read(Source::of(&format!("{} in order of id", one.name))).is_ok();
                let name = if is_plain {
                    one.name
                } else {
                    format!("\"{}\"", one.name.replace('"', " ").trim())
                };
                all.push((name, vec![one.number]));
            }
        }
    }
    all
}

impl Reading {
    /// The claims that hold of this listing, which must have no fault.
    pub fn draft(&self, host: &dyn Host, given: &CheckOptions) -> Result<Draft, Messages> {
        let Checked {
            mut runnable,
            report,
        } = Judge::new(host, given).decide(self)?;
        // Most claims do without reductions, so they cost far more states than this check did.
        if report.states > FEW_STATES || runnable.guessed.processes > FEW_PROCESSES {
            runnable = Judge::new(host, given).small(self)?;
        }
        let refuse = |runnable: &Runnable, text: &str| {
            runnable.refused(Slip::new(Code::CannotCheck, At::default(), text))
        };
        let (names, numbers): (Vec<_>, Vec<_>) = named_work(&self.program).into_iter().unzip();
        if report.verdict == Verdict::Violated {
            return Err(refuse(
                &runnable,
                "the model answer has a fault itself; see it with `cobegin check`, and mend it",
            ));
        } else if names.is_empty() || names.len() > MOST_ACTIONS {
            let text = format!(
                "a model needs 1 to {MOST_ACTIONS} actions, such as `Print();`, and this has {}",
                names.len()
            );
            return Err(refuse(&runnable, &text));
        }
        let too_large =
            "the model is too large to draft from; make its sizes smaller, with `-D` or `--scale`";
        let described = Judge::new(host, given)
            .describe(&mut runnable, numbers, given)
            .filter(|_| report.verdict == Verdict::Ok);
        let conducts = described
            .ok_or_else(|| refuse(&runnable, too_large))?
            .actions;
        let actions = names
            .into_iter()
            .zip(conducts)
            .map(|(name, conduct)| Action { name, conduct });

        let drafter = Drafter {
            model: &runnable,
            actions: actions.collect(),
            host,
            given,
        };
        let claims = drafter
            .claims()?
            .ok_or_else(|| refuse(&runnable, too_large))?;
        Ok(Draft {
            sizes: drafter.sizes(),
            notes: drafter.notes(&claims),
            claims,
        })
    }
}

struct Drafter<'a> {
    model: &'a Runnable,
    actions: Vec<Action>,
    host: &'a dyn Host,
    given: &'a CheckOptions,
}

/// Phrases, of which the first that holds implies the rest or makes them needless.
type Choice = Vec<String>;

impl Drafter<'_> {
    /// A guessed size that goes with shrunk numbers would be too small beside the written ones.
    fn sizes(&self) -> Vec<(String, i64)> {
        let is_kept = !self.model.guessed.is_shrunk || self.model.reading.options.scale.is_some();
        if is_kept {
            self.guessed_sizes()
        } else {
            Vec::new()
        }
    }

    fn notes(&self, claims: &[String]) -> Vec<String> {
        let claims = Vec::from_iter(claims.iter().map(|phrase| read(phrase)));
        let mut notes = Vec::new();
        if !claims.iter().any(|claim| {
            claim.is_limit()
                || matches!(
                    claim.phrase,
                    Phrase::Before(..) | Phrase::After(..) | Phrase::ById(_)
                )
        }) {
            notes.push(
                "At these sizes nothing limits or orders the actions. A capacity needs \
                more processes than places."
                    .to_owned(),
            );
        }
        for Action { name, conduct } in &self.actions {
            let is_limited = claims.iter().any(|claim| {
                claim.is_limit()
                    && claim.capacity().is_some()
                    && claim.say.ends_with(&format!(" in {name}"))
            });
            if is_limited && matches!(conduct.arrivals, Arrivals::NoQueue | Arrivals::Unknown) {
                notes.push(format!(
                    "The order of {name} is not tested: that takes two more processes than places."
                ));
            }
        }
        if self
            .model
            .reading
            .program
            .actions
            .iter()
            .any(|action| action.arguments > 0)
        {
            notes.push(
                "No claim says that a reply is the right one. `at A(x): E` does that.".to_owned(),
            );
        }
        notes
    }

    fn guessed_sizes(&self) -> Vec<(String, i64)> {
        let Runnable { reading, plan, .. } = self.model;
        let open = reading
            .program
            .variables
            .iter()
            .filter(|(_, variable)| variable.formula.is_none());
        let size = |(id, variable): (_, &Variable)| match plan.constants[id] {
            Some(Value::Int(size)) => Some((variable.name.clone(), size)),
            _ => None,
        };
        open.filter_map(size).collect()
    }

    /// `None` if a check has stopped at a limit.
    fn claims(&self) -> Result<Option<Vec<String>>, Messages> {
        let mut choices = Vec::new();
        for (position, action) in self.actions.iter().enumerate() {
            choices.extend(self.of_one(action));
            for (other_position, other) in self
                .actions
                .iter()
                .enumerate()
                .filter(|&(other, _)| other != position)
            {
                choices.extend(self.of_two((position, action), (other_position, other)));
            }
        }
        choices.extend(["no busy waiting", "no races"].map(|phrase| vec![phrase.to_owned()]));
        let Some(holding) = self.holding(&choices.concat())? else {
            return Ok(None);
        };
        let first = |choice: Choice| choice.into_iter().find(|phrase| holding.contains(phrase));
        let mut kept: Vec<String> = choices.into_iter().filter_map(first).collect();
        let names = Vec::from_iter(self.actions.iter().map(|action| &action.name[..]));
        drop_implied(&names, &mut kept);

        let limits = |kept: &[String]| kept.iter().any(|phrase| read(phrase).is_limit());
        kept.extend(limits(&kept).then(|| "no needless waiting".to_owned()));
        loop {
            match self.holding(&kept)? {
                Some(holding) if holding.len() < kept.len() => kept = holding,
                all => return Ok(all),
            }
            if !limits(&kept) {
                kept.retain(|phrase| phrase != "no needless waiting");
            }
        }
    }

    fn holding(&self, phrases: &[String]) -> Result<Option<Vec<String>>, Messages> {
        let mut options = self.model.reading.options.clone();
        options.defines.extend(
            self.guessed_sizes()
                .into_iter()
                .map(|(name, size)| (name, size.to_string())),
        );
        options.exercise.claims = phrases.iter().map(|phrase| read(phrase)).collect();
        options.scale = Some(self.model.guessed.scale.clone());
        let mut runnable = Runnable::of(&self.model.reading.with(options), self.model.sizing)?;
        let report = Judge::new(self.host, self.given).trial(&mut runnable, Effort::Full)?;
        let holding = report
            .claims
            .into_iter()
            .filter(|claim| claim.status == Status::Holds && !claim.is_untested);
        Ok(report
            .incomplete
            .is_none()
            .then(|| holding.map(|claim| claim.say).collect()))
    }

    /// The numbers that may count something, as they are written, up to this at the checked sizes.
    fn counts(&self, most: i64) -> BTreeSet<i64> {
        let scale = &self.model.guessed.scale;
        let shrunk = scale
            .iter()
            .filter(|&(_, &checked)| checked <= most)
            .map(|(&written, _)| written);
        let plain = (1..=most).filter(|count| {
            scale.is_empty()
                || *count == 1 && scale.values().all(|&checked| checked > 1)
                || *count == 2 && scale.values().all(|&checked| checked != 2)
        });
        shrunk.chain(plain).collect()
    }

    fn of_one(&self, Action { name, conduct }: &Action) -> Vec<Choice> {
        let doers = conduct.doers.len() as i64;
        let limits = self.counts(doers - 1);
        let at_most = |count: &i64| format!("at most {count} in {name}");
        let crowds = limits
            .iter()
            .rev()
            .chain(&[2])
            .filter(|&&count| count >= 2 && doers >= 2);
        let mut all = vec![
            limits.iter().map(at_most).collect(),
            crowds
                .map(|count| format!("possible {count} in {name}"))
                .collect(),
        ];
        let arms = self.model.reading.program.arms();
        let clients = || arms.iter().filter(|arm| !arm.is_daemon);
        let families: BTreeSet<&str> = clients()
            .map(|arm| names::family(arm))
            .filter(|family| !family.contains(' '))
            .collect();
        let (own, others): (Vec<&str>, Vec<&str>) = families
            .into_iter()
            .partition(|family| conduct.doers.iter().any(|doer| doer == family));
        for family in &own {
            let times = |count| {
                if count == 1 {
                    "once".to_owned()
                } else {
                    format!("{count} times")
                }
            };
            let phrases = self
                .counts(MOST_TIMES)
                .into_iter()
                .map(|count| format!("each {family} does {name} {}", times(count)));
            all.extend((!self.model.is_endless()).then(|| phrases.collect()));
        }
        if self.model.is_endless() && !own.is_empty() {
            all.push(vec![format!("no starvation in {name}")]);
        }
        let by_arrival =
            (conduct.arrivals == Arrivals::InOrder).then(|| format!("{name} in order of arrival"));
        all.push(
            (doers >= 2)
                .then(|| format!("{name} in order of id"))
                .into_iter()
                .chain(by_arrival)
                .collect(),
        );
        let has_members = |family: &str| {
            clients().any(|arm| names::family(arm) == family && !arm.ranges.is_empty())
        };
        if let ([], [family]) = (&own[..], &others[..])
            && has_members(family)
        {
            all.push(vec![format!("{name} in order of arrival of {family}")]);
        }
        all
    }

    fn of_two(
        &self,
        (position, one): (usize, &Action),
        (other_position, other): (usize, &Action),
    ) -> Vec<Choice> {
        let (first, then) = (&one.name, &other.name);
        let are_together = one.conduct.with.contains(&other_position);
        let are_kin = one
            .conduct
            .doers
            .iter()
            .any(|doer| other.conduct.doers.contains(doer));
        if are_kin && one.conduct.doers.len() == 1 && other.conduct.doers.len() == 1 {
            return Vec::new();
        }
        // That a server's k-th piece of work comes before something is no barrier.
        let arms = self.model.reading.program.arms();
        let is_server = |doer: &String| {
            arms.iter()
                .any(|arm| arm.is_daemon && names::family(arm) == doer)
        };
        let barrier = (!one.conduct.doers.iter().any(is_server))
            .then(|| format!("all {first} before any {then}"));
        let item = (!are_kin).then(|| format!("{then}(x) only after {first}(x)"));
        let mut all = vec![
            barrier
                .into_iter()
                .chain(item)
                .chain([format!("{then} only after {first}")])
                .collect(),
        ];
        if !are_together && !are_kin {
            all.push(vec![format!("no {first} overtakes {then}")]);
        }
        if position < other_position {
            all.push(vec![format!(
                "{} {first} with {then}",
                if are_together { "possible" } else { "never" }
            )]);
        }
        all
    }
}

fn read(phrase: &str) -> Claim {
    Claim::read(Source::of(phrase)).expect("a drafted phrase can be read")
}
