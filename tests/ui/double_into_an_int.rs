use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        int total = 7, mean;
        mean = total / 2.0;
    }
}
