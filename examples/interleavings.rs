//! Small races, each with more than one outcome.
//! Try `-D variant=increments --runs 1000 --shake`, then `--check` for all outcomes and the number of histories.

use cobegin::prelude::*;

#[rustfmt::skip]
#[cobegin::main(run_for = "1s")]
fn main() {
    match variant(&["writers", "endless", "up_down", "increments", "two_stores", "store_order", "histories"], &[]) {
        "writers" => program! {
            var x = 0
            Thread P1 { x := 500; }
            Thread P2 { x := 0; }
            Thread P3 { write(x); }
        },
        // Any sequence of 0 and 500 can be written; the reader stops after the first few.
        "endless" => program! {
            const outputs = 3;
            var x = 0
            daemon process P1 { while (true) x := 500; }
            daemon process P2 { while (true) x := 0; }
            Thread P3 { for [k = 1 to outputs] write(x); }
        },
        "up_down" => program! {
            const from = 100;
            var x = from
            Thread P1 { x := x + 1; }
            Thread P2 { x := x - 1; }
        },
        "increments" => program! {
            const times = 1;
            int x = 0;
            process P[i = 1 to 2] { for [k = 1 to times] x = x + 1; }
        },
        "two_stores" => program! {
            int x = 0;
            co x = 50; x = 15 || write(x) oc
        },
        "store_order" => program! {
            int x = 0, y = 0;
            co x = 1; y = 2 || write(y); write(x) oc
        },
        // n processes of m steps have (nm)! / (m!)^n histories.
        _ => program! {
            const n = 3, m = 2;
            int x[1:n];
            co [i = 1 to n] for [k = 1 to m] x[i] = k; oc
        },
    }
}
