use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        process A { int mine = 1; }
        process B { write(mine); }
    }
}
