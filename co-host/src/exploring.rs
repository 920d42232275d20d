//! A check or a replay that is all of its program: Ctrl-C, the files and the exit status.

use std::path::Path;

use cobegin_check::options::{Subject, Verdict};
use cobegin_report::style::Style;
use cobegin_report::{dot, history, html, json};
use cobegin_runtime::run::failure::ending::{self, Emergency};
use cobegin_runtime::system;
use cobegin_verdict::report::Report;

use crate::flags::Flags;
use crate::guard::Native;
use crate::streams::{show, show_error};

/// Runs `work` while Ctrl-C only raises the alarm, and an emergency is reported as an error.
pub fn with_interrupt_caught<T>(work: impl FnOnce() -> T) -> T {
    system::catch_interrupt();
    ending::set_reporter(Box::new(|emergency| match emergency {
        Emergency::Refused(reason) => show_error(&reason),
        Emergency::Run(..) => show_error(
            "this program cannot be checked: a run that it has started cannot be stopped",
        ),
    }));
    let result = work();
    system::release_interrupt();
    result
}

/// Writes the files that the flags ask for. `command` is what starts the program.
pub fn save(flags: &Flags, report: &Report, name: &str, command: &str) -> Result<(), String> {
    let save = |path: &Path, contents: String| {
        std::fs::write(path, contents)
            .map_err(|error| format!("cannot write {}: {error}", path.display()))
    };
    if let Some(path) = &flags.html {
        save(path, html::page(report, name, command))?;
    }
    if let Some(path) = &flags.dot {
        save(path, dot::both(report))?;
    }
    Ok(())
}

/// The exit status of a check.
pub fn status(report: &Report) -> i32 {
    match report.verdict {
        Verdict::Ok => 0,
        Verdict::Violated => 1,
        _ => 3,
    }
}

/// Shows one history, and returns the exit status.
pub fn replay(
    flags: &Flags,
    schedule: &str,
    subject: &Subject<'_>,
    style: &Style<'_>,
) -> Result<i32, String> {
    let stopped = "the replay was stopped by Ctrl-C, --timeout or --max-memory";
    let host = Native {
        progress: None,
        give_up: Some(&|_| std::process::exit(show_error(stopped))),
    };
    let replayed = with_interrupt_caught(|| {
        subject.examine(&host, &flags.options, |program, options| {
            cobegin_verdict::replay(program, options, schedule)
        })
    })?;
    show(&if flags.json {
        json::replayed(&replayed).to_string()
    } else {
        history::replayed(&replayed, style)
    });
    let is_violated = replayed.violation.is_some() || !replayed.claims.is_empty();
    Ok((is_violated || replayed.history.cycle_start.is_some()).into())
}
