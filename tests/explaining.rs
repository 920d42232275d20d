//! What a report of the macros explains. `co-cli/tests/cases/reports.txt` has the same for files.

mod common;

use cobegin::prelude::*;
use cobegin::{Reduce, Render, Report};
use common::{check, checker, command, example, output};
use serde_json::{Value, json};

fn json_of(report: &Report) -> Value {
    serde_json::from_str(&report.to_json()).unwrap()
}

/// Each process at the end of the first counterexample, with how it stands.
fn standings(report: &Report) -> Vec<String> {
    let positions = &json_of(report)["counterexamples"][0]["positions"];
    let all = positions.as_array().unwrap().iter();
    all.map(|at| format!("{} {}", at["process"], at["standing"]).replace('"', ""))
        .collect()
}

fn cause(report: &Report) -> &str {
    report.counterexamples[0].cause.as_deref().unwrap_or("none")
}

fn unreached(report: &Report) -> Vec<String> {
    let lines = &json_of(report)["unreached"];
    let all = lines.as_array().unwrap().iter();
    all.map(|line| line["text"].as_str().unwrap().to_owned())
        .collect()
}

#[test]
fn a_choice_shows_its_value_and_a_guard_its_text() {
    let report = check(|| {
        program! {
            process A { int x = choose(-5..=-3); if x < 0 -> skip; [] x == -4 -> assert(false); fi }
        }
    });
    let steps = report.counterexamples[0].history.steps.iter();
    let effects: Vec<&String> = steps.flat_map(|step| &step.effects).collect();
    assert_eq!(effects[..2], ["chooses -4", "picks the guard x == -4"]);
}

#[test]
fn a_process_after_a_statement_has_not_started_and_is_blamed_if_it_would_help() {
    let report = check(|| {
        program! {
            sem go = 0;
            process Early { skip; }
            P(go);
            process Late[i = 1 to 2] { V(go); }
        }
    });
    assert_eq!(standings(&report), ["main blocked", "Late not-started"]);
    assert!(cause(&report).starts_with("`Late` has not started."));

    let innocent = check(|| {
        program! {
            sem go = 0; int x;
            process Waiter { P(go); }
            x = 1;
            process Late { x = 2; }
        }
    });
    assert_eq!(standings(&innocent), ["Waiter blocked", "Late not-started"]);
    assert_eq!(cause(&innocent), "nothing ever raises `go`.");
}

#[test]
fn those_that_were_joined_have_ended_and_a_parent_waits_for_its_arms() {
    let report = check(|| {
        program! {
            int x; sem s = 0;
            process First { x = 1; }
            x = 2;
            process Parent { co P(s) || x = 3 oc }
        }
    });
    let expected = [
        "Parent joining",
        "Parent/arm 1 blocked",
        "Parent/arm 2 ended",
        "First ended",
    ];
    assert_eq!(standings(&report), expected);
}

#[test]
fn a_long_loop_that_ends_is_no_spin() {
    let report = check(|| {
        program! {
            int a[300]; bool go;
            process Sum { int s; for [i = 0 to 299] s += a[i]; }
            process Spin { while (not go) skip; }
            process Fail { assert(false); }
        }
    });
    assert_eq!(
        standings(&report),
        ["Sum ready", "Spin spinning", "Fail failed"]
    );
}

#[test]
fn crossed_waits_are_a_cycle_although_no_history_gets_past_them() {
    let report = check(|| {
        program! {
            chan ping(int), pong(int);
            process A { int v; receive pong(v); send ping(1); }
            process B { int v; receive ping(v); send pong(2); }
        }
    });
    assert!(cause(&report).contains("A waits on `pong`, but B comes to `send pong(2)`"));
}

#[test]
fn a_server_is_told_to_be_a_daemon() {
    let report = check(|| {
        program! {
            monitor Desk {
                int waiting; cond work;
                procedure ask() { waiting += 1; signal(work); }
                procedure serve() { while (waiting == 0) wait(work); waiting -= 1; }
            }
            process Client { Desk.ask(); }
            process Clerk { while (true) Desk.serve(); }
        }
    });
    assert!(cause(&report).contains("write `daemon process Clerk`"));
}

#[test]
fn unreached_statements_are_found_in_every_kind_of_block() {
    let report = check(|| {
        program! {
            int x; int y;
            procedure never() { y = 1; }
            process A {
                <if (x > 5) y = 2;>
                for [i = 1 to 0] y = 3;
                match x { 7 => y = 4, _ => {} }
                if (x == 9) never();
                if x == 0 -> y = 0;
                [] x == 8 -> y = 5;
                fi
            }
        }
    });
    assert_eq!(
        unreached(&report),
        ["y = 1", "y = 2", "y = 3", "y = 4", "never()", "y = 5"]
    );
}

#[test]
fn a_search_that_stops_early_lists_no_line_as_unreached() {
    let program = || {
        program! {
            int x;
            process Up { for [i = 1 to 500] x = x + 1; x = 0; }
        }
    };
    let report = checker().max_states(10).run(program).unwrap();
    assert_eq!(unreached(&report), [""; 0]);
}

#[test]
fn only_an_update_that_can_be_interrupted_is_flagged_with_or_without_reductions() {
    let program = || {
        program! {
            sem mutex = 1; int guarded, bare;
            process T[i = 1 to 3] { P(mutex); guarded++; V(mutex); bare++; }
        }
    };
    for reduce in [Reduce::Off, Reduce::On] {
        let report = checker().reduce(reduce).run(program).unwrap();
        let flagged: Vec<&str> = report
            .not_atomic
            .iter()
            .map(|one| &one.statement[..])
            .collect();
        assert_eq!(flagged, ["bare++"]);
    }
}

#[test]
fn a_passing_report_fits_a_screen_unless_it_is_verbose() {
    let line = "interleavings -D variant=histories --check";
    let short = output(command(line).env("COLUMNS", "80")).stdout;
    assert!(
        short.starts_with("Verdict: ok\n") && short.lines().count() <= 23,
        "{short}"
    );
    let line = "tie_breaker -D variant=filter --check";
    let whole = example(&format!("{line} --verbose")).stdout;
    assert!(whole.contains("  holds    assertions\n") && !whole.contains("--verbose"));
}

#[test]
fn a_replay_sees_who_spins_and_who_rests() {
    let line = "dijkstra_attempts -D variant=alternation";
    let found = &example(&format!("{line} --check --format json")).json()["counterexamples"][0];
    let schedule = found["schedule"].as_str().unwrap();
    let replayed = example(&format!("{line} --format json --replay {schedule}")).json();
    assert_eq!(replayed["positions"], found["positions"]);
    let positions = replayed["positions"].as_array().unwrap().iter();
    let standings: Vec<&Value> = positions.map(|at| &at["standing"]).collect();
    assert_eq!(standings, [&json!("resting"), &json!("spinning")]);
}

#[test]
fn a_program_steps_from_a_schedule_of_the_first_release() {
    let line = "interleavings -D variant=increments --step --replay v1-926df500-sc-fine-1.2.1.2";
    let run = example(line);
    assert!(run.stdout.contains("  x = 1\n") && run.stdout.contains("The program has ended."));
    assert!(
        run.status == 0
            && run
                .stdout
                .ends_with("--replay v1-926df500-sc-fine-1.2.1.2\n")
    );
}

#[test]
fn a_step_after_a_call_is_the_callers() {
    let report = check(|| {
        program! {
            int x;
            int f() { return x; }
            process A[i = 1 to 2] { x = f() + 1; }
            assert(x == 2);
        }
    });
    let steps = report.counterexamples[0].history.steps.iter();
    let actions: Vec<&str> = steps.map(|step| &step.action[..]).collect();
    assert_eq!(actions[..3], ["return x", "return x", "x = f() + 1"]);
    assert_eq!(report.not_atomic[0].statement, "x = f() + 1");
}

#[test]
fn a_co_after_processes_that_wait_for_it_is_blamed() {
    let report = check(|| {
        program! {
            int seats;
            process Buyer[i = 1 to 2] { <await (seats > 0) seats -= 1;> }
            co <seats += 1;> || <seats += 1;> oc
        }
    });
    assert!(cause(&report).contains("runs only when the processes of line"));
}
