//! Takes a listing as far as each stage.

use cobegin_check::Timeless;
use cobegin_check::options::{Options as CheckOptions, Subject};

use super::program::Printer;
use super::{Case, commas, nested, optional, syntax};
use crate::Reading;
use crate::guess::{self, Sizing};
use crate::message::{Messages, Span};
use crate::resolve::resolve;

fn said(messages: &Messages) -> String {
    let mut text = String::new();
    for (level, all) in [("error", &messages.errors), ("warning", &messages.warnings)] {
        for one in all {
            let span = optional("at", &one.span, |Span { start, end, .. }| {
                format!("{}:{}-{}", start.line, start.column, end.column)
            });
            let fix = optional("fixed by", &one.fix, |fix| format!("`{fix}`"));
            text += &format!("{level} {}{span}{fix}: {one}\n", one.code);
        }
    }
    for one in &messages.assumptions {
        text += &format!("assumed at {}: {} ({})\n", one.line, one.text, one.flag);
    }
    text
}

fn reading(case: &Case) -> Reading {
    Reading::new("listing", &case.source, &case.options)
}

pub fn parsed(case: &Case) -> String {
    let reading = reading(case);
    syntax::block(&reading.parsed.tree) + &said(&reading.told(reading.parsed.log.clone()))
}

pub fn resolved(case: &Case) -> String {
    let reading = reading(case);
    let resolved = resolve(
        &reading.parsed.tree,
        &reading.parsed.labels,
        &reading.options,
        reading.program.notation,
    );
    Printer(&resolved.program).program() + &said(&reading.told(resolved.log))
}

pub fn guessed(case: &Case) -> String {
    let reading = reading(case);
    let (plan, guessed) = guess::plan(&reading.program, &reading.options, Sizing::USUAL);
    Printer(&reading.program).plan(&plan) + &said(&reading.told(guessed.log))
}

fn limited() -> CheckOptions {
    CheckOptions {
        max_states: Some(100_000),
        ..CheckOptions::default()
    }
}

/// Every outcome, and the steps to each violation.
pub fn interpreted(case: &Case) -> String {
    let mut runnable = reading(case).for_run().unwrap();
    let options = runnable.check_options(&limited());
    let run = || runnable.execute();
    let report = match cobegin_verdict::check(&Subject::interpreted(&run), &Timeless, &options) {
        Ok(report) => report,
        Err(refusal) => return format!("refused: {refusal}\n"),
    };
    let mut text = format!(
        "{} states, {:?} histories\n",
        report.states, report.histories
    );
    for outcome in &report.outcomes {
        text += &format!("ends with {:?}, {:?}\n", outcome.variables, outcome.output);
    }
    for found in &report.counterexamples {
        let steps = found.history.steps.iter().map(|step| {
            format!(
                "{}, `{}`: {}\n",
                step.process,
                step.action,
                step.effects.join("; ")
            )
        });
        text += &nested(
            &format!("violates {}", found.property),
            &String::from_iter(steps),
        );
    }
    text
}

pub fn judged(case: &Case) -> String {
    let judgement = match reading(case).judge(&Timeless, &limited()) {
        Ok(judgement) => judgement,
        Err(messages) => return said(&messages),
    };
    let report = &judgement.report;
    let mut text = format!(
        "{}, to repeat with `{}`\n",
        report.verdict,
        judgement.flags.join(" ")
    );
    for found in &report.counterexamples {
        text += &format!("{}: {}\n", found.property, found.explanation);
    }
    for action in &judgement.actions {
        text += &format!("at most {} in `{}`\n", action.most, action.text);
    }
    for race in &report.findings.races {
        text += &format!(
            "race on {} between {}\n",
            race.variable,
            commas(&race.lines, u32::to_string)
        );
    }
    text.extend(report.notes.iter().map(|note| format!("note: {note}\n")));
    text.extend(
        judgement
            .unchecked
            .iter()
            .map(|it| format!("not checked: {it}\n")),
    );
    text + &said(&judgement.messages)
}
