use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        sem fork = 1;
        process A[i = 0 to 4] { P(fork[i]); }
    }
}
