use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        int x;
        co x = 1 || x = 2;
    }
}
