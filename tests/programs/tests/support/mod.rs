//! Starts the programs.

#![allow(dead_code, reason = "each test crate uses a part")]

#[path = "../../../common/mod.rs"]
pub mod common;

use std::path::Path;
use std::process::Command;

use common::{Output, output};

/// The command for a program in this executable. `_` in an argument stands for a space.
pub fn command_in(executable: &Path, line: &str) -> Command {
    let mut words = line.split_whitespace();
    let mut command = Command::new(executable);
    command
        .env("PROGRAM", words.next().unwrap())
        .env_remove("RUST_BACKTRACE");
    command.args(words.map(|word| word.replace('_', " ")));
    command
}

pub fn command(line: &str) -> Command {
    command_in(Path::new(env!("CARGO_BIN_EXE_programs")), line)
}

pub fn run(line: &str) -> Output {
    output(&mut command(line))
}

/// Requires this status, and these parts in this order on standard error.
#[track_caller]
pub fn require(run: &Output, status: i32, parts: &[&str]) {
    let mut rest = run.stderr.as_str();
    for part in parts {
        rest = rest
            .split_once(part)
            .unwrap_or_else(|| panic!("no `{part}` in: {}", run.stderr))
            .1;
    }
    assert_eq!(run.status, status, "{}", run.stderr);
}
