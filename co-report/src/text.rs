//! The report for a terminal.

use std::collections::BTreeMap;

use cobegin_verdict::counted;
use cobegin_verdict::report::Unreached;

use super::screen::{self, HEIGHT, Loss, Part};
use crate::history::counterexamples;
use crate::style::{BOLD, DIM, GREEN, RED, Style, YELLOW};
use cobegin_check::options::{Property, Status, Verdict};
use cobegin_verdict::report::{Counterexample, Outcome, Report};

/// The most items of one list that are printed.
const MOST_ITEMS: usize = 60;
const MOST_OUTCOMES: usize = 40;
/// How many items each shorter form of a list has.
const FEWER_ITEMS: [usize; 6] = [12, 8, 5, 3, 2, 1];

/// The most unreached lines that are each shown with their text.
const MOST_UNREACHED: usize = 8;
/// The columns before a property's name.
const STATUS_COLUMNS: usize = 11;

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

/// The final values and the output of one history, on one line.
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

/// What the `cobegin` command adds to a report.
#[derive(Default)]
pub struct Additions {
    /// What stands right after the properties.
    pub early: Vec<Part>,
    /// What stands at the end.
    pub late: Vec<Part>,
}

/// A heading and the first `most` of its items, unless there are none.
pub fn list(heading: &str, items: &[String], most: usize, style: &Style<'_>) -> String {
    if items.is_empty() {
        return String::new();
    }
    let mut text = format!("\n{}", style.painted_paragraph(BOLD, heading));
    for item in items.iter().take(most) {
        text += &style.item(item);
    }
    if items.len() > most {
        text += &format!("  ... and {} more", items.len() - most);
        text += if most >= MOST_OUTCOMES {
            " (--format json lists them all)\n"
        } else {
            "\n"
        };
    }
    text
}

/// A list that can lose its later items.
pub fn shrinking_list(heading: &str, items: &[String], style: &Style<'_>) -> Part {
    let whole = Part::new(list(heading, items, MOST_ITEMS, style));
    with_fewer_items(whole, heading, items, style)
}

/// Adds forms with ever fewer items. The last is only the heading.
pub fn with_fewer_items(
    mut part: Part,
    heading: &str,
    items: &[String],
    style: &Style<'_>,
) -> Part {
    for most in FEWER_ITEMS {
        part = part.or(Loss::Items, list(heading, items, most, style));
    }
    part.or(Loss::Items, left_out(heading, style))
}

fn left_out(heading: &str, style: &Style<'_>) -> String {
    style.paragraph(0, &format!("{heading} ..."))
}

fn verdict(report: &Report, style: &Style<'_>) -> String {
    let colour = match report.verdict {
        Verdict::Ok => GREEN,
        Verdict::Violated => RED,
        _ => YELLOW,
    };
    let verdict = style.paint(colour, &report.verdict.to_string());
    let bounds = if report.verdict == Verdict::Ok && report.bounded {
        ", within the bounds"
    } else {
        ""
    };
    match &report.caveats[..] {
        [] => format!("Verdict: {verdict}{bounds}\n"),
        caveats => format!("Verdict: {verdict}{bounds} ({})\n", caveats.join(", ")),
    }
}

fn status_row(status: Status, text: &str, style: &Style<'_>) -> String {
    let colour = match status {
        Status::Holds => GREEN,
        Status::Violated => RED,
        _ => YELLOW,
    };
    let lead = format!("  {} ", style.paint(colour, &format!("{status:<8}")));
    style.beside(&lead, STATUS_COLUMNS, text)
}

/// One row for each property, or else one for all that simply hold.
fn properties(report: &Report, style: &Style<'_>) -> Part {
    let mut rows = String::new();
    let mut holding = Vec::new();
    let mut others = String::new();
    for (&property, &status) in &report.properties {
        let mut text = property.to_string();
        if property == Property::Invariants && status == Status::Holds && !report.has_invariants {
            text += " (none is stated)";
        }
        let has_figure = property == Property::BoundedWaiting && status != Status::Unknown;
        if has_figure {
            text += &format!("\n{}", super::sentence(report, property, status));
        }
        let row = status_row(status, &text, style);
        rows += &row;
        if status == Status::Holds && !has_figure {
            holding.push(text);
        } else {
            others += &row;
        }
    }
    let together = status_row(Status::Holds, &holding.join(", "), style);
    Part::new(rows).or(Loss::Nothing, together + &others)
}

/// One row for each claim, with what its counterexample will not say, and its hint.
fn claims(report: &Report, style: &Style<'_>) -> Part {
    let mut rows = String::new();
    let mut brief = String::new();
    // A witness is the answer to a question, unless that is one of an exercise's many claims.
    let mut answers = String::new();
    for claim in report.listed_claims() {
        let mut lines = vec![claim.say.clone()];
        lines.extend(claim.explanation.clone());
        lines.extend(
            claim
                .hint
                .iter()
                .filter(|_| claim.status == Status::Violated)
                .map(|hint| format!("Hint: {hint}")),
        );
        let mut row = status_row(claim.status, &lines.join("\n"), style);
        let short = status_row(
            claim.status,
            &lines[..1 + usize::from(claim.is_untested)].join("\n"),
            style,
        );
        if let Some(witness) = claim
            .history
            .as_ref()
            .filter(|_| claim.status == Status::Holds)
        {
            let replay = style.replay(&super::replay_flags(report), &witness.schedule);
            row += &format!(
                "{:STATUS_COLUMNS$}{}\n",
                "",
                style.paint(DIM, replay.trim_end())
            );
        }
        answers += if claim.history.is_some() && !claim.is_marked {
            &row
        } else {
            &short
        };
        rows += &row;
        brief += &short;
    }
    if rows.is_empty() {
        return Part::new(rows);
    }
    let points = super::points(report).map(|points| format!(" ({points})"));
    let heading = style.heading(BOLD, &format!("Claims{}:", points.unwrap_or_default()));
    Part::new(format!("{heading}{rows}"))
        .or(Loss::Detail, format!("{heading}{answers}"))
        .or(Loss::Items, heading + &brief)
}

fn outcomes(report: &Report, style: &Style<'_>) -> Part {
    if report.outcomes.is_empty() {
        return Part::new(String::new());
    }
    let so_far = report.incomplete.as_ref().map_or("", |_| " so far");
    let heading = format!("{}{so_far}:", counted(report.outcomes.len(), "outcome"));
    let text = |found: &Outcome| outcome(&found.variables, &found.output);
    let mut items: Vec<String> = report
        .outcomes
        .iter()
        .take(MOST_OUTCOMES)
        .map(text)
        .collect();
    let mut whole = style.heading(BOLD, &heading);
    for (item, found) in items.iter().zip(&report.outcomes) {
        whole += &style.item(item);
        if found.schedule.len() < 200 {
            let flag = format!("{}--replay {}", super::replay_flags(report), found.schedule);
            whole += &format!("      {}\n", style.paint(DIM, &flag));
        }
    }
    let ranges = super::ranges(report).map_or(String::new(), |ranges| style.paragraph(2, &ranges));
    let is_cut = report.outcomes.len() > MOST_OUTCOMES;
    if is_cut {
        whole += "  ... (--format json lists them all)\n";
    }
    let after = if is_cut || report.ranges.lacks_outcomes {
        &ranges[..]
    } else {
        ""
    };
    // Those past the first are only counted.
    items.resize(report.outcomes.len(), String::new());
    let brief = list(&heading, &items, MOST_OUTCOMES, style);
    let mut part = Part::new(whole + after).or(Loss::Detail, brief + after);
    for most in FEWER_ITEMS {
        part = part.or(Loss::Items, list(&heading, &items, most, style) + &ranges);
    }
    part.or(Loss::Items, left_out(&heading, style) + &ranges)
}

fn unreached(report: &Report, style: &Style<'_>) -> Part {
    let all = &report.unreached;
    if all.is_empty() {
        return Part::new(String::new());
    }
    let heading = format!("{}:", super::unreached_heading(report));
    let numbers = style.paragraph(0, &format!("{heading} {}", line_numbers(all)));
    let numbers = format!("\n{numbers}");
    let part = if all.len() > MOST_UNREACHED {
        Part::new(numbers)
    } else {
        let items: Vec<String> = all.iter().map(super::unreached).collect();
        Part::new(list(&heading, &items, MOST_UNREACHED, style)).or(Loss::Detail, numbers)
    };
    part.or(Loss::Items, left_out(&heading, style))
}

/// `4 (in part), 7, 9-12`.
fn line_numbers(all: &[Unreached]) -> String {
    let joins = |one: &Unreached, next: &Unreached| {
        one.is_whole && next.is_whole && one.line + 1 == next.line
    };
    let stretches = all.chunk_by(joins).map(|stretch| match stretch {
        [first, .., last] => format!("{}-{}", first.line, last.line),
        [only] if !only.is_whole => format!("{} (in part)", only.line),
        _ => stretch[0].line.to_string(),
    });
    stretches.collect::<Vec<_>>().join(", ")
}

/// The name of each property and each claim that makes the verdict `violated`.
pub fn violations(report: &Report) -> Vec<String> {
    let properties = report
        .counterexamples
        .iter()
        .filter(|found| found.claim.is_none());
    let claims = report
        .listed_claims()
        .filter(|claim| claim.status == Status::Violated);
    properties
        .map(Counterexample::name)
        .chain(claims.map(|claim| format!("\"{}\"", claim.say)))
        .collect()
}

/// The verdict comes first. One that passes is cut to a screen, unless it `is_verbose`. A report
/// that is longer than that repeats its verdict at the end.
pub fn report(
    report: &Report,
    additions: Additions,
    is_verbose: bool,
    style: &Style<'_>,
) -> String {
    let scope = style.paragraph(0, &format!("Checked {}.", super::scope(report)));
    let mut parts = vec![
        Part::new(verdict(report, style) + &scope),
        properties(report, style),
        claims(report, style),
    ];
    parts.extend(additions.early);
    for note in report.incomplete.iter().chain(&report.notes) {
        let paragraph = style.paragraph(0, note);
        parts.push(Part::new(format!("\n{paragraph}")).or(Loss::Nothing, paragraph));
    }
    let not_atomic: Vec<String> = report.not_atomic.iter().map(super::not_atomic).collect();
    parts.extend([
        Part::new(counterexamples(report, style)),
        outcomes(report, style),
        shrinking_list("Not at-most-once:", &not_atomic, style),
        unreached(report, style),
    ]);
    parts.extend(additions.late);
    if report.verdict == Verdict::Ok && !is_verbose {
        return screen::fitted(parts, style);
    }
    let text = screen::whole(&parts);
    if style.rows(&text) > HEIGHT {
        let violated = style.item(&violations(report).join(", "));
        format!("{text}\n{}{violated}", verdict(report, style))
    } else {
        text
    }
}
