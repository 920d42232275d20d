//! One conformance suite, run on each await backend.

mod common;

use std::sync::{Barrier, mpsc};

use cobegin::prelude::*;
use common::{fails, passes};

#[test]
fn an_action_is_atomic_against_plain_reads_and_writes() {
    passes(|| {
        program! {
            int x = 0, far[600], sum = 0;
            let names = Shared::new(String::new());
            process Flip[i = 1 to 2] {
                for [k = 1 to 3000] <x = 1; far[599] = 1; names = "odd".to_owned(); sum++; x = 0; far[599] = 0; names = String::new()>
            }
            process Read { for [k = 1 to 3000] { int seen = x + far[599]; let name = names; assert(seen == 0 and name.is_empty()); } }
            process Write { for [k = 1 to 3000] far[0] = k; }
            process Keep { for [k = 1 to 3000] <int before = far[0]; x = 0; assert(far[0] == before)> }
            assert(sum == 6000 and far[0] == 3000);
        }
    });
}

#[test]
fn a_plain_store_ends_an_await() {
    passes(|| {
        program! {
            bool lock = false; int count = 0, turn = 0;
            process CS[i = 0 to 3] { for [k = 1 to 500] { <await (not lock) lock = true> count = count + 1; lock = false; } }
            process Ring[i = 0 to 15] { for [k = 1 to 20] { <await (turn == i)> turn = (i + 1) mod 16; } }
            assert(count == 2000);
        }
    });
}

#[test]
fn hundreds_of_arms_wait_for_each_other() {
    passes(|| {
        program! {
            const n = 300;
            int turn = n, arrived = 0, spins = 0;
            co [i = 1 to n] { <await (turn == i) turn--> }
            co [i = 1 to n] { FA(arrived, 1); while (arrived < n) skip; }
            co [i = 1 to 40] { FA(spins, 1); while (FA(spins, 0) < 40) {} }
        }
    });
}

#[test]
fn arms_wait_for_each_other_in_std() {
    passes(|| {
        let (barrier, (sender, receiver)) = (Barrier::new(200), mpsc::channel());
        co! { [_ in 0..200] barrier.wait(); }
        co! { let receiver = receiver; assert_eq!(receiver.recv(), Ok(1)) || sender.send(1).unwrap() }
    });
}

#[test]
fn a_busy_loop_on_foreign_state_keeps_spinning() {
    /// Becomes full by being asked, with no store that could wake anyone.
    struct Slow(std::cell::Cell<u32>);
    impl Slow {
        fn is_empty(&self) -> bool {
            self.0.replace(self.0.get() + 1) < 250
        }
    }
    passes(|| program! { process A { let slow = Slow(0.into()); while (slow.is_empty()) skip; } });
}

#[test]
fn a_million_arms_and_deep_recursion_share_threads() {
    fn leaves(
        depth: u32,
        threads: &std::sync::Mutex<std::collections::HashSet<std::thread::ThreadId>>,
    ) -> u64 {
        let (mut left, mut right) = (1, 0);
        if depth > 0 {
            co! { left = leaves(depth - 1, threads) || right = leaves(depth - 1, threads) }
        } else {
            threads.lock().unwrap().insert(std::thread::current().id());
        }
        left + right
    }
    let (ending, _) = common::run_on(cobegin::Backend::Condvar, || {
        shared! { int count = 0; }
        co! { [i in 0..1000, j in 0..1000] FA(count, i + j); }
        assert_eq!(count.get(), 999_000_000);
        let threads = std::sync::Mutex::default();
        assert_eq!(leaves(15, &threads), 1 << 15);
        assert!(threads.into_inner().unwrap().len() < 2000);
    });
    assert!(matches!(ending, cobegin_runtime::run::Ending::Finished));
}

#[test]
fn a_panic_stops_waiting_and_spinning_siblings() {
    fails(
        &["process Faulty[2] failed at tests/backends.rs", "boom 2"],
        || {
            program! {
                bool never; int started; sem s;
                process Waits { started++; <await (never)> }
                process Spins { while (not never) skip; }
                process Works { int k; while (true) k = 1 - k; }
                process Nests { co P(s) || loop { TS(never); never = false; } oc }
                process Faulty[i = 2 to 2] { <await (started == 1)> panic!("boom {i}"); }
            }
        },
    );
}

#[test]
fn a_panic_reaches_a_plain_function_and_later_runs_are_unharmed() {
    common::within_deadline(|| {
        shared! { int x = 0; }
        let caught =
            std::panic::catch_unwind(|| co! { atomic!(await x == 1) || atomic!(panic!("inside")) });
        let message = caught.unwrap_err().downcast::<String>().unwrap();
        assert!(
            message.contains("arm 2") && message.contains("inside"),
            "{message}"
        );
        co! { atomic!(await x == 1 => x = 2) || x = 1 }
        assert_eq!(x.get(), 2);
    });
}

#[test]
fn a_deadlock_names_each_process_its_line_and_its_condition() {
    let parts = [
        "deadlock",
        "A waits at tests/backends.rs:",
        "<await (x > 0) x-->",
        "B[1] waits",
        "P(s[1])",
        "C waits",
        "while (x == 0)",
        "wait(c)",
    ];
    fails(&parts, || {
        program! {
            int x; sem s[2];
            monitor M { cond c; procedure sleep() { wait(c); } }
            process A { <await (x > 0) x--> }
            process B[i = 1 to 1] { P(s[i]); }
            process C { while (x == 0) skip; }
            process D { co M.sleep() || skip oc }
        }
    });
}

#[test]
fn a_thread_of_the_programs_own_may_end_a_wait() {
    passes(|| {
        cobegin::detect_deadlock(false);
        shared! { int x = 0; }
        std::thread::scope(|scope| {
            scope.spawn(|| atomic!(await x == 1 => x = 2));
            co! { x = 1 || atomic!(await x == 2) }
        });
    });
}

#[test]
fn bad_indices_and_sizes_are_named() {
    fails(
        &["W[3] used a[4]", "a[1:3]", "tests/backends.rs"],
        || program! { int a[1:3]; process W[i = 3 to 3] { a[i + 1] = 0; } },
    );
    fails(
        &["out of memory", "`c`"],
        || program! { const n = 1_000_000_000; int c[n, n]; },
    );
    fails(
        &["`a` has 3 elements", "gives 2"],
        || program! { int a[3] = (1, 2); },
    );
    fails(
        &["semaphore `s` cannot start at -1"],
        || program! { const n = 0; sem s = n - 1; },
    );
}

#[test]
fn properties_are_enforced_in_a_run() {
    fails(
        &["assertion failed: (x == 1)"],
        || program! { int x; assert(x == 1); },
    );
    fails(
        &["invariant(x < 2)", "after a step of Up"],
        || program! { int x; invariant(x < 2); process Up { x++; x++; x = 0; } },
    );
    fails(&["mutual exclusion is violated", "A", "B"], || {
        program! {
            bool inside, never;
            process A { critical { inside = true; <await (never)> } }
            process B { <await (inside)> critical; }
        }
    });
    passes(|| program! { int x; invariant(x == 0); bound(false); co <x++; x--> || <x--; x++> oc });
}

#[test]
fn a_daemon_finishes_its_work_and_is_left_waiting() {
    passes(|| {
        program! {
            int total; bool never; chan work(int);
            daemon process Server { int k; while (true) { receive work(k); total += k; } }
            daemon process Spinner { while (not never) skip; }
            process Client { for [k = 1 to 100] send work(k); }
            assert(total == 5050);
        }
    });
}

#[test]
fn a_failure_in_a_forked_process_or_its_parent_stops_the_other() {
    fails(
        &["child"],
        || program! { bool never; let t = fork { panic!("child") }; <await (never)> join t; },
    );
    fails(
        &["parent"],
        || program! { bool never; fork { <await (never)> }; panic!("parent"); },
    );
}

#[test]
fn a_panic_is_named_though_a_destructor_waits_for_ever() {
    struct Waits<'a>(&'a Semaphore);
    impl Drop for Waits<'_> {
        fn drop(&mut self) {
            P(self.0);
        }
    }
    fails(
        &["it broke", "then deadlock"],
        || program! { sem s; process A { let _waits = Waits(&s); panic!("it broke"); } },
    );
}
