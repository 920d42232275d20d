//! Barz's algorithm makes a semaphore of k units from two binary ones. The obvious way loses a `V`
//! that finds its semaphore at 1. Try `--check`, then `-D variant=obvious --check`.

use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    match variant(&["barz"], &["obvious"]) {
        "barz" => program! {
            const n = 4, k = 2;
            binary sem mutex = 1, gate = 1;
            int count = k, users = 0;
            invariant(users <= k);
            process User[i = 1 to n] {
                P(gate); P(mutex); count--; if (count > 0) V(gate); V(mutex);
                <users++> <users-->
                P(mutex); count++; if (count == 1) V(gate); V(mutex);
            }
        },
        _ => program! {
            const n = 4, k = 2;
            binary sem mutex = 1, delayed = 0;
            int count = k, users = 0;
            invariant(users <= k);
            process User[i = 1 to n] {
                P(mutex); count--; if (count < 0) { V(mutex); P(delayed); } else V(mutex);
                <users++> <users-->
                P(mutex); count++; if (count <= 0) V(delayed); V(mutex);
            }
        },
    }
}
