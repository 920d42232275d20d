//! The part of a report that is compared, and how two can contradict each other.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

/// The properties whose violation ends at a state, so that a part of the search can prove it.
const SAFETY: [&str; 4] = [
    "assertions",
    "invariants",
    "no-deadlock",
    "mutual-exclusion",
];

/// What a check found.
#[derive(Clone)]
pub struct Answer {
    pub verdict: String,
    /// The status of each property, by their names.
    pub properties: BTreeMap<String, String>,
    /// The variables and the output of each.
    pub outcomes: BTreeSet<String>,
    pub histories: Option<String>,
    /// Why the check stopped early, if it did.
    pub incomplete: Option<String>,
    pub notes: Vec<String>,
}

/// An answer, and what a message calls it.
#[derive(Clone, Copy)]
pub struct Side<'a> {
    pub name: &'a str,
    pub answer: &'a Answer,
}

impl Answer {
    pub fn from_json(report: &Value) -> Answer {
        let text = |value: &Value| value.as_str().unwrap().to_owned();
        let outcome = |outcome: &Value| {
            let variables = outcome["variables"].as_object().unwrap();
            let variables = Vec::from_iter(
                variables
                    .iter()
                    .map(|(name, value)| format!("{name} = {}", text(value))),
            );
            format!("{}, output {}", variables.join(", "), outcome["output"])
        };
        let properties = report["properties"].as_object().unwrap();
        Answer {
            verdict: text(&report["verdict"]),
            properties: properties
                .iter()
                .map(|(name, status)| (name.clone(), text(status)))
                .collect(),
            outcomes: report["outcomes"]
                .as_array()
                .unwrap()
                .iter()
                .map(outcome)
                .collect(),
            histories: report["histories"].as_str().map(str::to_owned),
            incomplete: report["incomplete"].as_str().map(str::to_owned),
            notes: report["notes"]
                .as_array()
                .unwrap()
                .iter()
                .map(text)
                .collect(),
        }
    }

    pub fn is_complete(&self) -> bool {
        self.incomplete.is_none()
    }

    fn status(&self, property: &str) -> &str {
        self.properties
            .get(property)
            .map_or("left out", String::as_str)
    }

    /// The answer as it would be if termination were not judged.
    pub fn without_termination(&self) -> Answer {
        let mut answer = self.clone();
        answer.properties.remove("termination");
        let decides =
            |(name, status): (&String, &String)| status == "violated" && name != "bounded-waiting";
        if answer.is_complete() && !answer.properties.iter().any(decides) {
            answer.verdict = "ok".to_owned();
        }
        answer
    }
}

/// How two answers about the same behaviour disagree, in sentences.
///
/// Complete ones must be equal. What an incomplete one has found, of outcomes and safety, a complete one must have too.
pub fn differences(left: Side<'_>, right: Side<'_>) -> Vec<String> {
    let are_complete = left.answer.is_complete() && right.answer.is_complete();
    let mut found = Vec::new();
    let mut compare = |what: &str, in_left: &str, in_right: &str| {
        if in_left != in_right {
            found.push(format!(
                "{what}: {in_left} {}, {in_right} {}",
                left.name, right.name
            ));
        }
    };
    if are_complete {
        compare("verdict", &left.answer.verdict, &right.answer.verdict);
    }
    for property in BTreeSet::from_iter(
        left.answer
            .properties
            .keys()
            .chain(right.answer.properties.keys()),
    ) {
        let denies = |whole: &Answer, part: &Answer| {
            whole.is_complete() && part.status(property) == "violated"
        };
        let is_denied = denies(left.answer, right.answer) || denies(right.answer, left.answer);
        if are_complete || SAFETY.contains(&property.as_str()) && is_denied {
            compare(
                property,
                left.answer.status(property),
                right.answer.status(property),
            );
        }
    }
    found.extend(lost_outcomes(left, right));
    found.extend(lost_outcomes(right, left));
    found
}

/// The outcomes of `other` that `whole` should have, and has not.
fn lost_outcomes(whole: Side<'_>, other: Side<'_>) -> Option<String> {
    let lost = Vec::from_iter(other.answer.outcomes.difference(&whole.answer.outcomes));
    let example = lost.first().filter(|_| whole.answer.is_complete())?;
    Some(format!(
        "outcomes: {} found {} but not {}, such as {example}",
        lost.len(),
        other.name,
        whole.name
    ))
}
