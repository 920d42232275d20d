//! Errors and warnings, each with its line and a caret.

use cobegin::__private::command::{BOLD, Json, RED, Style, YELLOW, object, text as quoted};
use cobegin_listing::{Diagnostic, Messages};

use crate::files::Found;

/// The most errors, and the most warnings, that are printed.
const MOST_SHOWN: usize = 50;
/// How many characters of a long line are shown on each side of the caret.
const CONTEXT: usize = 70;

pub fn text(found: &Found, messages: &Messages, style: &Style<'_>) -> String {
    let lines: Vec<&str> = found
        .source
        .iter()
        .flat_map(|source| source.text.lines())
        .collect();
    let mut text = String::new();
    for (label, colour, all) in [
        ("warning", YELLOW, &messages.warnings),
        ("error", RED, &messages.errors),
    ] {
        for diagnostic in all.iter().take(MOST_SHOWN) {
            let line = diagnostic
                .at
                .line
                .checked_sub(found.line())
                .and_then(|index| lines.get(index as usize));
            let place = match line {
                Some(line) => format!(
                    "{}:{}:{}",
                    found.file,
                    diagnostic.at.line,
                    column(diagnostic, line)
                ),
                None => found.address(),
            };
            text += &format!(
                "{}: {}: {}\n",
                style.paint(BOLD, &place),
                style.paint(colour, label),
                diagnostic.text
            );
            text.extend(line.map(|line| excerpt(diagnostic, line)));
            text.push('\n');
        }
        if all.len() > MOST_SHOWN {
            text += &format!("... and {} more.\n\n", all.len() - MOST_SHOWN);
        }
    }
    text
}

/// A message about a whole line points at its first word.
fn column(diagnostic: &Diagnostic, line: &str) -> usize {
    match diagnostic.at.column {
        0 => {
            line.chars()
                .take_while(|character| character.is_whitespace())
                .count()
                + 1
        }
        column => column as usize,
    }
}

fn excerpt(diagnostic: &Diagnostic, line: &str) -> String {
    let position = column(diagnostic, line) - 1;
    let first = position.saturating_sub(CONTEXT);
    let piece = |start: usize, count: usize| -> String {
        line.chars()
            .skip(start)
            .take(count)
            .collect::<String>()
            .replace('\t', "    ")
    };
    let before = piece(first, position - first);
    let number = diagnostic.at.line;
    format!(
        "{number:>5} | {before}{}\n      | {}^\n",
        piece(position, CONTEXT).trim_end(),
        " ".repeat(before.chars().count())
    )
}

/// One line for a listing that has errors.
pub fn brief(found: &Found, messages: &Messages, is_json: bool) -> String {
    if is_json {
        return json(found, messages).to_string();
    }
    let first = &messages.errors[0];
    let line = if first.at.line == 0 {
        String::new()
    } else {
        format!("line {}: ", first.at.line)
    };
    let more = match messages.errors.len() - 1 {
        0 => String::new(),
        more => format!(" (and {more} more)"),
    };
    format!(
        "{}:{}: error: {line}{}{more}",
        found.file,
        found.line(),
        first.text.replace('\n', " ")
    )
}

fn json(found: &Found, messages: &Messages) -> Json {
    let lines: Vec<&str> = found
        .source
        .iter()
        .flat_map(|source| source.text.lines())
        .collect();
    let error = |error: &Diagnostic| {
        let number = error.at.line.max(found.line());
        let line = lines.get((number - found.line()) as usize).unwrap_or(&"");
        object([
            ("line", u64::from(number).into()),
            ("column", (column(error, line) as u64).into()),
            ("message", quoted(&error.text)),
        ])
    };
    object([
        ("schema", 1.into()),
        ("file", quoted(&found.file)),
        ("line", u64::from(found.line()).into()),
        ("errors", messages.errors.iter().map(error).collect()),
        ("warnings", warnings(messages)),
    ])
}

pub fn warnings(messages: &Messages) -> Json {
    let warning = |warning: &Diagnostic| {
        object([
            ("line", u64::from(warning.at.line).into()),
            ("text", quoted(&warning.text)),
        ])
    };
    messages.warnings.iter().map(warning).collect()
}
