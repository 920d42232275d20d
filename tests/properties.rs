//! Each sentence of the manual on trying, goals, invariants, daemons and untested properties.

mod common;

use cobegin::Property::{
    EventualEntry, Invariants, LeadsTo, MutualExclusion, NoUnnecessaryDelay, Termination,
};
use cobegin::prelude::*;
use cobegin::{Grain, Render, Verdict};
use common::{check, checker, finals};

#[procedure]
fn visit() {
    critical;
}

#[procedure]
fn pause() {
    noncritical;
}

#[procedure]
fn ask() {
    reach(asks);
}

struct Guest;

impl Guest {
    #[procedure]
    fn visit_room(&self) {
        critical;
    }

    #[procedure]
    fn nap(&self, depth: i64) {
        if depth > 0 {
            self.nap(depth - 1)
        } else {
            pause()
        }
    }
}

#[test]
fn trying_does_not_depend_on_where_the_marks_stand() {
    let in_place = check(|| {
        program! {
            bool lock;
            process W[i = 1 to 2] { while (true) { noncritical; while (TS(lock)) skip; critical; lock = false; } }
        }
    });
    assert!(in_place.violates(EventualEntry) && in_place.holds(NoUnnecessaryDelay));
    let elsewhere: [fn(); 4] = [
        || {
            program! {
                bool lock;
                procedure think() { noncritical; }
                procedure work() { critical; }
                process W[i = 1 to 2] { while (true) { think(); while (TS(lock)) skip; work(); lock = false; } }
            }
        },
        || program! { bool lock; process W[i = 1 to 2] { loop { pause(); while (TS(lock)) skip; visit(); lock = false; } } },
        || {
            program! {
                bool lock;
                process W[i = 1 to 2] { loop { Guest.nap(2); while (TS(lock)) skip; Guest.visit_room(); lock = false; } }
            }
        },
        || {
            program! {
                bool lock;
                let think = || { noncritical; };
                let work = || { critical; };
                process W[i = 1 to 2] { while (true) { think(); while (TS(lock)) skip; work(); lock = false; } }
            }
        },
    ];
    for report in elsewhere.map(check) {
        assert_eq!(
            (&report.properties, report.states),
            (&in_place.properties, in_place.states)
        );
    }
}

#[test]
fn a_process_is_not_trying_before_its_noncritical_or_after_its_critical() {
    let programs: [fn(); 4] = [
        || program! { sem job = 1; fifo sem s = 1; process W[i = 1 to 2] { loop { P(job); noncritical; P(s); critical; V(s); V(job); } } },
        || program! { sem job = 1; fifo sem s = 1; process W[i = 1 to 2] { loop { P(job); Guest.nap(1); P(s); visit(); V(s); V(job); } } },
        || program! { sem s = 1; bool never; process A { loop { P(s); critical; V(s); while (not never) skip; } } },
        || program! { sem s = 1, start; process A { P(start); loop { P(s); visit(); V(s); } } process B { noncritical; V(start); } },
    ];
    for report in programs.map(check) {
        assert!(
            report.holds(EventualEntry) && report.notes.is_empty(),
            "{}",
            report.to_text()
        );
    }
}

#[test]
fn each_noncritical_starts_an_attempt() {
    let in_place = check(|| {
        program! {
            int turn = 1;
            process A { <await (turn == 1);> critical; turn = 2; noncritical; <await (turn == 1);> critical; }
            process B { noncritical; turn = 1; }
        }
    });
    let in_methods = check(|| {
        program! {
            int turn = 1;
            process A { <await (turn == 1);> Guest.visit_room(); turn = 2; Guest.nap(1); <await (turn == 1);> Guest.visit_room(); }
            process B { Guest.nap(0); turn = 1; }
        }
    });
    assert!(in_place.violates(EventualEntry) && in_place.properties == in_methods.properties);
    let last = check(|| {
        program! {
            int x;
            process A { noncritical; x = 1; critical; x = 2; noncritical; while (true) x = 3; }
        }
    });
    assert!(
        last.holds(EventualEntry),
        "no `critical` can come after the last one: {}",
        last.to_text()
    );
}

#[test]
fn a_process_that_never_gets_in_is_trying_all_the_same() {
    let in_place = check(
        || program! { bool go; process A { while (true) { while (not go) skip; critical; } } },
    );
    let called = check(
        || program! { bool go; process A { while (true) { while (not go) skip; visit(); } } },
    );
    let second = check(
        || program! { bool go; process A { critical; go = false; while (not go) skip; critical; } },
    );
    let in_method = check(
        || program! { bool go; process A { loop { while (not go) skip; Guest.visit_room(); } } },
    );
    let in_closure = check(
        || program! { bool go; let work = || { critical; }; process A { <await (go);> work(); } },
    );
    let after_call = check(|| {
        program! {
            bool go;
            procedure entry() { noncritical; while (not go) skip; }
            process A { entry(); critical; }
        }
    });
    assert!(
        [in_place, called, second, in_method, in_closure, after_call]
            .iter()
            .all(|report| report.violates(EventualEntry))
    );
}

#[test]
fn every_way_out_of_a_loop_ends_the_attempt() {
    #[procedure]
    fn once(s: &Semaphore) -> Option<()> {
        let mut left = Some(());
        loop {
            left.take()?;
            P(s);
            critical;
            V(s);
        }
    }
    #[procedure]
    fn program(way: i64) {
        program! {
            int x; fifo sem s = 1;
            procedure twice() { for [k = 1 to 9] { if (k == 3) return; P(s); critical; V(s); } }
            process W[i = 1 to 2] {
                int k;
                match way {
                    0 => loop { if (k == 1) break; P(s); critical; V(s); k++; },
                    1 => 'outer: loop { loop { if (k == 1) break 'outer; P(s); critical; V(s); k++; } },
                    2 => twice(),
                    3 => { once(&s); }
                    4 => { do k < 1 -> P(s); critical; V(s); k++; od }
                    _ => while (k < 1) { P(s); critical; V(s); k++; },
                }
                while (true) x = i;
            }
        }
    }
    for way in 0..6 {
        let report = check(|| program(way));
        let is_tested = report.notes.iter().all(|note| !note.contains("No process"));
        assert!(
            report.holds(EventualEntry) && is_tested,
            "way {way}: {}",
            report.to_text()
        );
    }
}

#[test]
fn a_section_inside_an_action_is_over_when_the_action_is() {
    let coarse =
        check(|| program! { int x; process W[i = 1 to 2] { while (true) < x = i; visit(); > } });
    assert!(
        coarse.verdict == Verdict::Ok && coarse.holds(EventualEntry),
        "{}",
        coarse.to_text()
    );
    let mixed =
        check(|| program! { int x; process A { < critical; > } process B { critical { x = 1; } } });
    assert!(mixed.violates(MutualExclusion));
    assert!(
        mixed.counterexamples[0]
            .explanation
            .starts_with("A and B are in the critical section")
    );
}

#[test]
fn each_invariant_of_a_recursion_lasts_to_the_end_of_its_own_block() {
    #[procedure]
    fn climb(x: &Shared<i64>, most: i64, last: i64) {
        invariant(x <= most);
        if most < 2 {
            climb(&x, most + 1, last);
        }
        x = last.min(most + 1);
        x = 0;
    }
    assert!(check(|| program! { int x; process A { climb(&x, 0, 0); } }).holds(Invariants));
    assert!(check(|| program! { int x; process A { climb(&x, 0, 1); } }).violates(Invariants));
    assert!(
        check(|| program! { int x; process A { < invariant(x == 1); x = 1; > } })
            .violates(Invariants)
    );
}

#[test]
fn a_property_after_the_last_process_speaks_of_it_across_declarations() {
    let report = check(|| {
        program! {
            int x;
            process A { blink(); }
            procedure blink() { x = 1; x = 0; }
            int later;
            fn plain() {}
            invariant(x == 0);
            plain();
        }
    });
    assert!(report.violates(Invariants));
    let report = check(
        || program! { int x; process A { x = 1; x = 0; } int sum = x; invariant(sum + x == 0); },
    );
    assert!(
        report.holds(Invariants) && report.notes[0].contains("never meets a process"),
        "{}",
        report.to_text()
    );
}

#[test]
fn a_process_that_ends_between_the_points_breaks_the_goal() {
    let alone =
        check(|| program! { int x; leads_to(asks, gets); process A { x = 1; reach(asks); } });
    assert_eq!(
        alone.counterexamples[0].explanation,
        "A reaches `asks` and ends without reaching `gets`."
    );
    let forked = check(
        || program! { int x; leads_to(asks, gets); let t = fork { x = 1; reach(asks); }; join t; },
    );
    let daemon = check(|| {
        program! { sem s; leads_to(asks, gets); daemon process D { reach(asks); P(s); reach(gets); } }
    });
    let declared_late = check(|| {
        program! { int x; process A { reach(asks); x = 1; } process B { <await (x == 1)> leads_to(asks, gets); } }
    });
    assert!(
        [alone, forked, daemon, declared_late]
            .iter()
            .all(|report| report.violates(LeadsTo))
    );
}

#[test]
fn daemons_that_go_round_in_circles_let_the_program_end() {
    let branches = check(
        || program! { int x; daemon process D { loop { if (choose(0..=1) == 1) x = 1 - x; } } },
    );
    let together = check(|| {
        program! {
            sem ping = 1, pong;
            daemon process A { while (true) { P(ping); V(pong); } }
            daemon process B[i = 1 to 2] { while (true) { P(pong); V(ping); } }
        }
    });
    let long = check(|| program! { int x; daemon process D { while (true) x = (x + 1) mod 300; } });
    let nested = check(|| {
        program! {
            int x, y;
            daemon process Outer { loop { y = 1 - y; } }
            process M { process A { skip; } daemon process Inner { loop { x = y; } } }
        }
    });
    for report in [branches, together, long, nested] {
        assert!(
            report.verdict == Verdict::Ok && report.holds(Termination),
            "{}",
            report.to_text()
        );
    }
}

#[test]
fn a_daemon_that_spins_does_not_cut_short_one_that_has_work_left() {
    let program = || {
        program! {
            int x; bool go;
            daemon process Spinner { while (not go) skip; }
            daemon process Worker { for [k = 1 to 3] x = k; }
        }
    };
    let report = check(program);
    assert_eq!(finals(&report, &["x"]), ["3"]);
    assert!(
        cobegin::__private::replay(program, &report.outcomes[0].schedule)
            .unwrap()
            .is_finished
    );
}

#[test]
fn daemons_that_count_for_ever_leave_the_check_incomplete() {
    let report = checker()
        .max_states(300)
        .run(|| program! { int x; daemon process D { while (true) x++; } })
        .unwrap();
    assert!(
        report.verdict == Verdict::Incomplete && !report.holds(Termination),
        "{}",
        report.to_text()
    );
}

#[test]
fn a_property_that_nothing_tests_gets_a_note() {
    let cases: [(&str, fn()); 10] = [
        (
            "No history calls `visit_room`",
            || program! { int x; process A { if (x == 1) Guest.visit_room(); } },
        ),
        (
            "`reach(asks)`, so the `leads_to`",
            || program! { int x; leads_to(asks, gets); process A { if (x == 1) ask(); } },
        ),
        (
            "never meets a process",
            || program! { int x; process A { invariant(x == 0); } process B { x = 1; } },
        ),
        (
            "ever trying",
            || program! { int x; process A { critical; x = 1; } },
        ),
        (
            "ever enters `critical`",
            || program! { int x; process A { if (x == 1) critical; } },
        ),
        ("`reach(asks)`, so the `leads_to`", || {
            program! { int x; leads_to(asks, gets); process A { if (x == 1) reach(asks); reach(gets); } }
        }),
        (
            "`reach(far)`",
            || program! { int x; process A { if (x == 1) reach(far); } },
        ),
        (
            "never meets a process",
            || program! { int x; co x = 1 || x = 0 oc invariant(x >= 0); x = 2; },
        ),
        (
            "comes to `invariant(x == 0)`",
            || program! { int x; process A { loop { x = 1; } } skip; invariant(x == 0); },
        ),
        (
            "comes to `leads_to(a, b)`",
            || program! { int x; process A { loop { reach(a); x = 1; } } skip; leads_to(a, b); },
        ),
    ];
    for (part, program) in cases {
        let report = check(program);
        assert_eq!(report.verdict, Verdict::Ok);
        assert!(
            report.notes.iter().any(|note| note.contains(part)),
            "{part}: {}",
            report.to_text()
        );
        assert!(report.to_json().contains(part));
    }
    let tested = check(|| {
        program! {
            fifo sem s = 1; int x;
            invariant(x <= 1); leads_to(asks, gets);
            process W[i = 1 to 2] { reach(asks); P(s); reach(gets); critical { x++; x--; } V(s); }
        }
    });
    assert_eq!((tested.verdict, tested.notes), (Verdict::Ok, Vec::new()));
}

#[test]
fn statement_grain_holds_in_closures_on_processors_and_for_parts() {
    let ends = |program: fn()| {
        finals(
            &checker().grain(Grain::Statement).run(program).unwrap(),
            &["x"],
        )
        .join(" ")
    };
    assert_eq!(
        ends(
            || program! { int x; let add = |k| { let old = x; x = old + k; }; co add(1) || add(2) oc }
        ),
        "1 2 3"
    );
    assert_eq!(
        ends(|| program! { int x; let add = |k| x = x + k; co add(1) || add(2) oc }),
        "3"
    );
    assert_eq!(
        ends(|| program! { int x; co (1..=2).for_each(|k| x = 2 * x + k) || x = x + 10 oc }),
        "14 24 44"
    );
    assert_eq!(
        ends(|| program! { int x; processors(2); co x = x + 1 || x = x + 2 oc }),
        "3"
    );
    assert_eq!(
        ends(|| program! { shared! { let x: (i64,) = (0,); } co x.0 += 1 || x.0 += 2 oc }),
        "(3,)"
    );
}

#[test]
fn an_entry_protocol_may_stand_before_a_loop_of_sections() {
    let report = check(|| {
        program! {
            bool lock;
            process A { while (TS(lock)) skip; for [k = 1 to 2] visit(); lock = false; }
            process B { loop { <await (not lock) lock = true;> lock = false; } }
        }
    });
    assert!(report.violates(EventualEntry), "{}", report.to_text());
}

#[test]
fn an_attempt_ends_where_no_critical_is_left() {
    let programs: [fn(); 3] = [
        || {
            program! {
                int x;
                procedure rounds(int left) { if (left > 0) { x = 2; critical; rounds(left - 1); } }
                process A { rounds(2); loop { x = 1; } }
            }
        },
        || program! { int x; process A { (0..2).for_each(|_| { x = 2; critical; }); loop { x = 1; } } },
        || program! { int x; sem never; process A[i = 1 to 2] { if (i == 2) P(never); else { x = 2; critical; } } },
    ];
    for report in programs.map(check) {
        assert!(report.holds(EventualEntry), "{}", report.to_text());
    }
}

#[test]
fn what_follows_a_noncritical_waits_until_the_process_goes_on() {
    let thinkers = check(|| {
        program! {
            fifo sem bowl = 1;
            leads_to(hungry, eating);
            process Cat[i = 1 to 2] { loop { noncritical; reach(hungry); P(bowl); reach(eating); V(bowl); } }
        }
    });
    assert!(thinkers.holds(LeadsTo), "{}", thinkers.to_text());
    let sleeper = check(
        || program! { int x; leads_to(a, b); process A { reach(a); x = 1; noncritical; reach(b); } },
    );
    assert!(sleeper.violates(LeadsTo));
    let watcher = check(
        || program! { int x; process A { invariant(x == 0); noncritical; } process B { x = 1; } },
    );
    assert!(watcher.violates(Invariants));
    let parent = check(|| {
        program! {
            bool go;
            process A { noncritical; co go = true || skip oc }
            process B { <await (go);> critical; }
        }
    });
    assert!(parent.violates(EventualEntry));
}

#[test]
fn a_bound_that_cuts_every_history_gets_a_note() {
    let report = check(
        || program! { int x; bound(x < 3); daemon process D { loop { x++; } } assert(false); },
    );
    assert!(
        report
            .notes
            .iter()
            .any(|note| note.contains("No history ends")),
        "{}",
        report.to_text()
    );
}

#[test]
fn a_break_from_a_block_leaves_only_the_loops_inside_it() {
    let endless = check(
        || program! { int x; process A { loop { 'early: { if (x > 0) { break 'early; } x = 1; } } } },
    );
    let plain = check(|| program! { int x; process A { loop { if (x <= 0) x = 1; } } });
    assert_eq!(endless.verdict, plain.verdict);
    assert!(!endless.violates(Termination), "{}", endless.to_text());
    let ending =
        check(|| program! { int x; process A { 'all: { loop { if (x > 0) { break 'all; } } } } });
    assert!(ending.violates(Termination), "{}", ending.to_text());
}

#[test]
fn an_arm_that_starts_right_after_an_action_is_no_invariant() {
    let report = common::checker().run(|| {
        program! {
            int x = 0;
            invariant(x <= 2);
            <x = 1;>
            co <await (x == 2);> || x = 2; oc
        }
    });
    assert_eq!(report.unwrap().verdict, cobegin::Verdict::Ok);
}
