use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        chan c(int);
        process A { bool b; receive c(b); }
    }
}
