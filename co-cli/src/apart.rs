//! Checks one listing of many in a process of its own. So one that must be given up stops no other,
//! and each has the whole of its memory limit.

use std::ffi::OsString;
use std::io::{self, Write};
use std::process::{Command, Output, Stdio};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use cobegin_listing::{Code, Diagnostic, Source};
use cobegin_runtime::system::INTERRUPTED;

use crate::files::{END_OF_MEMBER, Found};

/// How often a wait for one listing looks for Ctrl-C.
const TICK: Duration = Duration::from_millis(20);

/// A listing's exit status and its line of output.
pub fn answer(flags: &[OsString], found: &Found) -> Result<(usize, String), Diagnostic> {
    let source = found.source.as_ref().map_err(Diagnostic::clone)?;
    let lost = |text: String| Diagnostic::whole(Code::CannotCheck, text);
    let output = check(flags, &found.file, source)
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

fn check(flags: &[OsString], file: &str, source: &Source) -> io::Result<Output> {
    let lines = std::iter::once(&source.first_line).chain(&source.lost_fences);
    let lines = Vec::from_iter(lines.map(u32::to_string)).join(",");
    let mut child = Command::new(std::env::current_exe()?)
        .arg("check")
        .arg(format!("--member={lines}:{file}"))
        .args(flags)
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
