use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        int x;
        assert(x == 0, "x has changed");
    }
}
