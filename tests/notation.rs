//! Each spelling of the notation, by what it computes.

mod common;

use cobegin::Property;
use cobegin::prelude::*;
use common::{check, ends_with, finals};

#[test]
fn declarations() {
    let expected = [
        "0,false,true,1.5,\"hi\",7,[0, 0, 0],[5, 5, 5],[1, 2, 3],[[1.0, 2.0], [3.0, 4.0]],[9, 0, 0],[]",
    ];
    ends_with(
        &["x", "f", "t", "d", "s", "año", "a", "b", "c", "m", "r", "q"],
        &expected,
        || {
            program! {
                const N = 3;
                int x; bool f; boolean t = true; double d = 1; string s = "hi"
                var año = 7
                int a[N], b[1:N] = 5, c[1..N] = (1, 2, 3), r[N] = (9, [N - 1] 0);
                double m[2, 2] = ((1, 2), (3, 4));
                queue<bool> q;
                d = d + m[0][0] / 2;
            }
        },
    );
}

#[test]
fn quantifiers() {
    ends_with(
        &["log"],
        &["[0, 1, 2, 1, 2, 1, 3, 5, 3, 2, 12, 21, 0, 1, 7, 8, 1, 3]"],
        || {
            program! {
                queue log;
                for [id: 0..3-1] push(log, id);
                for [i = 1..2] log.push(i);
                for [i = 1 to 5 by 2] push(log, i);
                for [i = 3 to 2 by -1] { push(log, i) }
                for [i = 1 to 2, j = 1 to 2 st i <> j] push(log, 10 * i + j);
                for [i in 0..2] push(log, i);
                for i = 7 to 8 push(log, i);
                for (i = 1; i <= 3; i++) { if (i = 2) continue; push(log, i); }
            }
        },
    );
}

#[test]
fn statements_and_operators() {
    ends_with(&["x", "y", "z"], &["4,2,6"], || {
        program! {
            int x = 0, y = 0, z = 0
            while (x < 3) -> x++
            if (x = 3 AND not y > 0) y := (0 - 1) mod 3 else y := 100
            if (x <> 3 or (x, y) > (3, 2)) z = 100; else if (y == 2) z = 5 xor 3; else skip;
            while (x > 5) and (y > 0) -> skip;
            x--; x += 2
            assert(NOT (x, 1) < (4, 0) and max(x, y) == 4)
        }
    });
}

#[test]
fn atomic_actions() {
    ends_with(&["x", "big"], &["7,true"], || {
        program! {
            int x = 0; bool big;
            <x++>
            <await (x > 0)>
            <await x > 0; x = x + 1;>
            <await (x == 2) x = x + 1>;
            <await (x == 3); x++ >
            if (x > 3) <x = x + 1>
            <big = x > 4>
            <await (big)> x = 6;
            x = atomic!(await big => x) + 1
        }
    });
}

#[test]
fn every_spelling_of_co() {
    ends_with(&["x"], &["18"], || {
        program! {
            int x = 0;
            co <x++> || <x++> oc
            co! < FA(x, 1) || FA(x, 1) >
            co!(< FA(x, 1) || FA(x, 1) >);
            COBEGIN <x++>; || <x++>; COEND;
            cobegin <x++> || co <x++> || <x++> oc coend
            co [i = 1 to 2] { <x++> }
            co [i = 1 to 2] <x++> oc
            co! { [i in 0..2] atomic!(x += 1) || if (x < 0 || true) atomic!(x += 1) }
        }
    });
}

#[test]
fn bare_slashes_separate_arms() {
    ends_with(
        &["x", "s"],
        &["1,\"a // b\"", "2,\"a // b\"", "3,\"a // b\""],
        || {
            shared! { int x = 0; string s; }
            co! {
                // The first arm, ñ.
                x = 1; s = "a // b".to_owned() //
                /* é // */ x = 2; // the second arm
                //
                x = 3
            }
        },
    );
}

#[test]
fn processes_in_every_spelling_start_together() {
    ends_with(&["x"], &["5"], || {
        program! {
            int x = 0;
            Process A:: { <await (x == 4) x++> }
            Thread B() { <await (x == 3) x++> }
            int late = 2;
            process!(C[i in 1..=2] < atomic!(await x == late - i + 1 => x += 1); >);
            process!(D { x++ });
        }
    });
}

#[test]
fn one_call_holds_several_families() {
    ends_with(&["x"], &["3"], || {
        shared! { int x = 0; }
        process!(A { atomic!(await x == 2 => x = 3) } B[i in 0..2] { FA(x, 1); });
    });
}

#[test]
fn procedures() {
    ends_with(&["x", "y", "a"], &["120,6,[2, 1]"], || {
        program! {
            int x, y, a[2] = (1, 2);
            int factorial(int n) { if (n <= 1) return 1; return n * factorial(n - 1); }
            procedure split(n: in int, low: out int, out int high) { low = n mod 10; high = n / 10; }
            procedure flip(int v[]) { int t = v[0]; v[0] = v[1]; v[1] = t; }
            process Main { int low, high; x = factorial(5); split(42, low, high); y = low + high; flip(a); assert(even(y)); }
            bool even(int n) { return n == 0 or odd(n - 1); }
            bool odd(int n) { return n != 0 and even(n - 1); }
        }
    });
}

#[test]
fn instructions() {
    ends_with(&["x", "lock"], &["15,true"], || {
        program! {
            int x = 1; bool lock;
            assert(not TS(lock) and TS(lock));
            assert(FA(x, 2) == 1 and swap(x, 4) == 3 and not CAS(x, 3, 9) and CAS(x, 4, 5));
            assert(fetch_op(x, |old| old * 3) == 5);
        }
    });
}

#[test]
fn a_store_of_the_same_value_fails_sc_and_one_next_door_does_not() {
    ends_with(&["x"], &["[2, 9]"], || {
        program! {
            int x[2];
            assert(not SC(x[0], 1));
            LL(x[0]); x[0] = 0;
            assert(not SC(x[0], 1));
            LL(x[0]); co x[0] = 0 || skip oc
            assert(not SC(x[0], 1));
            LL(x[0]); x[1] = 9;
            assert(SC(x[0], 2) and not SC(x[0], 3));
        }
    });
}

#[test]
fn steps_go_left_to_right() {
    let report = check(|| {
        program! {
            int i = 0, x = 1, y = 2, a[2];
            a[i] = x + y;
            x += y;
            assert(false);
        }
    });
    let effects: Vec<&str> = report.counterexamples[0]
        .history
        .steps
        .iter()
        .map(|step| step.effects[0].as_str())
        .collect();
    assert_eq!(
        effects[..7],
        [
            "reads i = 0",
            "reads x = 1",
            "reads y = 2",
            "writes a[0] = 3",
            "reads x = 1",
            "reads y = 2",
            "writes x = 3"
        ]
    );
}

#[test]
fn regions() {
    ends_with(&["seen"], &["2"], || {
        program! {
            int seen;
            resource r { int x = 0; }
            process Add[i = 1 to 2] { region r { x = x + 1; } }
            process Watch { region r when (x == 2) { seen = x; } }
        }
    });
}

#[test]
fn each_discipline_orders_signaller_waiter_and_newcomer() {
    let orders = |discipline: &str| {
        let program = || {
            program! {
                const discipline = "SC";
                int order;
                monitor M: discipline {
                    int log; bool waiting; cond c;
                    procedure sleep() { waiting = true; c.wait(); log = 10 * log + 1; }
                    bool wake() { if (not waiting) return true; log = 0; c.signal(); log = 10 * log + 2; return false; }
                    procedure pass() { log = 10 * log + 3; }
                    int read() { return log; }
                }
                process Waiter { M.sleep(); }
                process Signaller { while (M.wake()) skip; }
                process Newcomer { M.pass(); }
                order = M.read();
            }
        };
        finals(
            &common::checker()
                .define("discipline", discipline)
                .run(program)
                .unwrap(),
            &["order"],
        )
        .join(" ")
    };
    assert_eq!(
        ["SC", "SS", "SE", "SU"].map(orders),
        ["21 213 231", "1 13", "12 123 132", "12 123"]
    );
}

#[test]
fn arrays_of_monitors_and_long_names() {
    ends_with(&["total"], &["33"], || {
        program! {
            int total;
            Monitor Cell[i = 1 to 2]: signal_and_urgent_wait {
                int value = 10 * i;
                cond c[2];
                value++;
                Procedure add(int k) { value = value + k; assert(not c[0].queue() and empty(c[1])); }
                Procedure get(v: out int) { v = value; }
            }
            co Cell[1].add(1) || Cell[2].add(0) oc
            for [i = 1 to 2] { int v; Cell[i].get(v); total += v; }
        }
    });
}

#[test]
fn a_call_into_another_monitor_keeps_the_first_locked() {
    let report = check(|| {
        program! {
            monitor Inner { bool ready; cond c; procedure sleep() { while (not ready) wait(c); } procedure wake() { ready = true; signal(c); } }
            monitor Outer { procedure sleep() { Inner.sleep(); } procedure wake() { Inner.wake(); } }
            co Outer.sleep() || Outer.wake() oc
        }
    });
    assert!(report.violates(Property::NoDeadlock));
    assert!(
        report.counterexamples[0].explanation.contains("wait(c)"),
        "{report:?}"
    );
}

#[test]
fn fork_and_join() {
    ends_with(&["x", "count"], &["14,3"], || {
        program! {
            int x, count;
            int square(int n) { return n * n; }
            procedure bump(int k) { <count = count + k> }
            let t = fork square(3);
            let u = fork { 5 };
            x = join t + join u;
            for [i = 1 to 2] fork bump(i);
        }
    });
}

#[test]
fn guarded_commands_try_every_ready_guard() {
    ends_with(&["x"], &["1", "12", "3"], || {
        program! {
            int x;
            chan a(int), b(int, bool), never();
            send a(1); send b(2, true);
            int v; bool f;
            if receive a(v) -> x = v
            [] not empty(b); receive b(v, f) -> x = 10 + v
            [] true -> x = 3
            [] receive never() -> x = 4
            [] x > 0 -> x = 5
            fi
            do v > 100 -> x = 6 od
        }
    });
}

#[test]
fn a_rendezvous_picks_by_its_condition() {
    ends_with(&["log"], &["[2, 1]"], || {
        program! {
            queue log;
            op put(int) -> int;
            process Server { for [want = 2 to 1 by -1] in put(k) and k == want -> push(log, k); return 2 * k; ni }
            process Client[i = 1 to 2] { int answer = call put(i); assert(answer == 2 * i); }
        }
    });
}

#[test]
fn a_synchronous_send_waits_for_its_receiver() {
    let report = check(|| {
        program! {
            chan a(), b();
            co synch_send a(); receive b() || synch_send b(); receive a() oc
        }
    });
    assert!(report.violates(Property::NoDeadlock));
    assert!(
        report.counterexamples[0]
            .explanation
            .contains("`synch_send a()`"),
        "{report:?}"
    );
}

#[test]
fn the_blocking_constructs_are_plain_rust_types_too() {
    use cobegin::{Channel, Condition, Discipline, Monitor, Operation, Resource, forking};
    ends_with(&["total"], &["16"], || {
        shared! { int total; }
        let (semaphore, channel, double) = (
            Semaphore::fifo("s", 0),
            Channel::<i64>::new("c"),
            Operation::<i64, i64>::new("double"),
        );
        let (monitor, filled, resource) = (
            Monitor::new("m", Discipline::Wait, 0_i64),
            Condition::new("filled"),
            Resource::new("r", 0_i64),
        );
        forking(|forks| {
            let sum = forks.fork("consumer", || {
                semaphore.p();
                let inside = monitor.enter();
                if inside.get() == 0 {
                    inside.wait(&filled);
                }
                let held = inside.get();
                drop(inside);
                double.call(
                    held + channel.receive() + resource.region(|data| *data > 0, |data| *data),
                )
            });
            semaphore.v();
            let inside = monitor.enter();
            inside.set(1);
            inside.signal(&filled);
            drop(inside);
            channel.synch_send(3);
            resource.region(|_| true, |data| *data = 4);
            double.accept(|value| 2 * value);
            total.set(sum.join());
        });
    });
}
