//! Runs on real threads: one, or many with a histogram of their outcomes.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use cobegin_runtime::run::failure::ending::{self, Emergency};

use cobegin_runtime::run::settings::{default_backend, set_backend};
use cobegin_runtime::run::{Ending, Progress, Results, Settings, execute};

use cobegin_check::options::Subject;
use cobegin_report::json::{Json, object, variables};
use cobegin_report::text;

use crate::flags::Flags;
use crate::streams::{self, show, show_error};

/// How a run has ended.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Seen {
    variables: BTreeMap<String, String>,
    output: String,
    failure: Option<String>,
    /// Whether its time ran out first, so that the variables are only those of that moment.
    is_stopped: bool,
}

/// Runs a program on threads as the flags say, and returns the exit status.
pub fn run(flags: &Flags, subject: &Subject<'_>) -> Result<i32, String> {
    if let Some(backend) = flags.backend {
        set_backend(backend);
    }

    let collect = flags.runs.is_some() || flags.json;
    let settings = Settings {
        backend: default_backend()?,
        shake: flags.shake,
        monitors: flags.options.monitors,
        limit: flags.limit,
        collect,
        is_captured: collect && subject.plain_output.is_some() && streams::start_capture(),
        standalone: true,
        params: subject.params.clone(),
    };
    let tally = Arc::new(Tally {
        settings: settings.clone(),
        is_json: flags.json,
        histogram: Mutex::default(),
    });
    let at_the_end = tally.clone();
    ending::set_reporter(Box::new(move |emergency| match emergency {
        Emergency::Run(ending, results) => at_the_end
            .add(ending, results)
            .map_or_else(|error| show_error(&error), |()| at_the_end.show()),
        Emergency::Refused(reason) => show_error(&reason),
    }));
    for _ in 0..flags.runs.unwrap_or(1) {
        let (ending, results) = execute(settings.clone(), subject.run);
        tally.add(ending, results)?;
    }
    Ok(tally.show())
}

/// The runs so far.
struct Tally {
    settings: Settings,
    is_json: bool,
    histogram: Mutex<BTreeMap<Seen, u64>>,
}

impl Tally {
    /// Counts a run, unless its parameters were wrong.
    fn add(&self, ending: Ending, results: Results) -> Result<(), String> {
        let Settings {
            params,
            collect,
            limit,
            ..
        } = &self.settings;
        let is_failure = matches!(ending, Ending::Failed(_));
        params
            .misuse()
            .or(params.unknown().filter(|_| !is_failure))
            .map_or(Ok(()), Err)?;
        let is_stopped = matches!(ending, Ending::Stopped(_));
        let failure = match ending {
            Ending::Failed(message) => Some(message),
            Ending::Stopped(progress) if !collect => {
                show(&stopped(limit.unwrap_or_default(), &progress));
                None
            }
            _ => None,
        };
        let output = if self.settings.is_captured {
            streams::take_captured()
        } else {
            results.output
        };
        let mut histogram = self
            .histogram
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        let seen = Seen {
            variables: results.variables,
            output,
            failure,
            is_stopped,
        };
        *histogram.entry(seen).or_default() += 1;
        Ok(())
    }

    /// Reports the runs, and returns the exit status.
    fn show(&self) -> i32 {
        let histogram = std::mem::take(
            &mut *self
                .histogram
                .lock()
                .unwrap_or_else(PoisonError::into_inner),
        );
        let mut rows: Vec<(Seen, u64)> = histogram.into_iter().collect();
        rows.sort_by_key(|(_, count)| std::cmp::Reverse(*count));
        let failure = rows.iter().find_map(|(seen, _)| seen.failure.as_ref());
        if self.settings.collect {
            show(&if self.is_json {
                as_json(&rows).to_string()
            } else {
                as_text(&rows)
            });
        } else if let Some(message) = failure {
            ending::say(&format!("error: {message}"));
        }
        failure.is_some().into()
    }
}

fn stopped(limit: Duration, progress: &[Progress]) -> String {
    let line = |Progress {
                    process,
                    rounds,
                    entries,
                }: &Progress| {
        let entries = if *entries > 0 {
            format!(
                ", {} entries to the critical section",
                text::grouped(&entries.to_string())
            )
        } else {
            String::new()
        };
        format!(
            "\n  {process}: {} rounds{entries}",
            text::grouped(&rounds.to_string())
        )
    };
    format!(
        "Stopped after {limit:?}.{}",
        progress.iter().map(line).collect::<String>()
    )
}

fn as_text(rows: &[(Seen, u64)]) -> String {
    let total: u64 = rows.iter().map(|(_, count)| count).sum();
    let row = |(seen, count): &(Seen, u64)| {
        let outcome = text::outcome(&seen.variables, &seen.output);
        let what = match &seen.failure {
            Some(failure) => format!("FAILED: {}", failure.replace('\n', "")),
            None if seen.is_stopped => format!("STOPPED before its end: {outcome}"),
            None => outcome,
        };
        format!(
            "\n{count:>8}  {:<20}  {what}",
            "#".repeat((count * 20).div_ceil(total) as usize)
        )
    };
    format!(
        "{total} run(s), {} outcome(s):{}",
        rows.len(),
        rows.iter().map(row).collect::<String>()
    )
}

fn as_json(rows: &[(Seen, u64)]) -> Json {
    let row = |(seen, count): &(Seen, u64)| {
        object([
            ("variables", variables(&seen.variables)),
            ("output", seen.output.as_str().into()),
            ("failure", seen.failure.as_deref().into()),
            ("stopped", seen.is_stopped.into()),
            ("count", (*count).into()),
        ])
    };
    object([
        ("schema", 1.into()),
        (
            "runs",
            rows.iter().map(|(_, count)| count).sum::<u64>().into(),
        ),
        ("outcomes", rows.iter().map(row).collect()),
    ])
}
