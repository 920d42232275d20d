use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        let v = vec![1, 2, 3];
        int n;
        n = v.len();
    }
}
