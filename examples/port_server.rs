//! A server lends out a few units, by ports. Its guards say which messages it can take just now, so
//! a client that asks too early waits. Try `--check`, and then `-D need=2`.

use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    let is_guarded = variant(&["guarded"], &["unguarded"]) == "guarded";
    program! {
        const n = 3, units = 2, need = 1;
        int in_use = 0;
        invariant in_use <= units;

        process Client[i = 1 to n] {
            for [k = 1 to need] { Server!acquire(); <in_use++> }
            for [k = 1 to need] { <in_use--> Server!release(); }
        }

        daemon process Server {
            int free = units;
            do free > 0 or not is_guarded; Client[*]?acquire() -> free--;
            [] Client[*]?release() -> free++;
            od
        }
    }
}
