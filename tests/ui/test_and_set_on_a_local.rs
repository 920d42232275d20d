use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        process A { bool lock; while (TS(lock)) skip; }
    }
}
