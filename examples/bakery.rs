//! The bakery: each process takes a number above all others, and the least number goes first. Try
//! `--check`, then `-D variant=second --check` for an attempt that fails, and `third` for its
//! repair.

use cobegin::prelude::*;

/// With atomic actions. The numbers grow for ever, so a check stops at `tickets`.
#[procedure]
fn coarse(n: i64, tickets: i64) {
    shared! { int turn[1:n] = ([n] 0); }
    bound(max(turn) <= tickets);
    process!(CS[i in 1..=n] {
        while (true) {
            atomic!(turn[i] = max(turn[1:n]) + 1);
            for [j = 1 to n st j != i]
                atomic!(await turn[j] == 0 or turn[i] < turn[j]);
            critical;
            turn[i] = 0;
            noncritical;
        }
    });
}

/// Without the first atomic action, two processes can draw the same number.
#[procedure]
fn coarse_split(n: i64, tickets: i64) {
    shared! { int turn[1:n] = ([n] 0); }
    bound(max(turn) <= tickets);
    process!(CS[i in 1..=n] {
        while (true) {
            turn[i] = max(turn[1:n]) + 1;
            for [j = 1 to n st j != i]
                atomic!(await turn[j] == 0 or turn[i] < turn[j]);
            critical;
            turn[i] = 0;
            noncritical;
        }
    });
}

/// With plain reads and writes alone. A process first shows that it is trying, and its index breaks
/// ties.
#[procedure]
fn fine(n: i64, tickets: i64) {
    shared! { int turn[1:n] = ([n] 0); }
    bound(max(turn) <= tickets);
    process!(CS[i in 1..=n] {
        while (true) {
            turn[i] = 1;
            turn[i] = max(turn[1:n]) + 1;
            for [j = 1 to n st j != i]
                while (turn[j] != 0 and (turn[i], i) > (turn[j], j)) skip;
            critical;
            turn[i] = 0;
            noncritical;
        }
    });
}

/// Two processes can draw the same number, and then neither waits.
#[procedure]
fn first(n: i64, tickets: i64) {
    shared! { int number[1:n]; }
    bound(max(number) <= tickets);
    process!(P[i in 1..=n] {
        while (true) {
            number[i] = max(number[1:n]) + 1;
            for [k = 1 to n st k != i]
                while (number[k] != 0 and number[k] < number[i]) skip;
            critical;
            number[i] = 0;
            noncritical;
        }
    });
}

/// The index breaks ties, but a process that is still choosing looks as if it were not trying.
#[procedure]
fn second(n: i64, tickets: i64) {
    shared! { int number[1:n]; }
    bound(max(number) <= tickets);
    process!(P[i in 1..=n] {
        while (true) {
            number[i] = max(number[1:n]) + 1;
            for [k = 1 to n st k != i]
                while (number[k] != 0 and (number[k], k) < (number[i], i)) skip;
            critical;
            number[i] = 0;
            noncritical;
        }
    });
}

/// The second attempt is right if choosing is one step.
#[procedure]
fn second_atomic(n: i64, tickets: i64) {
    shared! { int number[1:n]; }
    bound(max(number) <= tickets);
    process!(P[i in 1..=n] {
        while (true) {
            atomic!(number[i] = max(number[1:n]) + 1);
            for [k = 1 to n st k != i]
                while (number[k] != 0 and (number[k], k) < (number[i], i)) skip;
            critical;
            number[i] = 0;
            noncritical;
        }
    });
}

/// Lamport's repair: the others wait until a process has chosen.
#[procedure]
fn third(n: i64, tickets: i64) {
    shared! { bool choosing[1:n]; int number[1:n]; }
    bound(max(number) <= tickets);
    process!(P[i in 1..=n] {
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
    });
}

/// The third attempt with the fences that `--memory tso` needs; `-D pso=true` adds that of PSO.
#[procedure]
fn fenced(n: i64, tickets: i64, pso: bool) {
    shared! { bool choosing[1:n]; int number[1:n]; }
    bound(max(number) <= tickets);
    process!(P[i in 1..=n] {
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
    });
}

#[cobegin::main(run_for = "1s")]
fn main() {
    let (n, tickets) = (param("n", 3), param("tickets", 5));
    let sound = ["fine", "coarse", "third", "second_atomic", "fenced"];
    match variant(&sound, &["first", "second", "coarse_split"]) {
        "coarse" => coarse(n, tickets),
        "coarse_split" => coarse_split(n, tickets),
        "fine" => fine(n, tickets),
        "first" => first(n, tickets),
        "second" => second(n, tickets),
        "second_atomic" => second_atomic(n, tickets),
        "third" => third(n, tickets),
        _ => fenced(n, tickets, param("pso", false)),
    }
}
