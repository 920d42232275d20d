//! A history for a terminal: its steps, and where it leaves each process.

use cobegin_verdict::report::{Position, Standing};
use cobegin_verdict::{Replayed, list};
use unicode_width::UnicodeWidthStr;

use super::table::table;
use super::text::outcome;
use crate::style::{BOLD, RED, Style, padded};
use cobegin_verdict::report::{Counterexample, History, Report};

/// The widest name that has its sentence beside it in a column.
const WIDEST_NAME: usize = 24;

/// One item for each process. Those that have ended share one.
pub(crate) fn positions(positions: &[Position], style: &Style<'_>) -> String {
    let has_ended = |position: &&Position| position.standing == Standing::Ended;
    let ended: Vec<&Position> = positions.iter().filter(has_ended).collect();
    let shares = |position: &&Position| has_ended(position) && ended.len() > 2;
    let own = || positions.iter().filter(|position| !shares(position));
    let widths = own().map(|position| position.process.width());
    let width = widths.max().unwrap_or(0);
    let mut text = String::new();
    for Position {
        process, sentence, ..
    } in own()
    {
        text += &if width <= WIDEST_NAME.min(style.width / 3) {
            style.beside(
                &format!("  {} ", padded(process, width)),
                width + 3,
                sentence,
            )
        } else {
            style.item(&format!("{process} {sentence}"))
        };
    }
    if ended.iter().any(shares) {
        let names: Vec<String> = ended.iter().map(|each| each.process.clone()).collect();
        text += &style.item(&format!("{} have ended", list(&names)));
    }
    text
}

fn end(history: &History, style: &Style<'_>) -> String {
    if history.end.is_empty() {
        return String::new();
    }
    let heading = style.paint(BOLD, "Where each process stands:");
    format!("{heading}\n{}", positions(&history.end, style))
}

/// Each counterexample, without what an earlier one has shown.
pub(crate) fn counterexamples(report: &Report, style: &Style<'_>) -> String {
    let mut text = String::new();
    for (index, found) in report.counterexamples.iter().enumerate() {
        let earlier = &report.counterexamples[..index];
        let history = &found.history;
        text += &style.heading(RED, &format!("Counterexample: {}", found.name()));
        text += &style.paragraph(0, &found.explanation);
        let has_same_steps = |other: &&Counterexample| other.history.steps == history.steps;
        let same = earlier.iter().find(has_same_steps);
        match same {
            Some(same) => {
                let sentence = format!("The steps are those of {}.", same.name());
                text += &style.paragraph(0, &sentence);
            }
            None => text += &table(history, style),
        }
        if same.is_none_or(|same| same.history.end != history.end) {
            text += &end(history, style);
        }
        if let Some(cause) = &found.cause
            && earlier.iter().all(|other| other.cause != found.cause)
        {
            text += &style.paragraph(0, &format!("Likely cause: {cause}"));
        }
        text += &style.replay(&super::replay_flags(report), &history.schedule);
    }
    text
}

/// A replayed history, and how it has ended.
pub fn replayed(replayed: &Replayed, style: &Style<'_>) -> String {
    let history = &replayed.history;
    let steps = history.steps.iter();
    let output: String = steps.map(|step| step.output.as_str()).collect();
    let of_property = replayed
        .violation
        .iter()
        .map(|(property, explanation)| (property.to_string(), explanation));
    let of_claims = replayed
        .claims
        .iter()
        .map(|found| (found.name(), &found.explanation));
    let violations: Vec<String> = of_property
        .chain(of_claims)
        .map(|(name, explanation)| format!("This violates {name}. {explanation}"))
        .collect();
    let ending = match history.cycle_start {
        _ if !violations.is_empty() => violations.join("\n"),
        Some(start) if start < history.steps.len() => {
            format!("From step {} on, this repeats for ever.", start + 1)
        }
        Some(_) => "From here on, nothing more needs to happen.".to_owned(),
        None if replayed.is_finished => "The program has ended.".to_owned(),
        None => "The schedule ends here.".to_owned(),
    };
    let mut text = table(history, style);
    if !replayed.is_finished {
        text += &end(history, style);
    }
    let outcome = outcome(&replayed.variables, &output);
    text + &style.paragraph(0, &format!("{ending}\nIn the end: {outcome}"))
}
