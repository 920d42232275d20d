use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        process A {
            do_some work here;
        }
    }
}
