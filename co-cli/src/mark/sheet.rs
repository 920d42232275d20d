//! The marks of a class, from which each form of the table is made.

use std::fmt::Display;

use cobegin_check::options::{Property, Status, Verdict};
use cobegin_claims::Claim;
use cobegin_listing::Exercise;
use serde_json::Value;

use super::answers::Answer;
use crate::findings;

/// What the column of the properties is called.
pub const FAULTS: &str = "deadlock or failure";

/// Whether a text ends in a [`Sheet::summary`], and so is the table of an earlier marking.
pub fn ends_in_summary(text: &str) -> bool {
    let last = text.trim_end().lines().last().unwrap_or_default();
    let words = last.replace(|letter: char| letter.is_ascii_digit(), "");
    matches!(words.trim().split_once(':'), Some(("answer" | "answers", counts))
        if counts == tally("", "", ""))
}

fn tally(full: impl Display, faulty: impl Display, unmarked: impl Display) -> String {
    format!(" {full} with full marks, {faulty} with a fault, {unmarked} for you to read.")
}

pub struct Sheet<'a> {
    pub title: &'a str,
    pub claims: Vec<&'a Claim>,
    pub rows: Vec<Row<'a>>,
}

/// What has become of one claim, or of one property.
pub struct Cell {
    pub name: String,
    pub status: Status,
    pub explanation: String,
}

pub struct Row<'a> {
    pub answer: &'a Answer,
    /// `None` if it has errors.
    pub verdict: Option<Verdict>,
    /// `None` if the teacher must read it.
    pub points: Option<f64>,
    /// One for each claim, if it has a verdict.
    pub cells: Vec<Cell>,
    /// The properties that it violates.
    pub faults: Vec<Cell>,
    /// Why it has no points, or else what limits its verdict.
    pub notes: Vec<String>,
}

fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().into_iter().flatten()
}

fn text(value: &Value) -> String {
    value.as_str().unwrap_or_default().to_owned()
}

impl Cell {
    /// What has gone wrong, where this is a violated property.
    pub fn fault(&self) -> String {
        findings::fault(&self.name)
    }
}

impl<'a> Sheet<'a> {
    pub fn new(exercise: &'a Exercise, mut rows: Vec<Row<'a>>) -> Self {
        let claims = Vec::from_iter(exercise.claims.iter().filter(|claim| !claim.is_property));
        // What an answer states of itself counts as its assertions do.
        for row in &mut rows {
            let own = row.cells.split_off(claims.len().min(row.cells.len()));
            row.faults.extend(
                own.into_iter()
                    .filter(|cell| cell.status == Status::Violated),
            );
        }
        Sheet {
            title: exercise.title.as_deref().unwrap_or("Marks"),
            claims,
            rows,
        }
    }

    /// What all claims are worth.
    pub fn most_points(&self) -> f64 {
        let sum = self
            .claims
            .iter()
            .fold(0.0, |sum, claim| sum + claim.points);
        (sum * 1000.0).round() / 1000.0
    }

    /// How many answers there are of each kind.
    pub fn summary(&self) -> String {
        let count =
            |is_so: &dyn Fn(&Row<'_>) -> bool| self.rows.iter().filter(|row| is_so(row)).count();
        let full = count(&|row| row.verdict == Some(Verdict::Ok));
        let unmarked = count(&|row| row.points.is_none());
        let answers = cobegin_verdict::counted(self.rows.len(), "answer");
        let faulty = self.rows.len() - full - unmarked;
        format!("{answers}:{}", tally(full, faulty, unmarked))
    }
}

impl<'a> Row<'a> {
    /// `report` is the JSON of the answer's check.
    pub fn new(answer: &'a Answer, report: &str) -> Self {
        let report: Value = serde_json::from_str(report).unwrap_or_default();
        let cell = |claim: &Value| Cell {
            name: text(&claim["say"]),
            status: text(&claim["status"]).parse().unwrap_or(Status::Unknown),
            explanation: text(&claim["explanation"]),
        };
        let fault = |found: &Value| Cell {
            name: text(&found["property"]),
            status: Status::Violated,
            explanation: text(&found["explanation"]),
        };
        let error = |error: &Value| match (&answer.found.source, error["line"].as_u64()) {
            (Ok(_), Some(line)) if error["end_column"] != error["column"] => {
                format!("line {line}: {}", text(&error["message"]))
            }
            _ => text(&error["message"]),
        };
        let points = report["points"].as_f64();
        let violated = items(&report["counterexamples"]).filter(|found| found["claim"].is_null());
        let mut faults = Vec::from_iter(violated.map(fault));
        let is = |fault: &Cell, property: Property| fault.name.parse() == Ok(property);
        if faults.iter().any(|fault| is(fault, Property::NoDeadlock)) {
            faults.retain(|fault| !is(fault, Property::Termination));
        }
        let notes = match (items(&report["errors"]).next(), points) {
            (Some(_), _) => items(&report["errors"]).map(error).collect(),
            (None, None) => {
                let claims = items(&report["claims"]).filter(|claim| {
                    claim["status"] == "unknown" && claim["explanation"].is_string()
                });
                let reason = |claim: &Value| {
                    format!(
                        "\"{}\": {}",
                        text(&claim["say"]),
                        text(&claim["explanation"])
                    )
                };
                let reason = claims
                    .map(reason)
                    .next()
                    .unwrap_or_else(|| text(&report["incomplete"]));
                faults.iter().map(Cell::fault).chain([reason]).collect()
            }
            (None, Some(_)) => {
                let bounds = (report["bounded"] == true).then(|| "within bounds".to_owned());
                // Nearly every answer with a server has that one, and it would bury the others.
                let caveats = items(&report["caveats"])
                    .map(text)
                    .filter(|caveat| caveat != "guessed servers");
                bounds.into_iter().chain(caveats).collect()
            }
        };
        Row {
            answer,
            verdict: text(&report["verdict"]).parse().ok(),
            points,
            cells: items(&report["claims"]).map(cell).collect(),
            faults,
            notes,
        }
    }

    /// Its verdict in a word.
    pub fn outcome(&self) -> String {
        self.verdict
            .map_or("error".to_owned(), |verdict| verdict.to_string())
    }

    /// Its faults, a word or two for each.
    pub fn fault_names(&self) -> String {
        Vec::from_iter(self.faults.iter().map(Cell::fault)).join(", ")
    }

    /// What is said beside its marks, on one line.
    pub fn note(&self) -> String {
        match &self.notes[..] {
            [first, more @ ..] if self.verdict.is_none() && !more.is_empty() => {
                format!("{first} (and {} more)", more.len())
            }
            notes => notes.join(", "),
        }
        .replace(char::is_control, " ")
    }

    /// The exit status of its check.
    pub fn status(&self) -> i32 {
        match self.verdict {
            Some(Verdict::Ok) => 0,
            Some(Verdict::Violated) => 1,
            None => 2,
            Some(_) => 3,
        }
    }
}
