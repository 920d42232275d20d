//! The tie-breaker with await for two processes, and in stages for n, where it is called the filter lock.
//! Try `--check`, then `-D variant=filter -D n=4 --check`.

use cobegin::prelude::*;

#[cobegin::main(run_for = "300ms")]
fn main() {
    match variant(&["coarse", "filter"], &["exchanged"]) {
        "filter" => program! {
            const n = 3;
            int in[1:n] = ([n] 0), last[1:n] = ([n] 1);
            process CS[i = 1 to n] {
                while (true) {
                    for [j = 1 to n - 1] {
                        in[i] = j; last[j] = i;
                        for [k = 1 to n st k != i]
                            while (in[k] >= j and last[j] == i) skip;
                    }
                    critical;
                    in[i] = 0;
                    noncritical;
                }
            }
        },
        variant => program! {
            bool in[1:2];
            int last = 1;
            process CS[i = 1 to 2] {
                while (true) {
                    if (variant == "coarse") { in[i] = true; last = i; }
                    else { last = i; in[i] = true; }
                    <await (not in[3 - i] or last != i);>
                    critical;
                    in[i] = false;
                    noncritical;
                }
            }
        },
    }
}
