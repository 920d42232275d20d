//! `--sweep`: checks one listing for each combination of some values, and makes a table of that.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::io::{self, Write};
use std::sync::atomic::Ordering::Relaxed;

use cobegin_host::streams::{note_lost_report, show};
use cobegin_listing::{Messages, Reading};
use cobegin_runtime::system::{INTERRUPTED, catch_interrupt};
use serde_json::{Value, json};

use crate::arguments::{Arguments, Sweep};
use crate::files::Found;
use crate::findings::fault;
use crate::{apart, json, single, terminal};

/// The most checks of one sweep.
const MOST_CHECKS: usize = 256;

/// The most final values in a row of the table.
const MOST_RANGES: usize = 3;

/// A value for each name, in the order of the flags.
type Combination<'a> = Vec<(&'a str, i64)>;

/// The last name changes fastest.
fn combinations(sweeps: &[Sweep]) -> Result<Vec<Combination<'_>>, String> {
    let mut all = vec![Vec::new()];
    for Sweep { name, values } in sweeps {
        let longer = all.iter().flat_map(|earlier: &Combination<'_>| {
            values
                .clone()
                .map(move |value| [&earlier[..], &[(name.as_str(), value)]].concat())
        });
        all = longer.take(MOST_CHECKS + 1).collect();
        if all.len() > MOST_CHECKS {
            return Err(format!(
                "a sweep can make at most {MOST_CHECKS} checks; give fewer values"
            ));
        }
    }
    Ok(all)
}

/// The errors that the listing has with these values, before any check.
fn errors(arguments: &Arguments, found: &Found, combination: &Combination<'_>) -> Option<Messages> {
    let mut options = arguments.options.clone();
    for &(name, value) in combination {
        options.defines.insert(name.to_owned(), value.to_string());
    }
    let messages = match &found.source {
        Ok(source) => Reading::new(&found.file, source, &options).messages(),
        Err(reason) => Messages::from(reason.clone()),
    };
    (!messages.errors.is_empty()).then_some(messages)
}

/// Shows a row for each check as it ends, and returns the highest exit status.
pub fn check(arguments: &Arguments, found: &Found) -> Result<i32, String> {
    let all = combinations(&arguments.sweeps)?;
    if let Some(messages) = errors(arguments, found, &all[0])
        && errors(arguments, found, &all[all.len() - 1]).is_some()
    {
        return Ok(single::refuse(
            arguments,
            found,
            &messages,
            &terminal::style(),
        ));
    }
    catch_interrupt();
    let sweeps = &arguments.sweeps;
    if !arguments.flags.json {
        show(&row(
            sweeps,
            sweeps.iter().map(|sweep| sweep.name.clone()),
            "verdict",
            "",
        ));
    }
    let mut highest = 0;
    for combination in &all {
        let (status, mut report) = answer(arguments, found, combination);
        if INTERRUPTED.load(Relaxed) {
            _ = writeln!(io::stderr(), "Interrupted, with some values not checked.");
            return Ok(3);
        }
        highest = highest.max(status);
        let line = if arguments.flags.json {
            report["sweep"] = json!(BTreeMap::from_iter(combination.iter().copied()));
            json::line(&report)
        } else {
            let values = combination.iter().map(|(_, value)| value.to_string());
            row(
                sweeps,
                values,
                report["verdict"].as_str().unwrap_or("error"),
                &details(&report, sweeps),
            )
        };
        if let Err(error) = writeln!(io::stdout(), "{line}") {
            note_lost_report(&error);
            break;
        }
    }
    if !arguments.flags.json {
        let flags = Vec::from_iter(
            all[0]
                .iter()
                .map(|(name, value)| format!("-D {name}={value}")),
        );
        show(&format!(
            "\n`{}` in place of `--sweep` gives the whole report on one row.",
            flags.join(" ")
        ));
    }
    Ok(highest as i32)
}

fn answer(arguments: &Arguments, found: &Found, combination: &Combination<'_>) -> (usize, Value) {
    let mut flags = arguments.words.clone();
    flags.push("--format=json".into());
    flags.extend(
        combination
            .iter()
            .map(|(name, value)| OsString::from(format!("-D={name}={value}"))),
    );
    let (status, line) = apart::answer(&flags, found)
        .unwrap_or_else(|reason| (2, json::refusal(found, &Messages::from(reason))));
    (status, serde_json::from_str(&line).unwrap_or_default())
}

fn row(
    sweeps: &[Sweep],
    cells: impl Iterator<Item = String>,
    verdict: &str,
    details: &str,
) -> String {
    let mut row = String::new();
    for (Sweep { name, values }, cell) in sweeps.iter().zip(cells) {
        let figures = values
            .start()
            .to_string()
            .len()
            .max(values.end().to_string().len());
        row += &format!("{cell:>0$}  ", figures.max(name.chars().count()));
    }
    row += &format!("{verdict:10}  {}", details.replace(char::is_control, " "));
    row.trim_end().to_owned()
}

/// What has gone wrong, or else how the program ends, and what limits the verdict.
fn details(report: &Value, sweeps: &[Sweep]) -> String {
    let items = |key: &str| report[key].as_array().into_iter().flatten();
    let text = |value: &Value| value.as_str().unwrap_or_default().to_owned();
    let mut parts = Vec::from_iter(items("errors").take(1).map(|error| text(&error["message"])));
    let faults = items("counterexamples").filter(|found| found["claim"].is_null());
    let mut faults = Vec::from_iter(faults.map(|found| fault(&text(&found["property"]))));
    faults.dedup_by(|later, earlier| earlier == "deadlock" && later == "never ends");
    parts.append(&mut faults);
    for claim in items("claims").filter(|claim| claim["status"] != "holds") {
        let lead = if claim["status"] == "unknown" {
            "cannot tell"
        } else {
            "not"
        };
        parts.push(format!("{lead} \"{}\"", text(&claim["say"])));
    }
    // Smaller numbers give other values.
    let flags = Vec::from_iter(items("replay_flags"));
    let is_shrunk = flags
        .windows(2)
        .any(|pair| pair[0] == "--scale" && pair[1] != "off");
    let is_whole = report["incomplete"].is_null();
    parts.extend(
        (report["verdict"] == "incomplete" && parts.is_empty())
            .then(|| "stopped at a limit".to_owned()),
    );
    let ranges = report["ranges"]
        .as_object()
        .into_iter()
        .flatten()
        .filter(|_| is_whole && !is_shrunk);
    let is_news = |(name, range): &(&String, &Value)| {
        range["least"] != range["greatest"] || sweeps.iter().all(|sweep| sweep.name != **name)
    };
    for (name, range) in ranges.filter(is_news).take(MOST_RANGES) {
        parts.push(match (&range["least"], &range["greatest"]) {
            (least, greatest) if least == greatest => format!("{name} ends at {least}"),
            (least, greatest) => format!("{name} ends from {least} to {greatest}"),
        });
    }
    parts.extend((report["bounded"] == true).then(|| "within bounds".to_owned()));
    parts.extend(
        items("caveats").map(text).filter(|caveat| {
            caveat != "nothing claimed" && (is_shrunk || caveat != "smaller sizes")
        }),
    );
    parts.join(", ")
}
