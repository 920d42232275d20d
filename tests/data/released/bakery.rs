//! The example `bakery` as release 0.1.0 had it, token for token. Its schedules are stored,
//! and its listings are what the command checks beside today's example.

use cobegin::prelude::*;

#[rustfmt::skip]
#[procedure]
pub fn main() {
    let variant =
        variant(&["fine", "coarse", "third", "second_atomic", "fenced"], &["first", "second", "coarse_split"]);
    let (n, tickets) = (param("n", 3), param("tickets", 5));
    match variant {
        "fine" => program! {
            int turn[1:n] = ([n] 0);
            bound(max(turn[1:n]) <= tickets);
            process CS[i = 1 to n] {
                while (true) {
                    turn[i] = 1;
                    turn[i] = max(turn[1:n]) + 1;
                    for [j = 1 to n st j != i]
                        while (turn[j] != 0 and (turn[i], i) > (turn[j], j)) skip;
                    critical;
                    turn[i] = 0;
                    noncritical;
                }
            }
        },
        "coarse" | "coarse_split" => program! {
            int turn[1:n] = ([n] 0);
            bound(max(turn[1:n]) <= tickets);
            process CS[i = 1 to n] {
                while (true) {
                    if (variant == "coarse") <turn[i] = max(turn[1:n]) + 1;>
                    else turn[i] = max(turn[1:n]) + 1;
                    for [j = 1 to n st j <> i] <await (turn[j] == 0 or turn[i] < turn[j]);>
                    critical;
                    turn[i] = 0;
                    noncritical;
                }
            }
        },
        // Two processes can draw the same number, and then neither waits.
        "first" => program! {
            int number[1:n];
            bound(max(number[1:n]) <= tickets);
            process P[i = 1 to n] {
                while (true) {
                    number[i] = max(number[1:n]) + 1;
                    for [k = 1 to n st k != i]
                        while (number[k] != 0 and number[k] < number[i]) skip;
                    critical;
                    number[i] = 0;
                    noncritical;
                }
            }
        },
        // The index breaks ties, but a process that is still choosing looks as if it were not
        // trying.
        "second" | "second_atomic" => program! {
            int number[1:n];
            bound(max(number[1:n]) <= tickets);
            process P[i = 1 to n] {
                while (true) {
                    if (variant == "second") number[i] = max(number[1:n]) + 1;
                    else <number[i] = max(number[1:n]) + 1;>
                    for [k = 1 to n st k != i]
                        while (number[k] != 0 and (number[k], k) < (number[i], i)) skip;
                    critical;
                    number[i] = 0;
                    noncritical;
                }
            }
        },
        "third" => program! {
            bool choosing[1:n];
            int number[1:n];
            bound(max(number[1:n]) <= tickets);
            process P[i = 1 to n] {
                while (true) {
                    choosing[i] = true;
                    number[i] = max(number[1:n]) + 1;
                    choosing[i] = false;
                    for [k = 1 to n st k != i] {
                        while (choosing[k]) skip;
                        while (number[k] != 0 and (number[k], k) < (number[i], i)) skip;
                    }
                    critical;
                    number[i] = 0;
                    noncritical;
                }
            }
        },
        // The third attempt with the fences that `--memory tso` needs; `-D pso=true` adds that of
        // PSO.
        _ => program! {
            const pso = false;
            bool choosing[1:n];
            int number[1:n];
            bound(max(number[1:n]) <= tickets);
            process P[i = 1 to n] {
                while (true) {
                    choosing[i] = true;
                    fence();
                    number[i] = max(number[1:n]) + 1;
                    if (pso) write_fence();
                    choosing[i] = false;
                    fence();
                    for [k = 1 to n st k != i] {
                        while (choosing[k]) skip;
                        while (number[k] != 0 and (number[k], k) < (number[i], i)) skip;
                    }
                    critical;
                    number[i] = 0;
                    noncritical;
                }
            }
        },
    }
}
