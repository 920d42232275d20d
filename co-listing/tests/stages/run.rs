//! Takes a listing as far as each stage.

use std::sync::atomic::AtomicU64;

use cobegin_check::limits::Alarm;
use cobegin_check::options::{Options as CheckOptions, Program as Checked};
use cobegin_check::report::Report;

use super::program::Printer;
use super::{Case, commas, nested, syntax};
use crate::guess::{self, Size};
use crate::message::Messages;
use crate::program::Program;
use crate::syntax::{ast, lex, parse};
use crate::{Listing, resolve};

fn said(messages: &Messages) -> String {
    let mut text = String::new();
    for (level, all) in [("error", &messages.errors), ("warning", &messages.warnings)] {
        for one in all {
            text += &format!(
                "{level} at {}:{}: {}\n",
                one.at.line, one.at.column, one.text
            );
        }
    }
    for one in &messages.assumptions {
        text += &format!("assumed at {}: {} ({})\n", one.line, one.text, one.flag);
    }
    text
}

fn tree(case: &Case, messages: &mut Messages) -> ast::Block {
    let dialect = lex::detect("", &case.source);
    let tokens = lex::tokens(&case.source, dialect, messages);
    parse::parse(&case.source.text, &tokens, dialect, messages)
}

fn program(case: &Case, messages: &mut Messages) -> Program {
    let dialect = lex::detect("", &case.source);
    let mut options = case.options.clone();
    options.strict.extend(dialect.strict_habits());
    resolve::resolve(&tree(case, messages), "", &options, dialect, messages).program
}

pub fn parsed(case: &Case) -> String {
    let messages = &mut Messages::default();
    let tree = syntax::block(&tree(case, messages));
    messages.tidy();
    tree + &said(messages)
}

pub fn resolved(case: &Case) -> String {
    let messages = &mut Messages::default();
    let program = Printer(&program(case, messages)).program();
    messages.tidy();
    program + &said(messages)
}

pub fn guessed(case: &Case) -> String {
    let program = program(case, &mut Messages::default());
    let (plan, mut guessed) = guess::plan(&program, &case.options, Size::Usual);
    guessed.messages.tidy();
    Printer(&program).plan(&plan) + &said(&guessed.messages)
}

fn check(body: &dyn Fn(), options: &CheckOptions) -> Result<Report, String> {
    let program = Checked {
        body,
        params: Default::default(),
        plain_output: None,
        progress: None,
        alarm: &Alarm::new(options),
        pulse: &AtomicU64::new(0),
        is_last: false,
    };
    cobegin_check::check(&program, options)
}

fn listing(case: &Case) -> Listing<'_> {
    Listing {
        file: "listing",
        source: &case.source,
        options: &case.options,
    }
}

fn limited() -> CheckOptions {
    let mut options = CheckOptions::default();
    options.max_states = Some(100_000);
    options
}

/// Every outcome, and the steps to each violation.
pub fn interpreted(case: &Case) -> String {
    let mut runnable = listing(case).for_replay().unwrap();
    let options = runnable.check_options(&limited());
    let report = match check(&|| runnable.execute(), &options) {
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
    let judgement = match listing(case).judge(&limited(), &check) {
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
