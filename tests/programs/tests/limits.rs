//! Each phase of a check stops at its limits, and a size that cannot fit is refused by name.
//! `cargo bench -- limits` measures how closely.

mod support;

use serde_json::json;
use support::{require, run};

#[test]
fn each_phase_stops_at_each_limit() {
    for phase in ["learning", "search", "outputs"] {
        for (limit, flag) in [
            ("--timeout 200ms", "--timeout"),
            ("--max-memory 30M", "--max-memory"),
        ] {
            let run = run(&format!(
                "phases -D phase={phase} --check --format json {limit}"
            ));
            let report = run.json();
            assert_eq!(
                (run.status, &report["verdict"]),
                (3, &json!("incomplete")),
                "{phase} {limit}"
            );
            assert!(
                report["incomplete"].as_str().unwrap().contains(flag),
                "{phase}: {report}"
            );
        }
    }
}

#[test]
fn what_was_decided_before_a_limit_stays() {
    let listing = run("phases -D phase=outputs --check --format json --max-memory 30M").json();
    assert_eq!(
        (&listing["properties"]["termination"], &listing["histories"]),
        (&json!("holds"), &json!("369600"))
    );
    let broken = run("phases -D phase=violation --check --format json --max-memory 30M").json();
    assert_eq!(
        (&broken["verdict"], &broken["properties"]["assertions"]),
        (&json!("violated"), &json!("unknown"))
    );
}

#[test]
fn a_check_that_is_stuck_in_std_ends_at_its_time_limit() {
    let run = run("phases --check --format json --timeout 100ms");
    assert!(
        run.status == 3
            && run.json()["incomplete"]
                .as_str()
                .unwrap()
                .contains("plain Rust")
    );
}

#[cfg(unix)]
#[test]
fn ctrl_c_gives_a_report() {
    use std::io::Read;
    use std::process::{Command, Stdio};
    let mut command = support::command("phases --check --format json");
    let mut child = command
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let ended = support::common::within_deadline(move || {
        child
            .stderr
            .as_mut()
            .unwrap()
            .read_exact(&mut [0; 7])
            .unwrap();
        Command::new("sh")
            .args(["-c", &format!("kill -INT {}", child.id())])
            .status()
            .unwrap();
        child.wait_with_output().unwrap()
    });
    let report: serde_json::Value = serde_json::from_slice(&ended.stdout).unwrap();
    assert!(
        ended.status.code() == Some(3)
            && report["incomplete"]
                .as_str()
                .unwrap()
                .contains("interrupted")
    );
}

#[test]
fn a_size_that_cannot_fit_names_its_line_and_its_limit() {
    let text = include_str!("../src/main.rs");
    let place = |code: &str| {
        format!(
            "main.rs:{}",
            1 + text.lines().position(|line| line.contains(code)).unwrap()
        )
    };
    let cases = [
        ("array -D n=1000000000000", "int a[n]"),
        ("family -D n=1000000000", "process P[i = 1 to n]"),
        ("forks -D n=100000", "fork { <await"),
        ("recursion -D n=-1", "fn descend"),
        ("listing's_recursion -D n=-1", "int f(int k)"),
    ];
    for (size, code) in cases {
        require(
            &run(&format!("sizes -D of={size}")),
            1,
            &[&place(code), "limit"],
        );
        require(
            &run(&format!("sizes -D of={size} --check")),
            2,
            &[&place(code), "limit"],
        );
    }
    require(&run("sizes -D n=-1"), 1, &[&place("co! { nest"), "limit"]);
    require(
        &run("sizes -D of=filtered -D n=1000000000 --check"),
        2,
        &[&place("st i > 0"), "limit"],
    );
}

#[test]
fn forks_that_have_ended_do_not_count() {
    require(&run("sizes -D of=short_forks -D n=35000"), 0, &[]);
}

#[test]
fn a_recursion_that_runs_also_checks() {
    for mode in ["", "--check"] {
        let report = run(&format!(
            "sizes -D of=recursion -D n=5000 --format json {mode}"
        ))
        .json();
        assert_eq!(
            report["outcomes"][0]["variables"]["depth"], "5000",
            "{report}"
        );
    }
}
