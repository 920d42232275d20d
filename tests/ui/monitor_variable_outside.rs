use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        monitor M { int count; procedure p() { count++; } }
        process A { count = 1; }
    }
}
