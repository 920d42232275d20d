//! Finds the last element of each linked list in log n rounds: every link jumps to its link's link.
//! Try `--check`.

use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        const nil = -1;
        int link[8] = (4, 5, nil, 6, 2, 0, nil, 3), end[8];
        for [i = 0 to 7] end[i] = if link[i] == nil { i } else { link[i] };

        co [i = 0 to 7] {
            for [round = 1 to log(8)] {
                int further = end[end[i]];
                barrier;
                end[i] = further;
                barrier;
            }
        }
        println!("The ends, after {} rounds: {end}", log(8));
    }
}
