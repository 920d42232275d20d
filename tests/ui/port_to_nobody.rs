use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        process A { Server!ask(1); }
    }
}
