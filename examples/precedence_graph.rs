//! A precedence graph that `cobegin` can express, and an N-shaped one that needs `fork` and `join`.
//! Try `-D variant=fork_join --check --html report.html` to see the graph.

use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    match variant(&["cobegin", "fork_join"], &[]) {
        "cobegin" => program! {
            write("A");
            cobegin
                write("B");
                cobegin write("D"); || write("E"); coend
            ||
                write("C");
            coend
            write("F");
        },
        // C follows A alone, and D follows both A and B.
        _ => program! {
            let b = fork write("B");
            write("A");
            let c = fork write("C");
            join b;
            write("D");
            join c;
        },
    }
}
