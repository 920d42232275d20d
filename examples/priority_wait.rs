//! Shortest job next: waiting with a rank wakes the least rank first, whatever the order of arrival.
//! Try `--check`: there is only one outcome.

use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        int time[1:3] = (30, 10, 20);
        monitor Allocator {
            bool free = false;
            int waiting = 0;
            cond turn, crowd;
            procedure request(int rank) {
                if (free) free = false;
                else { waiting++; signal(crowd); wait(turn, rank); }
            }
            procedure release() { if (empty(turn)) free = true; else signal(turn); }
            procedure open() {
                while (waiting < 3) wait(crowd);
                assert(minrank(turn) == 10);
                release();
            }
        }
        process Job[i = 1 to 3] { Allocator.request(time[i]); write(time[i]); Allocator.release(); }
        process Operator { Allocator.open(); }
    }
}
