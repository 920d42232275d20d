//! The report for a terminal.

use std::collections::BTreeMap;

use cobegin_check::Replayed;

use super::style::{BOLD, DIM, GREEN, RED, Style, YELLOW};
use super::table::table;
use crate::{Report, Status, Verdict};

/// The most outcomes to print.
const MOST_OUTCOMES: usize = 40;

/// Digits in groups of three.
pub fn grouped(digits: &str) -> String {
    let groups: Vec<_> = digits
        .as_bytes()
        .rchunks(3)
        .rev()
        .map(String::from_utf8_lossy)
        .collect();
    groups.join(",")
}

pub fn outcome(variables: &BTreeMap<String, String>, output: &str) -> String {
    let printed = (!output.is_empty()).then(|| format!("prints {output:?}"));
    let parts: Vec<String> = variables
        .iter()
        .map(|(name, value)| format!("{name} = {value}"))
        .chain(printed)
        .collect();
    if parts.is_empty() {
        "(no shared variables, and nothing printed)".to_owned()
    } else {
        parts.join(", ")
    }
}

fn properties(report: &Report, style: &Style<'_>) -> String {
    let row = |(&property, &status)| {
        let colour = match status {
            Status::Holds => GREEN,
            Status::Violated => RED,
            _ => YELLOW,
        };
        let head = format!(
            "  {} {property}",
            style.paint(colour, &format!("{status:<8}"))
        );
        match property {
            crate::Property::BoundedWaiting if status != Status::Unknown => {
                format!(
                    "{head}\n{}",
                    style.paragraph(11, &super::sentence(report, property, status))
                )
            }
            _ => head + "\n",
        }
    };
    report.properties.iter().map(row).collect()
}

fn outcomes(report: &Report, style: &Style<'_>) -> String {
    if report.outcomes.is_empty() {
        return String::new();
    }
    let count = report.outcomes.len();
    let heading = match report.incomplete {
        Some(_) => format!("{count} outcome(s) so far:"),
        None => format!("{count} outcome(s):"),
    };
    let mut text = style.heading(BOLD, &heading);
    for found in report.outcomes.iter().take(MOST_OUTCOMES) {
        text += &style.paragraph(2, &outcome(&found.variables, &found.output));
        if found.schedule.len() < 200 {
            let flag = format!("{}--replay {}", super::replay_flags(report), found.schedule);
            text += &format!("      {}\n", style.paint(DIM, &flag));
        }
    }
    if count > MOST_OUTCOMES {
        text += "  ... (--format json lists them all)\n";
    }
    text
}

fn counterexamples(report: &Report, style: &Style<'_>) -> String {
    let mut text = String::new();
    for (index, found) in report.counterexamples.iter().enumerate() {
        text += &style.heading(RED, &format!("Counterexample: {}", found.property));
        let steps = &found.history.steps;
        let same = report.counterexamples[..index]
            .iter()
            .find(|earlier| earlier.history.steps == *steps);
        text += &match same {
            Some(earlier) if !steps.is_empty() => {
                style.paragraph(0, &format!("The steps are those of {}.", earlier.property))
            }
            _ => table(&found.history, style),
        };
        text += &style.paragraph(0, &found.explanation);
        text += &style.replay(&super::replay_flags(report), &found.history.schedule);
    }
    text
}

/// The last line of a report.
pub fn verdict(report: &Report, style: &Style<'_>) -> String {
    let colour = match report.verdict {
        Verdict::Ok => GREEN,
        Verdict::Violated => RED,
        _ => YELLOW,
    };
    let verdict = style.paint(colour, &report.verdict.to_string());
    if report.verdict == Verdict::Ok && report.bounded {
        format!("\nVerdict: {verdict}, within the bounds\n")
    } else {
        format!("\nVerdict: {verdict}\n")
    }
}

pub fn report(report: &Report, style: &Style<'_>) -> String {
    body(report, style) + &verdict(report, style)
}

/// All of a report but its last line.
pub fn body(report: &Report, style: &Style<'_>) -> String {
    let mut text = style.paragraph(0, &format!("Checked {}.", super::scope(report))) + "\n";
    text += &properties(report, style);
    text += &outcomes(report, style);
    if !report.not_atomic.is_empty() {
        text += &style.heading(BOLD, "Not at-most-once:");
    }
    for found in &report.not_atomic {
        text += &style.paragraph(2, &super::not_atomic(found));
    }
    text += &counterexamples(report, style);
    for note in report.notes.iter().chain(&report.incomplete) {
        text += &format!("\n{}", style.paragraph(0, note));
    }
    text
}

pub fn replayed(replayed: &Replayed, style: &Style<'_>) -> String {
    let Replayed {
        history,
        violation,
        variables,
        is_finished,
    } = replayed;
    let output: String = history
        .steps
        .iter()
        .map(|step| step.output.as_str())
        .collect();
    let ending = match (violation, history.cycle_start) {
        (Some((property, explanation)), _) => format!("This violates {property}. {explanation}"),
        (None, Some(start)) if start < history.steps.len() => {
            format!("From step {} on, this repeats for ever.", start + 1)
        }
        (None, Some(_)) => "From here on, nothing more needs to happen.".to_owned(),
        (None, None) if *is_finished => "The program has ended.".to_owned(),
        (None, None) => "The schedule ends here.".to_owned(),
    };
    table(history, style)
        + &style.paragraph(
            0,
            &format!("{ending}\nIn the end: {}", outcome(variables, &output)),
        )
}
