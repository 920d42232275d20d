//! `cobegin step` from a pipe, and whether it and the page agree with a check.

mod common;

use common::{CASES, Case, Output, cases, check, cobegin, folder, report, step};
use serde_json::Value;

const LOCKS: &str = "sem a = 1, b = 1;
process A { P(a); P(b); V(b); V(a); }
process B { P(b); P(a); V(a); V(b); }
";

const FLAGS: &str = "bool want[2];
process P[i = 0 to 1] { while (true) {
    want[i] = true;
    while (want[1 - i]) skip;
    critical;
    want[i] = false;
    noncritical;
} }
";

fn schedule(output: &Output) -> &str {
    output.stdout.trim_end().rsplit(' ').next().unwrap()
}

fn moves(output: &Output) -> &str {
    schedule(output).split('-').nth(4).unwrap()
}

/// What it has printed since the last line that was typed.
fn last_screen(output: &Output) -> String {
    let screen = output.stdout.rsplit("step> ").nth(1).unwrap();
    Vec::from_iter(screen.split_whitespace()).join(" ")
}

#[test]
fn steps_are_picked_by_number_or_name_and_the_schedule_replays() {
    let output = step("picked", LOCKS, "", "1\nB\n");
    assert!(last_screen(&output).contains("This violates no-deadlock."));
    assert_eq!((output.status, moves(&output)), (1, "1.2"));
    let replayed = check(LOCKS, &format!("--replay {}", schedule(&output)));
    assert!(replayed.stdout.contains("This violates no-deadlock."));
}

#[test]
fn going_back_keeps_the_steps_until_another_is_taken() {
    let moves_after = |typed| moves(&step("back", LOCKS, "", typed)).to_owned();
    assert_eq!(moves_after("A A A\nback 2\n"), "1");
    assert_eq!(moves_after("A A A\nb all\n\nforward\n"), "1.1");
    assert_eq!(moves_after("A A A\nb 2\nA\nf all\n"), "1.1.1");
    assert_eq!(moves_after("A A A\nb 2\nB\nf\n"), "1.2");
    assert_eq!(moves_after("A\nquit\nA\n"), "1");
}

#[test]
fn a_line_that_cannot_be_carried_out_says_why_and_loses_nothing() {
    let lines = [
        ("7", "the only one is 1"),
        ("B", "B cannot move: it is blocked at line 3"),
        ("dance", "`dance` is no step, process or command"),
        ("back twice", "takes one number of steps"),
        ("v1-00000000-sc-fine-1", "comes from another program"),
        ("v1-00000000-tso-fine-1", "is for `--memory tso"),
        ("v1-oops", "is not a schedule"),
        ("\u{1b}[A\u{0}", "is no step"),
    ];
    for (line, message) in lines {
        let output = step("wrong", LOCKS, "", &format!("\u{feff}A A\r\n{line}\r\n"));
        assert!(last_screen(&output).contains(message), "{}", output.stdout);
        assert_eq!((output.status, moves(&output)), (0, "1.1"));
    }
}

#[test]
fn a_random_run_goes_to_an_end() {
    let output = step("random", LOCKS, "", "random 100\n");
    assert!(last_screen(&output).contains("No step is possible."));
    let is_deadlock = moves(&output).len() == 3;
    assert_eq!(output.status, i32::from(is_deadlock));
}

#[test]
fn a_cycle_breaks_liveness_only_if_it_is_fair() {
    let unfair = step("cycle", FLAGS, "", "P0 P1 P0 P1\nback\nP0\n");
    assert!(last_screen(&unfair).contains("From here a violation is unavoidable."));
    assert_eq!(unfair.status, 0);
    let fair = step("cycle", FLAGS, "", "P0 P1 P0 P1\n");
    assert!(last_screen(&fair).contains("Repeated for ever, this violates eventual-entry."));
    assert!(schedule(&fair).ends_with("-1.2.1.2-2"));
}

#[test]
fn only_the_step_that_closes_the_last_way_out_is_marked() {
    let output = step("marked", FLAGS, "", "P0\n");
    let mark = "writes want[1] = true ! after this step a violation is unavoidable";
    assert!(last_screen(&output).ends_with(mark));
    assert_eq!(output.stdout.matches('!').count(), 1);
}

#[test]
fn a_schedule_brings_its_memory_model() {
    let listing =
        "int x, y, a, b;\nco { x = 1; a = y; } || { y = 1; b = x; } oc\nassert(a + b > 0);";
    let found = &report(listing, "--memory tso")["counterexamples"][0];
    let flags = format!("--replay {}", found["schedule"].as_str().unwrap());
    let output = step("memory", listing, &flags, "back all\n1\n");
    assert!(output.words().contains("This violates assertions."));
    assert!(last_screen(&output).contains("store buffer of arm 1 = [x = 1]"));
}

#[test]
fn past_its_horizon_it_says_so_and_still_judges_each_state() {
    let listing = "int n;\ninvariant(n < 30);\nprocess Up { for [k = 1 to 50] <n = n + 1;> }";
    let output = step(
        "horizon",
        listing,
        "--max-states 5 --scale off",
        "random 99\n",
    );
    assert!(output.words().contains("Past those, no step is marked"));
    assert!(last_screen(&output).contains("After step 30: Up is at line 3"));
    assert!(last_screen(&output).contains("This violates invariants."));
}

#[test]
fn what_cannot_go_with_stepping_is_refused() {
    let lines = [
        (&["step", "-"][..], "save it in a file"),
        (&["step", "x", "--html", "y"], "belongs to `cobegin check`"),
        (&["check", "x", "--step", "--safety"], "no meaning while"),
        (&["check", "x", "--fairnes", "weak"], "mean `--fairness`?"),
    ];
    for (line, message) in lines {
        let output = cobegin(line, "");
        assert!(
            output.status == 2 && output.stderr.contains(message),
            "{}",
            output.stderr
        );
    }
}

/// The cases that get a verdict, each with the flags that repeat its check, and its report.
fn judged_cases() -> impl Iterator<Item = (Case, String, Value)> {
    let all = CASES.into_iter().flat_map(cases);
    all.filter(|case| case.answer != "error").map(|case| {
        let report = report(&case.listing, case.flags);
        let own = report["replay_flags"].as_array().unwrap().iter();
        let own: Vec<&str> = own.map(|flag| flag.as_str().unwrap()).collect();
        let flags = format!("{} {}", case.flags, own.join(" "));
        (case, flags, report)
    })
}

#[test]
fn stepping_finds_what_a_check_finds_and_nothing_else() {
    let mut compared = 0;
    for (case, flags, report) in judged_cases() {
        for found in report["counterexamples"].as_array().unwrap() {
            let typed = found["schedule"].as_str().unwrap();
            let output = step("agrees", &case.listing, &flags, typed);
            let claim = format!("violates {}.", found["property"].as_str().unwrap());
            let is_stuck = found["cycle_start"].is_number()
                && report["properties"]["no-deadlock"] == "violated";
            let screen = last_screen(&output);
            assert!(
                screen.contains(&claim) || is_stuck && screen.contains("violates no-deadlock."),
                "{}: {claim}\n{}",
                case.title,
                output.stdout
            );
            compared += 1;
        }
        if report["verdict"] == "ok" {
            let output = step("agrees", &case.listing, &flags, "random 30\n");
            let is_quiet = output.status == 0 && !output.stdout.contains("violat");
            assert!(
                is_quiet,
                "{}: {}{}",
                case.title, output.stdout, output.stderr
            );
        }
    }
    assert!(compared > 40, "{compared}");
}

/// The states of a page: each is its positions, its values, its edges and what is special about it.
fn atlas(case: &Case) -> Option<Vec<Value>> {
    let file = folder("atlas").join("page.html");
    check(
        &case.listing,
        &format!("{} --html {}", case.flags, file.display()),
    );
    let page = std::fs::read_to_string(file).ok()?;
    let data = page
        .split("application/json\">")
        .nth(1)?
        .split("</script>")
        .next()?;
    let data: Value = serde_json::from_str(data).unwrap();
    data["report"]["atlas"]["states"].as_array().cloned()
}

#[test]
fn a_state_is_doomed_only_if_no_way_from_it_ends_well() {
    let mut doomed = 0;
    for case in CASES.into_iter().flat_map(cases) {
        let Some(states) = atlas(&case) else { continue };
        let is_open = |state: &Value| ["", "finished", "cut"].contains(&state[3].as_str().unwrap());
        for state in &states {
            let edges = state[2].as_array().unwrap().iter().skip(1).step_by(2);
            let mut next = edges.map(|to| &states[to.as_u64().unwrap() as usize]);
            assert!(case.answer != "ok" || is_open(state), "{}", case.title);
            // So a doomed state has only bad ways on, and one with only those is doomed.
            if state[3] == "doomed" {
                assert!(!next.any(is_open), "{}", case.title);
                doomed += 1;
            } else if state[3] == "" {
                assert!(
                    next.any(is_open) || case.listing.contains("noncritical"),
                    "{}",
                    case.title
                );
            }
        }
    }
    assert!(doomed > 100, "{doomed}");
}
