//! A barrier of flags: each worker reports to a coordinator, which lets all continue.
//! Try `--check`, and `-D variant=busy --check` for busy waiting in place of await.

use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    let busy = variant(&["await", "busy"], &[]) == "busy";
    program! {
        const n = 3, rounds = 3;
        int done[1:n], arrive[1:n] = ([n] 0), continue[1:n] = ([n] 0);
        invariant(max(done[1:n]) <= min(done[1:n]) + 1);

        process Worker[i = 1 to n] {
            for [round = 1 to rounds] {
                done[i] = round;
                arrive[i] = 1;
                if (busy) { while (continue[i] == 0) skip; } else <await (continue[i] == 1);>
                continue[i] = 0;
                assert(min(done[1:n]) >= round);
            }
        }
        daemon process Coordinator {
            while (true) {
                for [i = 1 to n] {
                    if (busy) { while (arrive[i] == 0) skip; } else <await (arrive[i] == 1);>
                    arrive[i] = 0;
                }
                for [i = 1 to n] continue[i] = 1;
            }
        }
    }
}
