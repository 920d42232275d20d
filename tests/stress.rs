//! A run never does what the check calls impossible. Each program is shaken on each backend, with
//! waiters on its variables, and each outcome must be among those of its check.

mod common;

use std::collections::BTreeSet;

use cobegin::Verdict;
use cobegin::prelude::*;
use cobegin_runtime::run::{Ending, Settings, execute};
use common::{BACKENDS, check, passes, within_deadline};

fn runs_stay_within_the_check(program: fn()) {
    let report = check(program);
    assert_eq!(report.verdict, Verdict::Ok);
    let possible: BTreeSet<_> = report
        .outcomes
        .into_iter()
        .map(|outcome| (outcome.variables, outcome.output))
        .collect();
    within_deadline(move || {
        for (backend, round) in BACKENDS
            .into_iter()
            .flat_map(|backend| (0..60).map(move |round| (backend, round)))
        {
            let settings = Settings {
                backend,
                shake: round % 3 != 0,
                collect: true,
                ..Settings::default()
            };
            let (ending, results) = execute(settings, &program);
            if let Ending::Failed(message) = ending {
                panic!("on {backend:?}: {message}");
            }
            let outcome = (results.variables, results.output);
            assert!(
                possible.contains(&outcome),
                "on {backend:?}, the check has no outcome {outcome:?}"
            );
        }
    });
}

#[test]
fn instructions() {
    runs_stay_within_the_check(|| {
        program! {
            int x, seen[6]; bool flag;
            daemon process Watcher[i = 1 to 2] { <await (x < 0 and flag)> }
            process A { seen[0] = FA(x, 1); seen[1] = i64::from(CAS(x, 1, 5)); }
            process B { seen[2] = swap(x, 2); seen[3] = i64::from(TS(flag)); }
            process C { seen[4] = fetch_op(x, |old| 3 * old); seen[5] = i64::from(TS(flag)); }
        }
    });
    runs_stay_within_the_check(|| {
        program! {
            int x; bool stored[2]; string text;
            daemon process Watcher[i = 1 to 2] { <await (x < 0 and text == "never")> }
            process A { stored[0] = SC(x, LL(x) + 1); }
            process B { stored[1] = SC(text, LL(text) + "b"); x = 0; }
            process C { swap(text, "c".to_owned()); SC(x, LL(x) + 10); }
        }
    });
}

#[test]
fn semaphores_regions_and_barriers() {
    runs_stay_within_the_check(|| {
        program! {
            sem weak = 1; fifo sem fair = 1; barrier b(3); int x, y;
            resource r { int turn; }
            process P[i = 0 to 2] {
                if (i > 0) { P(weak); x = 2 * x + i; V(weak); }
                b(i);
                region r when (turn == i) { turn++; }
                P(fair); y = 3 * y + i; V(fair);
            }
        }
    });
}

#[test]
fn monitors() {
    macro_rules! with {
        ($($discipline:ident)*) => {$(runs_stay_within_the_check(|| program! {
            int order;
            monitor M: $discipline {
                int items; cond some;
                procedure take(int i) { while (items == 0) wait(some, i); items--; order = 10 * order + i; }
                procedure give() { items++; signal(some); }
            }
            process Taker[i = 1 to 2] { M.take(i); }
            process Giver[i = 1 to 2] { M.give(); }
        });)*};
    }
    with!(SC SS SE SU);
}

#[test]
fn messages_and_rendezvous() {
    runs_stay_within_the_check(|| {
        program! {
            chan left(int), right(int); op ask(int) -> int; int got, answers[2]; queue q;
            daemon process Server { int calls; while (true) { in ask(k) -> calls++; return 10 * calls + k; ni } }
            process Sender[i = 0 to 1] { if (i == 0) send left(1); else synch_send right(2); answers[i] = ask(i); push(q, i); }
            process Receiver {
                int k;
                for [round = 1 to 2] { if true; receive left(k) -> got = 10 * got + k [] true; receive right(k) -> got = 10 * got + k fi }
            }
        }
    });
}

#[test]
fn forks_take_the_processors_in_turn() {
    fn program() {
        program! {
            int x;
            processors(2);
            procedure add() { disable_interrupts(); x++; enable_interrupts(); }
            let first = fork add();
            let second = fork add();
            join first;
            join second;
        }
    }
    assert_eq!(common::finals(&check(program), &["x"]), ["1", "2"]);
    runs_stay_within_the_check(program);
}

#[test]
fn a_counter_of_ll_and_sc_loses_no_update() {
    passes(|| {
        program! {
            int count;
            daemon process Watcher[i = 1 to 8] { <await (count < 0)> }
            process Adder[i = 1 to 4] { for [k = 1 to 2000] while (not SC(count, LL(count) + 1)) skip; }
            assert(count == 8000);
        }
    });
}

#[test]
fn an_arm_gets_nothing_of_the_one_before_it_on_its_thread() {
    runs_stay_within_the_check(|| {
        program! {
            int x, y, counted;
            co LL(x) || SC(x, 1) oc
            co [i = 1 to 2] { if (i == 1) LL(y); else SC(y, 1); }
            let outer = count_accesses();
            co { std::mem::forget(count_accesses()); x; } || { let inner = count_accesses(); x + x; assert(inner.reads(&x) == 2); } oc
            counted = outer.reads(&x);
        }
    });
}

#[test]
fn a_reservation_ends_with_its_variable_and_lasts_across_a_co() {
    runs_stay_within_the_check(|| {
        program! {
            int stored, x;
            process A { for [i = 1 to 2] { shared! { int own; } if (i == 1) LL(own); else stored = i64::from(SC(own, 1)); } }
            LL(x);
            co skip || skip oc
            SC(x, 1);
        }
    });
}

#[test]
fn invariants_and_failed_tests_are_no_accesses_of_a_process() {
    fn linked(x: &Shared<i64>) -> i64 {
        LL(x)
    }
    runs_stay_within_the_check(|| {
        program! {
            int x, reads[2]; bool stored;
            invariant(linked(&x) >= 0);
            process A { let work = count_accesses(); x = 1; x = 2; reads[0] = work.reads(&x); stored = SC(x, 2); }
            process B { let work = count_accesses(); <await (x == 2)> reads[1] = work.reads(&x); }
        }
    });
}
