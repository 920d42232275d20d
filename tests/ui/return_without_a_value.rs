use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        int half(int x) { if (x == 0) return; return x / 2; }
    }
}
