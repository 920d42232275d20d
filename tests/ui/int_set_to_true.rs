use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        int turn;
        process A { turn = true; }
    }
}
