use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        bool done;
        process A { done++; }
    }
}
