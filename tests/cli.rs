//! The flags, exit statuses and reports of a `#[cobegin::main]` program.

mod common;

use common::{checked, command, example, output};
use serde_json::json;

#[test]
fn wrong_usage_is_status_2_with_the_fix() {
    let cases = [
        ("bakery --frobnicate", "unknown flag `--frobnicate`"),
        ("bakery --backend fast", "choose lock, condvar or spin"),
        (
            "bakery -D m=3",
            "the known ones are: n, pso, tickets, variant",
        ),
        ("mergesort_cobegin -D m=3 --check", "unknown parameter `m`"),
        ("bakery -D n=three", "must be of type"),
        ("bakery -D n=three --check", "must be of type"),
        ("bakery -D n", "has no value"),
        (
            "bakery --memory tso",
            "a run on real threads is always sequentially consistent",
        ),
        ("bakery --fairness strong", "add `--check`"),
        ("bakery --check --runs 3", "belongs to a run"),
        ("bakery --for soon", "like 500ms"),
        ("bakery --check --max-memory lots", "like 500M"),
        ("bakery --replay nonsense", "is not a schedule"),
        (
            "peterson --check --html /no/such/folder/report.html",
            "cannot write",
        ),
    ];
    for (line, message) in cases {
        let run = example(line);
        assert!(
            run.status == 2 && run.stderr.contains(message),
            "{line}: {} {}",
            run.status,
            run.stderr
        );
    }
    assert!(
        output(command("peterson").env("COBEGIN_BACKEND", "fast"))
            .stderr
            .contains("COBEGIN_BACKEND")
    );
    assert!(
        example("bakery --help")
            .stdout
            .contains("Parameters for -D: n, pso, tickets, variant")
    );
}

#[test]
fn an_endless_program_stops_and_says_what_it_got_done() {
    let run = example("bakery --for 200ms");
    assert!(
        run.status == 0
            && run.stdout.starts_with("Stopped after 200ms.")
            && run.stdout.contains("entries to the critical section"),
        "{}",
        run.stdout
    );
}

#[test]
fn shaking_shows_both_outcomes_of_a_race() {
    let runs =
        example("interleavings -D variant=increments --runs 1000 --shake --format json").json();
    let mut values: Vec<_> = runs["outcomes"]
        .as_array()
        .unwrap()
        .iter()
        .map(|outcome| outcome["variables"]["x"].as_str().unwrap())
        .collect();
    values.sort_unstable();
    assert_eq!((values, &runs["runs"]), (vec!["1", "2"], &json!(1000)));
}

#[test]
fn the_json_report_keeps_schema_1() {
    let report = checked("at_most_once -D variant=one_reference");
    let expected = json!({
        "schema": 1, "verdict": "ok", "bounded": false, "histories": "6", "overtakes": null, "counterexamples": [],
        "properties": {"assertions": "holds", "invariants": "holds", "no-deadlock": "holds", "termination": "holds"},
    });
    expected
        .as_object()
        .unwrap()
        .iter()
        .for_each(|(key, value)| assert_eq!(&report[key], value, "{key}"));
    assert_eq!(
        (
            &report["outcomes"][1]["variables"],
            &report["outcomes"][1]["output"]
        ),
        (&json!({"x": "2", "y": "1"}), &json!(""))
    );
    let found = &checked("dijkstra_attempts -D variant=set_then_test")["counterexamples"][0];
    assert_eq!(
        (
            &found["cycle_start"],
            &found["steps"][0]["process"],
            &found["steps"][0]["action"]
        ),
        (&json!(2), &json!("P[0]"), &json!("want[i] := true"))
    );
}

#[test]
fn limits_give_status_3_and_no_holds() {
    for limit in ["--max-states 1000", "--max-memory 2M", "--timeout 100ms"] {
        let run = example(&format!(
            "tie_breaker -D variant=filter -D n=6 --check {limit}"
        ));
        assert!(
            run.status == 3
                && run.stdout.contains("Verdict: incomplete")
                && !run.stdout.contains("holds"),
            "{limit}: {}",
            run.stdout
        );
    }
}

#[test]
fn a_schedule_of_format_1_replays_and_one_of_another_program_is_refused() {
    let schedule = "v1-926df500-sc-fine-1.2.1.2";
    let run = example(&format!(
        "interleavings -D variant=increments --format json --replay {schedule}"
    ));
    assert_eq!(
        (run.status, &run.json()["variables"]),
        (0, &json!({"x": "1"}))
    );
    for other in ["interleavings -D variant=up_down", "at_most_once"] {
        let refused = example(&format!("{other} --replay {schedule}"));
        assert!(
            refused.status == 2 && refused.stderr.contains("another program"),
            "{}",
            refused.stderr
        );
    }
}

#[test]
fn a_counterexample_fits_the_terminal_and_has_no_colour_in_a_pipe() {
    for width in [40, 100] {
        let run = output(
            command("bakery -D variant=second -D n=2 --check").env("COLUMNS", width.to_string()),
        );
        let too_long = run
            .stdout
            .lines()
            .find(|line| line.chars().count() > width && !line.starts_with("Replay it: "));
        assert_eq!(
            (run.status, too_long, run.stdout.contains('\x1b')),
            (1, None, false)
        );
        assert_eq!(
            run.stdout
                .lines()
                .any(|line| line.split_whitespace().eq(["step", "P[1]", "P[2]"])),
            width == 100
        );
    }
}

#[test]
fn what_a_plain_function_prints_is_part_of_the_outcome() {
    assert!(
        checked("litmus")["outcomes"][0]["output"]
            .as_str()
            .unwrap()
            .starts_with("Can it happen?")
    );
}
