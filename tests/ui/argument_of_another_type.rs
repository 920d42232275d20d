use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        procedure rest(int ticks) { delay(ticks); }
        process A { rest("long"); }
    }
}
