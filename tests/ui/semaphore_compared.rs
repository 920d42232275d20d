use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        sem s = 1;
        process A { if (s > 0) P(s); }
    }
}
