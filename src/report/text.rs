//! The report for a terminal.

use std::collections::BTreeMap;

use cobegin_check::Replayed;

use crate::{History, Report, Status, Step, Verdict};

/// The narrowest column that can be read; below it, steps are listed one under the other.
const NARROWEST: usize = 22;
/// The most outcomes to print.
const MOST_OUTCOMES: usize = 40;

pub struct Style<'a> {
    pub width: usize,
    pub colour: bool,
    /// The command that starts the program, if it is one that takes flags.
    pub command: Option<&'a str>,
}

const BOLD: u8 = 1;
const DIM: u8 = 2;
const RED: u8 = 31;
const GREEN: u8 = 32;
const YELLOW: u8 = 33;

impl Style<'_> {
    fn paint(&self, code: u8, text: &str) -> String {
        if self.colour {
            format!("\x1b[{code}m{text}\x1b[0m")
        } else {
            text.to_owned()
        }
    }

    fn paragraph(&self, indent: usize, text: &str) -> String {
        wrap(text, self.width.saturating_sub(indent))
            .iter()
            .map(|line| format!("{:indent$}{line}\n", ""))
            .collect()
    }

    fn replay(&self, schedule: &str) -> String {
        self.command.map_or_else(
            || format!("Schedule: {schedule}\n"),
            |command| format!("Replay it: {command} --replay {schedule}\n"),
        )
    }
}

/// Breaks text at spaces, and inside a word that is too long.
fn wrap(text: &str, width: usize) -> Vec<String> {
    let (width, mut lines) = (width.max(8), Vec::<String>::new());
    for paragraph in text.lines() {
        lines.push(String::new());
        let words: Vec<Vec<char>> = paragraph
            .split(' ')
            .map(|word| {
                word.chars()
                    .map(|c| if c.is_control() { ' ' } else { c })
                    .collect()
            })
            .collect();
        for piece in words.iter().flat_map(|word| word.chunks(width)) {
            match lines.last_mut() {
                Some(line) if line.is_empty() => line.extend(piece),
                Some(line) if line.chars().count() + 1 + piece.len() <= width => {
                    line.extend([' '].iter().chain(piece))
                }
                _ => lines.push(piece.iter().collect()),
            }
        }
    }
    lines
}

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

/// A step's lines, each with whether it is an effect.
fn cell(step: &Step, prefix: &str, width: usize) -> Vec<(String, bool)> {
    let line = if step.line == 0 {
        "memory".to_owned()
    } else {
        step.line.to_string()
    };
    let action = wrap(&format!("{prefix}{line}: {}", step.action), width)
        .into_iter()
        .map(|line| (line, false));
    let effects = step
        .effects
        .iter()
        .flat_map(|effect| wrap(effect, width.saturating_sub(2)))
        .map(|line| (format!("  {line}"), true));
    action.chain(effects).collect()
}

/// One column for each process.
fn table(history: &History, style: &Style<'_>) -> String {
    const MARGIN: usize = 6;
    let room = style.width.saturating_sub(MARGIN);
    let column = (room / history.processes.len().max(1)).min(48);
    let has_columns = column >= NARROWEST;
    let mut table = String::new();
    if has_columns {
        let names: String = history
            .processes
            .iter()
            .map(|name| format!("{name:<column$.cut$}", cut = column - 1))
            .collect();
        table += &format!(
            "{:MARGIN$}{}\n",
            "step",
            style.paint(BOLD, names.trim_end())
        );
    }
    for (index, step) in history.steps.iter().enumerate() {
        if history.cycle_start == Some(index) {
            table += &format!(
                "{}\n",
                style.paint(
                    YELLOW,
                    &format!("{:-<1$}", "-- repeats for ever ", room.min(60))
                )
            );
        }
        let lane = history
            .processes
            .iter()
            .position(|name| *name == step.process)
            .filter(|_| has_columns);
        let lines = if has_columns {
            cell(step, "", column - 2)
        } else {
            cell(step, &format!("{}, ", step.process), room)
        };
        for (row, (line, is_effect)) in lines.into_iter().enumerate() {
            let (number, indent) = (
                if row == 0 {
                    (index + 1).to_string()
                } else {
                    String::new()
                },
                lane.unwrap_or(0) * column,
            );
            table += &format!(
                "{number:>4}  {:indent$}{}\n",
                "",
                if is_effect {
                    style.paint(DIM, &line)
                } else {
                    line
                }
            );
        }
    }
    if history.steps.is_empty() {
        "It needs no step: the first state shows it.\n".to_owned()
    } else {
        table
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

pub fn report(report: &Report, style: &Style<'_>) -> String {
    let mut text = style.paragraph(0, &format!("Checked {}.", super::scope(report)))
        + "\n"
        + &properties(report, style);
    if !report.outcomes.is_empty() {
        let so_far = if report.incomplete.is_some() {
            " so far"
        } else {
            ""
        };
        text += &format!(
            "\n{}\n",
            style.paint(
                BOLD,
                &format!("{} outcome(s){so_far}:", report.outcomes.len())
            )
        );
        for found in report.outcomes.iter().take(MOST_OUTCOMES) {
            text += &style.paragraph(2, &outcome(&found.variables, &found.output));
            if found.schedule.len() < 200 {
                text += &format!(
                    "      {}\n",
                    style.paint(DIM, &format!("--replay {}", found.schedule))
                );
            }
        }
        if report.outcomes.len() > MOST_OUTCOMES {
            text += "  ... (--format json lists them all)\n";
        }
    }
    if !report.not_atomic.is_empty() {
        text += &format!("\n{}\n", style.paint(BOLD, "Not at-most-once:"));
        text.extend(
            report
                .not_atomic
                .iter()
                .map(|found| style.paragraph(2, &super::not_atomic(found))),
        );
    }
    for (index, found) in report.counterexamples.iter().enumerate() {
        text += &format!(
            "\n{}\n",
            style.paint(RED, &format!("Counterexample: {}", found.property))
        );
        let same = |earlier: &&crate::Counterexample| {
            earlier.history.steps == found.history.steps && !found.history.steps.is_empty()
        };
        text += &match report.counterexamples[..index].iter().find(same) {
            Some(earlier) => {
                style.paragraph(0, &format!("The steps are those of {}.", earlier.property))
            }
            None => table(&found.history, style),
        };
        text += &(style.paragraph(0, &found.explanation) + &style.replay(&found.history.schedule));
    }
    text.extend(
        report
            .notes
            .iter()
            .chain(&report.incomplete)
            .map(|note| format!("\n{}", style.paragraph(0, note))),
    );
    let colour = match report.verdict {
        Verdict::Ok => GREEN,
        Verdict::Violated => RED,
        _ => YELLOW,
    };
    let bounded = if report.bounded {
        ", within the bounds"
    } else {
        ""
    };
    text + &format!(
        "\nVerdict: {}{}\n",
        style.paint(colour, &report.verdict.to_string()),
        if report.verdict == Verdict::Ok {
            bounded
        } else {
            ""
        }
    )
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
