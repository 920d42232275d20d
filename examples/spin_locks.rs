//! One lock variable, taken in seven ways, and two flags taken by await. All are exclusive; all can starve.
//! Try `--check`, and `--check --fairness strong`, which helps `await` and `flags` but not `-D variant=ts`.

use cobegin::prelude::*;

#[rustfmt::skip]
#[cobegin::main(run_for = "300ms")]
fn main() {
    match variant(&["await", "flags", "ts", "ttas", "backoff", "swap", "cas", "ll_sc"], &[]) {
        "flags" => program! {
            bool in1 = false, in2 = false;
            invariant(not (in1 and in2));
            process CS1 { while (true) { <await (not in2) in1 = true;> critical; in1 = false; noncritical; } }
            process CS2 { while (true) { <await (not in1) in2 = true;> critical; in2 = false; noncritical; } }
        },
        variant => program! {
            const n = 2;
            bool lock = false;
            process CS[i = 1 to n] {
                while (true) {
                    match variant {
                        "await" => { <await (not lock) lock = true;> }
                        "ts" => { while (TS(lock)) skip; }
                        "ttas" => {
                            while (lock) skip;
                            while (TS(lock)) { while (lock) skip; }
                        }
                        "backoff" => {
                            int pause = 1;
                            while (TS(lock)) { delay(pause); pause = min(2 * pause, 8); }
                        }
                        "swap" => { while (swap(lock, true)) skip; }
                        "cas" => { while (not CAS(lock, false, true)) skip; }
                        _ => { while (LL(lock) or not SC(lock, true)) skip; }
                    }
                    critical;
                    lock = false;
                    noncritical;
                }
            }
        },
    }
}
