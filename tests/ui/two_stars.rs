use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        int x, k;
        x = 2 ** k;
    }
}
