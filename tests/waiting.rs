//! The kinds of monitor and semaphore: who enters next, who wakes, and what a check says of it.

mod common;

use std::collections::BTreeSet;

use cobegin::Property::{EventualEntry, MutualExclusion, NoDeadlock, Termination};
use cobegin::prelude::*;
use cobegin::{Check, Entry, Fairness, Render, Report, Verdict};
use cobegin_runtime::run::params::Params;
use cobegin_runtime::run::settings::MonitorOptions;
use cobegin_runtime::run::{Ending, Settings, execute};
use common::{BACKENDS, check, checked, checker, example, fails, finals, passes, within_deadline};

const DISCIPLINES: [&str; 4] = ["SC", "SS", "SE", "SU"];

fn has_entry_note(report: &Report) -> bool {
    report.notes.iter().any(|note| note.contains("--entry any"))
}

/// Shakes the program on each backend, and returns how many of the check's outcomes it has shown.
fn runs_stay_within_the_check(monitors: MonitorOptions, discipline: &str, program: fn()) -> usize {
    let mut check = checker().entry(monitors.entry.unwrap_or_default());
    if monitors.spurious {
        check = check.spurious();
    }
    let defines = Vec::from_iter(
        (!discipline.is_empty()).then(|| ("discipline".to_owned(), discipline.to_owned())),
    );
    for (name, value) in &defines {
        check = check.define(name, value);
    }
    let report = check.run(program).unwrap();
    assert_eq!(report.verdict, Verdict::Ok, "{}", report.to_text());
    let possible: BTreeSet<_> = report
        .outcomes
        .into_iter()
        .map(|outcome| outcome.variables)
        .collect();
    within_deadline(move || {
        let mut seen = BTreeSet::new();
        for backend in BACKENDS {
            for round in 0..25 {
                let settings = Settings {
                    backend,
                    monitors,
                    shake: round % 3 != 0,
                    collect: true,
                    params: Params::new(defines.iter().cloned().collect()),
                    ..Settings::default()
                };
                let (ending, results) = execute(settings, &program);
                if let Ending::Failed(message) = ending {
                    panic!("on {backend:?} with {monitors:?}: {message}");
                }
                assert!(
                    possible.contains(&results.variables),
                    "on {backend:?} with {monitors:?}: {:?}",
                    results.variables
                );
                seen.insert(results.variables);
            }
        }
        seen.len()
    })
}

/// Notes the order in which its processes get a lock, and whether any had to wait twice for it.
fn contended_lock() {
    program! {
        const discipline = "SC";
        int order; bool waited_again;
        monitor Gate: discipline {
            bool taken; cond freed;
            procedure enter(out bool again) {
                bool has_waited;
                again = false;
                while (taken) { again = has_waited; has_waited = true; wait(freed); }
                taken = true;
            }
            procedure leave() { taken = false; signal(freed); }
        }
        process T[i = 1 to 3] {
            bool again;
            Gate.enter(again);
            critical { order = 10 * order + i; }
            Gate.leave();
            if (again) waited_again = true;
        }
    }
}

#[test]
fn runs_of_monitors_stay_within_their_checks() {
    for discipline in DISCIPLINES {
        for (entry, spurious) in [(Entry::Any, false), (Entry::Any, true), (Entry::Fifo, true)] {
            let monitors = MonitorOptions {
                entry: Some(entry),
                spurious,
            };
            assert!(runs_stay_within_the_check(monitors, discipline, contended_lock) > 1);
        }
    }
}

#[test]
fn runs_of_semaphores_stay_within_their_checks() {
    let seen = runs_stay_within_the_check(MonitorOptions::default(), "", || {
        program! {
            int order;
            handoff sem turn[1] = 1; binary sem flag = 0; binary handoff sem done = 0;
            process T[i = 1 to 3] { P(turn[0]); order = 10 * order + i; V(turn[0]); V(flag); V(done); }
            process U { P(flag); P(done); }
        }
    });
    assert!(seen > 1);
}

#[test]
fn a_monitor_that_names_its_order_keeps_it() {
    let program = || {
        program! {
            const which = 0;
            fifo monitor F { bool taken; cond c; procedure enter() { if (taken) wait(c); taken = true; } procedure leave() { taken = false; signal_all(c); } }
            unordered monitor U[1:1] { bool taken; cond c; procedure enter() { if (taken) wait(c); taken = true; } procedure leave() { taken = false; signal_all(c); } }
            process T[i = 1 to 2] {
                while (true) {
                    if (which == 0) { F.enter(); critical; F.leave(); } else { U[1].enter(); critical; U[1].leave(); }
                }
            }
        }
    };
    for check in [
        checker(),
        checker().entry(Entry::Fifo),
        checker().entry(Entry::Any),
    ] {
        let fifo = check.run(program).unwrap();
        assert!(fifo.verdict == Verdict::Ok && !has_entry_note(&fifo));
        assert!(
            check
                .define("which", 1)
                .run(program)
                .unwrap()
                .violates(MutualExclusion)
        );
    }
}

#[test]
fn a_newcomer_overtakes_a_signaller_that_waits_but_not_an_urgent_one() {
    let program = || {
        program! {
            const discipline = "SE";
            bool overtaken; sem woken = 0;
            monitor M: discipline {
                bool away; cond c;
                procedure sleep() { wait(c); V(woken); }
                procedure wake() { away = true; signal(c); away = false; }
                procedure look(out bool seen) { seen = away; }
            }
            process Waiter { M.sleep(); }
            process Signaller { M.wake(); }
            process Newcomer { bool seen; P(woken); M.look(seen); overtaken = seen; }
        }
    };
    let outcomes = |entry, discipline| {
        let check = checker().entry(entry).define("discipline", discipline);
        finals(&check.run(program).unwrap(), &["overtaken"])
    };
    assert_eq!(outcomes(Entry::Any, "SE"), ["false", "true"]);
    assert_eq!(outcomes(Entry::Fifo, "SE"), ["false"]);
    assert_eq!(outcomes(Entry::Any, "SU"), ["false"]);
}

fn wait_under_if() {
    program! {
        monitor Gate {
            bool taken; cond freed;
            procedure enter() { if (taken) wait(freed); taken = true; }
            procedure leave() { taken = false; signal(freed); }
        }
        process T[i = 1 to 2] { while (true) { Gate.enter(); critical; Gate.leave(); noncritical; } }
    }
}

#[test]
fn a_pass_that_rests_on_the_default_order_gets_a_note() {
    let report = check(wait_under_if);
    assert!(report.verdict == Verdict::Ok && report.incomplete.is_none());
    assert!(has_entry_note(&report) && report.notes[0].contains("mutual-exclusion"));
    let asked_for = checker().entry(Entry::Fifo).run(wait_under_if).unwrap();
    assert_eq!(
        (asked_for.states, asked_for.notes.len()),
        (report.states, 0)
    );
    assert!(!has_entry_note(&check(contended_lock)));
}

#[test]
fn the_second_search_ends_even_where_the_states_do_not() {
    let report = Check::new().run(|| {
        program! {
            monitor Gate {
                bool taken; int stolen; cond freed;
                procedure enter() { if (taken) { wait(freed); while (taken) { stolen++; wait(freed); } } taken = true; }
                procedure leave() { taken = false; signal(freed); }
            }
            process T[i = 1 to 2] { while (true) { Gate.enter(); Gate.leave(); } }
        }
    });
    let report = report.unwrap();
    assert!(report.verdict == Verdict::Ok && report.notes.is_empty());
}

#[cobegin::test(entry = any, violates = "mutual-exclusion")]
fn a_test_takes_the_entry_order() {
    wait_under_if();
}

#[cobegin::test(spurious = true, violates = "mutual-exclusion")]
fn a_test_takes_spurious_wakeups() {
    wait_under_if();
}

#[test]
fn a_lost_signal_stays_a_deadlock() {
    let program = || {
        program! {
            const discipline = "SC";
            monitor M: discipline { cond c; procedure sleep() { wait(c); } procedure wake() { signal(c); } }
            co M.sleep() || M.wake() oc
        }
    };
    for discipline in DISCIPLINES {
        for entry in [Entry::Fifo, Entry::Any] {
            let check = checker().spurious().entry(entry).fairness(Fairness::Strong);
            let report = check.define("discipline", discipline).run(program).unwrap();
            assert!(report.violates(NoDeadlock) && report.violates(Termination));
        }
    }
}

#[test]
fn a_run_with_spurious_wakeups_has_them_and_still_finds_a_deadlock() {
    let ending = |backend, program: fn()| {
        let monitors = MonitorOptions {
            entry: None,
            spurious: true,
        };
        let settings = Settings {
            backend,
            monitors,
            ..Settings::default()
        };
        within_deadline(move || execute(settings, &program).0)
    };
    for backend in BACKENDS {
        let never_signalled =
            || program! { monitor M { cond c; procedure p() { while (true) wait(c); } } M.p(); };
        assert!(
            matches!(ending(backend, never_signalled), Ending::Failed(message) if message.contains("deadlock"))
        );
        let waits_once = || program! { monitor M { cond c; procedure p() { wait(c); } } M.p(); };
        assert!((0..100).any(|_| matches!(ending(backend, waits_once), Ending::Finished)));
    }
}

#[test]
fn no_fairness_forces_a_spurious_wakeup() {
    let report = checker().spurious().fairness(Fairness::Strong).run(|| {
        program! {
            int x;
            monitor M { cond c; procedure sleep() { wait(c); } }
            process Busy { while (true) x = 1 - x; }
            process Sleeper { M.sleep(); critical; }
        }
    });
    let report = report.unwrap();
    assert!(report.holds(NoDeadlock) && report.violates(EventualEntry));
}

#[test]
fn spurious_wakeups_can_cost_a_waiter_its_place_for_ever() {
    let program = || {
        program! {
            fifo monitor Gate: SU {
                bool taken; cond freed;
                procedure enter() { while (taken) wait(freed); taken = true; }
                procedure leave() { taken = false; signal(freed); }
            }
            process T[i = 1 to 2] { while (true) { Gate.enter(); critical; Gate.leave(); } }
        }
    };
    assert!(check(program).holds(EventualEntry));
    let report = checker().spurious().run(program).unwrap();
    assert!(report.holds(MutualExclusion) && report.violates(EventualEntry));
}

#[test]
fn a_waiting_daemon_is_ended_despite_spurious_wakeups() {
    let report = checker().spurious().entry(Entry::Any).run(|| {
        program! {
            int served;
            monitor Jobs {
                int left; cond more;
                procedure add() { left++; signal_all(more); }
                procedure take() { while (left == 0) wait(more); left--; }
            }
            daemon process Server[i = 1 to 2] { while (true) { Jobs.take(); <served++> } }
            process Client { Jobs.add(); Jobs.add(); }
        }
    });
    let report = report.unwrap();
    assert_eq!(
        (report.verdict, finals(&report, &["served"])),
        (Verdict::Ok, vec!["2".to_owned()])
    );
}

#[test]
fn one_condition_can_deadlock_just_when_processes_outnumber_twice_the_slots() {
    for slots in 1..=2 {
        for producers in 1..=4 {
            for consumers in 1..=5 - producers {
                let line = format!(
                    "one_condition -D variant=signal -D slots={slots} -D producers={producers} -D consumers={consumers} --safety"
                );
                let expected = if 2 * slots < producers + consumers {
                    "violated"
                } else {
                    "holds"
                };
                assert_eq!(
                    checked(&line)["properties"]["no-deadlock"],
                    expected,
                    "{line}"
                );
            }
        }
    }
}

#[test]
fn a_printed_replay_has_the_flags_that_it_needs() {
    for flags in ["--entry any", "--spurious", "--entry any --spurious"] {
        let report = example(&format!("stolen_wakeup -D variant=if --check {flags}")).stdout;
        let line = report
            .lines()
            .find(|line| line.starts_with("Replay it:"))
            .unwrap();
        let arguments = &line[line.find(" -D ").unwrap()..];
        let replayed = example(&format!("stolen_wakeup {arguments}"));
        assert!(replayed.status == 1 && replayed.stdout.contains("violates mutual-exclusion"));
        let without = example(&format!("stolen_wakeup {}", arguments.replace(flags, "")));
        assert!(without.status == 2 && without.stderr.contains("--entry and --spurious"));
    }
    assert_eq!(
        example("stolen_wakeup --entry any --spurious --runs 20").status,
        0
    );
    assert!(
        example("stolen_wakeup --entry lifo")
            .stderr
            .contains("choose fifo or any")
    );
}

#[test]
fn a_binary_semaphore_loses_a_second_signal() {
    let program = || {
        program! {
            binary sem weak = 0, many[2] = (0, 1); fifo binary sem oldest = 1; binary handoff semaphore any;
            V(weak); V(weak); V(many[1]); V(oldest); V(any); V(any); P(any);
            assert(weak.value() == 1 and many[1].value() == 1 and oldest.value() == 1 and any.value() == 0);
        }
    };
    assert_eq!(check(program).verdict, Verdict::Ok);
    passes(program);
    fails(
        &["`s` cannot start at 2"],
        || program! { binary sem s = 2; P(s); },
    );
}

#[test]
fn who_starves_under_each_kind_of_semaphore() {
    let program = || {
        program! {
            const n = 2, kind = 0;
            binary sem weak = 1; handoff sem any = 1; binary handoff sem both = 1; handoff fifo sem oldest = 1;
            procedure visit(sem s) { P(s); critical; V(s); }
            process T[i = 1 to n] {
                while (true) { match kind { 0 => visit(weak), 1 => visit(any), 2 => visit(both), _ => visit(oldest) } }
            }
        }
    };
    let starves = |n: i64| {
        [0, 1, 2, 3].map(|kind| {
            let check = checker().define("n", n).define("kind", kind);
            check.run(program).unwrap().violates(EventualEntry)
        })
    };
    assert_eq!(starves(2), [true, false, false, false]);
    assert_eq!(starves(3), [true, true, true, false]);
}

#[procedure]
fn reading(meter: &Shared<i64>) {
    meter = meter + 1;
}

#[test]
fn the_new_words_stay_the_users_own() {
    let report = check(|| {
        let critical = |value: i64| assert_eq!(value, 6);
        shared! { int total; }
        let meter = &total;
        program! {
            int binary = 1, handoff = 2, unordered = 3;
            int sum = binary + handoff + unordered;
            procedure look() { reading(meter); }
            process A { while (total < 2) { look(); reading(meter) } }
            let sum = sum;
            critical(sum);
            assert(total == 2);
        }
    });
    assert_eq!(report.verdict, Verdict::Ok);
    assert!(!report.properties.contains_key(&MutualExclusion));
}
