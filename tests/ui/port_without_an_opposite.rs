use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        process A { B!ask(1); }
        process B { skip; }
    }
}
