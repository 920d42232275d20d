use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        sem s[2];
        process A { s[0] = 1; }
    }
}
