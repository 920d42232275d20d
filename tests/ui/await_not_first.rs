use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        int x;
        <x = 1; await (x > 0);>
    }
}
