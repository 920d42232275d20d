use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        bool wants[2];
        process A { while (wants) skip; }
    }
}
