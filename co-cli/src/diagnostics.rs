//! Errors and warnings, each with its line and a caret.

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use cobegin::__private::command::{Json, Style, object, text as quoted};
use cobegin_listing::{Diagnostic, Messages};

use crate::files::Found;

/// The most errors, and the most warnings, that are printed.
const MOST_SHOWN: usize = 50;

pub fn text(found: &Found, messages: &Messages, style: &Style<'_>) -> String {
    let renderer = if style.colour {
        Renderer::styled()
    } else {
        Renderer::plain()
    };
    let renderer = renderer.term_width(style.width);
    let lines = lines(found);
    let mut text = String::new();
    for (level, all) in [
        (Level::WARNING, &messages.warnings),
        (Level::ERROR, &messages.errors),
    ] {
        for diagnostic in all.iter().take(MOST_SHOWN) {
            let index = diagnostic.at.line.checked_sub(found.line());
            let line = index.and_then(|index| lines.get(index as usize).copied());
            let group = group(found, level.clone(), diagnostic, line);
            text += &format!("{}\n\n", renderer.render(&[group]));
        }
        if all.len() > MOST_SHOWN {
            text += &format!("... and {} more.\n\n", all.len() - MOST_SHOWN);
        }
    }
    text
}

fn lines(found: &Found) -> Vec<&str> {
    let source = found.source.iter();
    source.flat_map(|source| source.text.lines()).collect()
}

/// A message, with its line and a caret if it has one.
fn group<'a>(
    found: &'a Found,
    level: Level<'a>,
    diagnostic: &'a Diagnostic,
    line: Option<&'a str>,
) -> Group<'a> {
    let title = level.primary_title(diagnostic.text.as_str());
    let Some(line) = line else {
        return title.element(Origin::path(found.address()));
    };
    let mut offsets = line.char_indices().map(|(offset, _)| offset);
    let start = offsets
        .nth(column(diagnostic, line) - 1)
        .unwrap_or(line.len());
    let end = offsets.next().unwrap_or(line.len());
    let snippet = Snippet::source(line)
        .path(found.file.as_str())
        .line_start(diagnostic.at.line as usize);
    title.element(snippet.annotation(AnnotationKind::Primary.span(start..end)))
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
    let lines = lines(found);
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
