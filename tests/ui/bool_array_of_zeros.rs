use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        bool flag[2] = ([2] 0);
    }
}
