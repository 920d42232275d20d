use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        chan c(int);
        int x;
        recieve c(x);
    }
}
