//! The ticket algorithm: draw a number, and wait until it is served. Numbers count modulo n, so a check is finite.
//! Try `--check`, then `-D variant=split --check`, which draws without fetch-and-add.

use cobegin::prelude::*;

#[cobegin::main(run_for = "300ms")]
fn main() {
    let variant = variant(&["fa", "coarse", "backoff"], &["split"]);
    program! {
        const n = 3;
        int number = 0, next = 0;
        process CS[i = 1 to n] {
            while (true) {
                int turn;
                match variant {
                    "coarse" => {
                        <turn = number; number = (number + 1) mod n;>
                        <await (turn == next);>
                    }
                    "split" => {
                        turn = number; number = (turn + 1) mod n;
                        while (turn != next) skip;
                    }
                    _ => {
                        turn = FA(number, 1) mod n;
                        if (turn == n - 1) FA(number, -n);
                        if (variant == "backoff") { while (turn != next) delay((turn - next) mod n); }
                        else while (turn != next) skip;
                    }
                }
                critical;
                next = (next + 1) mod n;
                noncritical;
            }
        }
    }
}
