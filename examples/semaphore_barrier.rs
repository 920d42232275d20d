//! A barrier for two: each signals its own arrival, and waits for the other's.
//! Try `--check`: the invariants say that nobody departs more often than the other has arrived.

use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        const rounds = 3;
        sem barrier1 = 0, barrier2 = 0;
        int arrive1, depart1, arrive2, depart2;
        invariant(depart1 <= arrive2 and depart2 <= arrive1);
        invariant(barrier1.value() >= 0 and barrier2.value() >= 0);

        process Worker1 {
            for [round = 1 to rounds] { <arrive1++> V(barrier1); P(barrier2); <depart1++> assert(arrive2 >= round); }
        }
        process Worker2 {
            for [round = 1 to rounds] { <arrive2++> V(barrier2); P(barrier1); <depart2++> assert(arrive1 >= round); }
        }
    }
}
