//! Every variant of every example: its verdict, its run on each backend, and its right answers.

mod common;

use std::collections::BTreeSet;

use common::examples::{VIOLATIONS, variants};
use common::{checked, example};
use serde_json::{Value, json};

fn outputs(report: &Value) -> Vec<&str> {
    report["outcomes"]
        .as_array()
        .unwrap()
        .iter()
        .map(|outcome| outcome["output"].as_str().unwrap())
        .collect()
}

#[test]
fn each_variant_violates_just_what_it_should_and_its_counterexamples_replay() {
    for (line, expected) in variants() {
        let report = checked(&line);
        let found = report["counterexamples"].as_array().unwrap();
        let names: Vec<&str> = found
            .iter()
            .map(|found| found["property"].as_str().unwrap())
            .collect();
        assert_eq!(
            (names.join(",").as_str(), &report["incomplete"]),
            (expected, &Value::Null),
            "{line}"
        );
        for found in found {
            let replayed = example(&format!(
                "{line} --format json --replay {}",
                found["schedule"].as_str().unwrap()
            ));
            assert_eq!(
                (replayed.status, &replayed.json()["steps"]),
                (1, &found["steps"]),
                "{line}"
            );
        }
    }
}

#[test]
fn mutual_exclusion_as_a_formula_gives_the_same_verdict() {
    let mut verdicts = BTreeSet::new();
    for (line, _) in variants()
        .into_iter()
        .filter(|(line, _)| LOCKS.iter().any(|name| line.starts_with(name)))
    {
        let report = checked(&format!("{line} --claim [](in(critical)<=1)"));
        let status = &report["claims"][0]["status"];
        assert_eq!(*status, report["properties"]["mutual-exclusion"], "{line}");
        verdicts.insert(status.to_string());
    }
    assert_eq!(verdicts.len(), 2);
}

/// The examples of a critical section.
const LOCKS: [&str; 8] = [
    "bakery",
    "dekker",
    "dijkstra_attempts",
    "disable_interrupts",
    "peterson",
    "spin_locks",
    "ticket",
    "tie_breaker",
];

/// The examples that are Rust, or whose listings hold Rust of their own.
const WITH_RUST: [&str; 12] = [
    "bag_of_tasks",
    "bank_transfer",
    "blocking_queue",
    "jacobi",
    "litmus",
    "matrix_multiply",
    "mergesort_cobegin",
    "queue_lock",
    "quicksort",
    "sieve",
    "treiber_stack",
    "two_phase_commit",
];

#[test]
fn each_listing_without_rust_gives_the_same_answers_as_a_file() {
    for (line, _) in variants() {
        if !WITH_RUST.iter().any(|name| line.starts_with(name)) {
            common::twin::agree(&line, &checked(&line));
        }
    }
}

#[test]
fn each_variant_ends_on_each_backend_and_only_broken_ones_fail() {
    for (line, violated) in variants() {
        let is_safe = ![
            "assertions",
            "invariants",
            "no-deadlock",
            "mutual-exclusion",
        ]
        .iter()
        .any(|name| violated.contains(name))
            && !line.ends_with("=flag");
        let limit = if checked(&line)["properties"]["termination"] == "holds"
            && !line.contains("endless")
        {
            ""
        } else {
            "--for 30ms"
        };
        for backend in ["lock", "condvar", "spin"]
            .into_iter()
            .take(if is_safe { 3 } else { 1 })
        {
            let run = example(&format!("{line} --backend {backend} {limit}"));
            let says_broken = run.stderr.contains("is broken on purpose. To see why: ")
                && run.stderr.contains("--check");
            assert!(
                if is_safe {
                    run.status == 0
                } else {
                    run.status <= 1 && says_broken
                },
                "{line} on {backend}: {}",
                run.stderr
            );
        }
    }
}

#[test]
fn each_example_is_listed_and_ends_by_itself() {
    let mut files = Vec::new();
    for entry in std::fs::read_dir("examples").unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        match name.strip_suffix(".rs") {
            Some(program) => files.push(program.to_owned()),
            // A folder holds listings, which the tests of the command check.
            None => assert!(
                include_str!("../docs/examples.md").contains(&format!("`examples/{name}`")),
                "{name} is not in the index"
            ),
        }
    }
    files.sort();
    assert_eq!(
        files,
        VIOLATIONS
            .lines()
            .map(|line| line.split(' ').next().unwrap())
            .collect::<Vec<_>>()
    );
    for name in files {
        assert!(
            include_str!("../docs/examples.md").contains(&format!("`{name}`")),
            "{name} is not in the index"
        );
        assert_eq!(example(&name).status, 0, "{name}");
    }
}

#[test]
fn printed_answers() {
    let answers = [
        (
            "matrix_multiply",
            "216000 products, 216000 sums and 217800 assignments.\nThe time is 2595600 in place of 10382400: a speedup of 4.",
        ),
        ("matrix_multiply -D n=10 -D P=3", "The product is right."),
        (
            "butterfly_barrier -D n=8",
            "[[1, 0, 3, 2, 5, 4, 7, 6], [2, 3, 0, 1, 6, 7, 4, 5], [4, 5, 6, 7, 0, 1, 2, 3]]",
        ),
        (
            "dissemination_barrier -D n=6",
            "[[5, 0, 1, 2, 3, 4], [4, 5, 0, 1, 2, 3], [2, 3, 4, 5, 0, 1]]",
        ),
        (
            "prefix_sum",
            "1: [1, 3, 5, 7, 9, 11]\nafter distance 2: [1, 3, 6, 10, 14, 18]\nafter distance 4: [1, 3, 6, 10, 15, 21]",
        ),
        (
            "prefix_sum -D n=8",
            "[1, 3, 6, 10, 14, 18, 22, 26]\nafter distance 4: [1, 3, 6, 10, 15, 21, 28, 36]",
        ),
        ("parallel_minimum", "The minimum is 2, found in 3 rounds."),
        ("find_ends", "after 3 rounds: [2, 2, 2, 6, 2, 2, 6, 6]"),
        ("mergesort_cobegin -D n=4", "[11, 21, 48, 85]"),
        (
            "quicksort -D variant=counted",
            "[1, 2, 3, 4, 5, 6, 7]\nIt took 11 comparisons.",
        ),
        ("bag_of_tasks -D n=1000 -D workers=4", "The sum is 500500."),
        (
            "jacobi -D n=4 -D rounds=200",
            "[100.0, 80.0, 60.0, 40.0, 20.0, 0.0]",
        ),
        ("bank_transfer", "Ada has 50, and Bob has 50."),
    ];
    for (line, answer) in answers {
        let run = example(line);
        assert!(
            run.status == 0 && run.stdout.contains(answer),
            "{line}: {}{}",
            run.stdout,
            run.stderr
        );
    }
}

#[test]
fn checked_answers() {
    assert_eq!(
        checked("interleavings -D variant=histories")["histories"],
        "90"
    );
    assert_eq!(
        checked("interleavings -D variant=histories -D n=2 -D m=4")["histories"],
        "70"
    );
    assert_eq!(outputs(&checked("priority_wait")), ["10\n20\n30\n"]);
    assert_eq!(outputs(&checked("post_wait")), ["15\n"]);
    for variant in ["pipeline", "table"] {
        let report = checked(&format!("sieve -D variant={variant}"));
        assert!(!outputs(&report).is_empty());
        assert!(
            outputs(&report)
                .iter()
                .all(|&primes| primes == "2\n3\n5\n7\n11\n")
        );
    }
    assert_eq!(
        outputs(&checked("two_phase_commit -D n=2"))
            .into_iter()
            .collect::<BTreeSet<_>>(),
        BTreeSet::from(["[Abort, Abort]\n", "[Commit, Commit]\n"])
    );
    assert_eq!(checked("blocking_queue --spurious")["verdict"], "ok");
    assert_eq!(outputs(&checked("precedence_graph")).len(), 8);
    assert_eq!(
        outputs(&checked("precedence_graph -D variant=fork_join"))
            .concat()
            .replace('\n', ""),
        "ABCDABDCACBDBACDBADC"
    );
    assert!(
        outputs(&checked("mergesort_cobegin -D variant=wrong"))
            .iter()
            .any(|output| *output != "[1, 2, 3, 4]\n")
    );
    assert_eq!(
        checked("fairness --fairness unconditional")["verdict"],
        "ok"
    );
    assert_eq!(
        checked("spin_locks -D variant=ts --fairness strong")["properties"]["eventual-entry"],
        "violated"
    );
    assert_eq!(checked("peterson")["overtakes"], 1);
    assert_eq!(
        checked("dijkstra_attempts")["properties"]["bounded-waiting"],
        "holds"
    );
    assert_eq!(
        checked("dijkstra_attempts -D variant=random_choice")["properties"]["bounded-waiting"],
        "violated"
    );
    for style in ["asynchronous", "synchronous", "rpc", "rendezvous"] {
        assert_eq!(
            outputs(&checked(&format!("messages -D variant={style}"))),
            ["[1, 2]\n", "[2, 1]\n"]
        );
    }
    let variables = |variant: &str| {
        Vec::from_iter(
            checked(&format!("await_by_locks -D variant={variant}"))["outcomes"]
                .as_array()
                .unwrap()
                .iter()
                .map(|outcome| outcome["variables"].clone()),
        )
    };
    assert!(
        ["retry", "delay", "busy_wait"]
            .iter()
            .all(|variant| variables(variant) == variables("built_in"))
    );
}

#[test]
fn only_the_crossed_assignments_break_at_most_once() {
    for variant in ["disjoint", "one_reference"] {
        assert_eq!(
            checked(&format!("at_most_once -D variant={variant}"))["not_at_most_once"],
            json!([])
        );
    }
    let found = checked("at_most_once -D variant=crossed")["not_at_most_once"].clone();
    assert_eq!(
        (
            &found[0]["statement"],
            &found[0]["references"],
            &found[1]["target"]
        ),
        (&json!("x = y + 1"), &json!(["y"]), &json!("y"))
    );
    let conditions = checked("peterson")["not_at_most_once"].clone();
    assert_eq!(conditions[0]["references"], json!(["want[1]", "last"]));
}
