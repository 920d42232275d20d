use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        let v = vec![1, 2];
        for [i = 0 to 1] write(v[i]);
    }
}
