use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        int x;
        do x < 3 -> x++;
    }
}
