//! Several listings: one line for each, and a total. `sweep` does the same for several values.

pub mod sweep;

use std::io::{self, Write};

use std::sync::atomic::Ordering::Relaxed;

use cobegin_host::streams::{note_lost_report, show};
use cobegin_listing::{Code, Diagnostic, Messages};
use cobegin_runtime::system::{INTERRUPTED, catch_interrupt};
use cobegin_verdict::counted;

use crate::arguments::Arguments;
use crate::files::Found;
use crate::terminal::Progress;
use crate::{apart, diagnostics};

/// What each exit status is called in the total.
const ANSWERS: [&str; 4] = ["ok", "violated", "with errors", "incomplete"];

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
        let answer = (!INTERRUPTED.load(Relaxed)).then(|| apart::answer(&arguments.words, found));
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
