use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        bool ready;
        process A { wait(ready); }
    }
}
