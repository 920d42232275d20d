use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        int reading;
        process A { reading(db); }
    }
}
