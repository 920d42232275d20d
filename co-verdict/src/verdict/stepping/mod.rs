//! A history that the user builds step by step, as `--step` does. `atlas` serves the page likewise.
//!
//! It rests on a short search, which finds out where attempts start, audits the merges and says
//! which steps make a violation unavoidable. Past that search the machine learns as it goes, and
//! `judge` then knows only what a single state shows.

pub mod atlas;
mod claims;
mod judge;
mod outlook;

use cobegin_runtime::seam::Listing;

use self::claims::Followers;
use self::outlook::Outlook;
use super::replay::{DOES_NOT_FIT, Replayed, follow_schedule};
use crate::explain::schedule::Schedule;
use crate::explain::trace::{self, Detail};
use crate::explain::{states, steps};
use crate::report::{Counterexample, Fate, History, MOST_STATES_TO_STEP, Step};
use cobegin_check::learn::audit;
use cobegin_check::limits::Halt;
use cobegin_check::machine::Machine;
use cobegin_check::model::{Lessons, Model, Settings};
use cobegin_check::options::{Options, Program, Property, Reduce};
use cobegin_check::search::{MOST_IN_FULL, Search, Strategy};
use cobegin_check::tables::trimmed;

/// The most actions that the short search replays.
const MOST_WORK: u64 = 1_000_000;

/// A step that can be taken.
pub struct Choice {
    /// Its name in a schedule.
    pub name: String,
    /// What it would do.
    pub step: Step,
    /// What the state after it means for the properties.
    pub fate: Fate,
}

/// All that is shown of the history so far.
pub struct View {
    /// Its steps, its schedule, and where each process stands.
    pub history: History,
    /// Each variable, queue and buffer with its value.
    pub values: Vec<(String, String)>,
    /// The steps that can be taken next.
    pub choices: Vec<Choice>,
    /// Each property that it breaks, by its last state or by repeating its last steps.
    pub violations: Vec<Counterexample>,
    /// What its last state means for the properties.
    pub fate: Fate,
    /// The number of steps after which it was last in the same state, if it was.
    pub repeats: Option<usize>,
    /// Whether the program has ended.
    pub is_finished: bool,
    /// Whether a bound is false.
    pub is_cut: bool,
}

/// The options for [`Stepping`]. A schedule to start from brings its memory model and grain.
pub fn options_for_stepping(
    program: &Program<'_>,
    given: &Options,
    schedule: Option<&str>,
) -> Result<Options, String> {
    let mut options = Options {
        reduce: Reduce::Off,
        max_states: given.max_states.or(Some(MOST_STATES_TO_STEP as u64)),
        max_work: given.max_states.is_none().then_some(MOST_WORK),
        safety_only: false,
        ..given.clone()
    };
    if let Some(text) = schedule {
        let schedule: Schedule = text.parse()?;
        options.memory = schedule.memory;
        options.grain = schedule.grain;
        options.rules = follow_schedule(program, given.monitors, text)?.rules;
        if program.needs.orders || program.needs.races {
            // Such a claim is judged by all states, and the schedule may be about it.
            (options.max_states, options.max_work) =
                (given.max_states.or(Some(MOST_IN_FULL as u64)), None);
        }
    }
    Ok(options)
}

/// Drives the program through a schedule of a report, and judges the claims as stepping does.
pub fn replay(program: &Program<'_>, given: &Options, schedule: &str) -> Result<Replayed, String> {
    let mut replayed = follow_schedule(program, given.monitors, schedule)?;
    if !given.claims.all.is_empty() {
        let options = Options {
            illustrate: false,
            ..options_for_stepping(program, given, Some(schedule))?
        };
        let mut stepping = Stepping::start(program, &options)?;
        let moves = stepping.read(schedule)?;
        replayed.claims = stepping.view(&moves)?.violations;
        replayed
            .claims
            .retain(|found| matches!(found.property, Property::AtMost | Property::Claim));
    }
    Ok(replayed)
}

/// A machine, and what a short search has found with it.
struct Lookahead<'a> {
    machine: Machine<'a>,
    search: Search,
    outlook: Outlook,
}

impl<'a> Lookahead<'a> {
    fn new(
        program: &'a Program<'a>,
        options: &'a Options,
        mut lessons: Lessons,
    ) -> Result<Self, Halt> {
        loop {
            let model = Model::new(Settings::from(options), lessons);
            let mut machine = Machine::new(model, program, Some(options));
            let search = Search::run(&mut machine, options, &Strategy::first(options))?;
            program.alarm.check()?;
            if options.folding.audits && search.limit.is_none() {
                let states = search.store.len();
                audit(&mut machine.model, &mut machine.learner, program, states)?;
            }
            if !machine.model.lessons.are_new() {
                super::refuse_bad_goals(&machine.model, &search)?;
                let outlook = Outlook::of(&mut machine, &search, options)?;
                return Ok(Lookahead {
                    machine,
                    search,
                    outlook,
                });
            }
            lessons = machine.model.lessons.for_next_search();
        }
    }
}

/// Shows the histories of one program. The caller keeps the names of the steps that were taken.
pub struct Stepping<'a> {
    ahead: Lookahead<'a>,
    options: &'a Options,
}

fn reason(halt: Halt) -> String {
    match halt {
        Halt::Refused(reason) => reason.sentence(),
        Halt::Limit(_) => "stepping was stopped by Ctrl-C or --max-memory".to_owned(),
    }
}

impl<'a> Stepping<'a> {
    /// `options` come from [`options_for_stepping`].
    pub fn start(program: &'a Program<'a>, options: &'a Options) -> Result<Self, String> {
        let ahead = Lookahead::new(program, options, Lessons::default()).map_err(reason)?;
        Ok(Stepping { ahead, options })
    }

    /// How many states the short search has looked through, unless those are all.
    pub fn horizon(&self) -> Option<u64> {
        let search = &self.ahead.search;
        let found = search.store.len() as u64;
        search.limit?;
        Some(found.min(self.options.max_states.unwrap_or(found)))
    }

    /// Each piece of source text that has run.
    pub fn listings(&self) -> &[&'static Listing] {
        self.ahead.machine.model.coverage.listings()
    }

    /// The names of a schedule's steps, or why it does not fit.
    pub fn read(&mut self, text: &str) -> Result<Vec<String>, String> {
        let schedule: Schedule = text.parse()?;
        if (schedule.memory, schedule.grain) != (self.options.memory, self.options.grain) {
            return Err(format!(
                "this schedule is for `--memory {} --grain {}`; leave, and start again with it \
                 after `--replay`",
                schedule.memory, schedule.grain
            ));
        }
        let machine = &mut self.ahead.machine;
        match trace::follow(machine, schedule.moves.clone(), None, Detail::Steps).map_err(reason)? {
            Some(trace) if trace.fingerprint == schedule.fingerprint => Ok(schedule.moves),
            _ => Err(DOES_NOT_FIT.to_owned()),
        }
    }

    /// The history of these steps, each of which was among the choices before it.
    pub fn view(&mut self, moves: &[String]) -> Result<View, String> {
        loop {
            let view = self.try_view(moves).map_err(reason)?;
            let machine = &self.ahead.machine;
            if !machine.model.lessons.are_new() {
                let lost = || "the program did not take the same steps twice".to_owned();
                return view.ok_or_else(lost);
            }
            let lessons = machine.model.lessons.for_next_search();
            self.ahead = Lookahead::new(machine.program, self.options, lessons).map_err(reason)?;
        }
    }

    /// It counts only if the machine has no new lesson afterwards.
    fn try_view(&mut self, moves: &[String]) -> Result<Option<View>, Halt> {
        let Lookahead {
            machine, outlook, ..
        } = &mut self.ahead;
        let Some(mut trace) = trace::follow(machine, moves.to_vec(), None, Detail::Steps)? else {
            return Ok(None);
        };
        trace.conclude(machine, &[]);
        let (_, successors) = machine.expand::<true>(&trace.last)?;
        let followers = Followers::along(&machine.model, outlook, &trace);
        let mut choices = Vec::new();
        for (position, traced) in successors.traces.iter().enumerate() {
            let mut steps = steps::tell(&machine.model, &trace.last, &traced.events);
            let (step, after) = (successors.moves[position], successors.state(position));
            let broken = followers.broken_by(
                &machine.model,
                outlook,
                self.options,
                (&trace.last, step),
                after,
            );
            choices.push(Choice {
                name: traced.name.clone(),
                step: steps.swap_remove(0),
                fate: broken.map_or(outlook.fate(after), Fate::Breaks),
            });
        }
        let last = trimmed(&trace.last);
        let earlier = trace.path.iter().rfind(|visit| visit.state == last);
        let fate = trace
            .broken()
            .map_or(outlook.fate(&trace.last), Fate::Breaks);
        Ok(Some(View {
            values: states::values(machine, &trace.last),
            choices,
            fate,
            repeats: earlier.map(|visit| visit.steps),
            is_finished: trace.facts.is_finished,
            is_cut: trace.facts.is_cut,
            violations: judge::violations(&mut self.ahead, self.options, moves, &trace, followers)?,
            history: trace.history,
        }))
    }
}
