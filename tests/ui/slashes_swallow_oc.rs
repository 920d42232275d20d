use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        int x, y;
        co x = y + 1 // y = x + 1 oc
    }
}
