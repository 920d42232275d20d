use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        Semaphore mutex = 1;
    }
}
