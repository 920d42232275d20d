//! The command's JSON: the keys of a program's report, and those that a listing adds.

use std::io::{self, Write};

use cobegin_listing::{Assumption, At, Crowding, Diagnostic, Facts, Judgement, Messages};
use cobegin_verdict::report::{Arrivals, Race};
use serde::Serialize;
use serde_json::ser::{Formatter, Serializer};
use serde_json::{Value, json};

use crate::files::Found;

/// The object for a listing that has a verdict.
pub fn judgement(found: &Found, judgement: &Judgement) -> String {
    let Judgement {
        report, messages, ..
    } = judgement;
    let assumption =
        |one: &Assumption| json!({ "line": one.line, "text": one.text, "flag": one.flag });
    let description = match &judgement.facts {
        Facts::Known(description) => Some(description),
        Facts::Unasked | Facts::LeftOut => None,
    };
    let action = |(position, one): (usize, &Crowding)| {
        let conduct = description.map(|description| &description.actions[position]);
        let conduct = conduct.filter(|conduct| !conduct.doers.is_empty());
        let order = conduct.map(|conduct| match conduct.arrivals {
            Arrivals::NoQueue => "no-queue",
            Arrivals::Unknown => "unknown",
            Arrivals::InOrder => "arrival",
            Arrivals::Overtaken => "overtaken",
        });
        let with = conduct.map(|conduct| &conduct.with);
        json!({ "line": one.line, "text": one.text, "most": one.most, "with": with, "order": order })
    };
    let race = |race: &Race| {
        json!({
            "variable": race.variable,
            "lines": race.lines,
            "processes": race.processes,
            "schedule": race.schedule,
        })
    };
    let shared = cobegin_report::json::report(report).to_string();
    let mut all: Value = serde_json::from_str(&shared).expect("a report is JSON");
    all["file"] = json!(found.file);
    all["line"] = json!(found.line());
    all["assumptions"] = messages.assumptions.iter().map(assumption).collect();
    all["warnings"] = diagnostics(found, &messages.warnings, "text");
    all["sizes"] = json!(if judgement.has_written_sizes {
        "written"
    } else {
        "smaller"
    });
    all["mends"] = mends(messages);
    all["actions"] = judgement.actions.iter().enumerate().map(action).collect();
    all["busy_waiting"] = json!(description.map(|description| description.busy.is_some()));
    all["caveats"] = json!(report.caveats);
    all["races"] = report.findings.races.iter().map(race).collect();
    all["not_checked"] = judgement
        .unchecked
        .iter()
        .map(ToString::to_string)
        .collect();
    all["replay_flags"] = json!(
        judgement
            .flags
            .iter()
            .flat_map(|flag| flag.split(' '))
            .collect::<Vec<_>>()
    );
    line(&all)
}

/// The object for one that has errors.
pub fn refusal(found: &Found, messages: &Messages) -> String {
    line(&json!({
        "schema": 1,
        "file": found.file,
        "line": found.line(),
        "skipped": found.is_skipped,
        "mends": mends(messages),
    "errors": diagnostics(found, &messages.errors, "message"),
        "warnings": diagnostics(found, &messages.warnings, "text"),
    }))
}

fn mends(messages: &Messages) -> Value {
    let all = messages.mends.iter();
    all.map(|mend| json!({ "line": mend.line, "from": mend.from, "to": mend.to }))
        .collect()
}

/// `words` is the key for what each says. One about a whole listing stands at that one's start.
fn diagnostics(found: &Found, all: &[Diagnostic], words: &str) -> Value {
    let first = At {
        line: found.line(),
        column: 1,
    };
    let keys = |diagnostic: &Diagnostic| {
        let span = diagnostic.span.as_ref();
        let ends = span.zip(found.source.as_ref().ok());
        let [start, end] = ends.map_or([first, first], |(span, source)| {
            [span.start, span.end].map(|at| source.in_file(at))
        });
        json!({
            "line": start.line,
            "column": start.column,
            words: diagnostic.to_string(),
            "code": diagnostic.code.to_string(),
            "end_line": end.line,
            "end_column": end.column,
            "fix": diagnostic.fix,
        })
    };
    all.iter().map(keys).collect()
}

/// A value on one line.
pub fn line(value: &Value) -> String {
    let mut bytes = Vec::new();
    let written = value.serialize(&mut Serializer::with_formatter(&mut bytes, Spaced));
    written.expect("a list takes any bytes");
    String::from_utf8(bytes).expect("JSON is UTF-8")
}

/// One line with a space after each comma and colon, as a program prints it.
struct Spaced;

impl Formatter for Spaced {
    fn begin_array_value<W: ?Sized + Write>(
        &mut self,
        to: &mut W,
        is_first: bool,
    ) -> io::Result<()> {
        to.write_all(if is_first { b"" } else { b", " })
    }

    fn begin_object_key<W: ?Sized + Write>(
        &mut self,
        to: &mut W,
        is_first: bool,
    ) -> io::Result<()> {
        self.begin_array_value(to, is_first)
    }

    fn begin_object_value<W: ?Sized + Write>(&mut self, to: &mut W) -> io::Result<()> {
        to.write_all(b": ")
    }
}
