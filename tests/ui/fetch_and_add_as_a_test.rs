use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        int x;
        process A { if (FA(x, 1)) skip; }
    }
}
