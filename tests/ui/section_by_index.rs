use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        process Phil[i = 0 to 1] { critical(i); }
    }
}
