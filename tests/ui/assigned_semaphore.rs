use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        sem s;
        s = 1;
    }
}
