//! No program hangs or ends in silence, and its streams hold what the flags promise.

mod support;

use std::process::Stdio;

use serde_json::json;
use support::common::{output, within_deadline};
use support::{command, require, run};

#[test]
fn a_first_message_survives_a_second_panic() {
    require(
        &run("endings -D how=twice"),
        1,
        &["process A failed", "it broke", "the bomb went off"],
    );
    require(
        &run("cancelled_bomb"),
        1,
        &[
            "process Breaker failed",
            "it broke",
            "Holder",
            "the bomb went off",
        ],
    );
    require(
        &run("endings -D how=twice --check"),
        2,
        &["cannot be checked", "it broke", "the bomb went off"],
    );
}

#[test]
fn the_program_goes_on_without_a_daemon_that_is_blocked_in_std() {
    let plain = run("blocked_daemon");
    require(&plain, 0, &["the daemon Keyboard", "goes on without it"]);
    assert_eq!(plain.stdout, "x is 1\nbye\n");
    require(
        &run("blocked_daemon -D awaited=2"),
        1,
        &["deadlock", "main waits"],
    );
    require(&run("ensuring"), 0, &[]);
    let failed = run("blocked_daemon -D wanted=2 --format json");
    let outcome = &failed.json()["outcomes"][0];
    assert_eq!(
        (failed.status, &outcome["variables"]),
        (1, &json!({"x": "1"}))
    );
    assert!(
        outcome["failure"]
            .as_str()
            .unwrap()
            .contains("assertion failed: (x == wanted)")
    );
}

#[test]
fn a_blocked_daemon_that_the_rest_needs_is_a_failure() {
    require(
        &run("needed_daemon"),
        1,
        &[
            "the program waits for it",
            "error: the daemon Keyboard",
            "cannot be stopped",
        ],
    );
}

#[test]
fn all_that_a_run_prints_is_its_output_in_order() {
    let outcomes = &run("endings --runs 3 --format json").json()["outcomes"];
    assert_eq!(
        (&outcomes[0]["output"], &outcomes[0]["count"]),
        (&json!("first\nsecond\nthird\n"), &json!(3))
    );
}

#[test]
fn a_failed_or_stopped_run_gives_its_json() {
    for (flags, status) in [
        ("how=panic", 1),
        ("how=twice", 1),
        ("how=deadlock", 1),
        ("how=blocked --for 50ms", 0),
        ("how=locked --for 50ms", 0),
        ("how=slowly --for 500ms", 1),
    ] {
        let run = run(&format!("endings --format json -D {flags}"));
        let outcome = &run.json()["outcomes"][0];
        assert_eq!(
            (run.status, outcome["failure"].is_string()),
            (status, status == 1),
            "{flags}"
        );
    }
}

#[test]
fn wrong_usage_and_refusals_give_json() {
    for flags in [
        "--frobnicate",
        "-D nothing=1",
        "--replay nonsense",
        "--check -D how=twice",
        "--html --check",
    ] {
        let run = run(&format!("endings --format json {flags}"));
        assert!(
            run.status == 2 && run.json()["errors"][0]["message"].is_string(),
            "{flags}"
        );
    }
    assert!(run("endings --help --format=json").json()["help"].is_string());
    let unwritten = run("endings --check --format json --html /no/such/folder/report.html");
    assert_eq!(
        (unwritten.status, &unwritten.json()["verdict"]),
        (2, &json!("ok"))
    );
}

#[cfg(unix)]
#[test]
fn an_exit_or_an_abort_gives_json() {
    for mode in ["", "--check"] {
        for (how, status) in [("exit", 7), ("abort", -1), ("overflow", -1)] {
            let run = run(&format!("endings --format json -D how={how} {mode}"));
            assert!(
                run.status == status && run.json()["errors"][0]["message"].is_string(),
                "{how} {mode}"
            );
        }
    }
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    for line in [
        "talker",
        "talker -D plainly=true",
        "endings --check",
        "endings --runs 2 --format json",
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let child = command(line)
            .stdout(writer)
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let ended = within_deadline(|| child.wait_with_output().unwrap());
        assert_eq!(
            (ended.status.code(), String::from_utf8_lossy(&ended.stderr)),
            (Some(0), "".into()),
            "{line}"
        );
    }
}

#[test]
fn a_flag_is_not_taken_for_a_value() {
    for flag in ["--html", "--dot", "--replay", "--timeout", "-D"] {
        require(
            &run(&format!("endings --check {flag} --safety")),
            2,
            &[flag, "needs a value", "--safety"],
        );
    }
    require(
        &run("endings --check --dot -Dhow=exit"),
        2,
        &["--dot", "needs a value"],
    );
    require(
        &run("endings --check --html"),
        2,
        &["--html", "needs a value"],
    );
}

#[cfg(target_os = "linux")]
#[test]
fn a_path_need_not_be_utf8() {
    use std::os::unix::ffi::OsStrExt;
    let path = std::path::Path::new(env!("CARGO_TARGET_TMPDIR"))
        .join(std::ffi::OsStr::from_bytes(b"r\xe9sum\xe9.html"));
    _ = std::fs::remove_file(&path);
    require(
        &output(command("endings --check --html").arg(&path)),
        0,
        &[],
    );
    assert!(std::fs::read_to_string(path).unwrap().contains("<html"));
}
