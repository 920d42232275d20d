use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        monitor M: SS { int x; cond c; procedure p() { signal(c); x = 1; } }
    }
}
