//! All prefix sums in log n rounds: each adds the sum at distance d, and d doubles.
//! Try `-D n=8`, and `--check`; the assertion is the loop's invariant.

use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        const n = 6;
        int a[n], sum[n], old[n];
        barrier barrier(n);
        for [i = 0 to n - 1] a[i] = i + 1;

        process Sum[i = 0 to n - 1] {
            int d = 1;
            sum[i] = a[i];
            barrier(i);
            while (d < n) {
                old[i] = sum[i];
                barrier(i);
                if ((i - d) >= 0) sum[i] = old[i - d] + sum[i];
                barrier(i);
                if (i == 0) <println!("after distance {d}: {sum}");>
                d = 2 * d;
                assert(sum[i] == sum(a[max(i - d + 1, 0):i]));
            }
        }
    }
}
