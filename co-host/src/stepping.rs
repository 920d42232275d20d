//! `--step`: the user picks each next step.
//!
//! It reads lines and prints text, so a pipe serves as well as a terminal.

use std::hash::{BuildHasher, RandomState};
use std::io::{BufRead, IsTerminal};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use cobegin_check::options::{Options, Program, Subject};
use cobegin_report::schedule_flags;
use cobegin_report::stepping::Dialogue;
use cobegin_report::style::Style;
use cobegin_runtime::system::INTERRUPTED;
use cobegin_verdict::{Stepping, options_for_stepping};

use crate::exploring::with_interrupt_caught;
use crate::flags::Flags;
use crate::guard::Native;
use crate::streams::{say, show_error};

/// How soon Ctrl-C is noticed at the prompt.
const TICK: Duration = Duration::from_millis(50);

/// Talks to the user until the input ends, and returns the exit status.
pub fn step(flags: &Flags, subject: &Subject<'_>, style: &Style<'_>) -> Result<i32, String> {
    let given = &flags.options;
    let needed = schedule_flags(
        given.fairness,
        given.monitors.entry.unwrap_or_default(),
        given.monitors.spurious,
    );
    // However the dialogue ends, the schedule is not lost.
    let farewell = Mutex::new(String::new());
    let farewell = || farewell.lock().unwrap_or_else(PoisonError::into_inner);
    let give_up = |_| {
        say(&farewell());
        std::process::exit(show_error("stepping was stopped by Ctrl-C or --max-memory"))
    };
    let host = Native {
        progress: None,
        give_up: Some(&give_up),
    };
    let talk = |program: &Program<'_>, given: &Options| {
        let schedule = flags.replay.as_deref();
        let options = options_for_stepping(program, given, schedule)?;
        let stepping = Stepping::start(program, &options)?;
        if let Some(unknown) = subject.params.unknown() {
            return Err(unknown);
        }
        let mut dialogue = Dialogue::start(stepping, schedule, style, &seed())?;
        let lines = lines();
        loop {
            say(&dialogue.take_said());
            *farewell() = format!("\n{}", style.replay(&needed, dialogue.schedule()));
            match prompt(&lines) {
                Some(line) if dialogue.hear(&line)? => {}
                _ => return Ok(i32::from(dialogue.has_violation())),
            }
        }
    };
    let status = with_interrupt_caught(|| subject.examine(&host, given, talk));
    say(&farewell());
    status
}

/// The same on each start with one `COBEGIN_SEED`, and otherwise new.
fn seed() -> Vec<u8> {
    match std::env::var_os("COBEGIN_SEED") {
        Some(seed) => seed.into_encoded_bytes(),
        None => RandomState::new().hash_one(()).to_le_bytes().into(),
    }
}

/// The lines of standard input. A thread reads them, so that Ctrl-C need not wait for one.
fn lines() -> Receiver<String> {
    let (sender, lines) = channel();
    std::thread::spawn(move || {
        for line in std::io::stdin().lock().split(b'\n').map_while(Result::ok) {
            // Windows PowerShell starts what it pipes with a byte order mark.
            let line = String::from_utf8_lossy(&line).replace('\u{feff}', "");
            if sender.send(line).is_err() {
                break;
            }
        }
    });
    lines
}

/// The next line, unless the input has ended or the user has pressed Ctrl-C.
fn prompt(lines: &Receiver<String>) -> Option<String> {
    say("step> ");
    while !INTERRUPTED.load(Relaxed) {
        match lines.recv_timeout(TICK) {
            Ok(line) => {
                // An arrow key sends a control character and a letter, which is no name.
                let line = line.replace(char::is_whitespace, " ");
                let line = line.replace(char::is_control, "^").trim().to_owned();
                if !std::io::stdin().is_terminal() {
                    say(&format!("{line}\n"));
                }
                return Some(line);
            }
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => break,
        }
    }
    None
}
