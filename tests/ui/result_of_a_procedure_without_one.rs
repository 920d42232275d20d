use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        procedure p() { skip; }
        int x;
        process A { x = p(); }
    }
}
