//! Under `cargo test`, what a process prints goes to its own test.

mod common;

use std::process::Command;
use std::sync::Barrier;

use cobegin::prelude::*;
use common::{Output, output};

/// Each arm needs a thread of its own, and only the watchdog can call those.
fn print_on_several_threads(text: &str) {
    let barrier = Barrier::new(4);
    co! { [_ in 0..4] { barrier.wait(); println!("{text}"); } }
}

#[test]
#[ignore = "another test runs it"]
fn printing_first() {
    print_on_several_threads("one");
}

#[test]
#[ignore = "another test runs it"]
fn printing_second() {
    print_on_several_threads("two");
}

#[test]
#[ignore = "another test runs it"]
fn stuck_in_a_check() {
    _ = cobegin::Check::new()
        .timeout(std::time::Duration::from_secs(1))
        .run(|| {
            loop {
                std::thread::park();
            }
        });
}

fn run_ignored(name: &str) -> Output {
    let arguments = [name, "--ignored", "--test-threads=1", "--show-output"];
    output(
        Command::new(std::env::current_exe().unwrap())
            .args(arguments)
            .env_remove("RUST_TEST_NOCAPTURE"),
    )
}

#[test]
fn each_test_shows_its_own_lines() {
    let shown = run_ignored("printing").stdout;
    for (test, line) in [("printing_first", "one\n"), ("printing_second", "two\n")] {
        assert!(
            shown.contains(&format!("---- {test} stdout ----\n{}\n", line.repeat(4))),
            "{shown}"
        );
    }
}

#[test]
fn the_message_about_a_stuck_process_is_shown() {
    let run = run_ignored("stuck_in_a_check");
    assert!(
        run.status == 2 && run.stderr.contains("blocks or loops in plain Rust"),
        "{}",
        run.stderr
    );
}
