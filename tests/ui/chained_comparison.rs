use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        int x;
        invariant(0 <= x <= 3);
    }
}
