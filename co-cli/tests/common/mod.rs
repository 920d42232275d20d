//! Runs the command, with a deadline.

#![allow(dead_code, reason = "each test crate uses a part")]

pub mod exercises;
pub mod pages;
pub mod random;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::mpsc;
use std::time::Duration;

use serde_json::Value;

pub const DEADLINE: Duration = Duration::from_secs(180);

pub struct Output {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Output {
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout)
            .unwrap_or_else(|_| panic!("no JSON:\n{}\n{}", self.stdout, self.stderr))
    }

    /// Both streams, with each run of spaces and line ends made one space.
    pub fn words(&self) -> String {
        Vec::from_iter(
            self.stdout
                .split_whitespace()
                .chain(self.stderr.split_whitespace()),
        )
        .join(" ")
    }
}

/// Runs it with these arguments, and these bytes on standard input.
pub fn cobegin(arguments: &[&str], input: impl Into<Vec<u8>>) -> Output {
    let mut command = Command::new(env!("CARGO_BIN_EXE_cobegin"));
    run(
        command.args(arguments).env_remove("COLUMNS"),
        input,
        DEADLINE,
    )
}

/// Each line of its output, as JSON.
pub fn json_lines(output: &Output) -> Vec<Value> {
    let line = |line| serde_json::from_str(line).unwrap_or_else(|_| panic!("no JSON: {line}"));
    output.stdout.lines().map(line).collect()
}

/// The claims and the properties that a report says are violated.
pub fn broken(report: &Value) -> Vec<String> {
    assert!(report["verdict"].is_string(), "no verdict: {report}");
    let claims = report["claims"].as_array().unwrap().iter();
    let claims = claims.map(|claim| (claim["say"].as_str().unwrap(), &claim["status"]));
    let properties = report["properties"].as_object().unwrap().iter();
    let all = claims.chain(properties.map(|(name, status)| (name.as_str(), status)));
    all.filter(|(_, status)| *status == "violated")
        .map(|(name, _)| name.to_owned())
        .collect()
}

/// Runs any command.
pub fn run(command: &mut Command, input: impl Into<Vec<u8>>, deadline: Duration) -> Output {
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let id = child.id().to_string();
    let mut stdin = child.stdin.take().unwrap();
    let input = input.into();
    std::thread::spawn(move || stdin.write_all(&input));
    let (done, waiting) = mpsc::channel();
    std::thread::spawn(move || done.send(child.wait_with_output().unwrap()));
    let Ok(output) = waiting.recv_timeout(deadline) else {
        _ = Command::new("kill").args(["-9", &id]).status();
        panic!("{command:?} hangs");
    };
    Output {
        status: output.status.code().unwrap_or(-1),
        stdout: String::from_utf8(output.stdout).unwrap(),
        stderr: String::from_utf8(output.stderr).unwrap(),
    }
}

/// Checks a listing, with time enough for a busy machine. `flags` have spaces between them.
pub fn check(listing: &str, flags: &str) -> Output {
    let mut arguments = vec!["check", "-", "--timeout", "120s"];
    arguments.extend(flags.split_whitespace());
    cobegin(&arguments, listing)
}

pub fn report(listing: &str, flags: &str) -> Value {
    check(listing, &format!("--format json {flags}")).json()
}

/// An empty folder of the test's own.
pub fn folder(name: &str) -> PathBuf {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    _ = std::fs::remove_dir_all(&path);
    std::fs::create_dir_all(&path).unwrap();
    path
}

/// Steps through a listing, which is saved in a folder called `name`. `typed` is the input.
pub fn step(name: &str, listing: &str, flags: &str, typed: &str) -> Output {
    let file = folder(name).join("listing.txt");
    std::fs::write(&file, listing).unwrap();
    let seed = std::env::var("COBEGIN_SEED").unwrap_or_else(|_| "1".to_owned());
    let mut command = Command::new(env!("CARGO_BIN_EXE_cobegin"));
    command.arg("step").arg(file).args(flags.split_whitespace());
    command.env("COBEGIN_SEED", seed).env_remove("COLUMNS");
    run(&mut command, typed, DEADLINE)
}

/// A listing of `cases/`, with what is expected of it.
pub struct Case {
    pub title: &'static str,
    pub flags: &'static str,
    /// `ok`, `error`, or the first property that is violated.
    pub answer: &'static str,
    /// What the output must hold, or after a `!` must not.
    pub phrases: Vec<&'static str>,
    pub listing: String,
}

/// The cases of a file. Each starts with `== title: answer flags`, and each `>> ` line is a phrase.
pub fn cases(file: &'static str) -> Vec<Case> {
    let case = |text: &'static str| {
        let (head, body) = text.split_once('\n').unwrap();
        let (title, expected) = head.rsplit_once(": ").unwrap();
        let (answer, flags) = expected.split_once(' ').unwrap_or((expected, ""));
        let code = body.lines().filter(|line| !line.starts_with(">> "));
        Case {
            title,
            flags,
            answer,
            phrases: body
                .lines()
                .filter_map(|line| line.strip_prefix(">> "))
                .collect(),
            listing: code.map(|line| format!("{line}\n")).collect(),
        }
    };
    file.split("\n== ").skip(1).map(case).collect()
}

pub const HABITS: &str = include_str!("../cases/habits.txt");
pub const GUESSES: &str = include_str!("../cases/guesses.txt");
pub const SIZES: &str = include_str!("../cases/sizes.txt");
pub const SLIPS: &str = include_str!("../cases/slips.txt");
pub const SLIDES: &str = include_str!("../cases/slides.txt");
pub const GRANADA: &str = include_str!("../cases/granada.txt");
pub const BACI: &str = include_str!("../cases/baci.txt");
pub const REPORTS: &str = include_str!("../cases/reports.txt");
pub const TEXT: &str = include_str!("../cases/text.txt");
pub const DOUBTS: &str = include_str!("../cases/doubts.txt");
pub const TEXTBOOKS: &str = include_str!("../cases/textbooks.txt");
pub const LITTLE_BOOK: &str = include_str!("../cases/little-book.txt");
pub const BEN_ARI: &str = include_str!("../cases/ben-ari.txt");
pub const LOCKS: &str = include_str!("../cases/locks.txt");
pub const CASES: [&str; 14] = [
    TEXTBOOKS,
    LITTLE_BOOK,
    BEN_ARI,
    LOCKS,
    TEXT,
    DOUBTS,
    HABITS,
    GUESSES,
    SIZES,
    SLIPS,
    SLIDES,
    GRANADA,
    BACI,
    REPORTS,
];
