use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        chan c(int);
        process A { c!(5); }
    }
}
