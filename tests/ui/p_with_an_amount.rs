use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        sem s = 2;
        process A { P(s, 2); }
    }
}
