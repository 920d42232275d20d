//! Errors and warnings, each with its line and a caret.

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use cobegin_listing::{Diagnostic, Messages, Span};
use cobegin_report::style::Style;

use crate::files::Found;
use crate::json;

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
            let index = diagnostic
                .line()
                .and_then(|line| line.checked_sub(found.line()));
            let line = index.and_then(|index| lines.get(index as usize).copied());
            let group = group(found, level.clone(), diagnostic, line);
            let excerpt = diagnostic
                .excerpt
                .iter()
                .map(|excerpt| format!("\n{excerpt}"));
            text += &format!(
                "{}{}\n\n",
                renderer.render(&[group]),
                String::from_iter(excerpt)
            );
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
    let title = level.primary_title(diagnostic.to_string());
    let Some((line, Span { start: at, .. })) = line.zip(diagnostic.span.as_ref()) else {
        return title.element(Origin::path(found.address()));
    };
    let mut offsets = line.char_indices().map(|(offset, _)| offset);
    let start = offsets.nth(at.column as usize - 1).unwrap_or(line.len());
    let end = offsets.next().unwrap_or(line.len());
    let snippet = Snippet::source(line)
        .path(found.file.as_str())
        .line_start(at.line as usize);
    title.element(snippet.annotation(AnnotationKind::Primary.span(start..end)))
}

/// One line for a listing that has errors.
pub fn brief(found: &Found, messages: &Messages, is_json: bool) -> String {
    if is_json {
        return json::refusal(found, messages);
    }
    let first = &messages.errors[0];
    let line = first
        .line()
        .map(|line| format!("line {line}: "))
        .unwrap_or_default();
    let more = match messages.errors.len() - 1 {
        0 => String::new(),
        more => format!(" (and {more} more)"),
    };
    format!(
        "{}:{}: error: {line}{}{more}",
        found.file,
        found.line(),
        first.to_string().replace('\n', " ")
    )
}

/// One line for a file of a folder that nothing was tried on.
pub fn not_checked(found: &Found, reason: &Diagnostic, is_json: bool) -> String {
    if is_json {
        return json::refusal(found, &Messages::from(reason.clone()));
    }
    format!("{}: not checked: {reason}", found.address())
}
