use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        chan c(int, bool);
        send c(1);
    }
}
