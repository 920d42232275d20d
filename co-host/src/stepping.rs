//! `--step`: the user picks each next step.
//!
//! It reads lines and prints text, so a pipe serves as well as a terminal. `orders` reads a line,
//! `dialogue` carries it out, and `report::view` words what is shown.

mod dialogue;
mod orders;

use std::io::{BufRead, IsTerminal};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use cobegin_check::{Stepping, options_for_stepping};
use cobegin_runtime::system::INTERRUPTED;

use super::flags::Flags;
use super::streams::{say, show_error};
use crate::report::schedule_flags;
use crate::report::style::Style;
use dialogue::Dialogue;
use orders::Order;

/// How soon Ctrl-C is noticed at the prompt.
const TICK: Duration = Duration::from_millis(50);

/// Talks to the user until the input ends, and returns the exit status.
pub fn step(flags: &Flags, program: &dyn Fn(), style: &Style<'_>) -> Result<i32, String> {
    let given = &flags.check.options;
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
    let status = super::explore(&flags.check, program, &give_up, None, |program| {
        let schedule = flags.replay.as_deref();
        let options = options_for_stepping(program, given, schedule)?;
        let stepping = Stepping::start(program, &options)?;
        if let Some(unknown) = program.params.unknown() {
            return Err(unknown);
        }
        let mut dialogue = Dialogue::start(stepping, schedule, style)?;
        let lines = lines();
        loop {
            *farewell() = format!("\n{}", style.replay(&needed, dialogue.schedule()));
            let Some(line) = prompt(&lines) else {
                break;
            };
            match Order::parse(&line, dialogue.view()) {
                Ok(Order::Quit) => break,
                Ok(order) => dialogue.obey(order)?,
                Err(complaint) => dialogue.complain(&complaint),
            }
        }
        Ok(i32::from(!dialogue.view().violations.is_empty()))
    });
    say(&farewell());
    status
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
