use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        process A { int t; }
        process B { A.t = 2; }
    }
}
