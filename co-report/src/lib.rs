//! A report of the `cobegin` crate as text, JSON, HTML and DOT, and the dialogue of stepping.
//!
//! It only makes strings, which a host then shows. Use it through `cobegin`: nothing here is
//! stable.

pub mod dot;
pub mod history;
pub mod html;
pub mod json;
pub mod screen;
pub mod stepping;
pub mod style;
mod table;
pub mod text;

use cobegin_check::options::{Fairness, Property, Status};
use cobegin_runtime::run::settings::Entry;
use cobegin_verdict::list;
use cobegin_verdict::report::{History, NotAtomic, Report, Unreached};

/// One plain sentence on a property.
fn sentence(report: &Report, property: Property, status: Status) -> String {
    if let Some(counterexample) = report
        .counterexamples
        .iter()
        .find(|found| found.property == property)
    {
        return counterexample.explanation.clone();
    }
    match (status, property) {
        (Status::Unknown, _) => "The check stopped before it could tell.",
        (Status::Violated, _) => {
            "Others can enter any number of times while one waits. This does not decide the \
             verdict."
        }
        (_, Property::Assertions) => "No process panics or fails an assertion.",
        (_, Property::Invariants) if !report.has_invariants => "The program states none.",
        (_, Property::Invariants) => "No invariant is ever false.",
        (_, Property::NoDeadlock) => "The processes are never all blocked.",
        (_, Property::Termination) => "Every fair history ends.",
        (_, Property::MutualExclusion) => "At most one process is in the critical section.",
        (_, Property::NoDeadlockOrLivelock) => "When several processes try to enter, one does.",
        (_, Property::NoUnnecessaryDelay) => "A process that tries alone enters.",
        (_, Property::EventualEntry) => "Every process that tries to enter does.",
        (_, Property::AtMost) => "No more processes are at an action at once than is claimed.",
        (_, Property::BoundedWaiting) => {
            let most =
                cobegin_verdict::counted(report.overtakes.unwrap_or_default() as usize, "time");
            return format!("A waiting process is overtaken at most {most}.");
        }
        _ => "Each point of a `leads_to` is followed by the other.",
    }
    .to_owned()
}

/// Whether a history has steps in more than one file, so that a line alone does not say where.
fn spans_files(history: &History) -> bool {
    let mut steps = history.steps.iter().filter(|step| step.line != 0);
    let first = steps.next();
    first.is_some_and(|first| steps.any(|step| step.file != first.file))
}

/// `3 of 4 points`, if the claims are those of an exercise file.
fn points(report: &Report) -> Option<String> {
    let points = report
        .points()
        .filter(|_| report.claims.iter().any(|claim| claim.is_marked))?;
    Some(format!("{points} of {} points", report.most_points()))
}

/// The least and the greatest final values, for a reader who is not shown all outcomes.
fn ranges(report: &Report) -> Option<String> {
    const MOST: usize = 8;
    let all = report.ranges.all.iter();
    let (fixed, varying): (Vec<_>, Vec<_>) =
        all.partition(|(_, [least, greatest])| least == greatest);
    let range = |(name, [least, greatest]): (&String, &[i128; 2])| {
        if least == greatest {
            format!("{name} = {least}")
        } else {
            format!("{name} from {least} to {greatest}")
        }
    };
    let mut ranges = Vec::from_iter(varying.into_iter().chain(fixed).take(MOST).map(range));
    ranges
        .extend((report.ranges.all.len() > MOST).then(|| "... (--format json has all)".to_owned()));
    let so_far = if report.ranges.are_partial {
        " so far"
    } else {
        ""
    };
    (!ranges.is_empty()).then(|| format!("Least and greatest{so_far}: {}", ranges.join(", ")))
}

/// The size and the assumptions of a check.
fn scope(report: &Report) -> String {
    let histories = report.histories.as_ref().map(|count| {
        format!(
            ", {} {}",
            text::grouped(count),
            if count == "1" { "history" } else { "histories" }
        )
    });
    let Report {
        fairness,
        memory,
        grain,
        ..
    } = report;
    let mut monitors = String::new();
    if report.entry == Entry::Any {
        monitors += ", entry any";
    }
    if report.spurious {
        monitors += ", spurious wake-ups";
    }
    format!(
        "{} {}{} (fairness {fairness}, memory {memory}, grain {grain}{monitors})",
        text::grouped(&report.states.to_string()),
        if report.states == 1 {
            "state"
        } else {
            "states"
        },
        histories.unwrap_or_default()
    )
}

/// The flags that a schedule needs and does not carry, each with a space after it.
pub fn replay_flags(report: &Report) -> String {
    schedule_flags(report.fairness, report.entry, report.spurious)
}

/// The same for these options. Fairness decides what `--step` makes of a cycle.
pub fn schedule_flags(fairness: Fairness, entry: Entry, is_spurious: bool) -> String {
    let mut flags = String::new();
    if fairness != Fairness::Weak {
        flags += &format!("--fairness {fairness} ");
    }
    if entry == Entry::Any {
        flags += "--entry any ";
    }
    if is_spurious {
        flags += "--spurious ";
    }
    flags
}

/// Why a statement breaks the at-most-once property.
fn not_atomic(found: &NotAtomic) -> String {
    let mut reads = Vec::new();
    for (index, name) in found.references.iter().enumerate() {
        if found.references[..index].contains(name) {
            continue;
        }
        let same = found.references.iter().filter(|&other| other == name);
        reads.push(match same.count() {
            1 => name.clone(),
            2 => format!("{name} twice"),
            times => format!("{name} {times} times"),
        });
    }
    let target = match &found.target {
        Some(target) if reads == [target.as_str()] => ", and then assigns it".to_owned(),
        Some(target) => format!(", and assigns {target}, which another process uses"),
        None => String::new(),
    };
    format!(
        "line {}: `{}` in {} reads {}, which another process writes{target}",
        found.line,
        found.statement,
        found.process,
        list(&reads)
    )
}

fn unreached(Unreached { line, text, .. }: &Unreached) -> String {
    format!("line {line}: `{text}`")
}

/// Other sizes or a wider bound may reach more.
fn unreached_heading(report: &Report) -> &'static str {
    if report.has_guessed_sizes {
        "Lines that no history reaches at these sizes"
    } else if report.bounded {
        "Lines that no history reaches within the bounds"
    } else {
        "Lines that no history reaches"
    }
}
