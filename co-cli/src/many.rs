//! Several listings: one line for each, and a total.
//!
//! Each is checked by a process of its own. So one that must be given up stops no other, and each
//! has the whole of its memory limit.

use std::io::{self, Write};
use std::process::{Command, Output, Stdio};
use std::sync::atomic::Ordering::Relaxed;

use cobegin_listing::{Code, Diagnostic, Messages, Source};
use cobegin_runtime::system::{INTERRUPTED, catch_interrupt};
use cobegin_verdict::counted;

use crate::arguments::Arguments;
use crate::diagnostics;
use crate::files::Found;
use crate::terminal::Progress;

/// What each exit status is called in the total.
const ANSWERS: [&str; 4] = ["ok", "violated", "with errors", "incomplete"];

pub fn check(arguments: &Arguments, listings: impl Iterator<Item = Found>) -> Result<i32, String> {
    catch_interrupt();
    let mut counts = [0_usize; 4];
    let progress = Progress::of_listings();
    for found in listings.take_while(|_| !INTERRUPTED.load(Relaxed)) {
        progress.name(counts.iter().sum(), found.address());
        let (status, line) = answer(arguments, &found).unwrap_or_else(|reason| {
            let messages = Messages::from(reason);
            (
                2,
                diagnostics::brief(&found, &messages, arguments.flags.json),
            )
        });
        counts[status] += 1;
        // The reader has gone away, as `head` does.
        if progress
            .around(|| writeln!(io::stdout(), "{}", line.trim_end()))
            .is_err()
        {
            break;
        }
    }
    drop(progress);
    if !arguments.flags.json {
        let parts: Vec<String> = counts
            .iter()
            .zip(ANSWERS)
            .map(|(count, answer)| format!("{count} {answer}"))
            .collect();
        let total: usize = counts.iter().sum();
        _ = writeln!(
            io::stdout(),
            "\n{}: {}.\n`cobegin check FILE:LINE` gives the whole report on one, with its \
             assumptions.",
            counted(total, "listing"),
            parts.join(", ")
        );
    }
    let highest = counts.iter().rposition(|&count| count > 0).unwrap_or(0);
    Ok(if INTERRUPTED.load(Relaxed) {
        3
    } else {
        highest as i32
    })
}

/// A listing's exit status and its line of output.
fn answer(arguments: &Arguments, found: &Found) -> Result<(usize, String), Diagnostic> {
    let source = found.source.as_ref().map_err(Diagnostic::clone)?;
    let lost = |text: String| Diagnostic::whole(Code::CannotCheck, text);
    let output = check_apart(arguments, &found.file, source)
        .map_err(|error| lost(format!("its check could not be started: {error}")))?;
    let line = String::from_utf8_lossy(&output.stdout).into_owned();
    match output.status.code() {
        Some(status @ 0..=3) if !line.is_empty() => Ok((status as usize, line)),
        _ => {
            let said = String::from_utf8_lossy(&output.stderr);
            let last = said
                .lines()
                .last()
                .unwrap_or_default()
                .trim_start_matches("error: ");
            Err(lost(format!(
                "its check has ended without a report ({}): {last}",
                output.status
            )))
        }
    }
}

fn check_apart(arguments: &Arguments, file: &str, source: &Source) -> io::Result<Output> {
    let mut child = Command::new(std::env::current_exe()?)
        .arg("check")
        .arg(format!("--member={}:{file}", source.first_line))
        .args(&arguments.words)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()?;
    if let Some(mut input) = child.stdin.take() {
        // It reads all of this before it writes anything. If it has ended, its status says why.
        _ = input.write_all(source.text.as_bytes());
    }
    child.wait_with_output()
}
