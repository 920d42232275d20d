use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        monitor M { cond c; procedure p() { if (c) signal(c); } }
    }
}
