use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        monitor M: SU { cond c; procedure p() { signal_all(c); } }
    }
}
