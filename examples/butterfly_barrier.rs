//! The butterfly: in stage s, each process meets the one at distance 2^s, with flags of that
//! stage's own. Try `-D n=8`, `--check`, and `-D variant=one_array --check`, which shares one array
//! among the stages.

use cobegin::prelude::*;

/// Each worker notes its round in `done`, so that it can assert that nobody is behind.
#[procedure]
fn per_stage(n: i64, rounds: i64) {
    shared! { int done[n], arrive[log(n), n], partner[log(n), n]; }
    process!(Worker[i in 0..n] {
        for [round = 1 to rounds] {
            done[i] = round;
            for [s = 0 to log(n) - 1] {
                int j = i xor (1 << s);
                atomic!(await arrive[s, i] == 0);
                arrive[s, i] = 1;
                atomic!(await arrive[s, j] == 1);
                arrive[s, j] = 0;
            }
            assert(min(done) >= round);
        }
    });
    program! { for [s = 0 to log(n) - 1, i = 0 to n - 1] partner[s, i] = i xor (1 << s); }
    println!("All passed {rounds} rounds. The partners in each stage: {partner}");
}

/// One stage by itself is a barrier for two.
#[procedure]
fn symmetric(rounds: i64) {
    shared! { int done[2], arrive[2]; }
    process!(W[i in 0..2] {
        int j = 1 - i;
        for [round = 1 to rounds] {
            done[i] = round;
            atomic!(await arrive[i] == 0);
            arrive[i] = 1;
            atomic!(await arrive[j] == 1);
            arrive[j] = 0;
            assert(done[j] >= round);
        }
    });
}

/// The stages share their flags, so a signal for a later one is taken for an earlier one.
#[procedure]
fn one_array(n: i64, rounds: i64) {
    shared! { int done[1:n], arrive[1:n] = ([n] 0); }
    process!(P[i in 1..=n] {
        for [round = 1 to rounds] {
            done[i] = round;
            for (stage = 1; stage <= log(n); stage++) {
                int j = ((i - 1) XOR (1 << (stage - 1))) + 1;
                while (arrive[i] == 1) -> skip;
                arrive[i] = 1;
                while (arrive[j] == 0) -> skip;
                arrive[j] = 0;
            }
            assert(min(done) >= round);
        }
    });
}

/// Each process also clears its own flag, perhaps before its partner has seen it.
#[procedure]
fn clear_own(n: i64, rounds: i64) {
    shared! { int done[1:n], arrive[1:n] = ([n] 0); }
    process!(P[i in 1..=n] {
        for [round = 1 to rounds] {
            done[i] = round;
            for (stage = 1; stage <= log(n); stage++) {
                int j = ((i - 1) XOR (1 << (stage - 1))) + 1;
                while (arrive[i] == 1) -> skip;
                arrive[i] = 1;
                while (arrive[j] == 0) -> skip;
                arrive[i] = 0;
            }
            assert(min(done) >= round);
        }
    });
}

/// The partner is also off by one.
#[procedure]
fn as_printed(n: i64, rounds: i64) {
    shared! { int done[1:n], arrive[1:n] = ([n] 0); }
    process!(P[i in 1..=n] {
        for [round = 1 to rounds] {
            done[i] = round;
            for (stage = 1; stage <= log(n); stage++) {
                int j = (i - 1) XOR (1 << (stage - 1));
                while (arrive[i] == 1) -> skip;
                arrive[i] = 1;
                while (arrive[j] == 0) -> skip;
                arrive[i] = 0;
            }
            assert(min(done) >= round);
        }
    });
}

#[cobegin::main(run_for = "3s")]
fn main() {
    let (n, rounds): (i64, _) = (param("n", 4), param("rounds", 3));
    assert!(
        n.count_ones() == 1,
        "a butterfly needs a power of two of processes; dissemination_barrier serves any number"
    );
    let broken = ["one_array", "clear_own", "as_printed"];
    match variant(&["per_stage", "symmetric"], &broken) {
        "per_stage" => per_stage(n, rounds),
        "symmetric" => symmetric(rounds),
        "one_array" => one_array(n, rounds),
        "clear_own" => clear_own(n, rounds),
        _ => as_printed(n, rounds),
    }
}
