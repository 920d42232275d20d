use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        cond c;
        process A { wait(c); }
    }
}
