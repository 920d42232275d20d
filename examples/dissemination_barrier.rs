//! Dissemination: in stage s, each process hears from the one 2^s behind it. It serves any number of processes.
//! Try `-D n=6` for the lecture's table of partners, and `--check`.

use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        const n = 3, rounds = 3;
        int done[n], partner[log(n), n];
        bool arrive[log(n), n];
        for [s = 0 to log(n) - 1, i = 0 to n - 1] partner[s, i] = (i - (1 << s)) mod n;

        process Worker[i = 0 to n - 1] {
            for [round = 1 to rounds] {
                done[i] = round;
                for [s = 0 to log(n) - 1] {
                    int j = (i - (1 << s)) mod n;
                    <await (not arrive[s, i]);>
                    arrive[s, i] = true;
                    <await (arrive[s, j]);>
                    arrive[s, j] = false;
                }
                assert(min(done) >= round);
            }
        }
        println!("All passed {rounds} rounds. The partners in each stage: {partner}");
    }
}
