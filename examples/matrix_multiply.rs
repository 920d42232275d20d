//! The matrix product in six ways, each compared with the sequential one. The strips count their work.
//! Try `-D variant=cells`, `-D P=7`, or `-D n=2 -D P=2 --check`.

use cobegin::prelude::*;

#[rustfmt::skip]
#[cobegin::main]
fn main() {
    let variant = variant(&["strips", "sequential", "rows", "columns", "cells", "nested"], &[]);
    program! {
        const n = 120, P = 8;
        double a[1:n, 1:n], b[1:n, 1:n], c[1:n, 1:n];
        int products[1:P], assignments[1:P];
        for [i = 1 to n, j = 1 to n] { a[i, j] = i + j; b[i, j] = i - 2 * j; }

        procedure inner_product(int i, int j) {
            c[i, j] = 0;
            for [k = 1 to n] c[i, j] = c[i, j] + a[i, k] * b[k, j];
        }

        match variant {
            "sequential" => for [i = 1 to n, j = 1 to n] inner_product(i, j),
            "rows" => { co [i = 1 to n] { for [j = 1 to n] inner_product(i, j); } }
            "columns" => { co [j = 1 to n] { for [i = 1 to n] inner_product(i, j); } }
            "cells" => { co [i = 1 to n, j = 1 to n] { inner_product(i, j); } }
            "nested" => { co [i = 1 to n] { co [j = 1 to n] { inner_product(i, j); } } }
            _ => {
                process Worker[w = 1 to P] {
                    int first = (w - 1) * n / P + 1, last = w * n / P;
                    let work = count_accesses();
                    for [i = first to last, j = 1 to n] inner_product(i, j);
                    products[w] = work.reads(&a);
                    assignments[w] = work.writes(&c);
                }
                println!("The last strip does {0} products, {0} sums and {1} assignments.", products[P], assignments[P]);

                // An assignment takes 1, a sum 2 and a product 3, and the last processor is half as fast.
                int alone = 0, together = 0;
                for [w = 1 to P] {
                    let time = assignments[w] + (2 + 3) * products[w];
                    alone = alone + time;
                    together = max(together, if w == P { 2 * time } else { time });
                }
                println!("The time is {together} in place of {alone}: a speedup of {}.", alone as f64 / together as f64);
            }
        }

        for [i = 1 to n, j = 1 to n] {
            int expected = 0;
            for [k = 1 to n] expected += (i + k) * (k - 2 * j);
            assert(c[i, j] == expected);
        }
        println!("The product is right.");
    }
}
