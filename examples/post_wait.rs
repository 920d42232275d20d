//! Point-to-point synchronisation: one process posts a flag, and the other waits for it before it reads.
//! Try `--check`, then `--check --memory pso`, and the same with `-D variant=marked`.

use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    match variant(&["plain", "marked"], &[]) {
        "plain" => program! {
            int datum = 0;
            bool flag = false;
            process Writer { datum = 15; flag = true; }
            process Reader { while (not flag) skip; assert(datum == 15); write(datum); }
        },
        _ => program! {
            int datum = 0;
            bool flag = false;
            process Writer { datum = 15; store_release(flag, true); }
            process Reader { while (not load_acquire(flag)) skip; assert(datum == 15); write(datum); }
        },
    }
}
