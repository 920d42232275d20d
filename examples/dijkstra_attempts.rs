//! Attempts at the critical section problem on the way to Dekker's algorithm. Each has a fault.
//! Try `--check`, then each other variant, and see which of the properties it loses.

use cobegin::prelude::*;

#[rustfmt::skip]
#[cobegin::main(run_for = "300ms")]
fn main() {
    let n = param("n", 2);
    match variant(
        &[],
        &["alternation", "unprotected", "shared_flag", "test_then_set", "set_then_test", "back_off", "random_choice"],
    ) {
        "alternation" => program! {
            int turn = 0;
            process P[i = 0 to n - 1] {
                while (true) {
                    while (turn != i) skip;
                    critical;
                    turn := (i + 1) mod n;
                    noncritical;
                }
            }
        },
        "unprotected" => program! {
            process P[i = 0 to n - 1] { while (true) { critical; noncritical; } }
        },
        "shared_flag" => program! {
            bool busy = false;
            process P[i = 0 to n - 1] {
                while (true) {
                    while (busy) skip;
                    busy := true;
                    critical;
                    busy := false;
                    noncritical;
                }
            }
        },
        "test_then_set" => program! {
            bool want[2];
            process P[i = 0 to 1] {
                while (true) {
                    while (want[1 - i]) skip;
                    want[i] := true;
                    critical;
                    want[i] := false;
                    noncritical;
                }
            }
        },
        "set_then_test" => program! {
            bool want[2];
            process P[i = 0 to 1] {
                while (true) {
                    want[i] := true;
                    while (want[1 - i]) skip;
                    critical;
                    want[i] := false;
                    noncritical;
                }
            }
        },
        "back_off" => program! {
            bool want[2];
            process P[i = 0 to 1] {
                while (true) {
                    want[i] := true;
                    while (want[1 - i]) { want[i] := false; want[i] := true; }
                    critical;
                    want[i] := false;
                    noncritical;
                }
            }
        },
        // An arbiter admits any waiting process: there is progress, but no bound on waiting.
        _ => program! {
            bool asks[n], granted[n], busy;
            process P[i = 0 to n - 1] {
                while (true) {
                    asks[i] := true;
                    while (not granted[i]) skip;
                    granted[i] := false;
                    critical;
                    busy := false;
                    noncritical;
                }
            }
            daemon process Arbiter {
                while (true) <
                    await (not busy and max(asks));
                    int i = choose(0..n);
                    while (not asks[i]) i = (i + 1) mod n;
                    busy = true; asks[i] = false; granted[i] = true;
                >
            }
        },
    }
}
