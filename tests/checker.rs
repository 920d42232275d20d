//! What the checker decides, where it stops, and what it refuses.

mod common;

use std::cell::Cell;
use std::sync::atomic::{AtomicI64, Ordering};
use std::sync::{Mutex, OnceLock};

use cobegin::prelude::*;
use cobegin::{Fairness, Grain, Property, Render, Status, Verdict};
use common::{check, checker, finals};

#[cobegin::test]
fn an_attribute_checks_every_history() {
    shared! { int x = 0; }
    co! { atomic!(x += 1) || atomic!(x += 1) }
    assert_eq!(x, 2);
}

#[cobegin::test(violates = "assertions")]
fn an_attribute_can_require_a_fault() {
    shared! { int x = 0; }
    co! { x += 1 || x += 1 }
    assert_eq!(x, 2);
}

#[cobegin::test(fairness = strong, memory = tso)]
fn an_attribute_takes_options() -> Result<(), String> {
    program! {
        bool lock;
        process CS[i = 1 to 2] { while (true) { <await (not lock) lock = true;> critical; lock = false; noncritical; } }
    }
    Ok(())
}

#[cobegin::test(violates = "mutual-exclusion")]
#[should_panic(expected = "expected a violation of `mutual-exclusion`")]
fn an_attribute_fails_without_the_required_fault() {
    program! { sem s = 1; process CS[i = 1 to 2] { P(s); critical; V(s); } }
}

#[test]
fn histories_are_counted_exactly() {
    let report = check(|| program! { int x[2]; co [i = 0 to 1] for [k = 1 to 100] x[i] = k; oc });
    assert_eq!(
        report.histories.unwrap(),
        "90548514656103281165404177077484163874504589675413336841320"
    );
    let statements = checker()
        .grain(Grain::Statement)
        .run(|| program! { int x; co x = x + 1; if (x > x) x = 9 || x = 2 * x oc })
        .unwrap();
    assert_eq!(
        (statements.histories.as_deref(), finals(&statements, &["x"])),
        (Some("3"), vec!["1".to_owned(), "2".to_owned()])
    );
}

#[test]
fn a_safety_counterexample_is_a_shortest_one() {
    let report = check(|| {
        program! {
            int x, y;
            invariant(x < 2);
            co for [k = 1 to 5] y = k; x = 5 || x = 1; x = 2 oc
        }
    });
    assert_eq!(report.counterexamples[0].history.steps.len(), 2);
    assert!(report.holds(Property::Termination) && report.holds(Property::Assertions));
}

#[test]
fn an_invariant_holds_to_the_very_end_of_its_scope() {
    assert!(
        check(|| program! { int x; invariant(x == 0); process A { x = 1; } })
            .violates(Property::Invariants)
    );
    assert!(
        check(|| program! { int x; process A { x = 1; x = 0; } invariant(x == 0); })
            .violates(Property::Invariants)
    );
}

#[test]
fn the_kinds_of_fairness_differ() {
    let ends = |fairness| {
        let report = checker()
            .fairness(fairness)
            .run(|| program! { bool go = true, ready = true; co while (go) skip || <await (ready) go = false> oc });
        report.unwrap().holds(Property::Termination)
    };
    assert_eq!(
        [
            Fairness::None,
            Fairness::Unconditional,
            Fairness::Weak,
            Fairness::Strong
        ]
        .map(ends),
        [false, false, true, true]
    );
}

#[test]
fn choose_branches_and_bound_cuts() {
    let report = check(|| program! { int x; bound(x < 3); x = choose(1..=4); });
    assert_eq!(
        (
            finals(&report, &["x"]).concat(),
            report.bounded,
            report.verdict
        ),
        ("12".to_owned(), true, Verdict::Ok)
    );
}

#[test]
fn arms_carry_results_out_through_mutable_borrows() {
    fn sum(v: &[i64], x: &Shared<i64>) -> i64 {
        let [only] = v else {
            let (mut left, mut right) = (0, 0);
            co! { left = sum(&v[..v.len() / 2], &x) || right = sum(&v[v.len() / 2..], &x) }
            return left + right;
        };
        only * FA(x, 1)
    }
    let report = check(|| {
        shared! { int x, total; }
        total.set(sum(&[1, 10, 100], x));
    });
    assert_eq!(
        finals(&report, &["total"]),
        ["102", "12", "120", "201", "21", "210"]
    );
}

/// Its `Debug` hides the one thing that matters.
#[derive(Clone, PartialEq)]
struct Secret(i64);

impl std::fmt::Debug for Secret {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str("Secret")
    }
}

struct Tally(Cell<i64>);

impl Tally {
    fn add(&self, more: i64) {
        self.0.set(self.0.get() + more);
    }
}

fn put(into: &mut i64, value: i64) {
    *into = value;
}

#[test]
fn no_way_of_hiding_state_in_a_local_merges_two_histories() {
    #[procedure]
    fn program(way: i64) {
        program! {
            int x, y, out;
            process Writer { x = 1; }
            process Reader {
                let (mut secret, mut plain, mut pair, tally) = (Secret(0), 0, (0, 0), Tally(Cell::new(0)));
                let mut list = vec![0];
                match way {
                    0 => secret = Secret(x),
                    1 => put(&mut plain, x),
                    2 => { let alias = &mut plain; *alias = x; }
                    3 => { let mut set = |value| plain = value; set(x); }
                    4 => pair.0 = x,
                    5 => tally.add(x),
                    6 => list.iter_mut().for_each(|item| *item = x),
                    7 => { for item in &mut list { *item = x; } }
                    8 => { co plain = x || skip oc }
                    9 => { plain = x; for _ in 0..plain { plain = 0; y = 2; list[0] = 1; } }
                    10 => { secret.0 = x; plain = secret.0 + { secret = Secret(0); y = 2; 0 }; }
                    11 => { if let Some(seen) = Some(x + pair.1) { y = 2; plain = seen; } }
                    _ => list.extend([x + pair.1]),
                }
                y = 1;
                y = 2;
                out = secret.0 + plain + pair.0 + tally.0.get() + list.iter().sum::<i64>();
            }
        }
    }
    for way in 0..=12 {
        assert_eq!(
            finals(&check(|| program(way)), &["out"]),
            ["0", "1"],
            "way {way}"
        );
    }
    let report = check(|| {
        shared! { int x, y, out; }
        let mut seen = 0;
        let mut note = |value| seen = value;
        co! { x = 1 || note(x); y = 1; y = 2 }
        out.set(seen);
    });
    assert_eq!(finals(&report, &["out"]), ["0", "1"]);
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Light {
    Red,
    Green,
}

#[test]
fn endless_loops_close_over_ordinary_locals() {
    let report = check(|| {
        program! {
            int x;
            procedure flip() { co x = 1 - x || skip oc }
            process A {
                let (mut light, mut name, mut stack) = (Light::Red, "a", Vec::new());
                int window[2];
            let mut pair = (0, false);
                loop {
                    light = match light { Light::Red => Light::Green, Light::Green => Light::Red };
                    name = if name == "a" { "b" } else { "a" };
                    stack.push(x); window[x] = x; stack.pop();
                pair.0 = (pair.0 + 1) % 3; pair.1 = not pair.1;
                    println!("{light:?} {name}");
                    let t = fork flip();
                    join t;
                }
            }
            process B { while (true) { shared! { int fresh = x; } co fresh++ || fresh-- oc } }
        }
    });
    assert_eq!(
        (
            report.verdict,
            report.properties.get(&Property::Termination)
        ),
        (Verdict::Ok, None),
        "{}",
        report.to_text()
    );
}

fn stops_because(parts: &[&str], program: impl Fn()) {
    let report = checker().max_states(500).run(program).unwrap();
    let reason = report.incomplete.clone().unwrap_or_default();
    assert!(
        report.verdict == Verdict::Incomplete && parts.iter().all(|part| reason.contains(part)),
        "{}",
        report.to_text()
    );
    assert!(
        report
            .properties
            .values()
            .all(|&status| status == Status::Unknown)
            && report.histories.is_none()
    );
}

#[test]
fn an_incomplete_check_names_what_grows() {
    stops_because(
        &["`count`", "bound"],
        || program! { int count; process A { while (true) count++; } },
    );
    stops_because(
        &["local `k`", "loop at line"],
        || program! { int x; process A { int k; while (true) { k++; x = 0; } } },
    );
    stops_because(
        &["cannot record `tally`", "loop at line"],
        || program! { int x; process A { let tally = Tally(Cell::new(0)); loop { tally.add(x); } } },
    );
    let report = cobegin::check(|| program! { int count; process A { while (true) count++; } });
    assert_eq!(
        report.verdict,
        Verdict::Incomplete,
        "a loop that never closes must end the check even without a limit"
    );
}

#[test]
fn a_loop_without_a_step_never_ends() {
    assert!(
        check(|| program! { int x; process A { int k = x; while (k == 0) skip; } })
            .violates(Property::Termination)
    );
}

fn refuses(part: &str, program: impl Fn()) {
    let error = checker().run(program).expect_err(part).to_string();
    assert!(error.contains(part), "{error}");
}

#[test]
fn what_would_make_it_lie_is_refused() {
    static CLOCK: AtomicI64 = AtomicI64::new(0);
    static KEPT: OnceLock<Shared<i64>> = OnceLock::new();
    let now = || CLOCK.fetch_add(1, Ordering::Relaxed);
    refuses(
        "behaved differently",
        || program! { int x; x = now(); co x++ || x++ oc },
    );
    refuses("uses `list`, which leads to `std`'s `Mutex`", || {
        let list = Mutex::new(Vec::new());
        co! { list.lock().unwrap().push(1) || list.lock().unwrap().push(2) }
    });
    refuses(
        "uses `CLOCK`",
        || co! { CLOCK.store(1, Ordering::Relaxed) || CLOCK.load(Ordering::Relaxed) },
    );
    shared! { int outside; }
    refuses("made outside", || co! { outside = 1 || outside = 2 });
    refuses("static", || {
        let kept = KEPT.get_or_init(|| Shared::new(0));
        co! { kept = 1 || kept = 2 }
    });
    refuses("std::thread", || {
        shared! { int x; }
        std::thread::scope(|scope| drop(scope.spawn(|| x.set(1))));
    });
    refuses(
        "catch_unwind",
        || program! { int x; _ = std::panic::catch_unwind(|| atomic!(x = 1; panic!())); x = 2; },
    );
    refuses(
        "without a step",
        || program! { int x; process A { int k; <while (x == 0) k = 1 - k;> } },
    );
    refuses(
        "no process reaches",
        || program! { leads_to(hungy, eating); reach(hungry); reach(eating); },
    );
}

#[test]
fn a_destructor_takes_steps_but_not_while_a_replay_unwinds() {
    struct Leave<'a>(&'a Shared<i64>);
    impl Drop for Leave<'_> {
        fn drop(&mut self) {
            self.0.set(self.0.get() - 1);
        }
    }
    let report =
        check(|| program! { int x = 2, y; co [i = 1 to 2] { let _leave = Leave(&x); y = i; } });
    assert_eq!(finals(&report, &["x"]), ["0", "1"]);
}

#[test]
fn the_entry_protocol_may_call_a_procedure_that_holds_the_section() {
    let report = check(|| {
        program! {
            bool lock;
            procedure work() { critical { skip; } }
            process CS[i = 1 to 2] { while (true) { noncritical; while (TS(lock)) skip; work(); lock = false; } }
        }
    });
    assert!(
        report.holds(Property::MutualExclusion)
            && report.holds(Property::NoUnnecessaryDelay)
            && report.violates(Property::EventualEntry)
    );
}

#[test]
fn a_blocking_construct_is_one_step_as_written() {
    let report = check(|| program! { fifo sem s = 0; co P(s); assert(false) || V(s) oc });
    let actions: Vec<_> = report.counterexamples[0]
        .history
        .steps
        .iter()
        .map(|step| (step.action.as_str(), step.effects.join("; ")))
        .collect();
    assert_eq!(
        actions[..3],
        [
            ("P(s)", "now the queue of s is [arm 1]; waits".to_owned()),
            ("V(s)", "now the queue of s is []; wakes arm 1".to_owned()),
            ("P(s)", "resumes".to_owned())
        ]
    );
    assert_eq!(
        check(|| program! { fifo sem s = 0; co P(s) || V(s) oc })
            .histories
            .unwrap(),
        "2"
    );
}

#[test]
fn a_limit_stops_a_program_with_looping_daemons() {
    let report = checker().max_states(20_000).run(|| {
        program! {
            int a[1:4], x;
            daemon process D[i = 1 to 4] { while (true) a[i] = (a[i] + 1) mod 6; }
            process M { x = 1; }
        }
    });
    assert_eq!(report.unwrap().verdict, Verdict::Incomplete);
}

#[test]
fn a_recursion_that_runs_checks_on_a_small_stack_too() {
    fn program() {
        program! {
            int depth;
            int down(int k) { if (k == 0) return 0; return down(k - 1) + 1; }
            process P { depth = down(5000); }
        }
    }
    common::passes(program);
    let small = std::thread::Builder::new().stack_size(256 << 10);
    let report = small.spawn(|| check(program)).unwrap().join().unwrap();
    assert_eq!(finals(&report, &["depth"]), ["5000"]);
}

#[test]
fn a_time_limit_stops_loops_that_take_no_step() {
    let programs: [fn(); 2] = [
        || program! { co [i = 1 to 1_000_000, j = 1 to 1_000_000 st i + j == 2] { skip } },
        || program! { process P { for [i = 1 to i64::MAX] skip; } },
    ];
    for program in programs {
        let report = checker()
            .timeout(std::time::Duration::from_millis(50))
            .run(program);
        assert_eq!(report.unwrap().verdict, Verdict::Incomplete);
    }
}
