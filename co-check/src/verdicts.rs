//! Puts a search and the analyses of its graph together into a report.

use std::collections::BTreeMap;
use std::time::Instant;

use crate::audit::audit;
use crate::confirm::confirm;
use crate::lessons::{Goal, Lessons};
use crate::liveness::{Lasso, Liveness};
use crate::machine::Machine;
use crate::memory::{BUFFER, STALE};
use crate::model::Model;
use crate::options::{Memory, Options, Program, Property, Status, Verdict};
use crate::outcomes::Shape;
use crate::report::{Counterexample, Outcome, Pictures, Report};
use crate::search::{Budget, Limit, Search};
use crate::trace::Trace;
use crate::{explain, once, vacuity};

/// The most outcomes whose steps the HTML report shows.
const MOST_SHOWN: usize = 50;

struct Check<'m, 'a> {
    machine: &'m mut Machine<'a>,
    search: Search,
    budget: Budget<'a>,
    report: Report,
    /// A history to draw the precedence graph from.
    sample: Option<Trace>,
}

/// A violated liveness property, with the points of its `leads_to` if it is one.
type Endless = (Property, Lasso, Option<Goal>);

/// Checks every history of a program, or says why it cannot be checked.
pub fn check(program: &Program<'_>, options: &Options) -> Result<Report, String> {
    if cfg!(panic = "abort") {
        return Err(
            "the checker stops a process by unwinding it; remove `panic = \"abort\"` from the profile".to_owned()
        );
    }
    let budget = Budget { options, start: Instant::now() };
    let mut lessons = Lessons::default();
    loop {
        let model = Model::new(options.memory, options.grain, options.folding, lessons);
        let mut machine = Machine::new(model, program, Some(budget));
        if let Some(report) = search_once(&mut machine, budget)? {
            return Ok(report);
        }
        lessons = machine.model.lessons.for_next_search();
    }
}

/// Searches, audits and reports, unless it learns something that the search needed from its start.
fn search_once<'a>(machine: &mut Machine<'a>, budget: Budget<'a>) -> Result<Option<Report>, String> {
    let options = budget.options;
    let mut search = Search::run(machine, &budget)?;
    if options.folding.audits && search.limit.is_none() {
        search.limit = audit(machine, &budget, search.store.len())?;
    }
    let model = &machine.model;
    if model.lessons.are_new() {
        return Ok(None);
    }
    if let Some(point) = vacuity::unknown_point(model).filter(|_| search.limit.is_none() && search.bad.is_empty()) {
        return Err(format!(
            "`leads_to` starts from `{point}`, which no process reaches; write `reach({point});` at that point"
        ));
    }
    if model.lessons.goals.len() > 32 {
        return Err("a program can have at most 32 `leads_to` declarations".to_owned());
    }
    let report = Report {
        verdict: Verdict::Incomplete,
        bounded: search.was_cut || machine.buffer_was_full,
        states: search.store.len() as u64,
        histories: None,
        outcomes: Vec::new(),
        properties: BTreeMap::new(),
        overtakes: None,
        counterexamples: Vec::new(),
        not_atomic: once::violations(model),
        incomplete: None,
        notes: Vec::new(),
        fairness: options.fairness,
        memory: options.memory,
        grain: options.grain,
        pictures: Pictures::default(),
    };
    let mut check = Check { machine, search, budget, report, sample: None };
    for part in [Check::safety, Check::liveness, Check::outcomes] {
        part(&mut check)?;
        if check.machine.model.lessons.are_new() {
            return Ok(None);
        }
    }
    Ok(Some(check.finish()))
}

impl Check<'_, '_> {
    fn decide(&mut self, property: Property, is_violated: bool) {
        let status = if is_violated {
            Status::Violated
        } else if self.search.limit.is_some() {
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
    ) -> Result<(), String> {
        let Search { store, .. } = &self.search;
        let mut moves = self.machine.moves_between(store, &self.search.way_to(lasso.entry))?;
        let cycle_start = is_endless.then_some(moves.len());
        moves.extend(self.machine.moves_along(store, &lasso.cycle)?);
        if self.machine.model.lessons.are_new() || !confirm(self.machine, &moves, cycle_start)? {
            return Ok(());
        }
        let trace = self.machine.follow(moves, cycle_start, true)?.expect("the search has taken these steps");
        let victims: Vec<String> =
            lasso.victims.iter().map(|&victim| self.machine.model.name(victim).to_owned()).collect();
        let explanation = self.machine.explain(property, &trace, &victims, goal);
        self.report.counterexamples.push(Counterexample { property, explanation, history: trace.history.clone() });
        self.sample.get_or_insert(trace);
        Ok(())
    }

    fn safety(&mut self) -> Result<(), String> {
        let exclusion = self.machine.model.has_critical.then_some(Property::MutualExclusion);
        for property in [Property::Assertions, Property::Invariants, Property::NoDeadlock].into_iter().chain(exclusion)
        {
            let bad = self.search.bad.get(&property).copied();
            self.decide(property, bad.is_some());
            if let Some(entry) = bad {
                self.counterexample(property, Lasso { entry, cycle: Vec::new(), victims: Vec::new() }, false, None)?;
            }
        }
        Ok(())
    }

    fn liveness(&mut self) -> Result<(), String> {
        use Property::{BoundedWaiting, EventualEntry, LeadsTo, NoDeadlockOrLivelock, NoUnnecessaryDelay, Termination};
        if self.budget.options.safety_only {
            return Ok(());
        }
        let (model, search) = (&self.machine.model, &self.search);
        let mut asked = Vec::from_iter((!model.has_endless_process).then_some(Termination));
        asked.extend(
            [EventualEntry, NoDeadlockOrLivelock, NoUnnecessaryDelay, BoundedWaiting]
                .into_iter()
                .filter(|_| model.has_critical),
        );
        asked.extend((!model.lessons.goals.is_empty()).then_some(LeadsTo));
        let (mut found, mut is_unbounded, mut limit) =
            (Vec::<Endless>::new(), false, search.limit.filter(|&limit| limit == Limit::Memory));
        let mut liveness = None;
        for &property in &asked {
            limit = limit.or(self.budget.is_up(self.machine));
            if limit.is_some() {
                break;
            }
            let liveness = liveness.get_or_insert_with(|| {
                Liveness::new(self.machine, &search.store, &search.graph, self.budget.options.fairness)
            });
            // Where every process that tries enters, the two weaker properties hold as well.
            let starves = found.iter().any(|(property, ..)| *property == EventualEntry);
            let lasso = match property {
                // Daemons that were not explored to the end may have been going round in a circle.
                Termination if self.machine.daemons.limit.is_none() => liveness.termination(),
                EventualEntry => liveness.starvation(),
                NoDeadlockOrLivelock if starves => liveness.livelock(),
                NoUnnecessaryDelay if starves => liveness.needless_delay(),
                BoundedWaiting => {
                    let overtakes = liveness.overtakes();
                    (self.report.overtakes, is_unbounded) =
                        (overtakes.filter(|_| search.limit.is_none()), overtakes.is_none());
                    None
                }
                LeadsTo => {
                    found.extend(
                        model
                            .lessons
                            .goals
                            .iter()
                            .enumerate()
                            .find_map(|(index, &goal)| Some((LeadsTo, liveness.unmet_goal(index)?, Some(goal)))),
                    );
                    None
                }
                _ => None,
            };
            found.extend(lasso.map(|lasso| (property, lasso, None)));
        }
        self.search.limit = self.search.limit.or(limit);
        for property in asked {
            self.decide(
                property,
                found.iter().any(|found| found.0 == property) || property == BoundedWaiting && is_unbounded,
            );
        }
        found.sort_by_key(|found| found.0);
        found.into_iter().try_for_each(|(property, lasso, goal)| self.counterexample(property, lasso, true, goal))
    }

    fn outcomes(&mut self) -> Result<(), String> {
        let Check { machine, search, report, budget, sample } = self;
        let (store, graph) = (&search.store, &search.graph);
        if budget.options.safety_only {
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
        let shape = Shape::of(graph);
        report.histories = shape.histories(graph).filter(|_| search.limit.is_none() && !report.bounded);
        let endings: Vec<_> = if graph.printed.is_empty() {
            search.finished.iter().map(|&state| (state, String::new(), None)).collect()
        } else {
            let (endings, are_all) = shape.endings(graph, &machine.model);
            report.notes.extend((!are_all).then(|| {
                "The program can print too many different outputs to list; only the first outcomes are given."
                    .to_owned()
            }));
            endings.into_iter().map(|(state, output, way)| (state, output, Some(way))).collect()
        };
        let mut distinct = BTreeMap::new();
        for (state, output, way) in endings {
            let variables = machine.variables(store.get(state));
            let order: Vec<_> = variables
                .iter()
                .map(|(name, value)| (name.clone(), value.parse::<i64>().ok(), value.clone()))
                .collect();
            distinct.entry((order, output)).or_insert((variables, state, way));
        }
        for ((_, output), (variables, state, way)) in distinct {
            let moves = match way {
                Some(way) => machine.moves_along(store, &way)?,
                None => machine.moves_between(store, &search.way_to(state))?,
            };
            let is_shown = budget.options.illustrate && report.outcomes.len() < MOST_SHOWN;
            let trace = machine.follow(moves, None, is_shown)?.expect("the search has taken these steps");
            let (schedule, history) = (trace.history.schedule.clone(), is_shown.then(|| trace.history.clone()));
            if report.outcomes.is_empty() {
                *sample = Some(trace);
            }
            report.outcomes.push(Outcome { variables, output, schedule, history });
        }
        Ok(())
    }

    fn finish(self) -> Report {
        let Check { machine, search, mut report, budget, sample } = self;
        report.incomplete = search.limit.map(|limit| explain::incomplete(&machine.model, limit, budget.options));
        report.verdict = match (report.counterexamples.is_empty(), search.limit) {
            (false, _) => Verdict::Violated,
            (true, Some(_)) => Verdict::Incomplete,
            (true, None) => Verdict::Ok,
        };
        report.notes.extend(explain::audited(&machine.model));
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
            report.notes.extend(vacuity::notes(&machine.model, &search.store));
        }
        if budget.options.illustrate {
            let listings = machine
                .model
                .listings
                .iter()
                .map(|listing| (listing.file.to_owned(), listing.line, listing.text.to_owned()))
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
