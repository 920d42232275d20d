//! Dekker's algorithm: when both want to enter, the one whose turn it is not steps back.
//! Try `--check`, then `--check --memory tso`, and the same with `-D variant=fenced`.

use cobegin::prelude::*;

#[cobegin::main(run_for = "300ms")]
fn main() {
    let fenced = variant(&["plain", "fenced"], &[]) == "fenced";
    program! {
        bool want[2];
        int turn = 0;
        process P[i = 0 to 1] {
            while (true) {
                want[i] := true;
                if (fenced) fence();
                while (want[1 - i]) {
                    if (turn <> i) {
                        want[i] := false;
                        while (turn <> i) skip;
                        want[i] := true;
                        if (fenced) fence();
                    }
                }
                critical;
                turn := 1 - i;
                want[i] := false;
                noncritical;
            }
        }
    }
}
