//! The minimum of a vector in log n rounds, by a quantified `co` with its ready barrier.
//! Try `--check`.

use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        int v[8] = (5, 8, 3, 9, 7, 2, 6, 4), rounds = 0;
        co [i = 0 to 7] {
            for (d = 1; d < 8; d = 2 * d) {
                if (i mod (2 * d) == 0) v[i] = min(v[i], v[i + d]);
                if (i == 0) rounds++;
                barrier;
            }
        }
        assert(v[0] == 2);
        println!("The minimum is {}, found in {rounds} rounds.", v[0]);
    }
}
