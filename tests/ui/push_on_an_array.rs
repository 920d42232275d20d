use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        int buffer[3];
        process A { push(buffer[0], 1); }
    }
}
