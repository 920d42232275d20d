//! The example `butterfly_barrier` as release 0.1.0 had it, token for token. Its schedules are
//! stored, and its listings are what the command checks beside today's example.

use cobegin::prelude::*;

#[rustfmt::skip]
#[procedure]
pub fn main() {
    let variant = variant(&["per_stage", "symmetric"], &["one_array", "clear_own", "as_printed"]);
    let (n, rounds): (i64, _) = (param("n", 4), param("rounds", 3));
    assert!(
        n.count_ones() == 1,
        "a butterfly needs a power of two of processes; dissemination_barrier serves any number"
    );
    match variant {
        "per_stage" => program! {
            int done[n], arrive[log(n), n], partner[log(n), n];
            process Worker[i = 0 to n - 1] {
                for [round = 1 to rounds] {
                    done[i] = round;
                    for [s = 0 to log(n) - 1] {
                        int j = i xor (1 << s);
                        <await (arrive[s, i] == 0);>
                        arrive[s, i] = 1;
                        <await (arrive[s, j] == 1);>
                        arrive[s, j] = 0;
                    }
                    assert(min(done) >= round);
                }
            }
            for [s = 0 to log(n) - 1, i = 0 to n - 1] partner[s, i] = i xor (1 << s);
            println!("All passed {rounds} rounds. The partners in each stage: {partner}");
        },
        "symmetric" => program! {
            int done[2], arrive[2];
            process W[i = 0 to 1] {
                int j = 1 - i;
                for [round = 1 to rounds] {
                    done[i] = round;
                    <await (arrive[i] == 0);>
                    arrive[i] = 1;
                    <await (arrive[j] == 1);>
                    arrive[j] = 0;
                    assert(done[j] >= round);
                }
            }
        },
        // `one_array` shares the flags; `clear_own` also clears the wrong one; `as_printed` also
        // has j off by one.
        _ => program! {
            int done[1:n], arrive[1:n] = ([n] 0);
            process P[i = 1..n] {
                for [round = 1 to rounds] {
                    done[i] = round;
                    for (stage = 1; stage <= log(n); stage++) {
                        int j = (i - 1) XOR (1 << (stage - 1));
                        if (variant != "as_printed") j++;
                        while (arrive[i] == 1) -> skip;
                        arrive[i] = 1;
                        while (arrive[j] == 0) -> skip;
                        if (variant == "one_array") arrive[j] = 0; else arrive[i] = 0;
                    }
                    assert(min(done) >= round);
                }
            }
        },
    }
}
