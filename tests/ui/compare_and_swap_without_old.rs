use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        int x;
        process A { CAS(x, 1); }
    }
}
