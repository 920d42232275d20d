use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        const n = 3;
        n = 4;
    }
}
