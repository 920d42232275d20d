use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        monitor M { int k; procedure take() { return k; } }
    }
}
