//! With a hand-off semaphore, two processes can pass a mutex between them and starve a third.
//! Udding's algorithm admits them in batches, so none starves. Try `-D variant=mutex --check`, also
//! with `-D n=2`, and then `--check`.

use cobegin::prelude::*;

#[cobegin::main(run_for = "300ms")]
fn main() {
    match variant(&["udding"], &["mutex"]) {
        "udding" => program! {
            const n = 3;
            handoff sem gate1 = 1, gate2 = 0, onlyOne = 1;
            int atGate1 = 0, atGate2 = 0;
            process CS[i = 1 to n] {
                while (true) {
                    P(gate1); atGate1++; V(gate1);
                    P(onlyOne); P(gate1);
                    atGate1--; atGate2++;
                    if (atGate1 > 0) V(gate1); else V(gate2);
                    V(onlyOne);
                    P(gate2); atGate2--;
                    critical;
                    if (atGate2 > 0) V(gate2); else V(gate1);
                    noncritical;
                }
            }
        },
        _ => program! {
            const n = 3;
            handoff sem mutex = 1;
            process CS[i = 1 to n] { while (true) { P(mutex); critical; V(mutex); noncritical; } }
        },
    }
}
