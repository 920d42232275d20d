//! A judgement as text and as JSON: the checker's report, and what a listing adds to it.

use cobegin::__private::command::{
    self, BOLD, DIM, Json, Race, Style, object, text as quoted, texts,
};
use cobegin::Status;
use cobegin_listing::{Assumption, Crowding, Judgement, Messages};

use crate::diagnostics;
use crate::files::Found;

/// The most lines of one part that are printed.
const MOST_SHOWN: usize = 60;

fn assumption(Assumption { line, text, flag }: &Assumption) -> String {
    format!("line {line}: {text} To change it: {flag}")
}

fn crowding(Crowding { line, text, most }: &Crowding) -> String {
    match most {
        0 => format!("line {line}: no process ever reaches `{text}`"),
        _ => format!("line {line}: at most {most} in `{text}`"),
    }
}

fn race(
    Race {
        variable,
        lines,
        processes,
        ..
    }: &Race,
) -> String {
    format!(
        "`{variable}`: {} at line {}, and {} at line {}",
        processes[0], lines[0], processes[1], lines[1]
    )
}

fn part(heading: &str, lines: &[String], style: &Style<'_>) -> String {
    if lines.is_empty() {
        return String::new();
    }
    let mut text = style.heading(BOLD, heading);
    for line in lines.iter().take(MOST_SHOWN) {
        text += &style.paragraph(4, line)[2..];
    }
    if lines.len() > MOST_SHOWN {
        text += "  ... (--format json lists them all)\n";
    }
    text
}

pub fn assumptions(messages: &Messages, style: &Style<'_>) -> String {
    part(
        "Assumed:",
        &Vec::from_iter(messages.assumptions.iter().map(assumption)),
        style,
    )
}

pub fn text(found: &Found, judgement: &Judgement, style: &Style<'_>) -> String {
    let Judgement {
        report,
        messages,
        actions,
        unchecked,
        ..
    } = judgement;
    let mut text = diagnostics::text(found, messages, style) + &command::body(report, style);
    let heading = if report.incomplete.is_some() {
        "Processes in each action at once, so far:"
    } else {
        "Processes in each action at once:"
    };
    text += &part(
        heading,
        &Vec::from_iter(actions.iter().map(crowding)),
        style,
    );
    let races = &report.findings.races;
    text += &part(
        "Races (two accesses at the same moment, one of them a write):",
        &Vec::from_iter(races.iter().map(race)),
        style,
    );
    if let Some(first) = races.first() {
        let flags = command::replay_flags(report);
        text += &format!(
            "  {}\n",
            style.paint(
                DIM,
                &format!(
                    "The way to the first: {}{flags}--replay {}",
                    style
                        .command
                        .map(|command| format!("{command} "))
                        .unwrap_or_default(),
                    first.schedule
                )
            )
        );
    }
    text += &assumptions(messages, style);
    text += &part("Not checked:", unchecked, style);
    text + &command::verdict(report, style)
}

/// One line among those of many listings.
pub fn brief(
    found: &Found,
    Judgement {
        report, messages, ..
    }: &Judgement,
) -> String {
    let mut parts = Vec::new();
    for (property, status) in &report.properties {
        if *status == Status::Violated
            && report
                .counterexamples
                .iter()
                .any(|found| found.property == *property)
        {
            parts.push(property.to_string());
        }
    }
    parts.extend(report.bounded.then(|| "within bounds".to_owned()));
    for (count, thing) in [
        (report.findings.races.len(), "race"),
        (messages.warnings.len(), "warning"),
        (messages.assumptions.len(), "assumption"),
    ] {
        parts.extend(
            (count > 0).then(|| format!("{count} {thing}{}", if count == 1 { "" } else { "s" })),
        );
    }
    let details = if parts.is_empty() {
        String::new()
    } else {
        format!(" ({})", parts.join(", "))
    };
    format!(
        "{}:{}: {}{details}",
        found.file,
        found.line(),
        report.verdict
    )
}

/// What the page says beside the checker's own notes.
pub fn notes(judgement: &Judgement) -> Vec<String> {
    let Judgement {
        report,
        messages,
        actions,
        unchecked,
        ..
    } = judgement;
    let mut notes = Vec::new();
    notes.extend(
        messages
            .warnings
            .iter()
            .map(|warning| format!("Warning, line {}: {}", warning.at.line, warning.text)),
    );
    notes.extend(
        messages
            .assumptions
            .iter()
            .map(|one| format!("Assumed, {}", assumption(one))),
    );
    notes.extend(
        actions
            .iter()
            .map(|action| format!("At once, {}", crowding(action))),
    );
    notes.extend(
        report
            .findings
            .races
            .iter()
            .map(|one| format!("A race on {}", race(one))),
    );
    notes.extend(unchecked.iter().map(|text| format!("Not checked: {text}")));
    notes
}

pub fn json(found: &Found, judgement: &Judgement) -> Json {
    let Judgement {
        report,
        messages,
        actions,
        unchecked,
        flags,
    } = judgement;
    let number = |number: u32| Json::from(u64::from(number));
    let assumption = |one: &Assumption| {
        object([
            ("line", number(one.line)),
            ("text", quoted(&one.text)),
            ("flag", quoted(&one.flag)),
        ])
    };
    let action = |one: &Crowding| {
        object([
            ("line", number(one.line)),
            ("text", quoted(&one.text)),
            ("most", number(one.most)),
        ])
    };
    let race = |one: &Race| {
        object([
            ("variable", quoted(&one.variable)),
            ("lines", one.lines.into_iter().map(number).collect()),
            ("processes", texts(&one.processes)),
            ("schedule", quoted(&one.schedule)),
        ])
    };
    let mut fields = command::fields(report);
    fields.extend([
        ("file", quoted(&found.file)),
        ("line", number(found.line())),
        (
            "assumptions",
            messages.assumptions.iter().map(assumption).collect(),
        ),
        ("warnings", diagnostics::warnings(messages)),
        ("actions", actions.iter().map(action).collect()),
        ("races", report.findings.races.iter().map(race).collect()),
        ("not_checked", texts(unchecked)),
        (
            "replay_flags",
            texts(
                flags
                    .iter()
                    .flat_map(|flag| flag.split(' ').map(str::to_owned))
                    .collect::<Vec<_>>()
                    .iter(),
            ),
        ),
    ]);
    object(fields)
}
