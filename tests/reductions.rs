//! What the reductions leave out and what they must not, and what a check does past its limits.

mod common;

use cobegin::prelude::*;
use cobegin::{Check, Memory, Property, Reduce, Report, Verdict};
use common::{checker, finals};

fn reduced(program: impl Fn()) -> Report {
    checker().reduce(Reduce::On).run(program).unwrap()
}

fn says(report: &Report, words: &str) -> bool {
    report.notes.iter().any(|note| note.contains(words))
}

fn relay() {
    program! {
        const n = 30;
        chan wire[n + 1](int);
        int total;
        process Stage[i = 0 to n - 1] {
            int got;
            send wire[i + 1](1);
            if (i > 0) receive wire[i](got);
            send wire[i + 1](got);
        }
        receive wire[n](total);
    }
}

#[test]
fn processes_that_only_pass_messages_on_need_few_orders() {
    let report = reduced(relay);
    assert_eq!(
        (report.verdict, finals(&report, &["total"])),
        (Verdict::Ok, vec!["1".to_owned()])
    );
    assert!(
        report.states < 200 && says(&report, "partial order"),
        "{report:?}"
    );
    assert_eq!(report.histories, None);
}

#[test]
fn auto_reduces_only_past_a_million_states() {
    let small = checker().define("n", 2).run(relay).unwrap();
    assert_eq!(
        (small.histories.as_deref(), says(&small, "reduced")),
        (Some("7"), false)
    );
    let large = checker().run(relay).unwrap();
    assert_eq!(
        (large.verdict, says(&large, "partial order")),
        (Verdict::Ok, true)
    );
}

#[test]
fn no_state_is_left_out_under_relaxed_memory() {
    let states = |reduce| {
        checker()
            .memory(Memory::Tso)
            .reduce(reduce)
            .define("n", 3)
            .run(relay)
            .unwrap()
            .states
    };
    assert_eq!(states(Reduce::On), states(Reduce::Off));
}

#[test]
fn a_conflict_that_appears_late_is_found() {
    let report = reduced(|| {
        program! {
            int x, steps, seen;
            process Early { x = 1; x = 2; }
            process Late { for [k = 1 to 400] steps = k; seen = x; }
        }
    });
    assert_eq!(finals(&report, &["seen"]), ["0", "1", "2"]);
}

#[test]
fn a_process_that_spins_by_itself_hides_no_other() {
    let report = reduced(|| {
        program! {
            int own, x;
            process Spinner { while (true) own = 1 - own; }
            process Writer { x = 1; }
            process Reader { assert(x == 0); }
        }
    });
    assert!(report.violates(Property::Assertions));
}

#[test]
fn a_cycle_is_judged_with_every_order_of_steps() {
    let report = reduced(|| {
        program! {
            int own; bool stop;
            process Spinner { while (not stop) { own = 1; own = 0; } }
            process Stopper { stop = true; }
        }
    });
    assert!(report.holds(Property::Termination));
}

fn queueing() {
    program! {
        const n = 12;
        const favourite = -1;
        sem mutex = 1, turn[n] = ([n] 0);
        queue waiting;
        bool free = true;
        process Guest[i = 0 to n - 1] {
            P(mutex);
            if (free or i == favourite) { free = false; V(mutex); }
            else { push(waiting, i); V(mutex); P(turn[i]); }
            critical;
            P(mutex);
            if (empty(waiting)) free = true; else V(turn[pop(waiting)]);
            V(mutex);
        }
    }
}

#[test]
fn an_index_that_is_only_a_name_does_not_tell_members_apart() {
    let report = reduced(queueing);
    assert_eq!((report.verdict, report.overtakes), (Verdict::Ok, Some(11)));
    assert!(
        report.states < 2000 && says(&report, "Guest[0] to Guest[11] are alike"),
        "{report:?}"
    );
}

#[test]
fn a_member_that_differs_leaves_its_class_and_is_named() {
    let report = checker()
        .reduce(Reduce::On)
        .define("n", 5)
        .define("favourite", 2)
        .run(queueing)
        .unwrap();
    assert!(
        says(
            &report,
            "Guest[0], Guest[1], Guest[3] and Guest[4] are alike"
        ),
        "{report:?}"
    );
    let found = report
        .counterexamples
        .iter()
        .find(|found| found.property == Property::MutualExclusion);
    assert!(found.unwrap().explanation.contains("Guest[2]"));
}

#[test]
fn outcomes_name_each_real_process() {
    let report = reduced(|| {
        program! {
            int last;
            process Writer[i = 1 to 4] { last = i; }
            assert(last != 2);
        }
    });
    assert!(says(&report, "symmetry") && report.violates(Property::Assertions));
    assert_eq!(finals(&report, &["last"]), ["1", "3", "4"]);
}

#[test]
fn names_that_are_printed_give_every_order_unless_there_are_too_many() {
    let program = || program! { const n = 4; process Caller[i = 1 to n] { write(i); } };
    assert_eq!(reduced(program).outcomes.len(), 24);
    let large = checker()
        .reduce(Reduce::On)
        .define("n", 20)
        .run(program)
        .unwrap();
    assert!(large.verdict == Verdict::Ok && says(&large, "only some are given"));
    assert_eq!(large.outcomes[0].output.lines().count(), 20);
}

#[test]
fn one_of_many_like_processes_starves_unless_they_queue() {
    let weak = reduced(|| {
        program! {
            sem lock = 1;
            process User[i = 1 to 15] { while (true) { P(lock); critical; V(lock); } }
        }
    });
    let [found] = &weak.counterexamples[..] else {
        panic!("{weak:?}")
    };
    let cycle = &found.history.steps[found.history.cycle_start.unwrap()..];
    let victim = (1..=15)
        .map(|i| format!("User[{i}]"))
        .find(|name| found.explanation.starts_with(name))
        .unwrap();
    assert!(found.property == Property::EventualEntry && !cycle.is_empty());
    assert!(cycle.iter().all(|step| step.process != victim));
    let fifo = reduced(|| {
        program! {
            fifo sem lock = 1;
            process User[i = 1 to 15] { while (true) { P(lock); critical; V(lock); } }
        }
    });
    assert_eq!((fifo.verdict, says(&fifo, "symmetry")), (Verdict::Ok, true));
}

#[test]
fn a_fair_cycle_moves_each_real_process() {
    let report = reduced(|| {
        program! {
            bool never;
            process Spinner[i = 1 to 5] { bool flip; while (not never) flip = not flip; }
        }
    });
    let history = &report.counterexamples[0].history;
    let movers = history.steps[history.cycle_start.unwrap()..]
        .iter()
        .map(|step| &step.process);
    assert_eq!(std::collections::BTreeSet::from_iter(movers).len(), 5);
}

fn additions() {
    program! {
        const n = 9;
        const least = 0;
        int x;
        process Adder[i = 1 to n] { for [k = 1 to 3] x = x + i; }
        assert(x >= least);
    }
}

fn stopping_early() -> Check {
    checker().max_states(3000)
}

#[test]
fn past_a_limit_random_histories_give_outcomes_and_the_same_ones_each_time() {
    let report = stopping_early().run(additions).unwrap();
    assert!(report.verdict == Verdict::Incomplete && report.outcomes.len() > 20);
    assert!(finals(&report, &["x"]).contains(&"135".to_owned()));
    let again = stopping_early().run(additions).unwrap();
    assert_eq!(finals(&again, &["x"]), finals(&report, &["x"]));
}

#[test]
fn a_deep_fault_is_found_past_a_limit_and_its_history_is_shortened() {
    let report = stopping_early()
        .run(|| {
            program! {
                int noise, depth;
                process Chatter[i = 1 to 8] { for [k = 1 to 40] noise = noise + i; }
                process Diver { for [k = 1 to 30] depth = k; assert(depth < 30); }
            }
        })
        .unwrap();
    assert_eq!(report.verdict, Verdict::Violated);
    let steps = &report.counterexamples[0].history.steps;
    assert!(
        steps.len() == 31 && steps.iter().all(|step| step.process == "Diver"),
        "{steps:?}"
    );
}

#[test]
fn an_incomplete_check_names_a_size_that_finishes() {
    let incomplete = stopping_early().run(additions).unwrap().incomplete.unwrap();
    let (_, rest) = incomplete.split_once("With -D n=").expect(&incomplete);
    let size = rest.split(' ').next().unwrap();
    assert_eq!(
        stopping_early()
            .define("n", size)
            .run(additions)
            .unwrap()
            .verdict,
        Verdict::Ok
    );
}
