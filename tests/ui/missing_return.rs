use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        int sign(int x) { if (x > 0) return 1; else if (x < 0) return -1; }
    }
}
