use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        int x;
        process A { while (1) x++; }
    }
}
