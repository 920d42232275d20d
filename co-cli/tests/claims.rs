//! Each phrase on the listings of `cases/claims.txt`, with the reductions on and off, and the replay
//! of each violation.

mod common;

use common::{Output, cases, cobegin, folder, step};
use serde_json::Value;

const LOCK: &str = "sem s = 1;\nprocess Cat[id: 0..2] { P(s); Eat(); V(s); }\n";

fn check(listing: &str, flags: &[&str]) -> Output {
    cobegin(
        &[&["check", "-", "--timeout", "120s"], flags].concat(),
        listing,
    )
}

#[test]
fn each_claim_gets_its_status() {
    assert_statuses(include_str!("cases/claims.txt"));
}

#[test]
fn each_formula_and_question_gets_its_status() {
    assert_statuses(include_str!("cases/questions.txt"));
}

/// Each `>> ` line of a case is a status, a claim, and perhaps after ` => ` some of its explanation.
fn assert_statuses(file: &'static str) {
    for case in cases(file) {
        let expected = Vec::from_iter(case.phrases.iter().map(|phrase| {
            let (status, rest) = phrase.split_once(' ').unwrap();
            let (claim, words) = rest.split_once(" => ").unwrap_or((rest, ""));
            (status, claim, words)
        }));
        let mut flags = Vec::from_iter(case.flags.split_whitespace());
        flags.extend(expected.iter().flat_map(|(_, claim, _)| ["--claim", claim]));
        for reduce in ["on", "off"] {
            let report = check(
                &case.listing,
                &[&flags[..], &["--format", "json", "--reduce", reduce]].concat(),
            )
            .json();
            assert_eq!(report["verdict"], case.answer, "{}: {report}", case.title);
            for ((status, claim, words), found) in
                expected.iter().zip(report["claims"].as_array().unwrap())
            {
                let explanation = found["explanation"].as_str().unwrap_or_default();
                assert!(
                    found["status"] == *status && explanation.contains(words),
                    "{}: {found}",
                    case.title
                );
                if let Some(schedule) = found["schedule"].as_str() {
                    let needed = report["replay_flags"]
                        .as_array()
                        .unwrap()
                        .iter()
                        .filter_map(Value::as_str);
                    let replay = Vec::from_iter(
                        flags
                            .iter()
                            .copied()
                            .chain(needed)
                            .chain(["--format", "json", "--replay", schedule]),
                    );
                    let replayed = check(&case.listing, &replay).json();
                    let is_named = replayed["claims"]
                        .as_array()
                        .unwrap()
                        .contains(&Value::from(*claim));
                    assert_eq!(
                        is_named,
                        *status == "violated",
                        "{}: {claim}: {replayed}",
                        case.title
                    );
                }
            }
        }
    }
}

#[test]
fn the_replay_of_an_at_most_shows_its_violation() {
    let report = check(LOCK, &["--at-most", "Eat=0", "--format", "json"]).json();
    assert_eq!(
        (&report["properties"]["at-most"], &report["claims"]),
        (&"violated".into(), &Value::Array(Vec::new()))
    );
    let schedule = report["counterexamples"][0]["schedule"].as_str().unwrap();
    let replayed = check(LOCK, &["--at-most", "Eat=0", "--replay", schedule]);
    assert!(
        replayed.status == 1
            && replayed
                .words()
                .contains("This violates at-most. Cat[0] is in `Eat`")
    );
}

#[test]
fn stepping_marks_the_step_that_breaks_a_claim_and_then_names_it() {
    let exercise = folder("stepping-exercise").join("exercise.toml");
    std::fs::write(&exercise, "[[claim]]\nsay = 'Eat in order of id'").unwrap();
    let flags = format!("--exercise {}", exercise.display());
    let before = step("stepping-claims", LOCK, &flags, "2\n");
    assert!(
        before.status == 0
            && before
                .words()
                .contains("`starts Eat()` ! this step violates a claim"),
        "{}",
        before.stdout
    );
    let after = step("stepping-claims", LOCK, &flags, "2\n1\n");
    let words =
        "This violates \"Eat in order of id\". Cat[1] starts `Eat` when it is the turn of Cat[0].";
    assert!(
        after.status == 1 && after.words().contains(words),
        "{}",
        after.stdout
    );
}

#[test]
fn a_name_that_the_listing_lacks_is_an_error_with_a_caret_and_an_offer() {
    for (claim, words) in [
        ("at most 1 in Eta", "1 | at most 1 in Eta | ^^^"),
        ("at most 1 in Eta", "did you mean `Eat`?"),
        ("never Eat with Sleep", "it has `Eat`"),
        ("at most K in Eat", "give it with `-D K=3`"),
        ("Eat by least Age(id)", "under `[given]`"),
        (
            "Eat in order of arrival of Dog",
            "names no process of this listing; it has `Cat`",
        ),
        (
            "no needless waiting",
            "add a claim such as `at most 1 in A`",
        ),
    ] {
        let output = check(LOCK, &["--claim", claim]);
        assert!(
            output.status == 2 && output.words().contains(words),
            "{}",
            output.stderr
        );
    }
    let atomic = check(
        "process P[i = 1 to 2] { <Eat();> }",
        &["--claim", "at most 1 in Eat"],
    );
    assert!(
        atomic.status == 2 && atomic.words().contains("a part of an atomic action"),
        "{}",
        atomic.stderr
    );
    let other = check(LOCK, &["-D", "N=7", "--claim", "each Cat does Eat N times"]);
    assert!(
        other.status == 2 && other.words().contains("this listing has no `N`"),
        "{}",
        other.stderr
    );
}

#[test]
fn a_slip_in_an_exercise_file_has_its_line_its_caret_and_its_fix() {
    let file = folder("exercise-slips").join("x.toml");
    for (text, place, fix) in [
        (
            "title = 'T'\n[[claim]]\nsay = 'at most 1 on Eat'",
            "3:18",
            "as in `at most 1 in Print`",
        ),
        (
            "[[claim]]\nsay = 'no races'\npoint = 2",
            "3:1",
            "did you mean `points`?",
        ),
        (
            "[[claim]]\nsay = 'no races'\npoints = -1",
            "3:10",
            "`points = 1.5`",
        ),
        (
            "[[claim]]\nsay = 'no races'\nflags = []",
            "3:1",
            "move it to the top",
        ),
        ("[[claim]]\nsay = no races", "2:7", "this file is TOML"),
        ("[claim]\nsay = 'no races'", "1:1", "`[[claim]]`"),
        (
            "[[claim]]\nsay = 'w'\nwatch = \"\"\"\nint n;\non end Eat { m++; }\n\"\"\"",
            "5:14",
            "`int m = 0;`",
        ),
        (
            "flags = ['--html', 'x']",
            "1:9",
            "give it on the command line",
        ),
        ("[given]\n'f(x)' = 'x +'", "2:14", "is missing here"),
        (
            "[[claim]]\nsay = 'at most 1 in Eta'",
            "2:21",
            "did you mean `Eat`?",
        ),
    ] {
        std::fs::write(&file, text).unwrap();
        let output = check(LOCK, &["--exercise", file.to_str().unwrap()]);
        let words = output.words();
        assert!(
            output.status == 2
                && words.contains(&format!("x.toml:{place} "))
                && words.contains(fix)
                && words.contains('^'),
            "{text}\n{}",
            output.stderr
        );
    }
}

#[test]
fn a_given_value_decides_only_in_a_listing_that_asks_for_it() {
    let file = folder("given-values").join("x.toml");
    std::fs::write(
        &file,
        "[given]\n'Weight()' = '30 + id'\n[[claim]]\nsay = 'at most 50 in Cross weighing Weight()'",
    )
    .unwrap();
    for (weight, limit, verdict) in [
        ("Weight()", 50, "ok"),
        ("Weight()", 70, "violated"),
        ("...", 50, "incomplete"),
    ] {
        let listing = format!(
            "int load = 0; process Car[id: 0..1] {{
            int w = {weight}; <await (load + w <= {limit}) load += w;> Cross(); <load -= w;> }}"
        );
        let report = check(
            &listing,
            &["--exercise", file.to_str().unwrap(), "--format", "json"],
        )
        .json();
        assert_eq!(report["verdict"], verdict, "{report}");
    }
}

#[test]
fn with_no_claim_the_report_says_what_is_so_of_each_action() {
    let listing = "sem s = 1; bool open = false;
        process A[id: 0..2] { Think(); P(s); Eat(); V(s); }
        process B { P(s); Clean(); V(s); open = true; }
        process C { while (not open) skip; }";
    let words = check(listing, &["--verbose"]).words();
    for fact in [
        "at most 1 in `Eat()`; not in order of arrival; never with `Clean()`",
        "at most 3 in `Think()`; possibly with any other action",
        "C waits busily: it goes round line 4",
    ] {
        assert!(words.contains(fact), "{words}");
    }
    let fifo = check(LOCK, &["--semaphores", "fifo", "--format", "json"]).json();
    assert_eq!(
        (&fifo["actions"][0]["order"], &fifo["busy_waiting"]),
        (&"arrival".into(), &false.into())
    );

    let large = "int x; process P[id: 1..5] { x = x + id; Work(); }";
    assert!(
        check(
            large,
            &["--verbose", "--scale", "off", "--max-states", "100"]
        )
        .words()
        .contains("left out, since the search is too large")
    );
}
