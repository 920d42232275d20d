//! A semaphore for a single wait, and one for mutual exclusion. Its value is initial + signals - waits, never negative.
//! Try `--check`, and `-D variant=mutex --check`; `weak_mutex` lets a process starve.

use cobegin::prelude::*;

#[cobegin::main(run_for = "300ms")]
fn main() {
    match variant(&["single_wait", "mutex"], &["weak_mutex"]) {
        "single_wait" => program! {
            int x = 0, signals = 0, waits = 0;
            sem ready = 0;
            invariant(signals - waits >= 0 and ready.value() >= 0);
            process Producer { x = 42; <signals++; sem_signal(ready);> }
            process Consumer { sem_wait(ready); waits++; write(x); }
            assert(ready.value() == 0 + signals - waits);
        },
        "mutex" => program! {
            const n = 3;
            fifo sem mutex = 1;
            process CS[i = 1 to n] { while (true) { P(mutex); critical; V(mutex); noncritical; } }
        },
        _ => program! {
            const n = 3;
            sem mutex = 1;
            process CS[i = 1 to n] { while (true) { P(mutex); critical; V(mutex); noncritical; } }
        },
    }
}
