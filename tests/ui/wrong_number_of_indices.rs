use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        int c[2, 2];
        c[1] = 0;
    }
}
