//! A violated claim that may be our doing, or the exercise's. A student would lose marks by it.

use std::collections::BTreeSet;

use cobegin_check::options::Status;
use cobegin_claims::{Claim, Phrase};
use cobegin_verdict::report::{Claimed, History, Report};
use cobegin_verdict::withdraw_claim;

use super::staging::holds;
use super::{binding, names};
use crate::interpret::Sighting;
use crate::judge::trial::Effort;
use crate::judge::{Checked, Judge, Runnable};
use crate::message::{Code, Slip, list};
use crate::notation::Habit;
use crate::program::{Action, Arm, Expr, Origin, Storage, Value};
use crate::text::spelling::fold;
use crate::text::vocabulary;

/// How many guessed constants, and how many values for each, get a second opinion.
const MOST_TRIED: usize = 3;

const UNRANKED: &str = "the rank of a `wait` is unknown; define the call that it comes from under \
    `[given]`";
const NO_CLIENTS: &str = "only a server does the action; name its clients, as in `Serve in order \
    of arrival of Client` or `no starvation in Serve of Client`";

const SERVERS_END: &str = "it depends on whether a server that is left waiting has ended; with \
    `--strict servers` it stays where it waits";

/// Whether it is a temporal formula on where processes are.
fn is_on_places(claim: &Claim) -> bool {
    claim.is_temporal() && claim.is_on_places()
}

impl Judge<'_> {
    /// Takes back what has been found of each claim that rests on something unsaid.
    pub(in crate::judge) fn doubt_claims(&self, Checked { runnable, report }: &mut Checked) {
        let saved = self.saved_by_capacity(runnable, report);
        let lost = self.lost_without_work(runnable, report);
        let unserved = self.without_servers(runnable, report);
        for (index, claim) in runnable
            .claims
            .all
            .iter()
            .enumerate()
            .filter(|(_, claim)| !claim.is_property)
        {
            let claimed = &report.claims[index];
            let reason = match &claimed.history {
                _ if claim.is_on_order() && runnable.has_unknown_ranks() => {
                    Some(UNRANKED.to_owned())
                }
                _ if unserved
                    .get(index)
                    .is_some_and(|status| *status != claimed.status)
                    && is_on_places(claim) =>
                {
                    Some(SERVERS_END.to_owned())
                }
                _ if claim.is_on_output()
                    && !(claim.is_existential() && claimed.status == Status::Holds) =>
                {
                    runnable.unknown_output()
                }
                _ if claimed.status == Status::Holds && runnable.is_on_server(claim) => {
                    Some(NO_CLIENTS.to_owned())
                }
                _ if claimed.status == Status::Holds && lost[index].is_some() => {
                    lost[index].clone()
                }
                _ if claimed.status != Status::Violated => runnable.too_few(claim, claimed),
                _ if saved[index].is_some() => saved[index].clone(),
                Some(history) => runnable
                    .unsaid_order(claim, history)
                    .or_else(|| runnable.unused_value(claim))
                    .or_else(|| runnable.unending_loop(claim, history)),
                None => None,
            };
            if let Some(reason) = reason {
                withdraw_claim(report, index, &reason);
            }
        }
    }

    /// The status of each claim if no process is taken for a server, where that may matter.
    fn without_servers(&self, runnable: &Runnable, report: &Report) -> Vec<Status> {
        let reading = &runnable.reading;
        if !reading.program.traits.has_guessed_servers
            || !report.findings.daemons_rest
            || !runnable.claims.all.iter().any(is_on_places)
        {
            return Vec::new();
        }
        let mut options = reading.options.clone();
        options.strict.insert(Habit::Servers);
        let other = Runnable::of(&reading.with(options), runnable.sizing);
        match other.and_then(|mut other| self.trial(&mut other, Effort::Full)) {
            Ok(found) => found.claims.iter().map(|claim| claim.status).collect(),
            Err(_) => vec![Status::Unknown; report.claims.len()],
        }
    }

    /// For each claim, the reason to doubt it if it holds only while an action in a loop is work. A
    /// `// look at the queue` would hide the polling that it explains.
    fn lost_without_work(&self, runnable: &Runnable, report: &Report) -> Vec<Option<String>> {
        let mut reasons = vec![None; report.claims.len()];
        let doubtful = &runnable.plan.staging.doubtful;
        if doubtful.is_empty() {
            return reasons;
        }
        let found = Runnable::of(&runnable.reading, runnable.sizing).and_then(|mut other| {
            let staging = &mut other.plan.staging;
            staging
                .watched
                .retain(|number, _| !doubtful.contains_key(number));
            staging.idle.extend(doubtful.keys());
            self.trial(&mut other, Effort::Full)
        });
        let lines = BTreeSet::from_iter(doubtful.values());
        let lines = list(&Vec::from_iter(lines.into_iter().map(u32::to_string)));
        for (index, reason) in reasons.iter_mut().enumerate() {
            let status = found.as_ref().map(|found| found.claims[index].status);
            let doubt = match status {
                Ok(Status::Holds) => continue,
                Ok(Status::Violated) => "it holds",
                _ => "it may hold",
            };
            *reason = Some(format!(
                "{doubt} only if line {lines} is work, and no way to wait; see whether that loop \
                 polls"
            ));
        }
        reasons
    }

    /// For each claim, the reason to doubt it if it holds once a guessed constant has a number of
    /// the claims. With `sem s = PLACES`, a guess of 2 breaks `possible 40 in Park`.
    fn saved_by_capacity(&self, runnable: &Runnable, report: &Report) -> Vec<Option<String>> {
        let mut reasons = vec![None; report.claims.len()];
        if report
            .listed_claims()
            .all(|claim| claim.status != Status::Violated)
        {
            return reasons;
        }
        let options = &runnable.reading.options;
        let defined = options
            .spare_defines
            .iter()
            .filter_map(|name| options.defines.get(name)?.parse().ok());
        let values: BTreeSet<i64> = options.exercise.capacities().chain(defined).collect();
        for name in runnable.guessed_capacities().into_iter().take(MOST_TRIED) {
            for &value in values.iter().take(MOST_TRIED) {
                let mut options = options.clone();
                options
                    .defines
                    .insert(name.to_owned(), runnable.plan.count(value).to_string());
                options.scale = Some(runnable.guessed.scale.clone());
                let other = Runnable::of(&runnable.reading.with(options), runnable.sizing);
                let Ok(found) = other.and_then(|mut other| self.trial(&mut other, Effort::Look))
                else {
                    continue;
                };
                for (reason, _) in reasons
                    .iter_mut()
                    .zip(&found.claims)
                    .filter(|(_, claim)| claim.status != Status::Violated)
                {
                    reason.get_or_insert_with(|| {
                        format!(
                            "`{name}` has no value, and the claim depends on it; \
                        give it, as in `-D {name}={value}`"
                        )
                    });
                }
            }
        }
        reasons
    }
}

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
        let is_end = |id| {
            program
                .extents
                .iter()
                .any(|extent| matches!(extent.last, Expr::Literal(last) if last == id))
        };
        let figures = program
            .literals
            .iter()
            .filter(|&(id, _)| !is_end(id))
            .filter_map(|(_, literal)| literal.value.as_int());
        let ranges = program
            .extents
            .iter()
            .filter(|_| !self.guessed.is_shrunk)
            .filter_map(|extent| plan.range(&extent.first, &extent.last));
        let sizes =
            ranges.map(|range| range.end().saturating_sub(*range.start()).saturating_add(1));
        let (figures, sizes) = (Vec::from_iter(figures), Vec::from_iter(sizes));

        let all = self.claims.all.iter().zip(&report.claims);
        for (claim, _) in all.filter(|(_, claimed)| claimed.status == Status::Violated) {
            // Beside `id` it may be the number of processes, whatever other figure has its value.
            for name in claim.mentions().constants {
                if let cobegin_claims::Value::Number(value) =
                    binding(&self.claims).constants[&name.text]
                    && names::constant(program, plan, &name.text).is_none()
                    && !sizes.contains(&value)
                    && (!figures.contains(&value) || claim.mentions().has_id)
                {
                    let text = format!(
                        "a claim fails with `{name}` = {value}, but this listing has no `{name}`, \
                         and numbers of its own; write its size as `{name}`, or give its own with \
                         `-D {name}=...`"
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

    pub(super) fn has_unknown_ranks(&self) -> bool {
        let is_rank = |sighting: &Sighting| matches!(sighting, Sighting::Unranked { .. });
        self.sightings.all().iter().any(is_rank)
    }

    /// Why the output may not be all that the listing means to print.
    fn unknown_output(&self) -> Option<String> {
        for sighting in self.sightings.all() {
            if let Sighting::Printed { line } = sighting {
                return Some(format!(
                    "line {line} prints a value that the listing leaves open"
                ));
            }
        }
        let may_print = |action: &&Action| {
            let word = action
                .text
                .split(|sign: char| !sign.is_alphabetic())
                .next()
                .unwrap_or_default();
            vocabulary::MAY_PRINT.has(&fold(word))
                && !matches!(&action.text[word.len()..], "" | "()")
        };
        let Action { line, text, .. } = self.reading.program.actions.iter().find(may_print)?;
        Some(format!(
            "`{text}` on line {line} is taken as work that prints nothing; write `write(...)`"
        ))
    }

    /// Whether a claim on waiting would take a server for the only client, and so say nothing.
    fn is_on_server(&self, claim: &Claim) -> bool {
        let (program, actions) = (&self.reading.program, &binding(&self.claims).actions);
        let served = Vec::from_iter(
            self.claims
                .all
                .iter()
                .flat_map(Claim::uses)
                .filter(|used| used.action.clients.is_some())
                .map(|used| &actions[&used.action.name.text]),
        );
        let has_no_client = |numbers: &Vec<u32>| {
            let does = |arm: &&Arm| {
                holds(program, &arm.body.block, &|number| {
                    numbers.contains(&number)
                })
            };
            !served.contains(&numbers)
                && program
                    .arms()
                    .into_iter()
                    .filter(does)
                    .all(|arm| arm.is_daemon)
        };
        matches!(claim.phrase, Phrase::Order(..) | Phrase::NoStarvation(_))
            && claim
                .uses()
                .iter()
                .any(|used| has_no_client(&actions[&used.action.name.text]))
    }

    /// The names of the exercise's `-D` that the listing has no use for.
    pub(in crate::judge) fn unused_sizes(&self) -> Vec<&str> {
        let names = self.reading.options.spare_defines.iter();
        let is_unused = |name: &&String| {
            !self.reading.settable.contains(*name) && !self.guessed.settable.contains(*name)
        };
        names.filter(is_unused).map(String::as_str).collect()
    }

    /// The actions that have more arguments than a claim names, which may then be the wrong ones.
    pub(in crate::judge) fn longer_calls(&self) -> BTreeSet<&str> {
        let mut names = BTreeSet::new();
        for action in self
            .claims
            .all
            .iter()
            .flat_map(Claim::uses)
            .map(|used| used.action)
            .filter(|action| !action.params.is_empty())
        {
            let numbers = &binding(&self.claims).actions[&action.name.text];
            let calls = self
                .reading
                .program
                .actions
                .iter()
                .filter(|call| numbers.contains(&call.serial));
            names.extend(
                calls
                    .filter(|call| call.arguments > action.params.len())
                    .map(|call| call.name.as_str()),
            );
        }
        names
    }

    /// The guessed constants that are the size of nothing, and that no claim names. One of them may
    /// be the listing's name for a capacity.
    fn guessed_capacities(&self) -> Vec<&str> {
        let program = &self.reading.program;
        let is_size = |id| {
            program
                .extents
                .iter()
                .any(|extent| extent.last.variables().contains(&id))
        };
        let named = &binding(&self.claims).constants;
        let open = program.variables.iter().filter(|&(id, variable)| {
            variable.storage == Storage::Constant
                && variable.formula.is_none()
                && matches!(self.plan.constants[id], Some(Value::Int(_)))
                && !is_size(id)
        });
        open.map(|(_, variable)| variable.name.as_str())
            .filter(|name| named.keys().all(|own| !own.eq_ignore_ascii_case(name)))
            .collect()
    }

    /// Too few processes pass any limit, so they earn nothing where the exercise has asked for
    /// more.
    fn too_few(&self, claim: &Claim, claimed: &Claimed) -> Option<String> {
        let name = *self.unused_sizes().first()?;
        let is_crowd = claim.is_limit() && claimed.most >= 2 || claim.is_on_order();
        (claimed.is_untested && is_crowd).then(|| {
            format!("the listing has no `{name}`, and too few processes of its own to test this")
        })
    }

    /// A loop on an unknown test is taken to end, so a cycle that goes round one shows nothing.
    fn unending_loop(&self, claim: &Claim, history: &History) -> Option<String> {
        let is_guessed = claim.is_question() && self.reading.options.guesses(Habit::Loops);
        let cycle = &history.steps[history.cycle_start.filter(|_| is_guessed)?..];
        let mut tests = self
            .reading
            .program
            .unknowns
            .values()
            .filter(|unknown| unknown.origin == Origin::Loop);
        let test = tests.find(|test| cycle.iter().any(|step| step.line == test.at.line))?;
        Some(format!(
            "it is false if `{}` never ends its loop; `--strict loops` counts such a history",
            test.text
        ))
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
