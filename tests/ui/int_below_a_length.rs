use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        queue q;
        int n = 3;
        process A { <await (q.len() < n) push(q, 1)> }
    }
}
