use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        int mutex = 1;
        process A { P(mutex); }
    }
}
