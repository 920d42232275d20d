use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        process A { B!ask(1, 2); }
        process B { int x; A?ask(x); }
    }
}
