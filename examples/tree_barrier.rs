//! A combining tree: arrivals go up to the root, and permission to continue comes down.
//! Try `--check`, and `-D n=7 --check`.

use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        const n = 3, rounds = 3;
        int done[n];
        bool arrive[n], continue[n];
        invariant(max(done) <= min(done) + 1);

        process Worker[i = 0 to n - 1] {
            int left = 2 * i + 1, right = min(2 * i + 2, n - 1);
            for [round = 1 to rounds] {
                done[i] = round;
                for [child = left to right] { <await (arrive[child]);> arrive[child] = false; }
                if (i > 0) {
                    arrive[i] = true;
                    <await (continue[i]);> continue[i] = false;
                }
                for [child = left to right] continue[child] = true;
                assert(min(done) >= round);
            }
        }
    }
}
