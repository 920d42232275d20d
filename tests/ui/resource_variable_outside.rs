use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        resource r { int x; }
        process A { x = 1; }
    }
}
