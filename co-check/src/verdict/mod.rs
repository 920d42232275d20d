//! Puts a search and the analyses of its graph together into a report.

pub mod confirm;

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::time::Instant;

use crate::analyse::liveness::{Lasso, Liveness};
use crate::analyse::outcomes::{Endings, Shape};
use crate::analyse::{at_most_once, vacuity};
use crate::explain::sentences;
use crate::explain::trace::Trace;
use crate::input::limits::{Halt, Limit};
use crate::input::options::{Memory, Options, Program, Property, Status, Verdict};
use crate::learn::audit::audit;
use crate::machine::Machine;
use crate::machine::memory::{BUFFER, STALE};
use crate::model::Model;
use crate::model::lessons::{Goal, Lessons};
use crate::report::{Counterexample, Outcome, Pictures, Report};
use crate::search::Search;
use crate::verdict::confirm::confirm;

/// The most outcomes whose steps the HTML report shows.
const MOST_SHOWN: usize = 50;
/// The most outcomes in a report that a limit has cut short, which has no time left to write more.
const MOST_AT_A_LIMIT: usize = 1000;

struct Check<'m, 'a> {
    machine: &'m mut Machine<'a>,
    search: Search,
    options: &'a Options,
    start: Instant,
    /// What has stopped a phase after the search, and what is missing for that.
    shortfall: Option<(Limit, &'static str)>,
    report: Report,
    /// A history to draw the precedence graph from.
    sample: Option<Trace>,
}

/// A violated liveness property, with the points of its `leads_to` if it is one.
type Endless = (Property, Lasso, Option<Goal>);

/// Checks every history of a program, or says why it cannot be checked.
pub fn check(program: &Program<'_>, options: &Options) -> Result<Report, String> {
    let start = Instant::now();
    let mut lessons = Lessons::default();
    loop {
        let model = Model::new(options.memory, options.grain, options.folding, lessons);
        let mut machine = Machine::new(model, program, Some(options));
        if let Some(report) = search_once(&mut machine, options, start)? {
            if program.is_last {
                std::mem::forget(machine);
            }
            return Ok(report);
        }
        lessons = machine.model.lessons.for_next_search();
    }
}

fn empty_report(options: &Options) -> Report {
    Report {
        verdict: Verdict::Incomplete,
        bounded: false,
        states: 0,
        histories: None,
        outcomes: Vec::new(),
        properties: BTreeMap::new(),
        overtakes: None,
        counterexamples: Vec::new(),
        not_atomic: Vec::new(),
        incomplete: None,
        notes: Vec::new(),
        fairness: options.fairness,
        memory: options.memory,
        grain: options.grain,
        pictures: Pictures::default(),
    }
}

/// The report for a check that has not come back after its limit.
pub fn given_up(options: &Options, limit: Limit) -> Report {
    let cause = "It had to be ended in the middle of a step, and what it had found is lost. The likely cause is a process \
                 that blocks, loops or allocates in plain Rust; mark functions with loops `#[procedure]`.";
    let properties = [
        Property::Assertions,
        Property::Invariants,
        Property::NoDeadlock,
    ];
    Report {
        incomplete: Some(format!("{} {cause}", sentences::stopped(limit, options))),
        properties: properties
            .map(|property| (property, Status::Unknown))
            .into(),
        ..empty_report(options)
    }
}

/// Searches, audits and reports, unless it learns something that the search needed from its start.
fn search_once<'a>(
    machine: &mut Machine<'a>,
    options: &'a Options,
    start: Instant,
) -> Result<Option<Report>, String> {
    let alarm = machine.program.alarm;
    alarm.allow_overtime(false);
    let mut search = Search::run(machine, options)?;
    if options.folding.audits
        && search.limit.is_none()
        && let Err(halt) = audit(machine, search.store.len())
    {
        search.limit = Some(halt.limit()?);
    }
    alarm.allow_overtime(true);
    let model = &machine.model;
    if model.lessons.are_new() {
        return Ok(None);
    }
    if let Some(point) =
        vacuity::unknown_point(model).filter(|_| search.limit.is_none() && search.bad.is_empty())
    {
        return Err(format!(
            "`leads_to` starts from `{point}`, which no process reaches; write `reach({point});` at that point"
        ));
    }
    if model.lessons.goals.len() > 32 {
        return Err("a program can have at most 32 `leads_to` declarations".to_owned());
    }
    let bounded = search.was_cut || machine.buffer_was_full;
    let report = Report {
        bounded,
        states: search.store.len() as u64,
        ..empty_report(options)
    };
    let mut check = Check {
        machine,
        search,
        options,
        start,
        shortfall: None,
        report,
        sample: None,
    };
    let phases: [(fn(&mut _) -> _, _); 3] = [
        (
            Check::safety,
            "It has found a history that seems to go wrong, and could not confirm it.",
        ),
        (
            Check::liveness,
            "It has found all states, and not decided all liveness properties. --safety leaves those out.",
        ),
        (
            Check::outcomes,
            "The properties are decided, but the histories and outcomes are too many to count or list. --safety leaves those out.",
        ),
    ];
    for (phase, missing) in phases {
        if let Err(halt) = phase(&mut check) {
            check.shortfall.get_or_insert((Halt::limit(halt)?, missing));
        }
        if check.machine.model.lessons.are_new() {
            return Ok(None);
        }
    }
    Ok(Some(check.finish()))
}

/// What an outcome takes in the report, and again while that is written.
fn bytes_to_report(
    Outcome {
        variables,
        output,
        schedule,
        ..
    }: &Outcome,
) -> usize {
    let values: usize = variables
        .iter()
        .map(|(name, value)| 50 + name.len() + value.len())
        .sum();
    1200 + 4 * (values + output.len() + schedule.len())
}

impl Check<'_, '_> {
    /// The states that were found do not break the property.
    fn acquit(&mut self, property: Property) {
        let status = if self.search.limit.is_some() {
            Status::Unknown
        } else {
            Status::Holds
        };
        self.report.properties.insert(property, status);
    }

    /// Adds a counterexample to the report, once the real program has borne it out.
    fn counterexample(
        &mut self,
        property: Property,
        lasso: Lasso,
        is_endless: bool,
        goal: Option<(&str, &str)>,
    ) -> Result<(), Halt> {
        let Search { store, .. } = &self.search;
        let mut moves = self
            .machine
            .moves_between(store, &self.search.way_to(lasso.entry))?;
        let cycle_start = is_endless.then_some(moves.len());
        moves.extend(self.machine.moves_along(store, &lasso.cycle)?);
        if self.machine.model.lessons.are_new() || !confirm(self.machine, &moves, cycle_start)? {
            return Ok(());
        }
        let trace = self
            .machine
            .follow(moves, cycle_start, true)?
            .expect("the search has taken these steps");
        let victims: Vec<String> = lasso
            .victims
            .iter()
            .map(|&victim| self.machine.model.name(victim).to_owned())
            .collect();
        let explanation = self.machine.explain(property, &trace, &victims, goal);
        self.report.counterexamples.push(Counterexample {
            property,
            explanation,
            history: trace.history.clone(),
        });
        self.report.properties.insert(property, Status::Violated);
        self.sample.get_or_insert(trace);
        Ok(())
    }

    fn safety(&mut self) -> Result<(), Halt> {
        let exclusion = self
            .machine
            .model
            .has_critical
            .then_some(Property::MutualExclusion);
        for property in [
            Property::Assertions,
            Property::Invariants,
            Property::NoDeadlock,
        ]
        .into_iter()
        .chain(exclusion)
        {
            if self.search.bad.contains_key(&property) {
                self.report.properties.insert(property, Status::Unknown);
            } else {
                self.acquit(property);
            }
        }
        for (property, entry) in self.search.bad.clone() {
            self.counterexample(
                property,
                Lasso {
                    entry,
                    cycle: Vec::new(),
                    victims: Vec::new(),
                },
                false,
                None,
            )?;
        }
        Ok(())
    }

    fn liveness(&mut self) -> Result<(), Halt> {
        use Property::{
            BoundedWaiting, EventualEntry, LeadsTo, NoDeadlockOrLivelock, NoUnnecessaryDelay,
            Termination,
        };
        if self.options.safety_only {
            return Ok(());
        }
        let model = &self.machine.model;
        let mut asked = Vec::from_iter((!model.has_endless_process).then_some(Termination));
        if model.has_critical {
            asked.extend([
                EventualEntry,
                NoDeadlockOrLivelock,
                NoUnnecessaryDelay,
                BoundedWaiting,
            ]);
        }
        asked.extend((!model.lessons.goals.is_empty()).then_some(LeadsTo));
        self.report
            .properties
            .extend(asked.iter().map(|&property| (property, Status::Unknown)));
        if asked.is_empty()
            || matches!(
                self.search.limit,
                Some(Limit::Memory | Limit::Time | Limit::Interrupt)
            )
        {
            return Ok(());
        }
        let mut found = Vec::new();
        let mut unbroken = Vec::new();
        let analysis = self.analyse(&asked, &mut found, &mut unbroken);
        for property in unbroken {
            self.acquit(property);
        }
        found.sort_by_key(|found| found.0);
        for (property, lasso, goal) in found {
            self.counterexample(property, lasso, true, goal)?;
        }
        Ok(analysis?)
    }

    /// Sorts the liveness properties into those with a counterexample and those without, until a limit.
    fn analyse(
        &mut self,
        asked: &[Property],
        found: &mut Vec<Endless>,
        unbroken: &mut Vec<Property>,
    ) -> Result<(), Limit> {
        use Property::{
            BoundedWaiting, EventualEntry, LeadsTo, NoDeadlockOrLivelock, NoUnnecessaryDelay,
            Termination,
        };
        let Search {
            store,
            graph,
            limit,
            ..
        } = &self.search;
        let mut liveness = Liveness::new(self.machine, store, graph, self.options.fairness)?;
        for &property in asked {
            // Where every process that tries enters, the two weaker properties hold as well.
            let starves = found
                .iter()
                .any(|(property, ..)| *property == EventualEntry);
            let mut goal = None;
            let mut lasso = None;
            match property {
                // Daemons that were not explored to the end may have been going round in a circle.
                Termination if self.machine.daemons.limit.is_none() => {
                    lasso = liveness.termination()?
                }
                EventualEntry => lasso = liveness.starvation()?,
                NoDeadlockOrLivelock if starves => lasso = liveness.livelock()?,
                NoUnnecessaryDelay if starves => lasso = liveness.needless_delay()?,
                BoundedWaiting => {
                    let Some(overtakes) = liveness.overtakes()? else {
                        self.report.properties.insert(property, Status::Violated);
                        continue;
                    };
                    self.report.overtakes = limit.is_none().then_some(overtakes);
                }
                LeadsTo => {
                    for (index, &points) in self.machine.model.lessons.goals.iter().enumerate() {
                        if lasso.is_none() {
                            lasso = liveness.unmet_goal(index)?;
                            goal = Some(points);
                        }
                    }
                }
                _ => {}
            }
            match lasso {
                Some(lasso) => found.push((property, lasso, goal)),
                None => unbroken.push(property),
            }
        }
        Ok(())
    }

    fn outcomes(&mut self) -> Result<(), Halt> {
        let Check {
            machine,
            search,
            report,
            options,
            ..
        } = self;
        let graph = &search.graph;
        if options.safety_only {
            report
                .notes
                .push("Only safety was checked (--safety): liveness, outcomes and histories are left out.".to_owned());
            return Ok(());
        }
        // Without a state that ends a history there is a cycle, and nothing to count or list.
        if (0..graph.len() as u32).all(|state| !graph.out(state).is_empty())
            || search.limit.is_some() && search.finished.is_empty()
        {
            return Ok(());
        }
        let alarm = machine.program.alarm;
        let bytes = search.bytes(machine) + 10 * graph.len();
        let shape = Shape::of(graph, alarm)?;
        if search.limit.is_none() && !report.bounded {
            report.histories = shape.histories(graph, alarm, bytes)?;
        }
        let endings = (!graph.printed.is_empty())
            .then(|| shape.endings(graph, alarm, bytes))
            .transpose()?;
        if endings.as_ref().is_some_and(|endings| !endings.are_all) {
            let note = "The program can print too many different outputs to list; only the first outcomes are given.";
            report.notes.push(note.to_owned());
        }
        let listed = self.list_outcomes(
            endings.as_ref(),
            bytes + endings.as_ref().map_or(0, |endings| endings.bytes),
        );
        if listed.is_err() {
            self.report.outcomes.truncate(MOST_AT_A_LIMIT);
        }
        listed
    }

    /// Adds each distinct end to the report. A program that prints has `endings`.
    fn list_outcomes(&mut self, endings: Option<&Endings>, mut bytes: usize) -> Result<(), Halt> {
        let Check {
            machine,
            search,
            report,
            options,
            sample,
            start,
            ..
        } = self;
        let (store, alarm) = (&search.store, machine.program.alarm);
        let silent = search
            .finished
            .iter()
            .filter(|_| endings.is_none())
            .map(|&state| (state, 0));
        let mut distinct = BTreeMap::new();
        for pair @ (state, _) in silent.chain(
            endings
                .iter()
                .flat_map(|endings| endings.found.iter().copied()),
        ) {
            let output = endings
                .map(|endings| endings.output(pair, &machine.model))
                .unwrap_or_default();
            let by_number =
                |(name, value): (String, String)| (name, value.parse::<i64>().ok(), value);
            let order: Vec<_> = machine
                .variables(store.get(state))
                .into_iter()
                .map(by_number)
                .collect();
            if let Entry::Vacant(new) = distinct.entry((order, output)) {
                bytes += 100
                    + new.key().1.len()
                    + new
                        .key()
                        .0
                        .iter()
                        .map(|(name, _, value)| 128 + name.len() + value.len())
                        .sum::<usize>();
                new.insert(pair);
            }
            alarm.check_bytes(bytes)?;
        }
        let listing = Instant::now();
        for ((order, output), pair) in distinct {
            let moves = match endings {
                Some(endings) => machine.moves_along(store, &endings.way_to(pair))?,
                None => machine.moves_between(store, &search.way_to(pair.0))?,
            };
            let is_shown = options.illustrate && report.outcomes.len() < MOST_SHOWN;
            let trace = machine
                .follow(moves, None, is_shown)?
                .expect("the search has taken these steps");
            let outcome = Outcome {
                variables: order
                    .into_iter()
                    .map(|(name, _, value)| (name, value))
                    .collect(),
                output,
                schedule: trace.history.schedule.clone(),
                history: is_shown.then(|| trace.history.clone()),
            };
            bytes += bytes_to_report(&outcome);
            if report.outcomes.is_empty() {
                *sample = Some(trace);
            }
            report.outcomes.push(outcome);
            if report.outcomes.len() > MOST_AT_A_LIMIT {
                alarm.check_bytes(bytes)?;
                // Writing the outcomes takes less than a quarter of the time of listing them.
                if options
                    .timeout
                    .is_some_and(|timeout| start.elapsed() + listing.elapsed() / 4 > timeout)
                {
                    return Err(Limit::Time.into());
                }
            }
        }
        Ok(())
    }

    fn finish(self) -> Report {
        let Check {
            machine,
            search,
            mut report,
            options,
            shortfall,
            sample,
            ..
        } = self;
        report.not_atomic = at_most_once::violations(&machine.model, machine.program.alarm);
        let in_search = search
            .limit
            .map(|limit| (limit, sentences::likely_cause(&machine.model)));
        let afterwards = shortfall.map(|(limit, missing)| (limit, missing.to_owned()));
        let at_the_end = machine.program.alarm.check().err();
        let stop = in_search
            .or(afterwards)
            .or(at_the_end.map(|limit| (limit, "The properties are decided.".to_owned())));
        report.incomplete =
            stop.map(|(limit, cause)| format!("{} {cause}", sentences::stopped(limit, options)));
        report.verdict = match (report.counterexamples.is_empty(), &report.incomplete) {
            (false, _) => Verdict::Violated,
            (true, Some(_)) => Verdict::Incomplete,
            (true, None) => Verdict::Ok,
        };
        report.notes.extend(sentences::audited(&machine.model));
        if search.was_cut {
            report
                .notes
                .push("A `bound` cut the search: the verdicts speak of the histories that stay within it.".to_owned());
        }
        if search.was_cut && search.finished.is_empty() && report.holds(Property::Termination) {
            report
                .notes
                .push("No history ends within the `bound`, so what follows the processes is never tested.".to_owned());
        }
        if machine.buffer_was_full {
            let stale = if report.memory >= Memory::Wo {
                format!(" or {STALE} old values of a variable")
            } else {
                String::new()
            };
            report.notes.push(format!(
                "A store buffer reached its bound of {BUFFER} stores{stale}: histories that need more are left out."
            ));
        }
        if search.limit.is_none() {
            report
                .notes
                .extend(vacuity::notes(&machine.model, &search.store));
        }
        if options.illustrate {
            let listings = machine
                .model
                .listings
                .iter()
                .map(|listing| {
                    (
                        listing.file.to_owned(),
                        listing.line,
                        listing.text.to_owned(),
                    )
                })
                .collect();
            let events = sample
                .map(|trace| trace.events)
                .or_else(|| machine.initial().ok().map(|(events, _)| events))
                .unwrap_or_default();
            report.pictures = Pictures {
                listings,
                precedence: Some(machine.precedence(&events)),
                states: Some(machine.state_diagram(&search)),
            };
        }
        report
    }
}
