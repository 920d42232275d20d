use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        bool a, b, c;
        co a = b || c oc
    }
}
