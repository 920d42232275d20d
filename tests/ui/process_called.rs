use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        process A { skip; }
        process B { A(); }
    }
}
