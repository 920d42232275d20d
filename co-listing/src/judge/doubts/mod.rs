//! Second opinions. A violation that goes away under another guess may be ours and not the
//! listing's, so the user is asked. `counts` has those on the numbers of processes.

mod counts;

use cobegin_check::options::{Property, Verdict};
use cobegin_claims::Claim;
use cobegin_verdict::report::Report;

use super::trial::Effort;
use super::{Checked, Judge, Runnable};
use crate::guess::{Size, Sizing};
use crate::interpret::Sighting;
use crate::message::{At, Code, Messages, Slip};
use crate::notation::Habit;
use crate::options::{Choices, Options};
use crate::program::{Origin, StmtKind, Unknown, UnknownId};

/// The most values of undefined functions that are each tried alone.
const MOST_ANSWERS: usize = 6;

/// Another guess, and what to ask if the fault goes away under it.
struct Doubt {
    options: Options,
    size: Option<Size>,
    at: At,
    question: String,
}

impl Judge<'_> {
    /// Fails with a question, if the verdict rests on a guess. Gives `false` if the time runs out
    /// before that is known.
    pub(super) fn doubt(&self, checked: &Checked) -> Result<bool, Messages> {
        let Checked { runnable, report } = checked;
        if let Some(slip) = groundless(checked).or_else(|| runnable.other_numbers(report)) {
            return Err(runnable.refused(slip));
        }
        let fault = match report.counterexamples.first().map(|found| found.property) {
            Some(Property::NoDeadlock) => "it can deadlock",
            Some(Property::Termination) => "it may never end",
            Some(Property::Assertions) => "it can fail",
            Some(_) => "a claim is violated",
            None => return Ok(true),
        };
        for Doubt {
            options,
            size,
            at,
            mut question,
        } in doubts(checked, fault)
        {
            let sizing = Sizing {
                size: size.unwrap_or(runnable.sizing.size),
                ..runnable.sizing
            };
            let Ok(mut other) = Runnable::of(&runnable.reading.with(options), sizing) else {
                continue;
            };
            if size.is_some() && other.guessed.flags == runnable.guessed.flags {
                continue;
            }
            let found = self.trial(&mut other, Effort::Look);
            if self.is_over() {
                return Ok(false);
            }
            // What random histories have shown, they can also show to be gone.
            let is_enough = |found: &Report| {
                found.verdict == Verdict::Ok
                    || found.verdict == Verdict::Incomplete
                        && report.findings.sampled.broken > 0
                        && found.findings.sampled.taken > 0
            };
            if found.as_ref().is_ok_and(is_enough) {
                if size.is_some() {
                    question = question.replace("{other}", &other.guessed.flags.join(" "));
                }
                return Err(runnable.refused(Slip::new(Code::DependsOnGuess, at, question)));
            }
        }
        Ok(true)
    }
}

/// The other guesses under which a fault may go away.
fn doubts(Checked { runnable, report }: &Checked, fault: &str) -> Vec<Doubt> {
    let options = &runnable.reading.options;
    let mut all = Vec::new();
    let mut add = |at: At, question: String, change: &dyn Fn(&mut Options)| {
        let mut options = options.clone();
        change(&mut options);
        all.push(Doubt {
            options,
            size: None,
            at,
            question,
        });
    };
    for (name, at) in &runnable.reading.mending.zeros {
        let question = format!(
            "the verdict depends on the first value of `{name}`, which is not declared: {fault} \
             with 0, and not with 1; declare it with the number of waits that may pass at first"
        );
        add(*at, question, &|options| {
            _ = options.defines.insert(name.clone(), "1".to_owned())
        });
    }
    let chosen = runnable.chosen();
    let is_index = |id: UnknownId| runnable.plan.domains[id].is_index;
    let index = chosen
        .iter()
        .find(|(id, unknown)| is_index(*id) && !matches!(unknown.origin, Origin::Extreme(_)));
    if let Some((_, Unknown { at, text, .. })) =
        index.filter(|_| options.choices.is_none() && !runnable.plan.splits_evenly)
    {
        let question = format!(
            "the verdict depends on `{text}`: {fault} if that gives any index, and not if it gives \
             each in turn; say which with `--choices any` or `--choices even`"
        );
        add(*at, question, &|options| {
            options.choices = Some(Choices::Even)
        });
    }
    if let Some((_, Unknown { at, text, .. })) = chosen
        .iter()
        .find(|(_, unknown)| unknown.origin == Origin::Loop)
    {
        let question = format!(
            "the verdict depends on `{text}`: {fault} if that ends the loop at any moment, and not \
             if it never does; write what it tests, or give `--strict loops`"
        );
        add(*at, question, &|options| {
            _ = options.strict.insert(Habit::Loops)
        });
    }
    let helpers = chosen
        .iter()
        .filter(|(id, unknown)| unknown.inspects && !is_index(*id));
    let answers =
        helpers.filter_map(|(id, unknown)| Some((id, unknown, runnable.guessed.unknowns.get(id)?)));
    let answers = answers.flat_map(|(&id, unknown, name)| {
        runnable.plan.domains[id]
            .values
            .iter()
            .map(move |value| (unknown, name, value))
    });
    for (Unknown { at, text, .. }, name, value) in answers.take(MOST_ANSWERS) {
        let question = format!(
            "the verdict depends on `{text}`, which looks at the program's own variables and is \
             not defined: {fault} if it may give anything, and not if it gives {value}; define it, \
             or write the test in its place"
        );
        add(*at, question, &|options| {
            _ = options.defines.insert(name.clone(), value.to_string())
        });
    }
    let guessed = &runnable.guessed;
    let is_about_counts = matches!(
        report.counterexamples[0].property,
        Property::NoDeadlock | Property::Termination | Property::Assertions
    );
    if is_about_counts && guessed.constants > usize::from(guessed.tally.is_none()) {
        let question = format!(
            "the verdict depends on how the constants are related: {fault} with `{}`, and not with \
             `{{other}}`; give the values that the exercise allows",
            guessed.flags.join(" ")
        );
        all.extend([Size::Equal, Size::Multiples].map(|size| Doubt {
            options: options.clone(),
            size: Some(size),
            at: At::line(guessed.first_constant.unwrap_or(0)),
            question: question.clone(),
        }));
    }
    all
}

/// Why a verdict would say nothing of the listing, whatever else is guessed.
fn groundless(Checked { runnable, report }: &Checked) -> Option<Slip> {
    let program = &runnable.reading.program;
    let mut invariants = Vec::new();
    program.visit(&mut |stmt| {
        invariants.extend(matches!(stmt.kind, StmtKind::Invariant(_)).then_some(stmt.site.line))
    });
    let chosen = runnable.chosen();
    let open_lines = chosen
        .iter()
        .map(|(_, unknown)| unknown.at.line)
        .chain(runnable.undecided_lines());
    if let Some(line) = open_lines
        .into_iter()
        .find(|line| invariants.contains(line))
    {
        let text = "this invariant rests on a value that the listing does not determine, so it \
            says nothing; define what it calls, or write it with variables";
        return Some(Slip::new(Code::DependsOnGuess, At::line(line), text));
    }
    let found = report.counterexamples.first();
    let goes_round = found.is_some_and(|found| {
        found.property == Property::Termination && found.history.cycle_start.is_some()
    });
    if let Some((_, Unknown { at, text, .. })) = chosen
        .iter()
        .find(|(_, unknown)| goes_round && unknown.origin == Origin::Unset)
    {
        let text = format!(
            "the verdict depends on `{text}`, which no statement sets: it may never end if that \
             keeps its value; write the statements that change it"
        );
        return Some(Slip::new(Code::DependsOnGuess, *at, text));
    }
    // A search that has run out of time has not counted its processes.
    let is_stuck = found.is_some_and(|found| found.property != Property::Assertions)
        && program.arms().len() < 2;
    (report.verdict == Verdict::Ok || is_stuck && program.notation.meanings.needs_processes)
        .then(|| alone(runnable, report.findings.processes))
        .flatten()
}

/// The error for a listing that is plainly meant for several processes, and starts too few.
fn alone(runnable: &Runnable, processes: usize) -> Option<Slip> {
    let Runnable { reading, .. } = runnable;
    let arms = reading.program.arms();
    let line = At::line(
        arms.first()
            .map_or(reading.parsed.source.first_line, |arm| arm.line),
    );
    let claims_exclusion =
        reading.program.traits.has_sections || runnable.claims.all.iter().any(Claim::is_limit);
    let is_single = arms.iter().all(|arm| arm.ranges.is_empty());
    let text = match processes {
        0 if !is_single => "this starts no process, since its range is empty; correct the range",
        0 if claims_exclusion || reading.program.traits.has_endless_main => {
            "nothing here runs at the same time as anything else; put each part in a `process Name \
             { ... }`"
        }
        1 if claims_exclusion && is_single => {
            "one process alone excludes nobody, so nothing would be tested; add the others, or \
             give it a range, as in `process Name[id: 1..2]`"
        }
        0 | 1
            if reading.program.notation.meanings.needs_processes
                && reading.options.counts.is_empty() =>
        {
            "nothing here runs at the same time as anything else, so no verdict would say much; \
             give each process a function that nothing calls, or a head such as `// Thread A`"
        }
        0 | 1
            if reading
                .parsed
                .overruled(&reading.options)
                .is_some_and(|shown| shown.notation.meanings.needs_processes) =>
        {
            "in this dialect nothing here runs at the same time as anything else; leave \
             `--dialect` out, or put each part in a `process`"
        }
        _ => return None,
    };
    Some(Slip::new(Code::NothingToRun, line, text))
}

impl Runnable {
    /// The unknowns that have taken a value in some history.
    pub(super) fn chosen(&self) -> Vec<(UnknownId, &Unknown)> {
        let chosen = |sighting| match sighting {
            Sighting::Chosen(id) => Some((id, &self.reading.program.unknowns[id])),
            _ => None,
        };
        self.sightings
            .all()
            .into_iter()
            .filter_map(chosen)
            .collect()
    }

    /// The lines on which a test or an index has met a value that was still unknown.
    pub(super) fn undecided_lines(&self) -> Vec<u32> {
        let line = |sighting| match sighting {
            Sighting::Undecided { line } => Some(line),
            _ => None,
        };
        self.sightings.all().into_iter().filter_map(line).collect()
    }
}
