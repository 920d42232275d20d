use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        int x;
        do { x++; } until (x > 3);
    }
}
