use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        int a[N];
        process W[i = 0 to N - 1] { a[i] = N; }
    }
}
