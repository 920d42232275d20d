use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        procedure work() { skip; }
        process A { work; }
    }
}
