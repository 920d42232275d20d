use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        int lock = 0;
        process T[i = 1 to 2] { while (TS(lock)) skip; critical; lock = 0; }
    }
}
