use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        chan c(int, bool);
        process A { send c(true, true); }
    }
}
