//! Barriers made of counters. Using one once is easy; most ways of resetting it let a process hang.
//! Try `--check`, then `-D variant=reset --check` and the other broken variants.

use cobegin::prelude::*;

#[rustfmt::skip]
#[cobegin::main(run_for = "2s")]
fn main() {
    let variant = variant(
        &["sense_reversal", "once", "two_counters", "two_counters_halves"],
        &["reset", "decrement", "two_counters_first", "two_counters_swapped", "flag"],
    );
    program! {
        const n = 3, rounds = if variant == "once" { 1 } else { 3 };
        int done[1:n], count = 0, count1 = 0, count2 = n, flag = 0;
        bool lock = false, passed[1:n];
        invariant(variant != "once" or rounds > 1 or not max(passed) or count == n);

        procedure forth() { <count1++> <await (count1 == n);> <count2--> <await (count2 == 0);> }
        procedure back() { <count1--> <await (count1 == 0);> <count2++> <await (count2 == n);> }
        procedure swapped() { <count2++> <await (count2 == n);> <count1--> <await (count1 == 0);> }

        // The last to arrive opens the barrier by setting the flag to `open`.
        procedure count_and_flag(int open) {
            while (TS(lock)) skip;
            if (variant == "flag" and count == 0) flag = 0;
            count++;
            int mine = count;
            lock = false;
            if (mine == n) { count = 0; flag = open; }
            else while (flag != open);
        }

        process Worker[i = 1 to n] {
            for [round = 1 to rounds] {
                done[i] = round;
                match variant {
                    "once" => { FA(count, 1); while (count <> n) skip; passed[i] = true; }
                    "reset" => { <count++> <await (count == n);> count = 0; }
                    "decrement" => { <count++> <await (count == n);> <count--> <await (count == 0);> }
                    "two_counters" => { forth(); back(); }
                    "two_counters_first" => forth(),
                    "two_counters_swapped" => if (round mod 2 == 1) forth() else swapped(),
                    "two_counters_halves" => if (round mod 2 == 1) forth() else back(),
                    "flag" => count_and_flag(1),
                    _ => count_and_flag(round mod 2),
                }
                assert(min(done[1:n]) >= round);
            }
        }
    }
}
