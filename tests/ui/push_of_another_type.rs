use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        queue<int> q;
        process A { push(q, true); }
    }
}
