//! The JSON report, schema 1. It is only ever written, which takes less than a crate would cost
//! every student's first build.

use std::collections::BTreeMap;
use std::fmt::{self, Write};

use cobegin_check::options::Status;
use cobegin_verdict::Replayed;
use cobegin_verdict::report::{Position, Unreached};

use cobegin_verdict::report::{Claimed, Counterexample, History, NotAtomic, Outcome, Report, Step};

/// A JSON value, as its text.
pub struct Json(String);

impl fmt::Display for Json {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl From<&str> for Json {
    fn from(text: &str) -> Json {
        let mut quoted = String::from('"');
        for character in text.chars() {
            match character {
                '"' | '\\' => quoted.extend(['\\', character]),
                '\n' => quoted.push_str("\\n"),
                ..' ' => _ = write!(quoted, "\\u{:04x}", u32::from(character)),
                _ => quoted.push(character),
            }
        }
        Json(quoted + "\"")
    }
}

impl From<u64> for Json {
    fn from(number: u64) -> Json {
        Json(number.to_string())
    }
}

impl From<f64> for Json {
    fn from(number: f64) -> Json {
        Json(number.to_string())
    }
}

impl From<bool> for Json {
    fn from(truth: bool) -> Json {
        Json(truth.to_string())
    }
}

impl<T: Into<Json>> From<Option<T>> for Json {
    fn from(value: Option<T>) -> Json {
        value.map_or_else(|| Json("null".to_owned()), T::into)
    }
}

impl FromIterator<Json> for Json {
    fn from_iter<I: IntoIterator<Item = Json>>(items: I) -> Json {
        Json(format!(
            "[{}]",
            items
                .into_iter()
                .map(|item| item.0)
                .collect::<Vec<_>>()
                .join(", ")
        ))
    }
}

/// An object with these keys, in this order.
pub fn object<K: AsRef<str>>(fields: impl IntoIterator<Item = (K, Json)>) -> Json {
    let fields: Vec<String> = fields
        .into_iter()
        .map(|(name, value)| format!("{}: {value}", Json::from(name.as_ref())))
        .collect();
    Json(format!("{{{}}}", fields.join(", ")))
}

/// A string.
pub(crate) fn text(value: impl fmt::Display) -> Json {
    value.to_string().as_str().into()
}

/// An array of strings.
pub(crate) fn texts<'a>(values: impl IntoIterator<Item = &'a String>) -> Json {
    values.into_iter().map(text).collect()
}

/// An object with the value of each variable.
pub fn variables(values: &BTreeMap<String, String>) -> Json {
    object(values.iter().map(|(name, value)| (name, text(value))))
}

pub(crate) fn step(step: &Step) -> Vec<(&'static str, Json)> {
    let mut fields = vec![
        ("process", text(&step.process)),
        ("line", u64::from(step.line).into()),
        ("action", text(&step.action)),
        ("effects", texts(&step.effects)),
    ];
    fields.extend(
        step.labels
            .strip_suffix(": ")
            .map(|label| ("label", text(label))),
    );
    fields
}

pub(crate) fn position(position: &Position) -> Vec<(&'static str, Json)> {
    vec![
        ("process", text(&position.process)),
        ("line", u64::from(position.line).into()),
        ("standing", text(position.standing)),
        ("text", text(&position.sentence)),
    ]
}

fn history(history: &History) -> [(&'static str, Json); 4] {
    let names_files = super::spans_files(history);
    let with_file = |one: &Step| {
        let file = names_files.then(|| ("file", text(&one.file)));
        object(step(one).into_iter().chain(file))
    };
    let steps = history.steps.iter().map(with_file).collect();
    [
        ("schedule", text(&history.schedule)),
        (
            "cycle_start",
            history.cycle_start.map(|start| start as u64).into(),
        ),
        ("steps", steps),
        (
            "positions",
            history.end.iter().map(position).map(object).collect(),
        ),
    ]
}

/// The document for a check.
pub fn report(report: &Report) -> Json {
    let outcome = |outcome: &Outcome| {
        object([
            ("variables", variables(&outcome.variables)),
            ("output", text(&outcome.output)),
            ("schedule", text(&outcome.schedule)),
        ])
    };
    let counterexample = |found: &Counterexample| {
        object(
            [
                ("property", text(found.property)),
                ("claim", found.claim.as_deref().into()),
                ("explanation", text(&found.explanation)),
                ("cause", found.cause.as_deref().into()),
            ]
            .into_iter()
            .chain(history(&found.history)),
        )
    };
    let not_atomic = |found: &NotAtomic| {
        let NotAtomic {
            line,
            statement,
            process,
            references,
            target,
            ..
        } = found;
        object([
            ("line", u64::from(*line).into()),
            ("statement", text(statement)),
            ("process", text(process)),
            ("references", texts(references)),
            ("target", target.as_deref().into()),
        ])
    };
    let claim = |claim: &Claimed| {
        object([
            ("say", text(&claim.say)),
            ("status", text(claim.status)),
            ("points", claim.points.into()),
            (
                "schedule",
                claim
                    .history
                    .as_ref()
                    .map(|history| text(&history.schedule))
                    .into(),
            ),
            ("explanation", claim.explanation.as_deref().into()),
            ("hint", claim.hint.as_deref().into()),
        ])
    };
    let ranges = report.ranges.all.iter().map(|(name, ends)| {
        let [least, greatest] = ends.map(|end| Json(end.to_string()));
        (name, object([("least", least), ("greatest", greatest)]))
    });
    let mut unsure = report
        .claims
        .iter()
        .filter(|claim| claim.status == Status::Unknown);
    let incomplete = report
        .incomplete
        .as_deref()
        .or_else(|| unsure.find_map(|claim| claim.explanation.as_deref()));
    let unreached = |found: &Unreached| {
        object([
            ("line", u64::from(found.line).into()),
            ("text", text(&found.text)),
        ])
    };
    object([
        ("schema", 1.into()),
        ("verdict", text(report.verdict)),
        ("bounded", report.bounded.into()),
        ("states", report.states.into()),
        ("histories", report.histories.as_deref().into()),
        ("outcomes", report.outcomes.iter().map(outcome).collect()),
        ("ranges", object(ranges)),
        (
            "properties",
            object(
                report
                    .properties
                    .iter()
                    .map(|(property, status)| (property.to_string(), text(status))),
            ),
        ),
        ("claims", report.listed_claims().map(claim).collect()),
        ("points", report.points().into()),
        ("overtakes", report.overtakes.map(u64::from).into()),
        (
            "counterexamples",
            report.counterexamples.iter().map(counterexample).collect(),
        ),
        (
            "not_at_most_once",
            report.not_atomic.iter().map(not_atomic).collect(),
        ),
        (
            "unreached",
            report.unreached.iter().map(unreached).collect(),
        ),
        ("incomplete", incomplete.into()),
        ("notes", texts(&report.notes)),
        ("fairness", text(report.fairness)),
        ("memory", text(report.memory)),
        ("grain", text(report.grain)),
        ("entry", text(report.entry)),
        ("spurious", report.spurious.into()),
    ])
}

/// The document for a replay.
pub fn replayed(replayed: &Replayed) -> Json {
    let ending = [
        ("schema", 1.into()),
        (
            "violates",
            replayed
                .violation
                .as_ref()
                .map(|&(property, _)| property)
                .or(replayed.claims.first().map(|found| found.property))
                .map(text)
                .into(),
        ),
        (
            "claims",
            texts(
                replayed
                    .claims
                    .iter()
                    .filter_map(|found| found.claim.as_ref()),
            ),
        ),
        ("finished", replayed.is_finished.into()),
        ("variables", variables(&replayed.variables)),
        (
            "output",
            text(
                replayed
                    .history
                    .steps
                    .iter()
                    .map(|step| step.output.as_str())
                    .collect::<String>(),
            ),
        ),
    ];
    object(ending.into_iter().chain(history(&replayed.history)))
}

/// The document for wrong usage, or for a program that gives no report.
pub fn error(message: &str) -> Json {
    let unknown = ["line", "column", "end_line", "end_column", "fix"];
    let unknown = unknown.map(|key| (key, None::<u64>.into()));
    let known = [("message", message.into()), ("code", "no-report".into())];
    let errors = [object(known.into_iter().chain(unknown))];
    object([
        ("schema", 1.into()),
        ("errors", errors.into_iter().collect()),
    ])
}
