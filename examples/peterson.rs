//! Peterson's algorithm: show interest, then give way. The last to give way waits.
//! Try `--check`, then `--check --memory tso`, and the same with `-D variant=fenced`.

use cobegin::prelude::*;

#[cobegin::main(run_for = "300ms")]
fn main() {
    match variant(&["plain", "turn_first", "fenced"], &["exchanged"]) {
        "plain" => program! {
            bool want[2];
            int last = 0;
            process P[i = 0 to 1] {
                while (true) {
                    want[i] := true;
                    last := i;
                    while (want[1 - i] and last == i) skip;
                    critical;
                    want[i] := false;
                    noncritical;
                }
            }
        },
        // The order of the two tests does not matter, but that of the two writes does.
        variant @ ("turn_first" | "exchanged") => program! {
            bool want[2];
            int last = 0;
            process P[i = 0 to 1] {
                while (true) {
                    if (variant == "turn_first") {
                        want[i] := true; last := i;
                        while (last == i and want[1 - i]) skip;
                    } else {
                        last := i; want[i] := true;
                        while (want[1 - i] and last == i) skip;
                    }
                    critical;
                    want[i] := false;
                    noncritical;
                }
            }
        },
        // TSO needs the fence; PSO also needs the two writes kept in order, with `-D pso=true`.
        _ => program! {
            const pso = false;
            bool want[2];
            int last = 0;
            process P[i = 0 to 1] {
                while (true) {
                    want[i] := true;
                    if (pso) write_fence();
                    last := i;
                    fence();
                    while (want[1 - i] and last == i) skip;
                    critical;
                    want[i] := false;
                    noncritical;
                }
            }
        },
    }
}
