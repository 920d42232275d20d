use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        bool ready;
        process A { while (ready == 0) skip; }
    }
}
