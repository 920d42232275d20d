//! The listings of `cases/` get their answers, and each schedule replays by the printed command.

mod common;

use common::{CASES, Case, cases, check, report};
use serde_json::{Value, json};

/// What is wrong with the command's answer to a case, if anything.
fn fault(case: &Case) -> Option<String> {
    let output = check(&case.listing, &format!("--verbose {}", case.flags));
    let words = output.words();
    let answer = match (output.status, words.split_once("Counterexample: ")) {
        (0, _) => "ok",
        (1, Some((_, rest))) => rest.split(' ').next().unwrap(),
        (2, _) => "error",
        _ => "no answer",
    };
    let is_wrong = |phrase: &&&str| match phrase.strip_prefix('!') {
        Some(banned) => words.contains(banned),
        None => !words.contains(**phrase),
    };
    let wrong = Vec::from_iter(case.phrases.iter().filter(is_wrong));
    let replays = output
        .stdout
        .lines()
        .filter_map(|line| line.strip_prefix("Replay it: cobegin check - "));
    for flags in replays {
        let replayed = check(&case.listing, &flags.replace('\'', ""));
        if replayed.status > 1 {
            return Some(format!(
                "{}: no replay by {flags}: {}",
                case.title, replayed.stderr
            ));
        }
    }
    (answer != case.answer || !wrong.is_empty()).then(|| {
        format!(
            "{}: {answer}, {wrong:?}\n{}{}",
            case.title, output.stdout, output.stderr
        )
    })
}

fn all_hold(file: &'static str) {
    let faults: Vec<String> = cases(file).iter().filter_map(fault).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn habits() {
    all_hold(common::HABITS);
}

#[test]
fn guesses() {
    all_hold(common::GUESSES);
}

#[test]
fn sizes() {
    all_hold(common::SIZES);
}

#[test]
fn text() {
    all_hold(common::TEXT);
}

#[test]
fn textbooks() {
    all_hold(common::TEXTBOOKS);
}

#[test]
fn little_book() {
    all_hold(common::LITTLE_BOOK);
}

#[test]
fn ben_ari() {
    all_hold(common::BEN_ARI);
}

#[test]
fn locks() {
    all_hold(common::LOCKS);
}

#[test]
fn doubts() {
    all_hold(common::DOUBTS);
}

#[test]
fn slips() {
    all_hold(common::SLIPS);
}

#[test]
fn slides() {
    all_hold(common::SLIDES);
}

#[test]
fn granada() {
    all_hold(common::GRANADA);
}

#[test]
fn baci() {
    all_hold(common::BACI);
}

#[test]
fn the_callers_that_are_offered_for_a_monitor_can_be_pasted() {
    let monitors = [
        "monitor Box { int held; procedure put(int x) { held = x; } procedure get(out int x) { x = \
         held; } }\n",
        "Monitor Box; var held : integer;\nprocedure put(x : integer); begin held := x end\n\
         procedure get(var x : integer); begin x := held end\n",
        "monitor Box { int held; condition c;\nvoid put(int x) { held = x; signalc(c); }\n\
         void get(int& x) { x = held; } }\n",
        "monitor Box; var held: integer; c: condition;\n\
         procedure put(x: integer); begin held := x; signalc(c) end;\n\
         procedure get(var x: integer); begin x := held end;\nbegin held := 0 end;\n",
    ];
    for monitor in monitors {
        let refusal = report(monitor, "");
        let message = refusal["errors"][0]["message"].as_str().unwrap();
        let (sentence, callers) = message.split_once('\n').unwrap();
        assert!(sentence.contains("`Box` has no callers"), "{message}");
        let found = report(&format!("{monitor}{callers}\n"), "");
        assert_eq!(found["verdict"], "ok", "{callers}\n{found}");
        assert_eq!(found["outcomes"].as_array().unwrap().len(), 3, "{callers}");
    }
}

const COUNTING: &str = "int total = 0;
process Adder[id: 0..N-1] {
    total = total + 1;
    Rest(id);
}
";

#[test]
fn json_has_the_assumptions_the_actions_and_the_races() {
    let found = report(COUNTING, "");
    assert_eq!(
        (&found["schema"], &found["file"], &found["line"]),
        (&json!(1), &json!("-"), &json!(1))
    );
    assert_eq!(
        found["assumptions"],
        json!([{"line": 2, "text": "`N` is 3.", "flag": "-D N=4"}])
    );
    assert_eq!(
        found["actions"],
        json!([{"line": 4, "text": "Rest(id)", "most": 3, "with": [], "order": "no-queue"}])
    );
    let race = &found["races"][0];
    assert_eq!(
        (&race["variable"], &race["lines"]),
        (&json!("total"), &json!([3, 3]))
    );
    let replayed = report(
        COUNTING,
        &format!("--replay {}", race["schedule"].as_str().unwrap()),
    );
    assert_eq!(replayed["finished"], false);
    let overridden = report(COUNTING, "-D N=4");
    assert_eq!(
        (
            &overridden["assumptions"],
            &overridden["actions"][0]["most"]
        ),
        (&json!([]), &json!(4))
    );
}

#[test]
fn json_has_each_error_with_its_position() {
    let found = report("sem gate = 1;\nprocess A {\n  P(gaet);\n  x == 1;\n}\n", "");
    let errors = found["errors"].as_array().unwrap();
    let positions: Value = errors
        .iter()
        .map(|error| json!([error["line"], error["column"]]))
        .collect();
    assert_eq!(positions, json!([[3, 5], [4, 3]]));
}

#[test]
fn json_has_the_sizes_and_the_mends() {
    let listing = "sem bowl = 1;\nprocess Cat[id: 1..80] { P(bowll); V(bowl); x == 1; }\n";
    let found = report(listing, "--mend");
    let mends =
        json!([{"line": 2, "from": "bowll", "to": "bowl"}, {"line": 2, "from": "==", "to": "="}]);
    assert_eq!(
        (&found["sizes"], &found["mends"]),
        (&json!("smaller"), &mends)
    );
    assert_eq!(report(COUNTING, "")["sizes"], "written");
    // What is left keeps its place in the file.
    let left = report(
        "sem bowl = 1;\nprocess Cat { P(bowll); P(other); }\n",
        "--mend",
    );
    assert_eq!(left["errors"][0]["column"], 27);
}

#[test]
fn a_schedule_of_the_written_size_replays_without_its_flags() {
    let listing = "sem bowl = 6;\nprocess Cat[id: 1..7] { P(bowl); }\n";
    let found = report(listing, "");
    assert_eq!(found["replay_flags"], json!(["--scale", "off"]));
    let schedule = found["counterexamples"][0]["schedule"].as_str().unwrap();
    assert_eq!(
        report(listing, &format!("--replay {schedule}"))["violates"],
        "no-deadlock"
    );
}

#[test]
fn what_a_bound_always_cuts_off_has_no_verdict() {
    let listing = "int owed = 0;
process Ann { while (true) { <owed = owed + 2> <owed = owed - 1> } }
process Bob { while (true) { <await (owed == 0)> Rest(); } }";
    let output = check(listing, "");
    assert_eq!(output.status, 3, "{}", output.stdout);
    assert!(
        output.words().contains("all the while Bob waits at line 3"),
        "{}",
        output.stdout
    );
}

#[test]
fn a_caret_stands_under_its_column_after_a_tab() {
    let output = check("sem gate = 1;\nprocess A {\n\tP(gaet);\n}\n", "");
    assert!(
        output.stderr.contains("\n3 |     P(gaet);\n  |       ^\n"),
        "{}",
        output.stderr
    );
}

#[test]
fn a_run_uses_real_threads_and_the_true_sizes() {
    let listing =
        "int total = 0;\nsem lock = 1;\nprocess Adder[id: 1..40] { P(lock); total++; V(lock); }\n";
    for backend in ["lock", "condvar", "spin"] {
        let arguments = [
            "run",
            "-",
            "--backend",
            backend,
            "--for",
            "120s",
            "--format",
            "json",
        ];
        let found = common::cobegin(&arguments, listing).json();
        assert_eq!(found["outcomes"][0]["variables"]["total"], "40");
    }
    let stuck = common::cobegin(
        &["run", "-", "--for", "120s"],
        "sem s = 0;\nprocess A { P(s); }\n",
    );
    assert_eq!(stuck.status, 1);
    assert!(stuck.words().contains("deadlock"), "{}", stuck.words());
}

#[test]
fn wrong_usage_names_the_fix() {
    for (arguments, phrase) in [
        ("check", "no file is named"),
        ("prove x.txt", "`prove` is no command"),
        ("check missing.txt", "there is no such file"),
        ("check - --runs 2", "belongs to `cobegin run`"),
        ("run - --memory tso", "belongs to `cobegin check`"),
        ("check - --strict nothing", "choose all, or some of"),
        ("check - -D M=2", "names nothing in this listing"),
        ("check - --at-most Rets=1", "did you mean `Rest`?"),
    ] {
        let output = common::cobegin(&Vec::from_iter(arguments.split(' ')), COUNTING);
        assert!(
            output.status == 2 && output.words().contains(phrase),
            "{arguments}: {}",
            output.words()
        );
    }
}

#[test]
fn reports() {
    all_hold(common::REPORTS);
}

#[test]
fn the_verdict_comes_first_and_a_passing_report_fits_a_screen() {
    let passing = CASES.into_iter().flat_map(cases);
    for case in passing.filter(|case| case.answer == "ok") {
        let report = check(&case.listing, case.flags).stdout;
        assert!(
            report.starts_with("Verdict: ok") && report.lines().count() <= 23,
            "{}:\n{report}",
            case.title
        );
    }
}

#[test]
fn completions_know_the_flags_and_their_values() {
    let script = common::cobegin(&["completions", "bash"], "").stdout;
    assert!(script.contains("--at-most") && script.contains("sc tso pso wo rc"));
}

#[test]
fn completions_leave_out_the_hidden_flags() {
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        let script = common::cobegin(&["completions", shell], "").stdout;
        assert!(script.contains("fairness"), "{shell}");
        assert!(
            !script.contains("audit") && !script.contains("member"),
            "{shell}"
        );
    }
}

#[test]
fn the_columns_of_a_history_allow_for_wide_characters() {
    let listing = "int x = 0;\nprocess 生产者 { x = 1; }\nprocess B { x = 2; assert(x == 2); }";
    let report = common::check(listing, "").stdout;
    let column_of = |text: &str| {
        let mut table = report.lines().skip_while(|line| !line.starts_with("step"));
        let (before, _) = table.find_map(|line| line.split_once(text)).expect(&report);
        before
            .chars()
            .map(|letter| if letter.is_ascii() { 1 } else { 2 })
            .sum::<usize>()
    };
    assert_eq!(column_of("B"), column_of("3: x = 2"));
}

#[test]
fn an_order_that_rests_on_unknown_ranks_is_unknown() {
    let listing = "monitor M { bool free = true; cond c;
        procedure take(int rank) { if (free) free = false; else wait(c, rank); }
        procedure give() { if (empty(c)) free = true; else signal(c); } }
        process C[id: 0..2] { M.take(Pages(id)); Use(); M.give(); }";
    assert_eq!(report(listing, "")["actions"][0]["order"], "unknown");
}
