use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        int x;
        write("x = " + x);
    }
}
