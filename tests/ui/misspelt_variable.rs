use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        int count;
        process A { cuont = count + 1; }
    }
}
