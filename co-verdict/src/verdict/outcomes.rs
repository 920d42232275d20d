//! Adds the number of histories and each distinct outcome to the report.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use super::Check;
use crate::explain::trace::{self, Detail, Trace};
use crate::explain::{moves, states};
use crate::report::{History, MOST_STEPS, Outcome};
use cobegin_check::analyse::{Ending, Endings, Shape};
use cobegin_check::limits::{Halt, Limit};
use cobegin_check::machine::Event;
use cobegin_check::model::Model;
use cobegin_check::search::Change;

/// The most outcomes whose steps the HTML report shows.
const MOST_SHOWN: usize = 50;
const MOST_SHOWN_BYTES: usize = 16 << 20;
/// The most outcomes in a report that a limit has cut short, which has no time left to write more.
const MOST_AT_A_LIMIT: usize = 1000;

const ONLY_SAFETY: &str =
    "Only safety was checked (--safety): liveness, outcomes and histories are left out.";
const TOO_MANY_OUTPUTS: &str =
    "The program can print too many different outputs to list; only the first outcomes are given.";

const ONE_OUTPUT_EACH: &str = "The program can print too many different outputs to list; each way \
                               in which its variables can end is given with one of them.";
const ONLY_SOME_NAMES: &str = "Outcomes that differ only in which of the like processes has done \
                               what are too many to list; only some are given.";
/// The most states that a search may have to visit, only to list such outcomes.
const MOST_FOR_NAMES: u64 = 20_000_000;

/// What tells one outcome from another, and sorts them.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Appearance {
    variables: Vec<Setting>,
    output: String,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Setting {
    name: String,
    /// Puts 9 before 10.
    number: Option<i64>,
    value: String,
}

impl Appearance {
    fn new(variables: BTreeMap<String, String>, output: String) -> Appearance {
        let setting = |(name, value): (String, String)| Setting {
            name,
            number: value.parse().ok(),
            value,
        };
        Appearance {
            variables: variables.into_iter().map(setting).collect(),
            output,
        }
    }

    fn bytes(&self) -> usize {
        let setting = |setting: &Setting| 128 + setting.name.len() + setting.value.len();
        100 + self.output.len() + self.variables.iter().map(setting).sum::<usize>()
    }
}

/// What an outcome takes in the report, and again while that is written.
fn bytes_to_report(outcome: &Outcome) -> usize {
    let mut bytes = outcome.output.len() + outcome.schedule.len();
    for (name, value) in &outcome.variables {
        bytes += 50 + name.len() + value.len();
    }
    1200 + 4 * bytes
}

/// What a history's states take in the report, and again while the page is written.
fn bytes_to_show(history: &History) -> usize {
    let values = history.steps.iter().flat_map(|step| &step.after.values);
    let bytes: usize = values
        .map(|(name, value)| 20 + name.len() + value.len())
        .sum();
    8 * bytes
}

pub fn add(check: &mut Check<'_, '_>) -> Result<(), Halt> {
    let Check {
        machine,
        search,
        report,
        options,
        change,
        ..
    } = check;
    let graph = &search.graph;
    if options.safety_only {
        report.notes.push(ONLY_SAFETY.to_owned());
        return Ok(());
    }
    // Without a state that ends a history there is a cycle, and nothing to count or list.
    let has_no_end = graph.states().all(|state| !graph.out(state).is_empty());
    if has_no_end || search.limit.is_some() && search.finished.is_empty() {
        return Ok(());
    }
    let alarm = machine.program.alarm;
    report.ranges.are_partial = true;
    for &state in &search.finished {
        alarm.check()?;
        report
            .ranges
            .add(&states::variables(&machine.model, search.store.get(state)));
    }
    report.ranges.are_partial =
        search.limit.is_some() || report.bounded || search.reduced.lacks_outcomes;
    let mut bytes = search.bytes(machine) + 10 * graph.len();
    let shape = Shape::of(graph, alarm)?;
    if search.limit.is_none() && !report.bounded && search.reduced.keeps_histories() {
        report.histories = shape.histories(graph, alarm, bytes)?;
    }
    let mut endings = None;
    if search.reduced.lacks_outcomes && !search.finished.is_empty() {
        let real_states = search
            .reduced
            .renamings()
            .saturating_mul(graph.len() as u64);
        if search.limit.is_none() && real_states <= MOST_FOR_NAMES {
            change.get_or_insert(Change::AllNames);
        }
        report.notes.push(ONLY_SOME_NAMES.to_owned());
    } else if graph.prints() {
        let samples = options
            .survey
            .as_ref()
            .is_some_and(|survey| survey.samples_outputs);
        let found = shape.endings(graph, alarm, bytes, samples)?;
        if samples && !found.are_all {
            report.notes.push(ONE_OUTPUT_EACH.to_owned());
        } else {
            if !found.are_all {
                report.notes.push(TOO_MANY_OUTPUTS.to_owned());
                report.ranges.lacks_outcomes = true;
            }
            bytes += found.bytes();
            endings = Some(found);
        }
    }
    let listed = list(check, endings.as_ref(), bytes);
    if listed.is_err() {
        check.report.outcomes.truncate(MOST_AT_A_LIMIT);
        check.report.ranges.lacks_outcomes = true;
    }
    listed
}

/// The first ending of each appearance. It adds what those take to `bytes`.
fn distinct(
    check: &Check<'_, '_>,
    endings: Option<&Endings>,
    bytes: &mut usize,
) -> Result<BTreeMap<Appearance, Ending>, Limit> {
    let model = &check.machine.model;
    let mut distinct = BTreeMap::new();
    let mut add = |ending: Ending, output: String| {
        let variables = states::variables(model, check.search.store.get(ending.state));
        if let Entry::Vacant(new) = distinct.entry(Appearance::new(variables, output)) {
            *bytes += new.key().bytes();
            new.insert(ending);
        }
        check.machine.program.alarm.check_bytes(*bytes)
    };
    if let Some(endings) = endings {
        for &ending in &endings.found {
            add(ending, endings.output(ending, model))?;
        }
    } else {
        for &state in &check.search.finished {
            add(Ending::silent(state), String::new())?;
        }
    }
    Ok(distinct)
}

/// Adds each distinct end to the report. A program that prints has `endings`.
fn list(
    check: &mut Check<'_, '_>,
    endings: Option<&Endings>,
    mut bytes: usize,
) -> Result<(), Halt> {
    let distinct = distinct(check, endings, &mut bytes)?;
    let Check {
        machine,
        search,
        report,
        options,
        sample,
        ..
    } = check;
    let alarm = machine.program.alarm;
    let before = alarm.elapsed();
    let mut shown_bytes = 0;
    for ending in distinct.into_values() {
        let picks = match endings {
            Some(endings) => moves::along(search, &endings.way_to(ending)),
            None => moves::to_state(machine, search, ending.state)?,
        };
        let moves = moves::of_picks(machine, &picks)?;
        let has_room = report.outcomes.len() < MOST_SHOWN && shown_bytes < MOST_SHOWN_BYTES;
        let is_shown = options.illustrate && has_room && moves.len() <= MOST_STEPS;
        let trace = trace::follow(machine, moves, None, Detail::with_states(is_shown))?;
        let trace = trace.expect("the search has taken these steps");
        let outcome = outcome(&machine.model, &trace, is_shown);
        bytes += bytes_to_report(&outcome);
        shown_bytes += outcome.history.as_ref().map_or(0, bytes_to_show);
        if report.outcomes.is_empty() {
            *sample = Some(trace);
        }
        report.outcomes.push(outcome);
        if report.outcomes.len() > 1 {
            alarm.check_bytes(bytes + shown_bytes)?;
            let now = alarm.elapsed();
            // Writing the outcomes takes less than a quarter of the time of listing them.
            if let Some(timeout) = options.timeout
                && now + now.saturating_sub(before) / 4 > timeout
            {
                return Err(Limit::Time.into());
            }
        }
    }
    Ok(())
}

/// How a history has ended.
pub fn outcome(model: &Model, trace: &Trace, is_shown: bool) -> Outcome {
    let printed = trace.events.iter().filter_map(|event| match *event {
        Event::Print(text) => Some(model.texts[text].as_str()),
        _ => None,
    });
    Outcome {
        variables: states::variables(model, &trace.last),
        output: printed.collect(),
        schedule: trace.history.schedule.clone(),
        history: is_shown.then(|| trace.history.clone()),
    }
}

/// Adds those of `more` that are new, each in its place.
pub fn merge(outcomes: &mut Vec<Outcome>, more: Vec<Outcome>) {
    if more.is_empty() {
        return;
    }
    let mut distinct = BTreeMap::new();
    for outcome in outcomes.drain(..).chain(more) {
        let appearance = Appearance::new(outcome.variables.clone(), outcome.output.clone());
        distinct.entry(appearance).or_insert(outcome);
    }
    outcomes.extend(distinct.into_values());
}
