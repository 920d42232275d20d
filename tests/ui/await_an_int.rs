use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        int count;
        process A { <await (count) count--> }
    }
}
