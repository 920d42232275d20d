use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        process A { critical(); }
    }
}
