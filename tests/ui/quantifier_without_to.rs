use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        int a[3];
        co [i = 0 until 3] { a[i] = 1; }
    }
}
