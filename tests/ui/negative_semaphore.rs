use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        sem s = -1;
    }
}
