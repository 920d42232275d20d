//! Ordinary listings: what students write without thinking twice.

mod common;

use cobegin::prelude::*;
use cobegin::{Property, Render, Verdict};
use common::{check, ends_with, finals};

#[derive(Clone, PartialEq, Debug, Default)]
struct Point {
    x: i64,
    y: i64,
}

#[derive(Clone, Copy, PartialEq, Debug, Default)]
enum State {
    #[default]
    Thinking,
    Eating,
}

#[test]
fn a_guard_receives_from_an_array_of_channels() {
    ends_with(&["got"], &["7"], || {
        program! {
            chan c[2](int);
            int got;
            process Sender { send c[1](7); }
            process Receiver { int v; if receive c[0](v) -> got = -v; [] receive c[1](v) -> got = v; fi }
        }
    });
}

#[test]
fn what_a_process_calls_may_stand_below_it() {
    ends_with(&["Outer.seen", "r.left", "total"], &["5,1,9"], || {
        program! {
            process A[i = 1 to 2] { Outer.add(); region r { left--; } }
            process B { note(); }
            const start = 2;
            monitor Outer { int seen = start; procedure add() { seen += Inner.next(); } }
            monitor Inner { int k; int next() { k++; return k; } }
            resource r { int left = 3; }
            procedure note() { total = 9; }
            int total;
        }
    });
    ends_with(&["early", "late"], &["1,2"], || {
        program! {
            int early = M.next();
            co M.next(); || skip oc
            monitor M { int k; int next() { int late = k + 1; k = late; return late; } }
            int late = M.next() - 1;
        }
    });
}

#[test]
fn a_local_array_is_passed_as_a_shared_one_is() {
    ends_with(&["got"], &["[12, 13]"], || {
        program! {
            const weights[2] = (1, 10);
            procedure fill(int v[], int from) { co [k = 0 to 1] v[k] = from + k; oc }
            int dot(int v[], int w[]) { return v[0] * w[0] + v[1] * w[1]; }
            int got[2];
            process A[i = 0 to 1] {
                int mine[2];
                fill(mine, 0);
                mine[0] += 2 + i;
                got[i] = dot(mine, weights);
            }
        }
    });
}

#[test]
fn an_endless_loop_can_end_a_procedure() {
    #[procedure]
    fn take(from: &Shared<i64>) -> i64 {
        while true {
            let old = LL(from);
            if SC(from, old - 1) {
                return old;
            }
        }
    }
    ends_with(&["x", "y"], &["2,-2"], || {
        program! {
            int x, y;
            int bump(bool twice) {
                if (twice) return 0;
                else while (true) {
                    int old = x;
                    for [k = 1 to 2] break;
                    if (CAS(x, old, old + 1)) return old;
                }
            }
            int lower() { do true -> return take(&y); od }
            process T[i = 1 to 2] { bump(false); lower(); }
        }
    });
}

#[test]
fn a_declaration_takes_any_type() {
    let expected =
        "Point { x: 1, y: 2 },[Thinking, Eating, Thinking],[3],Some(2.5),(1, \"a\"),\"b\",7";
    ends_with(
        &["p", "s", "v", "o", "pair", "text", "small"],
        &[expected],
        || {
            program! {
                Point p;
                State s[3];
                Vec<int> v;
                Option<double> o = None;
                (int, string) pair = (1, "a");
                String text = "b";
                u8 small = 7;
                const State hungry = State::Eating;
                Point moved(Point from) { Point to = from; to.y = 2; return to; }
                process A { p.x = 1; p = moved(p); s[1] = hungry; v.push(3); o = Some(2.5); }
            }
        },
    );
}

#[test]
fn a_queue_holds_tuples() {
    ends_with(&["a", "b", "d", "bare"], &["3,4,2.0,[(7, true)]"], || {
        program! {
            queue<(int, double)> q;
            queue bare;
            int a, b; double d; bool flag;
            process A { push(q, (1, 2)); push(q, 3, 4.5); push(bare, 4, false); bare.push((7, true)); }
            process B {
                <await (not empty(q)) pop(q, (a, d))>
                <await (not empty(q)) a = pop(q).0>
                <await (not empty(bare)) pop(bare, b, flag)>
            }
        }
    });
}

#[test]
fn do_while_runs_its_body_first() {
    ends_with(&["once", "odd", "x", "k"], &["1,9,2,3"], || {
        program! {
            int once, odd, x, k;
            process A {
                do once++; while (false);
                int i = 0;
                if (once == 1) do { i++; if (i mod 2 == 0) continue; odd += i; } while (i < 6);
                for (;;) { k++; if (k == 3) break; }
            }
            process B[j = 1 to 2] {
                int old;
                do { old = x; } while (not CAS(x, old, old + 1))
            }
        }
    });
    let report = check(|| {
        program! {
            bool lock;
            process T[i = 1 to 2] {
                bool was;
                do { do was = TS(lock); while (was); critical; lock = false; noncritical; } while (true);
            }
        }
    });
    assert!(report.holds(Property::MutualExclusion), "{report:?}");
    assert!(report.violates(Property::EventualEntry), "{report:?}");
}

#[test]
fn a_claim_needs_no_parentheses() {
    let report = check(|| {
        program! {
            int x; bool done;
            invariant x <= 2;
            co <x++>; assert x > 0 || <x++; assert !done> oc
            assert (x) == 2 and not done;
            assert -x < 0
        }
    });
    assert_eq!(report.verdict, Verdict::Ok, "{report:?}");
    let report = check(|| program! { int x; co x++ || x++ oc assert (x > 0) and x = 2; });
    assert!(report.violates(Property::Assertions), "{report:?}");
}

#[test]
fn write_puts_a_space_between_values() {
    let report = check(|| {
        program! {
            int x = 1; (int, bool) pair;
            write(x, x + 1, "and", 0.5); write(); write(pair);
        }
    });
    assert_eq!(report.outcomes[0].output, "1 2 and 0.5\n\n(0, false)\n");
}

#[test]
fn a_monitors_variables_are_in_the_outcome() {
    ends_with(
        &["Tally.total", "Slot[2].own"],
        &["4,[2, 0]", "5,[2, 0]"],
        || {
            program! {
                monitor Tally { int total; cond c; procedure add(int k) { total = 2 * total + k; } }
                monitor Slot[i = 1 to 2] { const n = 2; int own[n]; procedure mark() { own[0] = i; } }
                process T[i = 1 to 2] { Tally.add(i); Slot[i].mark(); }
            }
        },
    );
}

#[test]
fn a_macros_variables_change_no_parse() {
    macro_rules! race {
        ($ty:ident, $v:ident, $one:expr, $($process:ident)*) => {
            program! {
                $ty $v := 0
                co $v = $v + $one //
                   $v++
                oc
                $(process $process {
                    <await ($v <> 0)> skip
                    $v--
                    skip
                })*
            }
        };
    }
    let report = check(|| race!(int, x, 1, A));
    assert_eq!(finals(&report, &["x"]), ["0", "1"]);

    macro_rules! forward {
        ($($listing:tt)*) => { program! { $($listing)* } };
    }
    let report = check(|| {
        forward! {
            int x
            co x = 1 //
               x = 2
            oc
        }
    });
    assert_eq!(finals(&report, &["x"]), ["1", "2"]);
}

#[path = "listings/elsewhere.rs"]
#[macro_use]
mod elsewhere;

#[test]
fn a_step_names_the_file_and_the_line_of_its_text() {
    let own_line = line!() + 1;
    let report = check(|| after_locking!(x, s, assert(x == 2)));
    let history = &report.counterexamples[0].history;
    let places: Vec<_> = history
        .steps
        .iter()
        .map(|step| (step.file.rsplit('/').next().unwrap(), step.line))
        .collect();
    let expected = [
        ("elsewhere.rs", 9),
        ("elsewhere.rs", 10),
        ("listings.rs", own_line),
    ];
    assert_eq!(places, expected, "{history:?}");
    assert!(
        report.to_text().contains("elsewhere.rs:10: x = 1"),
        "{}",
        report.to_text()
    );
    assert!(report.to_json().contains("elsewhere.rs"));
}

#[test]
fn a_first_value_is_never_read_early() {
    common::fails(&["declared after the call"], || {
        program! {
            int x;
            co add(); || add(); oc
            int seen = x;
            procedure add() { x++; if (false) write(seen); }
        }
    });
}

#[test]
fn a_parameter_hides_a_variable_of_its_monitor() {
    ends_with(&["got", "M[1].n"], &["15,0"], || {
        program! {
            monitor M[k = 1 to 1] { int n; int add(int n, int k) { int sum = n + k; return sum; } }
            int got = M[1].add(7, 8);
        }
    });
}

#[test]
fn a_macro_can_name_a_section() {
    macro_rules! visit {
        ($one:ident, $other:ident) => {
            program! { co critical($one); || reading($other); oc }
        };
    }
    assert!(check(|| visit!(left, right)).holds(Property::MutualExclusion));
    assert!(check(|| visit!(left, left)).violates(Property::MutualExclusion));
}

#[test]
fn a_comment_in_an_arm_may_have_paragraphs() {
    ends_with(&["x", "y"], &["6,1"], || {
        shared! { int x = 1, y; }
        co! {
            x = x + 2;
            // In an arm of its own,
            //
            // this could come first.
            x = x * 2;
            ||
            y = 1;
        }
    });
}

#[test]
fn a_comment_may_follow_the_slashes_between_arms() {
    ends_with(&["x"], &["1", "2"], || {
        shared! { int x; }
        co! {
            x = 1;
            //
            // The second arm.
            x = 2;
        }
    });
}

#[test]
fn an_await_is_a_whole_process() {
    ends_with(&["s"], &["0"], || {
        shared! { int s = 0; }
        process!(Taker[_i in 1..=2] <await (s > 0) s = s - 1;> Giver { s = 2; });
    });
}
