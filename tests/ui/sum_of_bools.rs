use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        bool a[2];
        int x = sum(a);
    }
}
