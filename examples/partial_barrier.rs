//! A monitor that lets callers through in groups. With the last arrival signalling in a loop, only SU is always right.
//! Try `--check`, then `-D discipline=SE --check`, and `-D variant=chain`, where each one signals the next.

use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    let chain = variant(&["loop", "chain"], &[]) == "chain";
    program! {
        const discipline = "SU", n = 4, group = 3, calls = 2;
        bool too_soon, overtook, stranded;
        invariant(not too_soon and not overtook and not stranded);

        monitor Barrier: discipline {
            int count = 0;
            cond complete;
            procedure meet() {
                int mine = arrive();
                count++;
                if (chain) {
                    if (count < group) wait(complete);
                    count--;
                    leave(mine);
                    if (count > 0) signal(complete);
                } else if (count < group) {
                    wait(complete);
                    leave(mine);
                } else {
                    if (discipline == "SS" and not empty(complete)) leave(mine);
                    for [k = 1 to group - 1] signal(complete);
                    count = 0;
                    leave(mine);
                }
            }

            // The rest only watches: who came in which group, and whether groups leave whole and in order.
            int arrived, left[0:n * calls / group];
            bool early, late;
            int arrive() { arrived++; return (arrived - 1) / group; }
            procedure leave(int g) {
                early = early or arrived < (g + 1) * group;
                late = late or (g > 0 and min(left[0:g - 1]) < group);
                left[g]++;
            }
            procedure audit(out bool a, out bool b, out bool c) {
                a = early; b = late;
                c = arrived >= group and min(left[0:arrived / group - 1]) < group;
            }
        }

        // Those that complete no group are left waiting, so all are daemons.
        daemon process Caller[i = 1 to n] { for [k = 1 to calls] Barrier.meet(); }
        Barrier.audit(too_soon, overtook, stranded);
    }
}
