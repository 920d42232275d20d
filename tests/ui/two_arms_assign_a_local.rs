use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        process A {
            int n = 0;
            co n = 1 || n = 2 oc
        }
    }
}
