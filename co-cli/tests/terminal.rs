//! The command in a real pseudo-terminal.

#![cfg(unix)]

mod common;

use std::io::{Read, Write};
use std::process::Child;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, channel};

use pty_process::Size;
use pty_process::blocking::{Command, Pty, open};

const LISTING: &str = "sem s = 1;
process A { P(s); }
process B { P(s); V(s); }
";

struct Terminal {
    pty: Arc<Pty>,
    child: Child,
    output: Receiver<Vec<u8>>,
    unread: Vec<u8>,
}

impl Terminal {
    fn start(name: &str, verb: &str, columns: u16) -> Terminal {
        let folder = common::folder(name);
        std::fs::write(folder.join("listing.txt"), LISTING).unwrap();
        let (pty, other_end) = open().unwrap();
        pty.resize(Size::new(24, columns)).unwrap();
        let command = Command::new(env!("CARGO_BIN_EXE_cobegin")).args([verb, "listing.txt"]);
        let command = command.current_dir(folder).env_clear().env("TERM", "xterm");
        let child = command.spawn(other_end).unwrap();
        let pty = Arc::new(pty);
        let reader = Arc::clone(&pty);
        let (sender, output) = channel();
        std::thread::spawn(move || {
            let mut chunk = [0; 4096];
            while let Ok(count @ 1..) = (&*reader).read(&mut chunk) {
                _ = sender.send(chunk[..count].to_vec());
            }
        });
        Terminal {
            pty,
            child,
            output,
            unread: Vec::new(),
        }
    }

    /// What is shown up to the next prompt, or else to the program's end.
    fn screen(&mut self) -> String {
        while !self.unread.ends_with(b"step> ")
            && let Ok(chunk) = self.output.recv_timeout(common::DEADLINE)
        {
            self.unread.extend(chunk);
        }
        let bytes = std::mem::take(&mut self.unread);
        String::from_utf8(bytes).unwrap().replace('\r', "")
    }

    fn press(&mut self, keys: &str) -> String {
        (&*self.pty).write_all(keys.as_bytes()).unwrap();
        self.screen()
    }

    /// Call it after the last screen. A program that has hung is killed, and so has no status.
    fn status(mut self) -> Option<i32> {
        if self.output.try_recv() == Err(std::sync::mpsc::TryRecvError::Empty) {
            _ = self.child.kill();
        }
        self.child.wait().unwrap().code()
    }
}

#[test]
fn a_user_steps_into_a_deadlock_goes_back_and_leaves_by_ctrl_d() {
    let mut terminal = Terminal::start("pty-steps", "step", 100);
    let first = terminal.screen();
    assert!(
        first.contains("  s = 1\n") && first.contains("\x1b[1mPossible steps:"),
        "{first}"
    );
    let second = terminal.press("A\r");
    assert!(second.starts_with("A\nStep 1: A, line 2"), "{second}");
    assert!(
        second.contains("\x1b[31mThis violates no-deadlock."),
        "{second}"
    );
    assert!(terminal.press("back\r").contains("At the start:"));
    assert!(terminal.press("1\x7f2\r").contains("Step 1: B, line 3"));
    assert!(terminal.press("\x04").trim_end().ends_with("-sc-fine-2"));
    assert_eq!(terminal.status(), Some(0));
}

#[test]
fn ctrl_c_prints_the_schedule_too() {
    let mut terminal = Terminal::start("pty-interrupt", "step", 100);
    terminal.screen();
    terminal.press("1\r");
    assert!(terminal.press("\x03").trim_end().ends_with("-sc-fine-1"));
    assert_eq!(terminal.status(), Some(1));
}

#[test]
fn a_report_has_colour_and_the_terminals_width() {
    let mut terminal = Terminal::start("pty-report", "check", 50);
    let report = terminal.screen();
    assert!(report.starts_with("Verdict: \x1b[31mviolated"), "{report}");
    let is_prose = |line: &&str| !line.contains("--replay") && !line.contains('\x1b');
    assert!(
        report.lines().filter(is_prose).all(|line| line.len() <= 50),
        "{report}"
    );
    assert_eq!(terminal.status(), Some(1));
}
