use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        int x;
        process A { <x = x + 1; x = 0; }
    }
}
