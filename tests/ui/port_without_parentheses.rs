use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        process A { B!go; }
        process B { skip; }
    }
}
