//! Several listings: one line for each, and a total.
//!
//! Each is checked by a process of its own. So one that must be given up stops no other, and each
//! has the whole of its memory limit.

use std::io::{self, Write};
use std::process::{Command, Output, Stdio};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use cobegin_host::streams::{note_lost_report, show};
use cobegin_listing::{Code, Diagnostic, Messages, Source};
use cobegin_runtime::system::{INTERRUPTED, catch_interrupt};
use cobegin_verdict::counted;

use crate::arguments::Arguments;
use crate::diagnostics;
use crate::files::{END_OF_MEMBER, Found};
use crate::terminal::Progress;

/// What each exit status is called in the total.
const ANSWERS: [&str; 4] = ["ok", "violated", "with errors", "incomplete"];

/// How often a wait for one listing looks for Ctrl-C.
const TICK: Duration = Duration::from_millis(20);

/// What has become of the files so far.
#[derive(Default)]
struct Total {
    /// By exit status.
    listings: [usize; 4],
    skipped: usize,
    /// Those that Ctrl-C has left without an answer.
    unchecked: usize,
}

pub fn check(arguments: &Arguments, listings: impl Iterator<Item = Found>) -> Result<i32, String> {
    catch_interrupt();
    let mut total = Total::default();
    let progress = Progress::of_listings();
    for found in listings {
        progress.name(total.listings.iter().sum(), found.address());
        let line = total.add(arguments, &found);
        if let Err(error) = progress.around(|| writeln!(io::stdout(), "{}", line.trim_end())) {
            note_lost_report(&error);
            break;
        }
    }
    drop(progress);
    if !arguments.flags.json {
        show(&total.text());
    }
    if total.unchecked > 0 {
        let left = counted(total.unchecked, "listing");
        _ = writeln!(io::stderr(), "Interrupted, with {left} not checked.");
        return Ok(3);
    }
    let highest = total.listings.iter().rposition(|&count| count > 0);
    Ok(highest.map_or(2, |status| status as i32))
}

impl Total {
    /// Checks a listing, and returns its line.
    fn add(&mut self, arguments: &Arguments, found: &Found) -> String {
        let is_json = arguments.flags.json;
        if let (true, Err(reason)) = (found.is_skipped, &found.source) {
            self.skipped += 1;
            return diagnostics::not_checked(found, reason, is_json);
        }
        let answer = (!INTERRUPTED.load(Relaxed)).then(|| answer(arguments, found));
        match answer.filter(|_| !INTERRUPTED.load(Relaxed)) {
            Some(Ok((status, line))) => {
                self.listings[status] += 1;
                line
            }
            Some(Err(reason)) => {
                self.listings[2] += 1;
                diagnostics::brief(found, &Messages::from(reason), is_json)
            }
            None => {
                self.unchecked += 1;
                let reason = Diagnostic::whole(Code::Interrupted, "the command was interrupted");
                diagnostics::not_checked(found, &reason, is_json)
            }
        }
    }

    fn text(&self) -> String {
        let counts = self.listings.iter().zip(ANSWERS);
        let mut parts: Vec<String> = counts
            .map(|(count, answer)| format!("{count} {answer}"))
            .collect();
        parts.extend((self.unchecked > 0).then(|| format!("{} not checked", self.unchecked)));
        let listings = counted(
            self.listings.iter().sum::<usize>() + self.unchecked,
            "listing",
        );
        let others = match self.skipped {
            0 => String::new(),
            count => format!(" Not checked: {}.", counted(count, "other file")),
        };
        format!(
            "\n{listings}: {}.{others}\n`cobegin check FILE:LINE` gives the whole report on one, \
             with its assumptions.",
            parts.join(", ")
        )
    }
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
    let lines = std::iter::once(&source.first_line).chain(&source.lost_fences);
    let lines = Vec::from_iter(lines.map(u32::to_string)).join(",");
    let mut child = Command::new(std::env::current_exe()?)
        .arg("check")
        .arg(format!("--member={lines}:{file}"))
        .args(&arguments.words)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()?;
    let mut input = child.stdin.take().expect("it is piped");
    // It reads all of this before it writes anything. If it has ended, its status says why.
    _ = input.write_all(&[source.padded().as_bytes(), &[END_OF_MEMBER]].concat());
    let (done, waiting) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        // The child exits when its input closes: here, or by the end of this process.
        scope.spawn(move || {
            while waiting.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout)
                && !INTERRUPTED.load(Relaxed)
            {}
            drop(input);
        });
        let output = child.wait_with_output();
        drop(done);
        output
    })
}
